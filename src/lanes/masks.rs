//! Masks from bits, for the last vector of a row and for marked cells.

use super::{Lanes, MAX_WIDTH};

/// The bits of the lanes of the vector at `i` that lie before `len`.
#[inline(always)]
pub(crate) fn live<V: Lanes>(i: usize, len: usize) -> u32 {
    (1 << (len - i).min(V::WIDTH)) - 1
}

/// The mask whose lane `i` is bit `i`.
#[inline(always)]
pub(crate) fn mask_of<V: Lanes>(bits: u32) -> V::Mask {
    let mut lanes = [0.0; MAX_WIDTH];
    unroll!(V::WIDTH, |lane| lanes[lane] = f64::from(bits >> lane & 1));
    V::splat(0.0).less(V::load(&lanes))
}
