//! A uniform acceleration, and the change of frame that it comes to.

use super::stencil::GAUSS;
use crate::lanes::Lanes;
use crate::law::algebra::dot;
use crate::law::{Law, Role, Roles};

/// Adds its force and work to the `rates`. They are linear in `q`, and so exact for cell averages.
#[inline(always)]
pub(crate) fn accelerate<V: Lanes, const D: usize, L: Law<D>>(
    gravity: [V; D],
    q: L::State<V>,
    mut rates: L::State<V>,
) -> L::State<V> {
    unroll!(L::FIELDS, |k| match L::role(k) {
        Role::Momentum(axis) if axis < D => {
            let g = gravity[axis];
            rates[k] = g.mul_add(q[L::DENSITY], rates[k]);
            if let Some(energy) = L::ENERGY {
                rates[energy] = g.mul_add(q[k], rates[energy]);
            }
        }
        _ => {}
    });
    rates
}

/// A Galilean boost: a velocity that is added to all gas. That which gravity adds in one step is its kick.
///
/// A predictor takes its step in a frame that falls freely, and is at rest in the middle of the step. There
/// is no force in that frame, so gas in free fall keeps its pressure exactly. docs/ader.md has the formulas,
/// in which `K` is [`Boost::rates`] and `B` is [`Boost::applied_to`].
#[derive(Clone, Copy)]
pub(crate) struct Boost<V, const D: usize>(pub [V; D]);

impl<const D: usize> Boost<f64, D> {
    /// The kick of a step of `dt`; `None` without gravity.
    pub fn of_gravity(gravity: [f64; D], dt: f64) -> Option<Self> {
        (gravity != [0.0; D]).then(|| Self(gravity.map(|g| g * dt)))
    }

    #[inline(always)]
    pub fn splat<V: Lanes>(self) -> Boost<V, D> {
        Boost(array!(D, |a| V::splat(self.0[a])))
    }

    /// The mean over the step, in the falling frame, of what is `early` and `late` at its two Gauss times.
    pub fn mean_over_step<L: Law<D>>(self, [early, late]: [L::State<f64>; 2]) -> L::State<f64> {
        let early = self.times(GAUSS).applied_to::<L>(early);
        let late = self.times(-GAUSS).applied_to::<L>(late);
        fields!(|k| early[k].midpoint(late[k]))
    }
}

impl<V: Lanes, const D: usize> Boost<V, D> {
    #[inline(always)]
    pub fn times(self, factor: V) -> Self {
        Self(array!(D, |a| factor * self.0[a]))
    }

    /// `K q`: the force and the work, times the step.
    #[inline(always)]
    pub fn rates<L: Law<D>>(self, q: L::State<V>) -> L::State<V> {
        accelerate::<V, D, L>(self.0, q, fields!(|_k| V::splat(-0.0)))
    }

    /// `B q = q + K q + K² q / 2`: the same gas, faster by this velocity.
    #[inline(always)]
    pub fn applied_to<L: Law<D>>(self, q: L::State<V>) -> L::State<V> {
        self.add_boost::<L>(q, q)
    }

    /// `sum + B q - q`.
    #[inline(always)]
    pub fn add_boost<L: Law<D>>(self, q: L::State<V>, sum: L::State<V>) -> L::State<V> {
        let rates = self.rates::<L>(q);
        accelerate::<V, D, L>(self.0, fields!(|k| V::splat(0.5).mul_add(rates[k], q[k])), sum)
    }

    /// The flux along `axis` of `q`, if it is carried at this velocity.
    #[inline(always)]
    pub fn carried<L: Law<D>>(self, axis: usize, q: L::State<V>) -> L::State<V> {
        fields!(|k| match (L::role(k), L::MAGNETIC) {
            (Role::Magnetic(own), Some(field)) if own < D =>
                self.0[axis] * q[k] - self.0[own] * q[field[axis]],
            (Role::Potential, _) => V::splat(0.0),
            _ => self.0[axis] * q[k],
        })
    }

    /// θ: the share of its weight that the gas `q` is held up against, given its change `q_t` during a
    /// step in the falling frame. It is 0 in free fall, and 1 in an atmosphere at rest.
    #[inline(always)]
    pub fn supported_share<L: Law<D>>(self, q: L::State<V>, q_t: L::State<V>) -> V {
        let rho = q[L::DENSITY];
        // ρ² times the change of the velocity, projected on the kick.
        let mut gained = V::splat(0.0);
        unroll!(L::FIELDS, |k| match L::role(k) {
            Role::Momentum(axis) if axis < D => {
                gained = self.0[axis].mul_add(rho * q_t[k] - q[k] * q_t[L::DENSITY], gained);
            }
            _ => {}
        });
        let whole = (rho * rho * dot(self.0, self.0)).max(V::splat(f64::MIN_POSITIVE));
        (V::splat(0.0) - gained).max(V::splat(0.0)).min(whole) / whole
    }
}
