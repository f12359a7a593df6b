//! The spatial operator on a Cartesian grid.

pub(crate) mod divergence;
pub(crate) mod fallback;
pub(crate) mod ghosts;
pub(crate) mod halo;
pub(crate) mod modes;
pub(crate) mod operator;
pub(crate) mod passes;
pub(crate) mod rows;
pub(crate) mod stage_inputs;
pub(crate) mod sweep;
