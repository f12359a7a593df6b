//! The ideal gas.

use super::algebra::dot;
use super::state::State;
use crate::lanes::{Fields, Lanes, Value};

/// An ideal gas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gas {
    /// The ratio of specific heats, above 1.
    pub gamma: f64,
}

impl Default for Gas {
    fn default() -> Self {
        Self { gamma: 1.4 }
    }
}

/// Density, velocity and pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive<T, const D: usize> {
    /// Density.
    pub rho: T,
    /// Velocity along each axis.
    pub velocity: [T; D],
    /// Pressure.
    pub p: T,
}

impl<T: Copy, const D: usize> Primitive<T, D> {
    /// Variable `k` in the order ρ, u, v, (w,) p.
    pub fn variable(&self, k: usize) -> T {
        self[k]
    }
}

indexed! {
    impl[T, const D: usize] for Primitive<T, D>;
    |self, k| match k {
        0 => self.rho,
        _ if k == D + 1 => self.p,
        _ => self.velocity[k - 1],
    }
}

impl<T: Value, const D: usize> Fields<T> for Primitive<T, D> {
    const COUNT: usize = D + 2;

    #[inline(always)]
    fn from_fn(mut entry: impl FnMut(usize) -> T) -> Self {
        let State { rho, momentum, energy } = state!(|k| entry(k));
        Self { rho, velocity: momentum, p: energy }
    }
}

impl Gas {
    pub(crate) fn check_gamma(self) -> Result<(), String> {
        if self.gamma > 1.0 && self.gamma.is_finite() {
            return Ok(());
        }
        Err(format!("gamma must be a finite number above 1, not {}", self.gamma))
    }

    /// 2ρ times the internal energy above that of the pressure `least`, without a division.
    #[inline(always)]
    pub(crate) fn twice_rho_internal_above<V: Lanes, const D: usize>(self, q: State<V, D>, least: V) -> V {
        let mut margin = (q.rho + q.rho) * (q.energy - least * V::splat(1.0 / (self.gamma - 1.0)));
        unroll!(D, |a| margin = q.momentum[a].mul_neg_add(q.momentum[a], margin));
        margin
    }

    /// The conserved variables of a primitive state.
    #[inline(always)]
    pub fn conserved<V: Lanes, const D: usize>(self, w: Primitive<V, D>) -> State<V, D> {
        let momentum = array!(D, |a| w.rho * w.velocity[a]);
        let kinetic = V::splat(0.5) * dot(momentum, w.velocity);
        State { rho: w.rho, momentum, energy: w.p / V::splat(self.gamma - 1.0) + kinetic }
    }

    /// The primitive variables of a conserved state.
    #[inline(always)]
    pub fn primitive<V: Lanes, const D: usize>(self, q: State<V, D>) -> Primitive<V, D> {
        let volume = V::splat(1.0) / q.rho;
        let velocity = array!(D, |a| q.momentum[a] * volume);
        let internal = V::splat(0.5).mul_neg_add(dot(q.momentum, velocity), q.energy);
        Primitive { rho: q.rho, velocity, p: V::splat(self.gamma - 1.0) * internal }
    }

    /// The primitive variables and the speed of sound. Working with ρp lets the one division and
    /// the square root run side by side.
    #[inline(always)]
    pub fn with_sound<V: Lanes, const D: usize>(self, q: State<V, D>) -> (Primitive<V, D>, V) {
        let volume = V::splat(1.0) / q.rho;
        let rho_internal = V::splat(0.5).mul_neg_add(dot(q.momentum, q.momentum), q.rho * q.energy);
        let impedance = (V::splat(self.gamma * (self.gamma - 1.0)) * rho_internal).sqrt();
        let velocity = array!(D, |a| q.momentum[a] * volume);
        (
            Primitive { rho: q.rho, velocity, p: V::splat(self.gamma - 1.0) * rho_internal * volume },
            impedance * volume,
        )
    }

    /// The flux along `axis` of the state `q`, whose primitive variables are `w`.
    #[inline(always)]
    pub fn flux<V: Lanes, const D: usize>(q: State<V, D>, w: Primitive<V, D>, axis: usize) -> State<V, D> {
        let u = w.velocity[axis];
        State {
            rho: q.momentum[axis],
            momentum: array!(D, |a| if a == axis {
                q.momentum[a].mul_add(u, w.p)
            } else {
                q.momentum[a] * u
            }),
            energy: (q.energy + w.p) * u,
        }
    }
}
