//! A uniform acceleration.

use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// Adds its force and work to the `rates`. They are linear in `q`, and so exact for cell averages.
#[inline(always)]
pub(crate) fn accelerate<V: Lanes, const D: usize, L: Law<D>>(
    gravity: [f64; D],
    q: L::State<V>,
    mut rates: L::State<V>,
) -> L::State<V> {
    unroll!(L::FIELDS, |k| match L::role(k) {
        Role::Momentum(axis) if axis < D => {
            let g = V::splat(gravity[axis]);
            rates[k] = g.mul_add(q[L::DENSITY], rates[k]);
            if let Some(energy) = L::ENERGY {
                rates[energy] = g.mul_add(q[k], rates[energy]);
            }
        }
        _ => {}
    });
    rates
}
