//! The hybrid mode's smoothness sensor, and its fourth-order linear reconstruction.

use super::stencil::{Faces, GAUSS, Stencil, tangent};
use crate::lanes::Lanes;

/// The lanes in which every third difference is under `threshold`, relative to ρ for density,
/// √(ρE) for momentum and E for energy.
#[inline(always)]
pub(crate) fn is_smooth<V: Lanes, const D: usize, const A: usize>(
    cells: &impl Stencil<V, D>,
    threshold: f64,
) -> V::Mask {
    let q = cells.centre();
    let mut largest = [V::splat(0.0); 3];
    unroll!(k < D + 2 => {
        let kind = if k == 0 { 0 } else if k <= D { 1 } else { 2 };
        unroll!(a < A => {
            let (left, right) = (cells.along(k, a, -1), cells.along(k, a, 1));
            let behind = V::splat(3.0).mul_add(left - q[k], right - cells.along(k, a, -2));
            let ahead = V::splat(3.0).mul_add(right - q[k], left - cells.along(k, a, 2));
            largest[kind] = largest[kind].max(behind.abs().max(ahead.abs()));
        });
    });
    let (rho, energy) = (V::splat(threshold) * q.rho, V::splat(threshold) * q.energy);
    largest[0].less(rho) & (largest[1] * largest[1]).less(rho * energy) & largest[2].less(energy)
}

/// Sets every face from the unlimited reconstruction. Opposite faces share the parts of their
/// values that are even and odd in the normal coordinate.
#[inline(always)]
pub(crate) fn reconstruct<V: Lanes, const D: usize, const A: usize>(
    cells: &impl Stencil<V, D>,
    faces: &mut impl Faces<V, A>,
) {
    let (c, zero) = (V::splat, V::splat(0.0));
    unroll!(k < D + 2 => {
        let centre = cells.value(k, [0; D]);
        let near = array!(a < A => cells.along(k, a, 1) - cells.along(k, a, -1));
        let far = array!(a < A => cells.along(k, a, 2) - cells.along(k, a, -2));
        unroll!(a < A => {
            let twice = centre + centre;
            let near_sum = cells.along(k, a, 1) + cells.along(k, a, -1) - twice;
            let far_sum = cells.along(k, a, 2) + cells.along(k, a, -2) - twice;
            let even = c(7.0 / 60.0).mul_add(near_sum, c(-1.0 / 120.0).mul_add(far_sum, centre));
            let odd = c(1.0 / 3.0).mul_add(near[a], c(-1.0 / 24.0) * far[a]);
            let (mut lower, mut upper) = ([zero; 2], [zero; 2]);
            unroll!(t < A - 1 => {
                let b = tangent(a, t);
                let (behind, ahead) = (rise(cells, k, (a, -1), b), rise(cells, k, (a, 1), b));
                let level = c(GAUSS * 11.0 / 18.0).mul_add(near[b], c(GAUSS * -7.0 / 72.0) * far[b]);
                let (toward, away) = (c(GAUSS / 6.0), c(GAUSS / -12.0));
                lower[t] = toward.mul_add(behind, away.mul_add(ahead, level));
                upper[t] = toward.mul_add(ahead, away.mul_add(behind, level));
            });
            let mut twist = zero;
            if A == 3 {
                let (b, e) = (tangent(a, 0), tangent(a, 1));
                twist = c(GAUSS * GAUSS / 4.0) * (rise(cells, k, (b, 1), e) - rise(cells, k, (b, -1), e));
            }
            faces.set_face(a, 0, k, even - odd, lower, twist);
            faces.set_face(a, 1, k, even + odd, upper, twist);
        });
    });
}

/// The central difference along `axis`, taken at the neighbour `at`.
#[inline(always)]
fn rise<V: Lanes, const D: usize>(
    cells: &impl Stencil<V, D>,
    k: usize,
    at: (usize, isize),
    axis: usize,
) -> V {
    cells.at(k, at, (axis, 1)) - cells.at(k, at, (axis, -1))
}
