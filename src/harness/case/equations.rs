//! The laws that a case file can name.

use crate::error::Variable;
use crate::law::Component;
use crate::{Flux, Gas, Law, Mhd};

named_enum! {
    /// A built-in conservation law.
    #[derive(Default)]
    pub enum Equations("equations") {
        /// Those of an ideal gas: [`Gas`].
        #[default]
        Euler = "euler",
        /// Ideal magnetohydrodynamics: [`Mhd`].
        Mhd = "mhd",
    }
}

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

    /// Refuses the other law's flux.
    pub(crate) fn check(self, flux: Flux) -> Result<(), &'static str> {
        match (self, flux) {
            (Self::Euler, Flux::Hlld) => {
                Err("the flux hlld needs equations = \"mhd\"; for a gas, choose llf, hll or hllc")
            }
            (Self::Mhd, Flux::Hllc) => {
                Err("the flux hllc has no Alfvén waves; for MHD, choose llf, hll or hlld")
            }
            _ => Ok(()),
        }
    }
}
