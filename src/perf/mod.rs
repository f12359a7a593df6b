//! Timing, performance records and the regression check.

pub(crate) mod check;
pub(crate) mod counts;
pub(crate) mod duel;
pub(crate) mod paired;
mod panels;
pub(crate) mod record;
pub mod report;
pub mod timing;
mod tools;
pub(crate) mod trend;
pub(crate) mod workspace;
