//! Boundary conditions, shared by grids and triangles.

pub(crate) mod conditions;
pub(crate) mod extrapolation;
pub(crate) mod geometry;
pub(crate) mod ghost_states;
pub(crate) mod hydrostatic;
pub(crate) mod patch;
