//! What a case file needs to know of the built-in laws.

use crate::law::{Component, Variable};
use crate::names::either;
use crate::{Equations, Flux, Gas, Law, Mhd};

impl Equations {
    /// The conserved variables.
    pub(crate) fn components(self, dimensions: usize) -> &'static [Component] {
        match (self, dimensions) {
            (Self::Euler, 2) => <Gas as Law<2>>::COMPONENTS,
            (Self::Euler, _) => <Gas as Law<3>>::COMPONENTS,
            (Self::Mhd, _) => <Mhd as Law<3>>::COMPONENTS,
        }
    }

    /// The primitive ones, in the order of every file.
    pub(crate) fn variables(self, dimensions: usize) -> Vec<Variable> {
        self.components(dimensions).iter().filter_map(|component| Variable::of(component.role)).collect()
    }

    /// Refuses a flux that is for other equations.
    pub(crate) fn check(self, flux: Flux) -> Result<(), String> {
        let choices = either(&self.known_fluxes());
        match self {
            _ if flux.is_for(self) => Ok(()),
            Self::Euler => {
                Err(format!("the flux {flux} needs equations = \"mhd\"; for a gas, choose {choices}"))
            }
            Self::Mhd if flux.registered().is_some() => {
                Err(format!("the flux {flux} is for a gas; for MHD, choose {choices}"))
            }
            Self::Mhd => Err(format!("the flux {flux} has no Alfvén waves; for MHD, choose {choices}")),
        }
    }
}
