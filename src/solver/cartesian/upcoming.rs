//! Asks the cache for the rows that the sweep will soon touch.
//!
//! A row is too short for the CPU to notice the pattern in time. The requests are spread over the vectors of
//! a pass whose arithmetic hides them.

use crate::lanes::Lanes;
use crate::lanes::prefetch::{LINE, prefetch};
use crate::law::{Law, Roles};

const MOST_ROWS: usize = 7;

/// Some rows of fields that have one layout.
pub(crate) struct Upcoming<'a> {
    /// The values from the first cell of each on.
    rows: [&'a [f64]; MOST_ROWS],
    count: usize,
    field_stride: usize,
}

impl<'a> Upcoming<'a> {
    pub const NONE: &'static Upcoming<'static> = &Upcoming::new(0);

    pub const fn new(field_stride: usize) -> Self {
        Self { rows: [&[]; _], count: 0, field_stride }
    }

    /// Adds the row that starts at this index, unless that lies outside the array.
    #[inline]
    pub fn add(&mut self, values: &'a [f64], first: isize) {
        if let Some(row) = usize::try_from(first).ok().and_then(|first| values.get(first..)) {
            self.rows[self.count] = row;
            self.count += 1;
        }
    }

    /// Asks for the part of each row that starts at cell `i`.
    #[inline(always)]
    pub fn prefetch<V: Lanes, const D: usize, L: Law<D>>(&self, i: usize) {
        // Prefetches would stop the compiler from vectorising the scalar loop.
        if V::WIDTH > 1 && (V::WIDTH == LINE || i.is_multiple_of(LINE)) {
            for row in self.rows.iter().take(self.count) {
                unroll!(L::FIELDS, |k| prefetch(row, k.wrapping_mul(self.field_stride).wrapping_add(i)));
            }
        }
    }
}
