//! How far a run has come.

use super::scaling::Scales;

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken.
    pub steps: u64,
    /// The time reached.
    pub time: f64,
    /// The cells that the positivity limiter changed, summed over all stages.
    pub limited_cells: u64,
    /// The cells that were decomposed, summed over all stages.
    pub decomposed_cells: u64,
    /// The cells that were skipped as still, summed over all stages.
    #[cfg_attr(feature = "cli", serde(default))]
    pub skipped_cells: u64,
    /// How often a step was redone with half its length.
    pub retried_steps: u64,
    /// What kept density and pressure positive, besides the limiter and halving.
    #[cfg_attr(feature = "cli", serde(default))]
    pub repairs: Repairs,
    /// Measured once, so that a resumed run keeps them.
    #[cfg_attr(feature = "cli", serde(default))]
    pub(crate) scales: Option<Scales>,
}

/// What was done about the cells that a stage left with a density or a pressure that was not positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Repairs {
    /// The cells whose faces took first-order fluxes, summed over all stages. That conserves.
    pub first_order_cells: u64,
    /// The cells whose pressure was raised to a floor, summed over all stages. Only MHD has one.
    pub floored_cells: u64,
    /// What the floor added to the integral of the energy. Nothing else is changed.
    pub added_energy: f64,
}

impl Repairs {
    /// The sum with `other`, whose energy counts `weight` times.
    pub(crate) fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            first_order_cells: self.first_order_cells + other.first_order_cells,
            floored_cells: self.floored_cells + other.floored_cells,
            added_energy: self.added_energy + weight * other.added_energy,
        }
    }
}
