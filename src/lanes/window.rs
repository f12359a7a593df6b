//! Loads from a stencil with one bounds check for all of its cells.
#![allow(unsafe_code)]

use super::{Fields, Lanes, MAX_WIDTH};
use std::marker::PhantomData;

/// How far a stencil extends from its centre, in cells.
pub(crate) const RADIUS: usize = 2;

/// The neighbourhood of a run of cells along x, in an array of the fields `S`. It reaches [`RADIUS`] cells
/// along x, and `ACROSS` along the other axes.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a, const D: usize, S, const ACROSS: usize = RADIUS> {
    data: &'a [f64],
    first: usize,
    len: usize,
    field_stride: usize,
    strides: [usize; D],
    fields: PhantomData<S>,
}

impl<'a, const D: usize, S: Fields<f64>, const ACROSS: usize> Window<'a, D, S, ACROSS> {
    /// Panics unless `data` holds the stencils of `len` vectors starting at `first`, `first + 1`, …
    /// The stride along x is 1, whatever `strides[0]` says.
    pub fn new(data: &'a [f64], first: usize, len: usize, field_stride: usize, strides: [usize; D]) -> Self {
        // Wide integers, so that no choice of arguments can wrap.
        let reach = RADIUS as u128 + ACROSS as u128 * strides[1..].iter().map(|&s| s as u128).sum::<u128>();
        let end = first as u128 + len as u128 + (S::COUNT as u128 - 1) * field_stride as u128;
        assert!(reach <= first as u128 && end + reach + MAX_WIDTH as u128 <= data.len() as u128);
        Self { data, first, len, field_stride, strides, fields: PhantomData }
    }

    /// Whether the run has so many cells. Asserting that before a loop spares its loads their checks.
    #[inline(always)]
    pub fn holds(&self, len: usize) -> bool {
        len <= self.len
    }

    /// One field of the cells `offset` away from cells `i..i + V::WIDTH` of the run.
    #[inline(always)]
    pub fn load<V: Lanes>(&self, i: usize, field: usize, offset: [isize; D]) -> V {
        // Only the first test is left after inlining, and it is shared by the whole stencil.
        assert!(i < self.len && field < S::COUNT && V::WIDTH <= MAX_WIDTH);
        // Nothing wraps, as `new` has checked. Saying so keeps a build with overflow checks fast.
        let mut shift = field.wrapping_mul(self.field_stride) as isize;
        unroll!(D, |axis| {
            let radius = if axis == 0 { RADIUS } else { ACROSS };
            assert!(offset[axis].wrapping_add(radius as isize) as usize <= 2 * radius);
            let stride = if axis == 0 { 1 } else { self.strides[axis] as isize };
            shift = shift.wrapping_add(offset[axis].wrapping_mul(stride));
        });
        let start = self.first.wrapping_add(i).wrapping_add_signed(shift);
        // SAFETY: `new` checked the extreme cases of the ranges asserted above.
        V::load(unsafe { self.data.get_unchecked(start..start.wrapping_add(V::WIDTH)) })
    }
}
