//! The Courant number per time of a state on a grid, which sets the time step.

use super::stencil::FaceQuadrature;
use crate::lanes::Lanes;
use crate::law::Law;
use crate::law::algebra::dot;

/// How the Courant numbers along the axes make up one.
#[derive(Clone, Copy, PartialEq)]
enum Combination {
    /// Their sum, which suits Runge-Kutta stages.
    Sum,
    /// A predictor follows waves as they spread in a circle, so those count by their Euclidean norm.
    Predicted,
    /// First-order fluxes do not follow them, so they count by their sum again.
    PredictedOrFirstOrder,
}

/// How an integrator counts the Courant number on a grid.
#[derive(Clone, Copy)]
pub(crate) struct CourantRule<const D: usize> {
    combination: Combination,
    /// 1 / Δx along each axis.
    per_length: [f64; D],
    /// The rate of gas at rest whose waves have a speed of 1 along every axis.
    of_unit_speed: f64,
}

impl<const D: usize> CourantRule<D> {
    pub fn new(quadrature: FaceQuadrature, per_length: [f64; D]) -> Self {
        match quadrature {
            FaceQuadrature::GaussPoints => Self::of(Combination::Sum, per_length),
            FaceQuadrature::SpaceTimeMean => Self::of(Combination::Predicted, per_length),
        }
    }

    fn of(combination: Combination, per_length: [f64; D]) -> Self {
        let of_unit_speed = match combination {
            Combination::Predicted => dot(per_length, per_length).sqrt(),
            Combination::Sum | Combination::PredictedOrFirstOrder => per_length.iter().sum(),
        };
        Self { combination, per_length, of_unit_speed }
    }

    /// The rule for a run that has needed first-order fluxes, and so is likely to again.
    pub fn allowing_first_order(self) -> Self {
        match self.combination {
            Combination::Predicted => Self::of(Combination::PredictedOrFirstOrder, self.per_length),
            Combination::Sum | Combination::PredictedOrFirstOrder => self,
        }
    }

    /// The Courant number per time of the state `q`.
    #[inline(always)]
    pub fn rate<V: Lanes, L: Law<D>>(&self, law: &L, q: L::State<V>) -> V {
        if self.is_sum() { self.summed(law, q) } else { self.with_predictor(law, q) }
    }

    /// Whether the rate is [`Self::summed`], and not [`Self::with_predictor`].
    pub fn is_sum(&self) -> bool {
        self.combination == Combination::Sum
    }

    #[inline(always)]
    pub fn summed<V: Lanes, L: Law<D>>(&self, law: &L, q: L::State<V>) -> V {
        law.rate(q, self.per_length)
    }

    /// The speed of the waves that have this rate in gas at rest.
    pub fn wave_speed(&self, rate: f64) -> f64 {
        rate / self.of_unit_speed
    }

    /// The greater of two bounds: one for the waves, and one for oblique advection, where the predictor's
    /// transverse terms take from a cell once more what crosses its corners.
    #[inline(always)]
    pub fn with_predictor<V: Lanes, L: Law<D>>(&self, law: &L, q: L::State<V>) -> V {
        let along = array!(D, |a| law.transport(q, a));
        let mut advection = V::splat(0.0);
        let mut along_fastest_axis = V::splat(0.0);
        unroll!(D, |a| {
            let own = along[a].velocity.abs() * V::splat(self.per_length[a]);
            advection = advection + own;
            along_fastest_axis = along_fastest_axis.max(own);
        });
        // Sound is as fast along every axis, which spares a gas the square root.
        let waves = if law.as_gas().is_some() {
            along[0].speed * V::splat(self.of_unit_speed)
        } else {
            let rates = array!(D, |a| along[a].speed * V::splat(self.per_length[a]));
            match self.combination {
                Combination::Predicted => dot(rates, rates).sqrt(),
                _ => dot(rates, [V::splat(1.0); D]),
            }
        };
        advection + waves.max(advection - along_fastest_axis)
    }
}
