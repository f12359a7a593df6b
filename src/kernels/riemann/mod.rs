//! The approximate Riemann solvers, which give the flux between two states.

pub(crate) mod hlld;
pub(crate) mod solver;
