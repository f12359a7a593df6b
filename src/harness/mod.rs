//! Everything above the solver: case files, runs, studies, performance records and the command line.

pub mod case;
#[doc(hidden)]
pub mod cli;
pub(crate) mod error;
pub(crate) mod exact;
pub(crate) mod input;
pub(crate) mod output;
#[doc(hidden)]
pub mod perf;
pub(crate) mod run;
pub(crate) mod system;
pub(crate) mod verify;
