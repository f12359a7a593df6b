//! Tells still gas, which a step would change by no more than rounding, from gas that must be computed.
//!
//! Gas is still if it is uniform, whether or not it moves. With a flux that resolves a contact, gas at
//! rest is also still if only its density varies.

use super::stencil::Stencil;
use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// Values are the same if they differ by less than this share of their field's size. A step leaves noise
/// of a few ε, which would otherwise wake one cell after another.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// How far the test looks along x. Across, it looks at the next cell.
pub(crate) const ALONG_X: usize = 2;

/// What decides whether gas is still during a stage.
#[derive(Clone, Copy)]
pub(crate) struct Stillness<L> {
    pub law: L,
    pub dt: f64,
    /// Whether the scheme leaves any profile of density alone, in gas at rest under one pressure.
    pub keeps_contacts: bool,
}

impl<L> Stillness<L> {
    /// The lanes whose nearest neighbours, and the law's own source, give no cause for a change.
    #[inline(always)]
    pub fn lanes<V: Lanes, const D: usize, const A: usize>(&self, cells: &impl Stencil<V, D>) -> u32
    where
        L: Law<D>,
    {
        // The energy feels every wave, so in most of a flow it alone decides.
        if let Some(k) = L::ENERGY {
            let energy = cells.value(k, [0; D]);
            if V::bits(spread::<V, D, A>(cells, k).less(V::splat(ROUNDING) * energy)) == 0 {
                return 0;
            }
        }
        let q = cells.centre::<L>();
        let rates = self.law.source::<V>(q);
        let energy = self.law.energy(q);
        let mut still = u32::MAX;
        let mut uniform_density = u32::MAX;
        let mut at_rest = if self.keeps_contacts { u32::MAX } else { 0 };
        for_fields!(|k| {
            let mut variation = spread::<V, D, A>(cells, k);
            if let Some(rates) = rates {
                variation = variation.max((V::splat(self.dt) * rates[k]).abs());
            }
            let uniform = is_rounding::<V, D, L>(variation, k, q, energy);
            match L::role(k) {
                Role::Density => uniform_density = uniform,
                Role::Momentum(_) => {
                    still &= uniform;
                    at_rest &= is_rounding::<V, D, L>(q[k].abs(), k, q, energy);
                }
                _ => still &= uniform,
            }
        });
        still & (uniform_density | at_rest)
    }
}

/// The greatest value of field `k` in a cell and its neighbours, less the least.
#[inline(always)]
fn spread<V: Lanes, const D: usize, const A: usize>(cells: &impl Stencil<V, D>, k: usize) -> V {
    let mut greatest = cells.value(k, [0; D]);
    let mut least = greatest;
    unroll!(A + 1, |n| {
        let (axis, distance) = if n < A { (n, 1) } else { (0, ALONG_X as isize) };
        let behind = cells.along(k, axis, -distance);
        let ahead = cells.along(k, axis, distance);
        greatest = greatest.max(behind.max(ahead));
        least = least.min(behind.min(ahead));
    });
    greatest - least
}

/// The lanes in which this `amount` of field `k` is lost in the rounding of the state `q`.
#[inline(always)]
fn is_rounding<V: Lanes, const D: usize, L: Law<D>>(amount: V, k: usize, q: L::State<V>, energy: V) -> u32 {
    let share = V::splat(ROUNDING);
    V::bits(match L::role(k) {
        // A tracer may be far smaller than the density, or 0.
        Role::Tracer => amount.less(share.mul_add(q[k].abs(), V::splat(f64::MIN_POSITIVE))),
        role => role.is_under(amount, share * q[L::DENSITY], share * energy, share),
    })
}
