//! What the textbook version needs of a law, in plain arrays.

use super::matrices::{self, Matrix, Vector, eigenvectors, sound};
use crate::{Flux, Gas, Law};

/// A law of `N` conserved variables, density first. It uses [`Law`] only for the solver's storage.
pub trait System<const N: usize>: Law<2> {
    /// The number of the total energy.
    const ENERGY: usize;

    /// The pressure of the gas.
    fn gas_pressure(&self, q: Vector<N>) -> f64;
    /// The squared size of each variable.
    fn scales(q: Vector<N>) -> Vector<N>;
    /// `R⁻¹` and `R` along a unit normal.
    fn eigenvectors(&self, q: Vector<N>, normal: [f64; 2]) -> (Matrix<N>, Matrix<N>);
    /// The speed of the fastest wave through the gas.
    fn fastest(&self, q: Vector<N>, axis: usize) -> f64;
    /// The flux between the states below and above a point. The step allows waves of `speed`.
    fn flux_at(&self, kind: Flux, speed: f64, axis: usize, q: [Vector<N>; 2]) -> Vector<N>;
    /// The law's own source, given the cells that such a wave crosses per time.
    fn decay(_q: Vector<N>, _crossings: f64) -> Option<Vector<N>> {
        None
    }
}

impl System<4> for Gas {
    const ENERGY: usize = 3;

    #[inline]
    fn gas_pressure(&self, q: Vector) -> f64 {
        matrices::pressure(self.gamma, q)
    }
    #[inline]
    fn scales(q: Vector) -> Vector {
        [q[0] * q[0], q[0] * q[3], q[0] * q[3], q[3] * q[3]]
    }
    #[inline]
    fn eigenvectors(&self, q: Vector, normal: [f64; 2]) -> (Matrix, Matrix) {
        eigenvectors(self.gamma, q, normal)
    }
    #[inline]
    fn fastest(&self, q: Vector, _: usize) -> f64 {
        sound(self.gamma, q)
    }
    #[inline]
    fn flux_at(&self, kind: Flux, _: f64, axis: usize, q: [Vector; 2]) -> Vector {
        super::flux::of_gas(kind, self.gamma, axis, q)
    }
}
