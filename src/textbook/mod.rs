//! The 2D scheme as the paper writes it: dense matrices, one cell at a time.
//!
//! It shares no arithmetic with the kernels, and serves as their oracle and as a baseline.

pub(crate) mod cell;
mod cells;
mod flux;
mod gas;
mod matrices;
mod mhd;
pub(crate) mod predictor;
mod step;
mod system;

pub use cell::{CellTraces, blend, direction, reconstruct};
pub use cells::{Averages, Neighbourhood};
pub use flux::flux;
pub use matrices::{Matrix, Vector, apply, eigenvectors, jacobian, multiply};
pub use step::Stepper;
pub use system::System;
