//! Keeps a jump in density that the flow carries from overshooting, in a step with a predictor.
//!
//! The weights alone do not. At an oblique front the foot of the jump gives away more than it has, and the
//! hole that this leaves deepens as it travels. So the density's polynomial is scaled until its advection
//! keeps to the range of the neighbours. Velocity, pressure and field keep their polynomials: where the
//! pressure is a small part of the energy, it could not bear their error. docs/ader.md has the formulas.

use super::predictor::Coefficients;
use super::reconstruction::polynomial::{Term, plane};
use super::stencil::Stencil;
use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// Gas is fast if ρu² is over this many times its pressure. For γ = 1.4 that is from Mach 1.5 on.
const FAST: f64 = 3.0;

/// In fast gas, a third difference of this share of the density marks a jump.
const JUMP_IN_FAST_GAS: f64 = 0.015;

/// Slower gas crosses a small part of a cell in a step, and overshoots only at a large jump. To limit its
/// short waves as well would clip their crests.
const JUMP_IN_SLOW_GAS: f64 = 0.7;

/// At a smooth extremum, which must not be clipped, the third differences are under this share of the second.
const SMOOTH_EXTREMUM: f64 = 0.5;

/// The lanes whose stencil holds a jump in density.
#[inline(always)]
fn at_jump<V: Lanes, const D: usize, const A: usize, L: Law<D>>(
    law: &L,
    cells: &impl Stencil<V, D>,
) -> V::Mask {
    let c = V::splat;
    let mut roughness = c(0.0);
    unroll!(A, |a| unroll!(2, |first| {
        roughness = roughness.max(cells.third_difference(L::DENSITY, a, first as isize - 2).abs());
    }));
    let q = cells.centre::<L>();
    let rho = q[L::DENSITY];
    let mut bend = c(0.0);
    unroll!(A, |a| {
        let neighbours = cells.along(L::DENSITY, a, -1) + cells.along(L::DENSITY, a, 1);
        bend = bend.max(c(2.0).mul_neg_add(rho, neighbours).abs());
    });
    let is_fast = (c(FAST) * rho * law.pressure(q)).less(L::squared_momentum::<V>(q));
    let least = V::select(is_fast, c(JUMP_IN_FAST_GAS), c(JUMP_IN_SLOW_GAS)) * rho;
    least.max(c(SMOOTH_EXTREMUM) * bend).less(roughness)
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
    let at_jump = wanted & at_jump::<V, D, A, L>(law, cells);
    if V::bits(at_jump) == 0 {
        return None;
    }

    // The predictor for a density that is only carried along, at the Courant numbers νa.
    let average = cells.centre::<L>();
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
    let mut may_fall = c(0.0);
    let mut may_rise = c(0.0);
    unroll!(A, |a| unroll!(2, |side| {
        let step = cells.along(L::DENSITY, a, 2 * side as isize - 1) - average[L::DENSITY];
        may_fall = may_fall.max(c(0.0) - step);
        may_rise = may_rise.max(step);
    }));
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
    fields!(|k| match L::role(k) {
        Role::Density => V::splat(1.0),
        Role::Tracer | Role::Momentum(_) => q[k] * volume,
        Role::Energy => V::splat(0.5) * L::squared_momentum::<V>(q) * volume * volume,
        Role::Magnetic(_) | Role::Potential => V::splat(0.0),
    })
}
