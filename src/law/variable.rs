//! The names of the primitive variables.

use super::component::Role;

named_enum! {
    /// A primitive variable.
    pub enum Variable("variable") {
        /// Density.
        Rho = "rho",
        /// Velocity along x.
        U = "u",
        /// Velocity along y.
        V = "v",
        /// Velocity along z.
        W = "w",
        /// Pressure.
        P = "p",
        /// The magnetic field along x.
        Bx = "bx",
        /// The magnetic field along y.
        By = "by",
        /// The magnetic field along z.
        Bz = "bz",
    }
}

impl Variable {
    /// The variables of a gas in this many dimensions, in the order of
    /// [`Primitive::variable`](crate::law::gas::Primitive::variable).
    pub fn available(dimensions: usize) -> impl Iterator<Item = Self> {
        [Self::Rho, Self::U, Self::V, Self::W, Self::P]
            .into_iter()
            .filter(move |&v| v != Self::W || dimensions == 3)
    }

    /// What plots and summaries call it.
    #[cfg(feature = "cli")]
    pub(crate) fn word(self) -> &'static str {
        if self == Self::Rho { "density" } else { self.name() }
    }

    /// The primitive variable of a role.
    pub(crate) fn of(role: Role) -> Option<Self> {
        match role {
            Role::Density | Role::Tracer => Some(Self::Rho),
            Role::Momentum(axis) => Some([Self::U, Self::V, Self::W][axis]),
            Role::Energy => Some(Self::P),
            Role::Magnetic(axis) => Some([Self::Bx, Self::By, Self::Bz][axis]),
            Role::Potential => None,
        }
    }
}
