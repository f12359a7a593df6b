//! The scheme's formulas, each written once for every vector width, axis and dimension.
//!
//! The generic functions take any [`Lanes`], `f64` included. The functions
//! in [`batch`] run them over a program's own arrays with the best instruction set at hand.

pub mod batch;
mod component;
pub(crate) mod cweno;
pub(crate) mod direction;
mod eigen;
mod euler;
pub(crate) mod flux;
mod frame;
mod gas;
pub(crate) mod gravity;
mod law;
pub(crate) mod linear;
pub(crate) mod mhd;
pub(crate) mod positivity;
pub(crate) mod reconstruct;
mod state;
pub(crate) mod stencil;
pub(crate) mod underflow;
mod weno;

pub use component::{Component, Role};
pub use eigen::{Basis, Characteristic, Linearisation};
pub use flux::{Flux, Hll, Hllc, LaxFriedrichs, RiemannSolver};
pub use frame::{AlongAxis, Frame, Rotated};
pub use gas::{Gas, Primitive};
pub use law::{Law, Transport};
pub(crate) use law::{MAX_FIELDS, Roles};
pub use mhd::{Mhd, Plasma};
pub use state::State;
pub(crate) use weno::Weights;
pub use weno::{Parabola, Weno};

use crate::lanes::Lanes;

/// `start + a · b`.
#[inline(always)]
fn dot_add<V: Lanes, const D: usize>(a: [V; D], b: [V; D], start: V) -> V {
    let mut sum = start;
    for axis in 0..D {
        sum = a[axis].mul_add(b[axis], sum);
    }
    sum
}

#[inline(always)]
pub(crate) fn dot<V: Lanes, const D: usize>(a: [V; D], b: [V; D]) -> V {
    let mut sum = a[0] * b[0];
    for axis in 1..D {
        sum = a[axis].mul_add(b[axis], sum);
    }
    sum
}

#[cfg(test)]
mod tests;
