//! What the textbook version needs of a law, in plain arrays.

use super::matrices::{Matrix, Vector};
use crate::{Flux, Law};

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
