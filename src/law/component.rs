//! What a law says about each of its fields.

use crate::lanes::Lanes;

/// The part that a conserved variable plays. From it follow its units, its mirror image at a wall,
/// and what gravity does to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Mass per volume, or what stands for it. A law has exactly one, which is kept positive.
    Density,
    /// Any other amount per volume that is counted like mass, such as that of a dye.
    Tracer,
    /// Momentum per volume along an axis. Its primitive variable is the velocity.
    Momentum(usize),
    /// Total energy per volume. Its primitive variable is the pressure.
    Energy,
    /// The magnetic field along an axis, in units whose square is an energy per volume.
    Magnetic(usize),
    /// A scalar in those units that only the scheme needs. It has no primitive variable, and comes last.
    Potential,
}

impl Role {
    /// Whether it changes its sign in a mirror normal to `axis`.
    #[inline(always)]
    pub(crate) fn is_along(self, axis: usize) -> bool {
        matches!(self, Self::Momentum(own) | Self::Magnetic(own) if own == axis)
    }

    /// Its squared size in a flow with this density and total energy.
    #[inline(always)]
    pub(crate) fn squared_size<V: Lanes>(self, rho: V, energy: V) -> V {
        let [first, second] = self.factors(rho, energy, V::splat(1.0));
        first * second
    }

    /// Whether an `amount` of it is under its size in a flow with this density and total energy. A
    /// share of that size is tested by multiplying both by it, and giving it as `one`.
    #[inline(always)]
    pub(crate) fn is_under<V: Lanes>(self, amount: V, rho: V, energy: V, one: V) -> V::Mask {
        let [first, second] = self.factors(rho, energy, one);
        match self {
            Self::Density | Self::Energy => amount.less(first),
            _ => (amount * amount).less(first * second),
        }
    }

    /// Its squared size, as the product of two of a density, an energy and 1.
    #[inline(always)]
    pub(crate) fn factors<T: Copy>(self, rho: T, energy: T, one: T) -> [T; 2] {
        match self {
            Self::Density | Self::Tracer => [rho, rho],
            Self::Momentum(_) => [rho, energy],
            Self::Energy => [energy, energy],
            Self::Magnetic(_) | Self::Potential => [one, energy],
        }
    }
}

/// One conserved variable, and the primitive one that has its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What it is.
    pub role: Role,
    /// The name of its integral, such as `mass`.
    pub total: &'static str,
    /// The name of the primitive variable, such as `rho`.
    pub symbol: &'static str,
}

impl Component {
    /// A component with these names.
    pub const fn new(role: Role, total: &'static str, symbol: &'static str) -> Self {
        Self { role, total, symbol }
    }

    /// The density of a gas.
    pub const DENSITY: Self = Self::new(Role::Density, "mass", "rho");
    /// The momenta along x, y and z.
    pub const MOMENTUM: [Self; 3] = [
        Self::new(Role::Momentum(0), "momentum_x", "u"),
        Self::new(Role::Momentum(1), "momentum_y", "v"),
        Self::new(Role::Momentum(2), "momentum_z", "w"),
    ];
    /// The total energy of a gas.
    pub const ENERGY: Self = Self::new(Role::Energy, "energy", "p");
}
