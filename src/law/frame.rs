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
#[derive(Clone, Copy, Debug)]
pub struct Rotated<V, const D: usize> {
    /// The normal, then the tangents.
    pub(crate) vectors: [[V; D]; D],
}

impl<V: Lanes, const D: usize> Rotated<V, D> {
    /// Completes a unit `normal` to a frame.
    #[inline(always)]
    pub fn new(normal: [V; D]) -> Self {
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let mut vectors = [normal; D];
        if D == 2 {
            vectors[1][0] = zero - normal[1];
            vectors[1][1] = normal[0];
        } else {
            // Rows of the Householder reflection that takes ∓x to the normal; the sign keeps the
            // divisor at 1 or more.
            let mut mirror = normal;
            mirror[0] = normal[0] + V::select(normal[0].less(zero), V::splat(-1.0), one);
            let scale = one / mirror[0].abs();
            unroll!(D, |t| {
                if t > 0 {
                    let factor = mirror[t] * scale;
                    vectors[t] =
                        array!(D, |a| factor.mul_neg_add(mirror[a], if a == t { one } else { zero }));
                }
            });
        }
        Self { vectors }
    }
}

impl<V: Lanes, const D: usize> Frame<V, D> for Rotated<V, D> {
    #[inline(always)]
    fn to_local(self, v: [V; D], scale: V) -> [V; D] {
        let n = self.vectors[0];
        array!(D, |a| match a {
            0 => dot(n, v) * scale,
            // In 2D the normal serves for the tangent too, which saves two registers.
            _ if D == 2 => n[1].mul_neg_add(v[0], n[0] * v[1]),
            _ => dot(self.vectors[a], v),
        })
    }
    #[inline(always)]
    fn to_global(self, v: [V; D]) -> [V; D] {
        array!(D, |a| dot(array!(D, |b| self.vectors[b][a]), v))
    }
}
