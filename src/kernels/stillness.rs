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
        let mut variations = fields!(|k| spread::<V, D, A>(cells, k));
        if let Some(rates) = rates {
            variations = fields!(|k| variations[k].max((V::splat(self.dt) * rates[k]).abs()));
        }
        let mut all_but_density = V::splat(0.0).less(V::splat(1.0));
        let mut at_rest = all_but_density;
        unroll!(L::FIELDS, |k| {
            if k != L::DENSITY {
                all_but_density = all_but_density & is_rounding::<V, D, L>(variations[k], k, q, energy);
            }
        });
        let candidates = V::bits(all_but_density);
        let uniform =
            candidates & V::bits(is_rounding::<V, D, L>(variations[L::DENSITY], L::DENSITY, q, energy));
        if uniform == candidates || !self.keeps_contacts {
            return uniform;
        }
        unroll!(L::FIELDS, |k| {
            if let Role::Momentum(_) = L::role(k) {
                at_rest = at_rest & is_rounding::<V, D, L>(q[k], k, q, energy);
            }
        });
        uniform | (candidates & V::bits(at_rest))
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
fn is_rounding<V: Lanes, const D: usize, L: Law<D>>(
    amount: V,
    k: usize,
    q: L::State<V>,
    energy: V,
) -> V::Mask {
    let share = V::splat(ROUNDING);
    match L::role(k) {
        // A tracer may be far smaller than the density, or 0.
        Role::Tracer => amount.less(share.mul_add(q[k].abs(), V::splat(f64::MIN_POSITIVE))),
        role => role.is_under(amount, share * q[L::DENSITY], share * energy, share),
    }
}
