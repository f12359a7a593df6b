//! The approximate Riemann solvers, which give the flux between two states.

mod fan;
pub(crate) mod shock_sensor;
pub(crate) mod solver;
pub(crate) mod textbook;

use crate::law::Law;
use crate::methods::{Equations, Flux};
use solver::RiemannSolver;

riemann_solvers!(method_modules! {});

impl Flux {
    /// Its solver's [`RiemannSolver::SCALE`].
    #[inline]
    pub(crate) fn scale(self) -> f64 {
        with_riemann_solver!(self, |R| R::SCALE)
    }

    /// Its solver's [`RiemannSolver::RESOLVES_CONTACT`].
    #[inline]
    pub fn resolves_contact(self) -> bool {
        with_riemann_solver!(self, |R| R::RESOLVES_CONTACT)
    }

    /// The flux whose loops serve for it. For a gas HLLD is HLLC, so that is not compiled twice.
    #[inline]
    pub(crate) fn as_run_for<const D: usize, L: Law<D>>(self) -> Self {
        if (self, L::BUILT_IN) == (Self::Hlld, Some(Equations::Euler)) { Self::Hllc } else { self }
    }

    pub(crate) const fn is_compiled_for<const D: usize, L: Law<D>>(self) -> bool {
        if let Some(equations) = L::BUILT_IN {
            return self.is_for(equations);
        }
        let mut n = 0;
        while n < L::FLUXES.len() && L::FLUXES[n] as usize != self as usize {
            n += 1;
        }
        n < L::FLUXES.len()
    }
}
