//! The state of a magnetised gas.

use super::algebra::dot;
use super::state::State;
use crate::lanes::{Fields, Lanes, Value};

/// Where the magnetic field starts among the conserved variables, and Dedner's ψ.
pub(crate) const FIELD: usize = 5;
pub(crate) const PSI: usize = 8;

/// The primitive variables of [`Mhd`](crate::Mhd), indexed in the order ρ, u, v, w, p, Bx, By, Bz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plasma<T> {
    /// Density.
    pub rho: T,
    /// Velocity.
    pub velocity: [T; 3],
    /// The pressure of the gas.
    pub p: T,
    /// The magnetic field.
    pub field: [T; 3],
}

indexed! {
    impl[T] for Plasma<T>;
    |self, k| match k {
        0 => self.rho,
        1..=3 => self.velocity[k - 1],
        4 => self.p,
        _ => self.field[k - FIELD],
    }
}

impl<T: Value> Fields<T> for Plasma<T> {
    const COUNT: usize = 8;

    #[inline(always)]
    fn from_fn(entry: impl FnMut(usize) -> T) -> Self {
        let [rho, u, v, w, p, x, y, z] = Fields::from_fn(entry);
        Self { rho, velocity: [u, v, w], p, field: [x, y, z] }
    }
}

/// The gas's variables with the total energy, and the field.
#[inline(always)]
pub(crate) fn split<V: Copy>([rho, x, y, z, energy, bx, by, bz, _]: [V; 9]) -> (State<V, 3>, [V; 3]) {
    (State { rho, momentum: [x, y, z], energy }, [bx, by, bz])
}

#[inline(always)]
pub(crate) fn joined<V: Copy>(
    State { rho, momentum: [x, y, z], energy }: State<V, 3>,
    [bx, by, bz]: [V; 3],
    psi: V,
) -> [V; 9] {
    [rho, x, y, z, energy, bx, by, bz, psi]
}

/// The gas alone, without the field's energy.
#[inline(always)]
pub(crate) fn fluid<V: Lanes>(q: [V; 9]) -> State<V, 3> {
    let (gas, field) = split(q);
    State { energy: V::splat(0.5).mul_neg_add(dot(field, field), gas.energy), ..gas }
}

/// A state with what its flux needs. The pressure is the total one.
#[derive(Clone, Copy)]
pub(crate) struct PlasmaState<V> {
    pub q: [V; 9],
    pub velocity: [V; 3],
    pub pressure: V,
}
