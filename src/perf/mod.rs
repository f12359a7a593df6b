//! Timing, performance records and the regression check.

pub(crate) mod check;
pub(crate) mod counts;
pub(crate) mod record;
pub mod report;
pub mod timing;
mod tools;
pub(crate) mod trend;
