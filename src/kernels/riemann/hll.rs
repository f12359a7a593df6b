//! The two-wave solver of Harten, Lax and van Leer.

use super::fan::{Fan, with_pressure};
use super::solver::RiemannSolver;
use super::textbook::{TextbookFace, TextbookFlux};
use crate::lanes::Lanes;
use crate::law::algebra::dot;
use crate::law::wave_speeds::hll_shares;
use crate::law::{Gas, Law, State};
use crate::methods::Equations;
use std::array::from_fn;

/// The flux of Harten, Lax and van Leer (1983), in a form that is quicker for a gas.
#[derive(Clone, Copy, Debug)]
pub struct Hll;

impl RiemannSolver for Hll {
    const EQUATIONS: &[Equations] = &[Equations::Euler, Equations::Mhd];

    #[inline(always)]
    fn scaled<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D> {
        let Fan { u, p, slowest, fastest } = Fan::new(gas, axis, below, above);
        let ([slowest, fastest], share) = hll_shares([slowest, fastest]);
        let speed = [share[0] * (u[0] - slowest), share[1] * (u[1] - fastest)];
        let force = [share[0] * p[0], share[1] * p[1]];
        with_pressure(
            state!(|k| speed[0].mul_add(below[k], speed[1] * above[k])),
            axis,
            force[0] + force[1],
            dot(force, u),
        )
    }

    #[inline(always)]
    fn for_law<V: Lanes, const D: usize, L: Law<D>>(
        law: &L,
        axis: usize,
        sides: [L::State<V>; 2],
    ) -> L::State<V> {
        law.hll(axis, sides)
    }
}

impl TextbookFlux for Hll {
    #[inline]
    fn textbook<const N: usize>(face: &TextbookFace<N>) -> [f64; N] {
        let TextbookFace { q, f, .. } = *face;
        face.upwind_or(|s| {
            from_fn(|k| (s[1] * f[0][k] - s[0] * f[1][k] + s[0] * s[1] * (q[1][k] - q[0][k])) / (s[1] - s[0]))
        })
    }
}
