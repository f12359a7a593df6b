//! One stage of a step, and the copies of the field that it reads and writes.

use crate::kernels::positivity::Limiting;
use crate::kernels::stencil::GAUSS;

/// How a stage is redone when MHD leaves a pressure that no shorter step makes positive.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fallback {
    /// First-order fluxes around the cells that the high-order ones left troubled.
    FirstOrder,
    /// First-order fluxes around those that are troubled now as well, and then the floor.
    Floor,
}

impl Fallback {
    pub const IN_ORDER: [Self; 2] = [Self::FirstOrder, Self::Floor];
}

/// The register that holds the solution. The step's result is left in [`RESULT`].
pub(crate) const SOLUTION: usize = 0;
pub(crate) const RESULT: usize = 1;

/// A stage computes `base + weight (current + dt L(current) - base)`, with the solution as the base.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    /// The register that holds `current`.
    pub source: usize,
    /// The register that it writes.
    pub target: usize,
    /// The last stage also reduces the new field.
    pub is_last: bool,
    pub step: u64,
    /// The time of `current`.
    pub time: f64,
    /// The last time of the step at which boundaries and sources may be asked.
    pub end: f64,
    pub dt: f64,
    pub weight: f64,
    pub limiting: Limiting,
    /// Set while this stage is redone. The target then holds its last result.
    pub fallback: Option<Fallback>,
}

/// The fields of a stage.
pub(crate) struct Registers<'a, F> {
    /// `None` if `current` is the base too.
    pub base: Option<&'a F>,
    pub current: &'a mut F,
    pub new: &'a mut F,
}

impl Stage {
    /// The register that holds the field after so many stages of `count`. The stages write two in turn.
    pub fn register_after(stages: usize, count: usize) -> usize {
        if stages == 0 { SOLUTION } else { RESULT + (count - stages) % 2 }
    }

    /// The Gauss points of the rest of the step, at which a predictor asks the boundaries and the source.
    pub fn gauss_times(self) -> [f64; 2] {
        [0.5 - GAUSS, 0.5 + GAUSS].map(|share| self.time + share * (self.end - self.time))
    }

    pub fn registers<F>(self, fields: &mut [F]) -> Registers<'_, F> {
        const APART: &str = "a stage writes no field that it reads";
        if self.source == SOLUTION {
            let [current, new] = fields.get_disjoint_mut([SOLUTION, self.target]).expect(APART);
            return Registers { base: None, current, new };
        }
        let [base, current, new] =
            fields.get_disjoint_mut([SOLUTION, self.source, self.target]).expect(APART);
        Registers { base: Some(base), current, new }
    }
}
