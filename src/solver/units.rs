//! Makes the scheme's two small constants, ε and the direction's guard, relative to the flow.

use super::{Direction, Field, GHOSTS, Grid, Settings};
use crate::kernels::{State, Weights, Weno};

/// Within this factor of 1, a size counts as 1. The constants are far below rounding there either
/// way, and stay exactly the paper's.
const ORDINARY: f64 = 1e6;

/// The ε for which the weights neither underflow nor overflow.
pub(crate) const EPSILON_RANGE: [f64; 2] = [1e-140, 1e100];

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

/// The weights of each field, which has units of its own.
#[derive(Clone, Copy)]
pub(crate) struct FieldWeights<const D: usize> {
    pub conserved: State<Weights, D>,
    pub waves: State<Weights, D>,
}

impl Scales {
    /// The field's ghosts must be filled: gas may enter what is nearly a vacuum.
    pub fn of<const D: usize>(field: &Field<D>) -> Self {
        let (stride, len) = (field.layout.field_stride, field.grid().cells()[0] + 2 * GHOSTS);
        let greatest = |k: usize| {
            let rows = field.data.chunks_exact((D + 2) * stride);
            rows.flat_map(|row| &row[k * stride..][..len]).fold(0.0, |most, &value| value.max(most))
        };
        Self { rho: greatest(0), energy: greatest(D + 1) }
    }

    /// The ε of density, momentum and energy.
    pub fn epsilons(self, settings: &Settings) -> [f64; 3] {
        let (rho, energy, epsilon) = (unit(self.rho), unit(self.energy), settings.weno.epsilon);
        if settings.has_absolute_epsilon() {
            return [epsilon; 3];
        }
        [rho * rho, rho * energy, energy * energy]
            .map(|square| (epsilon * square).clamp(EPSILON_RANGE[0], EPSILON_RANGE[1]))
    }

    pub fn weights<const D: usize>(self, settings: &Settings) -> FieldWeights<D> {
        let [rho, momentum, energy] =
            self.epsilons(settings).map(|epsilon| Weights::new(Weno { epsilon, ..settings.weno }));
        FieldWeights {
            conserved: State { rho, momentum: [momentum; D], energy },
            // Shear is measured in momentum, and the other waves in density.
            waves: State::from_fn(|k| if (2..=D).contains(&k) { momentum } else { rho }),
        }
    }

    /// The spacing that gives the direction's gradient without units.
    pub fn spacing<const D: usize>(self, grid: &Grid<D>, direction: Direction) -> [f64; D] {
        let [low, high] = grid.bounds()[0];
        let size = match direction {
            Direction::Density => unit(self.rho),
            Direction::Energy => unit(self.energy),
            Direction::Tensor => return grid.spacing(),
        };
        grid.spacing().map(|h| h / unit(high - low) * size)
    }
}
