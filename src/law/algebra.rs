//! Dot products of a few vectors of lanes.

use crate::lanes::Lanes;

/// `start + a · b`.
#[inline(always)]
pub(crate) fn dot_add<V: Lanes, const D: usize>(a: [V; D], b: [V; D], start: V) -> V {
    let mut sum = start;
    unroll!(@upto n, D, sum = a[n].mul_add(b[n], sum), 0 1 2 3 4);
    sum
}

/// `a · b`, of up to nine terms.
#[inline(always)]
#[doc(hidden)]
pub fn dot<V: Lanes, const D: usize>(a: [V; D], b: [V; D]) -> V {
    const { assert!(D <= 9) };
    let mut sum = a[0] * b[0];
    unroll!(@below n, D, sum = a[n].mul_add(b[n], sum), 1 2 3 4 5 6 7 8);
    sum
}
