//! A call to time, and how to make it.

use super::label::Label;
use crate::error::Error;

/// One call that can be repeated with the same data.
pub struct Workload {
    /// What it is.
    pub label: Label,
    /// The cells that one call handles, times the stages.
    pub cells: usize,
    /// The call.
    pub run: Box<dyn FnMut()>,
}

/// A workload that is made only when it is wanted, and anew for each layout in memory.
pub struct Benchmark<'a> {
    /// Its workload's.
    pub label: Label,
    /// Whether its passes are timed too.
    pub is_profiled: bool,
    /// Makes the workload.
    pub make: Box<dyn Fn() -> Result<Workload, Error> + 'a>,
}

impl<'a> Benchmark<'a> {
    /// One whose passes are not timed.
    pub fn new(label: Label, make: impl Fn() -> Result<Workload, Error> + 'a) -> Self {
        Self { label, is_profiled: false, make: Box::new(make) }
    }

    /// The same, with its passes timed too.
    pub fn profiled(self) -> Self {
        Self { is_profiled: true, ..self }
    }
}
