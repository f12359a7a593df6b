//! The finite-volume solver for a system of conservation laws in two or three dimensions.

pub(crate) mod boundary;
mod cartesian;
mod crew;
pub(crate) mod error;
mod fallback;
mod field;
pub(crate) mod forcing;
mod ghosts;
mod grid;
mod halo;
mod hydrostatic;
pub(crate) mod magnetic;
pub(crate) mod mesh;
pub(crate) mod modes;
mod outside;
pub(crate) mod pace;
pub(crate) mod partition;
pub(crate) mod passes;
mod problem;
pub(crate) mod ranks;
mod rim;
pub(crate) mod rows;
mod settings;
mod side;
mod stage;
mod stepper;
mod sweep;
mod team;
pub(crate) mod triangles;
pub(crate) mod units;
mod variant;

pub use crate::kernels::Flux;
pub use boundary::{Boundary, Foreseen, Segment, SpaceTime};
pub use error::{Error, Fault, Variable};
pub use fallback::Repairs;
pub use field::Field;
pub(crate) use field::GHOSTS;
pub use forcing::Source;
pub(crate) use ghosts::Ghosts;
pub use grid::Grid;
pub(crate) use grid::signed;
pub(crate) use halo::Halo;
pub use mesh::Mesh;
pub use outside::Reservoir;
pub use problem::{Initial, Norms, Problem, Sampling};
pub use settings::{Direction, Mode, Reconstruction, Settings};
pub use stepper::{Progress, Solver, Step};
pub use variant::{Variant, VariantError};

/// How often a failed step is redone with half the time step.
const MAX_HALVINGS: u32 = 10;

/// The same with gravity, a source, an outlet or an inlet, whose effect the planned step knows nothing of.
const MAX_DRIVEN_HALVINGS: u32 = 40;

#[cfg(test)]
mod stability_tests;
#[cfg(all(test, feature = "cli"))]
mod subnormal_tests;
#[cfg(test)]
mod tests;
