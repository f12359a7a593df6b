//! The finite-volume solver for a system of conservation laws in two or three dimensions.

pub(crate) mod boundary;
pub(crate) mod cartesian;
pub(crate) mod driver;
pub(crate) mod field;
pub(crate) mod mesh;
pub(crate) mod on_lanes;
pub(crate) mod operator;
pub(crate) mod parallel;
pub(crate) mod problem;
pub(crate) mod progress;
mod register;
pub(crate) mod scaling;
pub(crate) mod scheme;
pub(crate) mod settings;
pub(crate) mod sources;
pub(crate) mod statistics;
pub(crate) mod time;
pub(crate) mod triangles;
pub(crate) mod variant;

pub use crate::error::{Error, Fault};
pub use crate::kernels::direction::Direction;
pub use crate::law::Variable;
pub use crate::mesh::grid::Grid;
pub use crate::methods::{Flux, Integrator, Reconstruction};
pub use boundary::conditions::{Boundary, Foreseen, Segment, SpaceTime};
pub use boundary::ghost_states::Reservoir;
pub use driver::{Solver, Step};
pub use field::Field;
pub use mesh::Mesh;
pub use problem::{Initial, Norms, Problem, Sampling};
pub use progress::{Progress, Repairs};
pub use settings::{Mode, Settings};
pub use sources::Source;
pub use time::integrator::StageCoefficients;
pub use variant::{Variant, VariantError};
