//! Timing, performance records and the regression check.

pub(crate) mod check;
pub(crate) mod counts;
pub(crate) mod paired;
mod panels;
pub(crate) mod record;
pub mod report;
pub(crate) mod time_check;
pub mod timing;
mod tools;
pub(crate) mod trend;
pub(crate) mod workspace;
