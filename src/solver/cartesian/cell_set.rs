//! Some of the cells of a strip, and the spans of whole vectors that hold them.
//!
//! Cells are numbered as in a row's buffers, where 0 is the halo cell before the strip.

use super::rows::LONGEST_ROW;
use crate::lanes::MAX_WIDTH;
use std::ops::{BitAnd, BitOr, Range};

const BITS: usize = u64::BITS as usize;
const WORDS: usize = LONGEST_ROW / BITS;

/// A bit for each cell of a strip and its halo.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct CellSet([u64; WORDS]);

impl CellSet {
    pub const EMPTY: Self = Self([0; WORDS]);

    pub fn of(cells: Range<usize>) -> Self {
        let before =
            |cell: usize, word: usize| !u64::MAX.unbounded_shl(cell.saturating_sub(word * BITS) as u32);
        Self(std::array::from_fn(|word| before(cells.end, word) & !before(cells.start, word)))
    }

    pub fn insert(&mut self, cell: usize) {
        self.0[cell / BITS] |= 1 << (cell % BITS);
    }

    /// Takes out these lanes of the vector that starts at cell `i`.
    #[inline(always)]
    pub fn remove(&mut self, i: usize, lanes: u32) {
        self.0[i / BITS] &= !(u64::from(lanes) << (i % BITS));
    }

    /// With the cell before and the cell after each.
    #[inline]
    pub fn widened(self) -> Self {
        Self(std::array::from_fn(|word| {
            let own = self.0[word];
            let from_before = if word > 0 { self.0[word - 1] >> (BITS - 1) } else { 0 };
            let from_after = if word + 1 < WORDS { self.0[word + 1] << (BITS - 1) } else { 0 };
            own | own << 1 | own >> 1 | from_before | from_after
        }))
    }

    /// The first run of consecutive cells from this one on.
    #[inline]
    pub fn run_from(self, cell: usize) -> Option<Range<usize>> {
        let start = self.first_from(cell)?;
        let others = Self(self.0.map(|word| !word));
        Some(start..others.first_from(start).unwrap_or(LONGEST_ROW))
    }

    #[inline]
    fn first_from(self, cell: usize) -> Option<usize> {
        let mut wanted = u64::MAX << (cell % BITS);
        for word in cell / BITS..WORDS {
            let found = self.0[word] & wanted;
            if found != 0 {
                return Some(word * BITS + found.trailing_zeros() as usize);
            }
            wanted = u64::MAX;
        }
        None
    }

    /// The vectors that hold any of its cells.
    #[inline]
    pub fn vectors(self) -> Vectors {
        const { assert!(MAX_WIDTH == u8::BITS as usize, "a byte is a vector") };
        let bytes = self.0.map(u64::to_le_bytes);
        let occupied = bytes.as_flattened().iter().enumerate().map(|(n, &byte)| u32::from(byte != 0) << n);
        Vectors(occupied.fold(0, BitOr::bitor))
    }
}

impl BitOr for CellSet {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for CellSet {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

/// A bit for each of a row's widest vectors, which are whole vectors of any backend.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Vectors(u32);

impl Vectors {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);

    #[inline]
    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// The cells of each run of consecutive vectors, in a row of `len` cells.
    #[inline]
    pub fn spans(self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let mut left = u64::from(self.0);
        std::iter::from_fn(move || {
            let first = left.trailing_zeros() as usize;
            if left == 0 || first * MAX_WIDTH >= len {
                return None;
            }
            let end = first + (left >> first).trailing_ones() as usize;
            left &= u64::MAX << end;
            Some(first * MAX_WIDTH..len.min(end * MAX_WIDTH))
        })
    }
}

impl BitOr for Vectors {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
