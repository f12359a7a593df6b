//! The Courant number per time of a state on a grid, which sets the time step.

use super::stencil::FaceQuadrature;
use crate::lanes::Lanes;
use crate::law::Law;
use crate::law::algebra::dot;

/// How an integrator counts the Courant number on a grid.
#[derive(Clone, Copy)]
pub(crate) struct CourantRule<const D: usize> {
    quadrature: FaceQuadrature,
    /// 1 / Δx along each axis.
    per_length: [f64; D],
    /// The rate of gas at rest whose waves have a speed of 1 along every axis.
    of_unit_speed: f64,
}

impl<const D: usize> CourantRule<D> {
    pub fn new(quadrature: FaceQuadrature, per_length: [f64; D]) -> Self {
        let of_unit_speed = match quadrature {
            FaceQuadrature::GaussPoints => per_length.iter().sum(),
            FaceQuadrature::SpaceTimeMean => per_length.into_iter().fold(0.0, f64::hypot),
        };
        Self { quadrature, per_length, of_unit_speed }
    }

    /// The Courant number per time of the state `q`.
    #[inline(always)]
    pub fn rate<V: Lanes, L: Law<D>>(&self, law: &L, q: L::State<V>) -> V {
        match self.quadrature {
            FaceQuadrature::GaussPoints => law.rate(q, self.per_length),
            FaceQuadrature::SpaceTimeMean => self.with_predictor(law, q),
        }
    }

    /// The speed of the waves that have this rate in gas at rest.
    pub fn wave_speed(&self, rate: f64) -> f64 {
        rate / self.of_unit_speed
    }

    /// The greater of two bounds. For the first, waves spread in a circle, and so count by their Euclidean
    /// norm. The second keeps a jump that is carried obliquely from undershooting: the predictor's
    /// transverse terms take from a cell once more what crosses its corners.
    #[inline(always)]
    fn with_predictor<V: Lanes, L: Law<D>>(&self, law: &L, q: L::State<V>) -> V {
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
            dot(rates, rates).sqrt()
        };
        advection + waves.max(advection - along_fastest_axis)
    }
}
