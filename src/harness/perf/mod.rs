//! Timing, performance records and the regression check.

mod callgrind;
pub(crate) mod check;
pub(crate) mod counts;
pub(crate) mod headline;
pub mod measurement;
pub(crate) mod paired;
mod panels;
mod passes;
pub(crate) mod profile;
pub(crate) mod record;
pub mod report;
pub mod rounds;
pub(crate) mod time_check;
mod timer;
pub mod timing;
mod tools;
pub(crate) mod trend;
pub(crate) mod workspace;
