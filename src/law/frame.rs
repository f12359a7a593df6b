//! Orthonormal frames whose first vector is the direction of a decomposition.

use super::algebra::dot;
use crate::lanes::Lanes;

/// The paper's rotation `T`, acting on the momentum.
pub trait Frame<V: Lanes, const D: usize>: Copy {
    /// The components of `v` in this frame, with the first (normal) one times `scale`.
    fn to_local(self, v: [V; D], scale: V) -> [V; D];
    /// The vector that has these components in this frame.
    fn to_global(self, v: [V; D]) -> [V; D];
}

/// The frame along a grid axis: a permutation, with no arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct AlongAxis<const AXIS: usize>;

impl<V: Lanes, const D: usize, const AXIS: usize> Frame<V, D> for AlongAxis<AXIS> {
    #[inline(always)]
    fn to_local(self, v: [V; D], scale: V) -> [V; D] {
        array!(D, |a| if a == 0 { v[AXIS % D] * scale } else { v[(a + AXIS) % D] })
    }
    #[inline(always)]
    fn to_global(self, v: [V; D]) -> [V; D] {
        array!(D, |a| v[(a + 2 * D - AXIS) % D])
    }
}

/// The frame along any unit vector.
///
/// In 3D the tangents are rows of the Householder reflection that takes ∓x to the normal n. Its mirror is
/// m = n ± x, and the tangent of axis t is that axis less `(nt / |mx|) m`. Applying it in this form takes
/// six multiplications in place of nine.
#[derive(Clone, Copy, Debug)]
pub struct Rotated<V, const D: usize> {
    pub(crate) normal: [V; D],
    /// In 3D, the sign in m, and then `nt / |mx|` for each tangent. It is not used in 2D.
    pub(crate) reflection: [V; D],
}

impl<V: Lanes, const D: usize> Rotated<V, D> {
    /// Completes a unit `normal` to a frame.
    #[inline(always)]
    pub fn new(normal: [V; D]) -> Self {
        if D == 2 {
            return Self { normal, reflection: normal };
        }
        // This sign keeps the divisor at 1 or more.
        let sign = V::select(normal[0].less(V::splat(0.0)), V::splat(-1.0), V::splat(1.0));
        let scale = V::splat(1.0) / (normal[0] + sign).abs();
        Self { normal, reflection: array!(D, |t| if t == 0 { sign } else { normal[t] * scale }) }
    }

    /// The normal, then the tangents, in 3D.
    #[inline(always)]
    pub(crate) fn vectors(self) -> [[V; D]; D] {
        let mut mirror = self.normal;
        mirror[0] = mirror[0] + self.reflection[0];
        array!(D, |t| match t {
            0 => self.normal,
            _ => array!(D, |a| self.reflection[t].mul_neg_add(mirror[a], V::splat(f64::from(a == t)))),
        })
    }
}

impl<V: Lanes, const D: usize> Frame<V, D> for Rotated<V, D> {
    #[inline(always)]
    fn to_local(self, v: [V; D], scale: V) -> [V; D] {
        let Self { normal: n, reflection } = self;
        let along_normal = dot(n, v);
        let along_mirror = reflection[0].mul_add(v[0], along_normal);
        array!(D, |a| match a {
            0 => along_normal * scale,
            _ if D == 2 => n[1].mul_neg_add(v[0], n[0] * v[1]),
            _ => reflection[a].mul_neg_add(along_mirror, v[a]),
        })
    }

    #[inline(always)]
    fn to_global(self, v: [V; D]) -> [V; D] {
        let Self { normal: n, reflection } = self;
        if D == 2 {
            let tangent = [V::splat(0.0) - n[1], n[0]];
            return array!(D, |a| dot([n[a], tangent[a % 2]], [v[0], v[1]]));
        }
        // The tangents together hold this much of -m.
        let against_mirror = dot([reflection[1], reflection[D - 1]], [v[1], v[D - 1]]);
        let along_normal = v[0] - against_mirror;
        array!(D, |a| match a {
            0 => reflection[0].mul_neg_add(against_mirror, n[0] * along_normal),
            _ => n[a].mul_add(along_normal, v[a]),
        })
    }
}
