//! Threads within a process, and the processes of an MPI run.

pub(crate) mod band;
pub(crate) mod communicator;
pub(crate) mod decomposition;
#[doc(hidden)]
pub mod load_balance;
pub(crate) mod packed;
pub(crate) mod scheduler;
pub(crate) mod thread_pool;
pub(crate) mod throttle;
