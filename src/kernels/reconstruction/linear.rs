//! The hybrid mode's smoothness sensor, and its fourth-order linear reconstruction.

use crate::kernels::stencil::{Faces, GAUSS, Stencil, tangent};
use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// The lanes of a vector of cells, as bits.
#[derive(Default)]
#[doc(hidden)]
pub struct Smoothness {
    /// Every third difference is under the threshold, relative to ρ for density, √(ρE) for
    /// momentum, E for energy and √E for a magnetic field.
    pub smooth: u32,
    /// The faces are sure to need no limiting.
    pub gentle: u32,
}

/// Sets every face from the unlimited reconstruction, unless the first field alone shows that no lane is
/// smooth.
#[inline(always)]
#[doc(hidden)]
pub fn reconstruct<V: Lanes, const D: usize, const A: usize, L: Law<D>>(
    law: &L,
    cells: &impl Stencil<V, D>,
    threshold: f64,
    faces: &mut impl Faces<V, A>,
) -> Smoothness {
    let (c, q) = (V::splat, cells.centre::<L>());
    let (rho, energy) = (c(2.0 * threshold) * q[L::DENSITY], c(2.0 * threshold) * law.energy(q));
    let (mut smooth, mut squares) = (u32::MAX, q);
    for_fields!(|k| {
        let along = array!(A, |a| Differences::new(cells, k, a));
        let mut roughness = along[0].roughness();
        unroll!(A - 1, |t| roughness = roughness.max(along[t + 1].roughness()));
        let [first, second] = L::role(k).factors(rho, energy, c(2.0 * threshold));
        smooth &= V::bits(match L::role(k) {
            Role::Density | Role::Energy => roughness.less(first),
            _ => (roughness * roughness).less(first * second),
        });
        if k == 0 && smooth == 0 {
            return Smoothness::default();
        }
        squares[k] = set_faces(cells, k, along, faces);
    });
    Smoothness { smooth, gentle: V::bits(law.is_gentle(q, squares, A)) }
}

/// The odd and even parts of one field along an axis, one and two cells away.
#[derive(Clone, Copy)]
struct Differences<V> {
    near: V,
    far: V,
    near_sum: V,
    far_sum: V,
}

impl<V: Lanes> Differences<V> {
    #[inline(always)]
    fn new<const D: usize>(cells: &impl Stencil<V, D>, k: usize, axis: usize) -> Self {
        let [far_left, left, centre, right, far_right] = array!(5, |s| cells.along(k, axis, s as isize - 2));
        let twice = centre + centre;
        Self {
            near: right - left,
            far: far_right - far_left,
            near_sum: right + left - twice,
            far_sum: far_right + far_left - twice,
        }
    }

    /// Twice the larger of the two third differences, from their sum and their difference.
    #[inline(always)]
    fn roughness(self) -> V {
        V::splat(2.0).mul_neg_add(self.near, self.far).abs()
            + V::splat(4.0).mul_neg_add(self.near_sum, self.far_sum).abs()
    }
}

/// Sets one field on every face. Opposite faces share the parts of their values that are even and
/// odd in the normal coordinate. Returns twice a bound on a point's squared deviation.
#[inline(always)]
fn set_faces<V: Lanes, const D: usize, const A: usize>(
    cells: &impl Stencil<V, D>,
    k: usize,
    along: [Differences<V>; A],
    faces: &mut impl Faces<V, A>,
) -> V {
    let (c, zero, centre) = (V::splat, V::splat(0.0), cells.value(k, [0; D]));
    let mut squares = zero;
    unroll!(A, |a| {
        let Differences { near, far, near_sum, far_sum } = along[a];
        let even = c(7.0 / 60.0).mul_add(near_sum, c(-1.0 / 120.0).mul_add(far_sum, centre));
        let odd = c(1.0 / 3.0).mul_add(near, c(-1.0 / 24.0) * far);
        // The offset of both faces is a sixth of a curvature, which `is_gentle` must see whole.
        let offset = even - centre;
        squares = (c(6.0) * offset).mul_add(offset, odd.mul_add(odd, squares));
        let (mut lower, mut upper) = ([zero; 2], [zero; 2]);
        unroll!(A - 1, |t| {
            let b = tangent(a, t);
            let (behind, ahead) =
                (central_difference(cells, k, a, -1, b), central_difference(cells, k, a, 1, b));
            let level =
                c(GAUSS * 11.0 / 18.0).mul_add(along[b % A].near, c(GAUSS * -7.0 / 72.0) * along[b % A].far);
            let (toward, away) = (c(GAUSS / 6.0), c(GAUSS / -12.0));
            lower[t] = toward.mul_add(behind, away.mul_add(ahead, level));
            upper[t] = toward.mul_add(ahead, away.mul_add(behind, level));
            squares = lower[t].mul_add(lower[t], upper[t].mul_add(upper[t], squares));
        });
        let mut twist = zero;
        if A == 3 {
            let (b, e) = (tangent(a, 0), tangent(a, 1));
            twist = c(GAUSS * GAUSS / 4.0)
                * (central_difference(cells, k, b, 1, e) - central_difference(cells, k, b, -1, e));
            squares = twist.mul_add(twist, squares);
        }
        faces.set_face(a, 0, k, even - odd, lower, twist);
        faces.set_face(a, 1, k, even + odd, upper, twist);
    });
    // A point deviates by three such terms, or five in 3D.
    c(if A == 3 { 10.0 } else { 6.0 }) * squares
}

/// The central difference along `axis`, taken at the neighbour that lies a `step` along the axis `across`.
#[inline(always)]
fn central_difference<V: Lanes, const D: usize>(
    cells: &impl Stencil<V, D>,
    k: usize,
    across: usize,
    step: isize,
    axis: usize,
) -> V {
    cells.at(k, [across, axis], [step, 1]) - cells.at(k, [across, axis], [step, -1])
}
