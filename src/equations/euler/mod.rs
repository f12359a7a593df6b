//! The Euler equations, as a [`Law`].

pub(crate) mod derivatives;
pub(crate) mod eigen;

use crate::kernels::positivity;
use crate::kernels::riemann::hll::Hll;
use crate::kernels::riemann::hllc::Hllc;
use crate::kernels::riemann::llf::LaxFriedrichs;
use crate::kernels::riemann::solver::RiemannSolver;
use crate::lanes::{Lanes, Value};
use crate::law::system::courant_rate;
use crate::law::{Component, FluxDerivatives, Frame, Gas, Law, Primitive, Role, State, Transport};
use crate::methods::{Equations, Flux};
use derivatives::GasDerivatives;
use eigen::{Basis, Characteristic, Linearisation};

impl<const D: usize> Law<D> for Gas {
    type State<T: Value> = State<T, D>;
    type Primitive<T: Value> = Primitive<T, D>;
    type About<T: Value> = Linearisation<T, D>;

    const COMPONENTS: &[Component] = {
        match D {
            1 => &[Component::DENSITY, X, Component::ENERGY],
            2 => &[Component::DENSITY, X, Y, Component::ENERGY],
            _ => &[Component::DENSITY, X, Y, Z, Component::ENERGY],
        }
    };
    const FLUXES: &[Flux] = Flux::ALL;
    const PAIRED_WAVE: Option<usize> = if D == 3 { Some(2) } else { None };
    const BUILT_IN: Option<Equations> = Some(Equations::Euler);

    #[inline(always)]
    fn as_gas(&self) -> Option<Gas> {
        Some(*self)
    }

    #[inline]
    fn conserved(&self, w: Primitive<f64, D>) -> State<f64, D> {
        Gas::conserved(*self, w)
    }

    #[inline]
    fn primitive(&self, q: State<f64, D>) -> Primitive<f64, D> {
        Gas::primitive(*self, q)
    }

    #[inline(always)]
    fn pressure<V: Lanes>(&self, q: State<V, D>) -> V {
        Gas::primitive(*self, q).p
    }

    #[inline(always)]
    fn transport<V: Lanes>(&self, q: State<V, D>, axis: usize) -> Transport<State<V, D>, V> {
        let (w, speed) = self.with_sound(q);
        Transport { flux: Gas::flux(q, w, axis), velocity: w.velocity[axis], speed }
    }

    #[inline(always)]
    fn linearise<V: Lanes>(&self, q: State<V, D>) -> Linearisation<V, D> {
        Linearisation::new(*self, q)
    }

    #[inline(always)]
    fn left<V: Lanes>(
        &self,
        about: Linearisation<V, D>,
        frame: impl Frame<V, D>,
        d: State<V, D>,
    ) -> State<V, D> {
        Characteristic { about, frame }.left(d)
    }

    #[inline(always)]
    fn right<V: Lanes>(
        &self,
        about: Linearisation<V, D>,
        frame: impl Frame<V, D>,
        w: State<V, D>,
    ) -> State<V, D> {
        Characteristic { about, frame }.right(w)
    }

    fn check(&self) -> Result<(), String> {
        self.check_gamma()
    }

    /// Shear is measured in momentum, and the other waves in density.
    #[inline(always)]
    fn wave_units(k: usize) -> Role {
        if (2..=D).contains(&k) { Role::Momentum(k - 1) } else { Role::Density }
    }

    #[inline(always)]
    fn rate<V: Lanes>(&self, q: State<V, D>, per_length: [f64; D]) -> V {
        let (w, sound) = self.with_sound(q);
        courant_rate(w.velocity, [sound; D], per_length)
    }

    /// With both square roots first, fewer values wait in registers.
    #[inline(always)]
    fn twice_llf<V: Lanes>(&self, axis: usize, [below, above]: [State<V, D>; 2]) -> State<V, D> {
        LaxFriedrichs::scaled(*self, axis, below, above)
    }

    #[inline(always)]
    fn hll<V: Lanes>(&self, axis: usize, [below, above]: [State<V, D>; 2]) -> State<V, D> {
        Hll::scaled(*self, axis, below, above)
    }

    #[inline(always)]
    fn sharp<V: Lanes>(&self, axis: usize, [below, above]: [State<V, D>; 2]) -> State<V, D> {
        Hllc::scaled(*self, axis, below, above)
    }

    #[inline(always)]
    fn margin<V: Lanes>(&self, q: State<V, D>, least: V) -> V {
        self.twice_rho_internal_above(q, least)
    }

    #[inline(always)]
    fn is_gentle<V: Lanes>(&self, average: State<V, D>, squares: State<V, D>, axes: usize) -> V::Mask {
        positivity::is_gentle(average, squares, axes, None)
    }

    #[inline(always)]
    fn flux_derivatives<V: Lanes>(&self, q: State<V, D>) -> impl FluxDerivatives<State<V, D>> {
        GasDerivatives::new(*self, q)
    }
}

const X: Component = Component::MOMENTUM[0];
const Y: Component = Component::MOMENTUM[1];
const Z: Component = Component::MOMENTUM[2];
