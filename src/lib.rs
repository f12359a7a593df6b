//! x

#[macro_use]
mod macros;

pub mod kernels;
pub mod lanes;
pub mod solver;

pub use kernels::{Gas, Primitive, State};
pub use lanes::Backend;
pub use solver::{Boundary, Direction, Field, Grid, Mode, Norms, Problem, Sampling, Settings, Solver};

/// A name that is none of an enum's variants.
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown {what} `{given}`; choose from {}", known.join(", "))]
pub struct UnknownName {
    what: &'static str,
    given: String,
    known: &'static [&'static str],
}
