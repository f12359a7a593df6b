//! Makes the scheme's small constants relative to the flow.

use super::field::Field;
use super::settings::{EPSILON_RANGE, Settings};
use crate::kernels::direction::Direction;
use crate::kernels::underflow::{NEGLIGIBLE, is_flushed};
use crate::law::{Law, Role, Roles};
use crate::mesh::grid::Grid;
use crate::mesh::layout::GHOSTS;

/// Within this factor of 1, a size counts as 1. The constants are far below rounding there either
/// way, and stay exactly the paper's.
const ORDINARY: f64 = 1e6;

fn unit(size: f64) -> f64 {
    if (1.0 / ORDINARY..=ORDINARY).contains(&size) { 1.0 } else { size }
}

/// The greatest density and total energy of a flow at its start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Scales {
    pub rho: f64,
    pub energy: f64,
}

impl Scales {
    /// The field's ghosts must be filled: gas may enter what is nearly a vacuum.
    pub fn of<const D: usize, L: Law<D>>(field: &Field<D, L>) -> Self {
        let (stride, len) = (field.layout.field_stride, field.grid().cells()[0] + 2 * GHOSTS);
        let rows = field.data.chunks_exact(L::FIELDS * stride);
        Self::over(field.law(), rows.flat_map(|row| (0..len).map(move |i| fields!(|k| row[k * stride + i]))))
    }

    pub fn over<const D: usize, L: Law<D>>(law: &L, states: impl Iterator<Item = L::State<f64>>) -> Self {
        states.fold(Self { rho: 0.0, energy: 0.0 }, |most, q| Self {
            rho: q[L::DENSITY].max(most.rho),
            energy: law.energy::<f64>(q).max(most.energy),
        })
    }

    /// The size of what a direction takes the gradient of. The tensor has no units.
    pub fn size(self, direction: Direction) -> f64 {
        match direction {
            Direction::Density => unit(self.rho),
            Direction::Energy => unit(self.energy),
            Direction::Tensor => 1.0,
        }
    }

    /// The ε of what has these units.
    pub fn epsilon(self, settings: &Settings, role: Role) -> f64 {
        if settings.has_absolute_epsilon() {
            return settings.weno.epsilon;
        }
        let [first, second] = role.factors(unit(self.rho), unit(self.energy), 1.0);
        (settings.weno.epsilon * (first * second)).clamp(EPSILON_RANGE[0], EPSILON_RANGE[1])
    }

    /// The changes of each field that are too small to be made.
    pub fn negligible<const D: usize, L: Law<D>>(self) -> L::State<f64> {
        fields!(|k| {
            let [first, second] = L::role(k).factors(self.rho, self.energy, 1.0).map(f64::sqrt);
            if is_flushed(L::role(k)) { NEGLIGIBLE * first * second } else { 0.0 }
        })
    }

    /// The spacing that gives the direction's gradient without units.
    pub fn spacing<const D: usize>(self, grid: &Grid<D>, direction: Direction) -> [f64; D] {
        let [low, high] = grid.bounds()[0];
        if direction == Direction::Tensor {
            return grid.spacing();
        }
        grid.spacing().map(|h| h / unit(high - low) * self.size(direction))
    }
}
