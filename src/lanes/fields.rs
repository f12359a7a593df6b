//! A few values of one type, which the compiler can keep in registers.

use std::ops::{Index, IndexMut};

/// What [`Fields`] can hold: a number, a vector of them, or a row.
pub trait Value: Copy + Send + Sync + 'static {}

impl<T: Copy + Send + Sync + 'static> Value for T {}

/// A fixed number of values, by index. Arrays of 1 to 20 are such.
pub trait Fields<T>: Value + Index<usize, Output = T> + IndexMut<usize> {
    /// How many.
    const COUNT: usize;

    /// The values whose entry `k` is `entry(k)`. Mark a closure in a kernel `#[inline(always)]`.
    fn from_fn(entry: impl FnMut(usize) -> T) -> Self;
}

impl<T: Value, const N: usize> Fields<T> for [T; N] {
    const COUNT: usize = N;

    #[inline(always)]
    fn from_fn(mut entry: impl FnMut(usize) -> T) -> Self {
        array!(@upto k, N, entry(k), 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19)
    }
}
