//! The scheme's formulas, each written once for every vector width, axis and dimension.
//!
//! The generic functions take any [`Lanes`], `f64` included. The functions
//! in [`batch`] run them over a program's own arrays with the best instruction set at hand.

pub(crate) mod direction;
pub(crate) mod gravity;
pub(crate) mod positivity;
pub(crate) mod reconstruction;
pub(crate) mod riemann;
pub(crate) mod stencil;
pub(crate) mod underflow;

pub use crate::equations::euler::eigen::{Basis, Characteristic, Linearisation};
pub use crate::equations::mhd::{Mhd, Plasma};
use crate::lanes::Lanes;
pub use crate::law::component::{Component, Role};
pub use crate::law::frame::{AlongAxis, Frame, Rotated};
pub use crate::law::gas::{Gas, Primitive};
pub use crate::law::state::State;
pub use crate::law::system::{Law, Transport};
pub use reconstruction::weights::{Parabola, Weno};
pub use riemann::solver::{Flux, Hll, Hllc, LaxFriedrichs, RiemannSolver};

/// `start + a · b`.
#[inline(always)]
pub(crate) fn dot_add<V: Lanes, const D: usize>(a: [V; D], b: [V; D], start: V) -> V {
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

#[doc(inline)]
pub use crate::batch;
