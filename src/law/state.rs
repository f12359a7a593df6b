//! One value per conserved variable.

use crate::lanes::{Fields, Value};

/// The conserved variables in `D` dimensions, or anything with one entry for each: a flux, a
/// difference, a row of values. Index 0 is density, `1..=D` momentum and `D + 1` energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State<T, const D: usize> {
    /// Mass per volume.
    pub rho: T,
    /// Momentum per volume along each axis.
    pub momentum: [T; D],
    /// Total energy per volume.
    pub energy: T,
}

impl<T, const D: usize> State<T, D> {
    /// The state whose entry `k` is `entry(k)`.
    pub fn from_fn(mut entry: impl FnMut(usize) -> T) -> Self {
        Self { rho: entry(0), momentum: std::array::from_fn(|a| entry(a + 1)), energy: entry(D + 1) }
    }

    /// The entries in order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        (0..D + 2).map(|k| &self[k])
    }
}

impl<T: Value, const D: usize> Fields<T> for State<T, D> {
    const COUNT: usize = D + 2;

    #[inline(always)]
    fn from_fn(mut entry: impl FnMut(usize) -> T) -> Self {
        state!(|k| entry(k))
    }
}

indexed! {
    impl[T, const D: usize] for State<T, D>;
    |self, k| match k {
        0 => self.rho,
        _ if k == D + 1 => self.energy,
        _ => self.momentum[k - 1],
    }
}
