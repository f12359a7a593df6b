//! The finite-volume solver for a system of conservation laws in two or three dimensions.

pub(crate) mod boundary;
pub(crate) mod cartesian;
pub(crate) mod driver;
pub(crate) mod field;
pub(crate) mod operator;
pub(crate) mod parallel;
pub(crate) mod problem;
pub(crate) mod scaling;
pub(crate) mod settings;
pub(crate) mod sources;
pub(crate) mod time;
pub(crate) mod triangles;
pub(crate) mod variant;

pub use crate::error::{Error, Fault, Variable};
pub use crate::mesh::grid::Grid;
pub use crate::methods::{Flux, Integrator, Reconstruction};
pub use boundary::conditions::{Boundary, Foreseen, Segment, SpaceTime};
pub use boundary::ghost_states::Reservoir;
pub use cartesian::fallback::Repairs;
pub use driver::{Progress, Solver, Step};
pub use field::Field;
pub use operator::Mesh;
pub use problem::{Initial, Norms, Problem, Sampling};
pub use settings::{Direction, Mode, Settings};
pub use sources::Source;
pub use time::integrator::StageCoefficients;
pub use variant::{Variant, VariantError};

/// How often a failed step is redone with half the time step.
pub(crate) const MAX_HALVINGS: u32 = 10;

/// The same with gravity, a source, an outlet or an inlet, whose effect the planned step knows nothing of.
const MAX_DRIVEN_HALVINGS: u32 = 40;

#[cfg(test)]
mod stability_tests;
#[cfg(all(test, feature = "cli"))]
mod subnormal_tests;
#[cfg(test)]
mod tests;
