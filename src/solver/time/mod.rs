//! The time integrators, and the choice of the time step.

pub(crate) mod step_control;
