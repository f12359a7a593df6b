//! Keeps a jump in density that the flow carries from overshooting, in a step with a predictor.
//!
//! The weights alone do not. At an oblique front the foot of the jump gives away more than it has, and
//! the hole that this leaves deepens as it travels. So the density's polynomial is scaled until its
//! advection keeps to the range of the neighbours. Velocity, pressure and field keep their polynomials: where
//! the pressure is a small part of the energy, it could not bear their error.
//! docs/ader.md has the formulas, with these symbols.

use super::predictor::Coefficients;
use super::reconstruction::polynomial::{Term, plane};
use super::stencil::Stencil;
use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// A third difference of this share of the density marks a jump. Smoother cells are left alone.
const JUMP: f64 = 0.03;

/// Three second differences in a row make a smooth extremum if the least is over this share of the greatest.
/// At the crest of a sine wave of eight cells the share is at least 0.41; beside a jump it is far less.
const EVEN: f64 = 0.25;

/// The density around a vector of cells, as differences from their own.
struct Neighbourhood<V> {
    /// How far the lowest neighbour lies below, and the highest above. Neither is negative.
    below: V,
    above: V,
    /// Summed over the axes: the least of three second differences if all are positive, the same if all
    /// are negative, and the greatest magnitude.
    convex: V,
    concave: V,
    bend: V,
    /// The greatest magnitude of a third difference.
    roughness: V,
}

impl<V: Lanes> Neighbourhood<V> {
    #[inline(always)]
    fn new<const D: usize, const A: usize>(cells: &impl Stencil<V, D>, field: usize) -> Self {
        let zero = V::splat(0.0);
        let mut all =
            Self { below: zero, above: zero, convex: zero, concave: zero, bend: zero, roughness: zero };
        unroll!(A, |a| {
            let rho = array!(5, |s| cells.along(field, a, s as isize - 2));
            let second = array!(3, |s| V::splat(2.0).mul_neg_add(rho[s + 1], rho[s] + rho[s + 2]));
            let least = second[0].min(second[1]).min(second[2]);
            let negated_greatest = zero - second[0].max(second[1]).max(second[2]);
            let third = (second[1] - second[0]).abs().max((second[2] - second[1]).abs());
            all.below = all.below.max(rho[2] - rho[1].min(rho[3]));
            all.above = all.above.max(rho[1].max(rho[3]) - rho[2]);
            all.convex = all.convex + least.max(zero);
            all.concave = all.concave + negated_greatest.max(zero);
            all.bend = all.bend - least.min(negated_greatest);
            all.roughness = all.roughness.max(third);
        });
        all
    }

    /// How far the density may fall and rise. A smooth extremum may pass its neighbours, much as in
    /// Colella and Sekora's (2008) limiter.
    #[inline(always)]
    fn room(&self) -> [V; 2] {
        let beyond = array!(2, |side| {
            let even = V::splat(EVEN).mul_neg_add(self.bend, [self.convex, self.concave][side]);
            (even + even).max(V::splat(0.0))
        });
        [self.below + beyond[0], self.above + beyond[1]]
    }
}

/// The factor by which each polynomial of the density must be scaled, or `None` if none of the `wanted`
/// lanes needs it. `ratios` are λa = dt / Δxa.
#[inline(always)]
pub(crate) fn bounding_factor<V: Lanes, const D: usize, const A: usize, L: Law<D>>(
    law: &L,
    cells: &impl Stencil<V, D>,
    polynomial: &impl Coefficients<V, D, L>,
    ratios: [f64; D],
    wanted: V::Mask,
) -> Option<V> {
    let c = V::splat;
    let average = cells.centre::<L>();
    let around = Neighbourhood::new::<D, A>(cells, L::DENSITY);
    let at_jump = wanted & (c(JUMP) * average[L::DENSITY]).less(around.roughness);
    if V::bits(at_jump) == 0 {
        return None;
    }

    // The predictor for a density that is only carried along, at the Courant numbers νa.
    let nu = array!(A, |a| c(ratios[a]) * law.transport(average, a).velocity);
    let slope = array!(A, |a| polynomial.get(Term::Slope(a))[L::DENSITY]);
    let curvature = array!(A, |a| polynomial.get(Term::Curvature(a))[L::DENSITY]);
    let mut slope_t = [c(0.0); A];
    let mut in_time = c(0.0);
    unroll!(A, |a| {
        unroll!(A, |b| {
            let second = if a == b {
                curvature[a] + curvature[a]
            } else {
                polynomial.get(Term::Cross(plane(a, b)))[L::DENSITY]
            };
            slope_t[a] = nu[b].mul_neg_add(second, slope_t[a]);
        });
        in_time = nu[a].mul_neg_add(c(1.0 / 6.0).mul_add(slope_t[a], c(0.5) * slope[a]), in_time);
    });

    // How far the faces' means lie below and above the average, and what leaves the cell in excess of it.
    let mut fall = c(0.0);
    let mut rise = c(0.0);
    let mut outflow = c(0.0);
    let mut staying = c(1.0);
    unroll!(A, |a| {
        let even = c(1.0 / 6.0).mul_add(curvature[a], in_time);
        let odd = c(0.25).mul_add(slope_t[a], c(0.5) * slope[a]);
        fall = fall.max(odd.abs() - even);
        rise = rise.max(odd.abs() + even);
        outflow = nu[a].abs().mul_add(even, nu[a].mul_add(odd, outflow));
        staying = staying - nu[a].abs();
    });

    // The gas that stays makes up for the outflow, so its mean must keep to the range as well.
    let of_staying = outflow / staying.max(c(f64::EPSILON));
    let fall = fall.max(of_staying);
    let rise = rise.max(c(0.0) - of_staying);
    let [may_fall, may_rise] = around.room();
    let falls_too_far = at_jump & may_fall.less(fall);
    let rises_too_far = at_jump & may_rise.less(rise);
    if V::bits(falls_too_far) | V::bits(rises_too_far) == 0 {
        return None;
    }
    let for_fall = V::select(falls_too_far, may_fall / fall, c(1.0));
    let for_rise = V::select(rises_too_far, may_rise / rise, c(1.0));
    Some(for_fall.min(for_rise))
}

/// How the conserved variables `q` change with the density, at a fixed velocity, pressure and field.
#[inline(always)]
pub(crate) fn contact_wave<V: Lanes, const D: usize, L: Law<D>>(q: L::State<V>) -> L::State<V> {
    let volume = V::splat(1.0) / q[L::DENSITY];
    let per_mass = fields!(|k| q[k] * volume);
    let mut squared_speed = V::splat(0.0);
    unroll!(L::FIELDS, |k| {
        if let Role::Momentum(_) = L::role(k) {
            squared_speed = per_mass[k].mul_add(per_mass[k], squared_speed);
        }
    });
    fields!(|k| match L::role(k) {
        Role::Density => V::splat(1.0),
        Role::Tracer | Role::Momentum(_) => per_mass[k],
        Role::Energy => V::splat(0.5) * squared_speed,
        Role::Magnetic(_) | Role::Potential => V::splat(0.0),
    })
}
