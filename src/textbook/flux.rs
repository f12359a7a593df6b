//! The flux through a face, from the textbook form of each Riemann solver.

use super::cell::is_smooth;
use super::cells::Neighbourhood;
use super::matrices::Vector;
use super::system::System;
use crate::kernels::riemann::textbook::{TextbookFace, TextbookFlux};
use crate::{Flux, Law, Mode, Settings};
use std::array::from_fn;

/// The flux through a face, by Gauss quadrature.
pub fn flux<const N: usize>(
    law: &impl System<N>,
    kind: Flux,
    speed: f64,
    axis: usize,
    [below, above]: [[Vector<N>; 2]; 2],
) -> Vector<N> {
    let [first, second] = [0, 1].map(|n| law.flux_at(kind, speed, axis, [below[n], above[n]]));
    from_fn(|k| 0.5 * (first[k] + second[k]))
}

/// The flux that the face between two cells takes: a solver that resolves the contact gives way to
/// HLL where, beside either cell, pressure differs by more than a factor of 2 along the face. With a
/// predictor, the smooth cells of `hybrid` do not count.
pub(super) fn cured<const N: usize, S: System<N>>(
    law: &S,
    settings: &Settings,
    axis: usize,
    cells: [Neighbourhood<N>; 2],
) -> Flux {
    let is_exempt = |block: Neighbourhood<N>| {
        settings.integrator.has_predictor()
            && settings.mode == Mode::Hybrid
            && is_smooth::<N, S>(block, settings)
    };
    let is_shocked = |block: &Neighbourhood<N>| {
        let [behind, ahead] =
            [-1, 1].map(|n| law.gas_pressure(if axis == 0 { block.at(0, n) } else { block.at(n, 0) }));
        (behind > 2.0 * ahead || ahead > 2.0 * behind) && !is_exempt(*block)
    };
    let kind = settings.flux;
    if kind.resolves_contact() && cells.iter().any(is_shocked) { Flux::Hll } else { kind }
}

/// The flux of the chosen solver, for the law `L`.
#[inline]
pub(super) fn solved<const N: usize, L: Law<2>>(kind: Flux, face: &TextbookFace<N>) -> Vector<N> {
    with_riemann_solver!(kind.as_run_for::<2, L>(), L, 2, |R| R::textbook(face))
}
