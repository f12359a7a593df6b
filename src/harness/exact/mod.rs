//! Solutions that owe nothing to the solver, to measure it against.

pub(crate) mod radial;
pub(crate) mod riemann;
