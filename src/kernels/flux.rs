//! The numerical flux.

use super::{Gas, State};
use crate::lanes::Lanes;

/// Twice the local Lax-Friedrichs flux along `axis` between two states at a Gauss point. The
/// half is left to the update, where it joins the quadrature weight.
#[inline(always)]
pub(crate) fn lax_friedrichs<V: Lanes, const D: usize>(
    gas: Gas,
    axis: usize,
    below: State<V, D>,
    above: State<V, D>,
) -> State<V, D> {
    let ((w_below, a_below), (w_above, a_above)) = (gas.with_sound(below), gas.with_sound(above));
    let speed = (w_below.velocity[axis].abs() + a_below).max(w_above.velocity[axis].abs() + a_above);
    let (f_below, f_above) = (Gas::flux(below, w_below, axis), Gas::flux(above, w_above, axis));
    state!(k => speed.mul_add(below[k] - above[k], f_below[k] + f_above[k]))
}
