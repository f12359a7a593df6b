//! The machine that this process runs on, and the processes that were launched with it.

pub(crate) mod launcher;
pub(crate) mod machine;
#[cfg(feature = "mpi")]
mod mpi;
