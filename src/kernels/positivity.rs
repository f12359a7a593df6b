//! Keeps density and pressure at the Gauss points above a share of the cell's.

use super::{Gas, State, dot};
use crate::lanes::Lanes;

/// That share.
const FLOOR: f64 = 0.01;

/// The lanes whose polynomials are too gentle to reach the floor. `squares` is each field's sum of
/// squared coefficients; by Cauchy-Schwarz, half of it bounds a Gauss point's squared deviation.
///
/// Deviations under η times ρ, √(2ρE) and E cost at most 4ηE of the internal energy e. The test is
/// for η = e / 5E, which leaves a fifth of e and most of ρ.
#[inline(always)]
pub(crate) fn is_gentle<V: Lanes, const D: usize>(average: State<V, D>, squares: State<V, D>) -> V::Mask {
    let State { rho, momentum, energy } = average;
    let scale = (rho + rho) * energy;
    let internal_share = V::splat(1.0) - dot(momentum, momentum) / scale;
    let bound = V::splat(2.0 / 25.0) * internal_share * internal_share;
    let mut of_momentum = squares.momentum[0];
    for a in 1..D {
        of_momentum = of_momentum + squares.momentum[a];
    }
    squares.rho.less(bound * (rho * rho))
        & of_momentum.less(bound * scale)
        & squares.energy.less(bound * (energy * energy))
}

/// A test without divisions for "no Gauss point of this cell needs limiting".
pub(crate) struct Screen<V> {
    rho_floor: V,
    internal_floor: V,
    least_rho: V,
    least_margin: V,
}

impl<V: Lanes> Screen<V> {
    #[inline(always)]
    pub fn new<const D: usize>(average: State<V, D>) -> Self {
        let kinetic = dot(average.momentum, average.momentum) / (average.rho + average.rho);
        Self {
            rho_floor: V::splat(FLOOR) * average.rho,
            internal_floor: V::splat(FLOOR) * (average.energy - kinetic),
            least_rho: average.rho,
            least_margin: V::splat(f64::INFINITY),
        }
    }

    #[inline(always)]
    pub fn include<const D: usize>(&mut self, point: State<V, D>) {
        // 2ρ times the internal energy above the floor.
        let mut margin = (point.rho + point.rho) * (point.energy - self.internal_floor);
        for a in 0..D {
            margin = point.momentum[a].mul_neg_add(point.momentum[a], margin);
        }
        self.least_rho = self.least_rho.min(point.rho);
        self.least_margin = self.least_margin.min(margin);
    }

    #[inline(always)]
    pub fn passed(&self) -> V::Mask {
        self.rho_floor.less(self.least_rho) & V::splat(0.0).less(self.least_margin)
    }
}

/// The two quantities that are kept positive, in the order in which they are restored.
#[derive(Clone, Copy)]
pub(crate) enum Positive {
    Density,
    Pressure,
}

impl Positive {
    #[inline(always)]
    pub fn of<V: Lanes, const D: usize>(self, gas: Gas, q: State<V, D>) -> V {
        match self {
            Self::Density => q.rho,
            Self::Pressure => gas.primitive(q).p,
        }
    }
}

/// The lanes in which `least` is under the floor, and the factor that restores it there.
#[inline(always)]
pub(crate) fn restoring_factor<V: Lanes>(average: V, least: V) -> (V::Mask, V) {
    (least.less(V::splat(FLOOR) * average), V::splat(1.0 - FLOOR) * average / (average - least))
}

/// Scales `point` toward `average` in the lanes of `mask`, and leaves the others to the bit.
#[inline(always)]
pub(crate) fn scaled<V: Lanes, const D: usize>(
    (mask, factor): (V::Mask, V),
    average: State<V, D>,
    point: State<V, D>,
) -> State<V, D> {
    state!(k => V::select(mask, factor.mul_add(point[k] - average[k], average[k]), point[k]))
}
