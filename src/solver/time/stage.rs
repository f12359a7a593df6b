//! One stage of a step, and the copies of the field that it reads and writes.

use crate::kernels::positivity::Limiting;
use crate::kernels::stencil::GAUSS;

/// How a stage is redone when it leaves troubled cells, whose density or pressure is not positive.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fallback {
    /// First-order fluxes around the cells that the high-order ones left troubled.
    FirstOrder,
    /// First-order fluxes around those that are troubled now as well.
    Wider,
    /// The same, and then a floor under the pressure. That alone does not conserve.
    Floor,
}

impl Fallback {
    /// Each round can trouble the neighbours of the last one's cells. If they go on, the step is too long.
    pub const CONSERVING: &[Self] = &[Self::FirstOrder, Self::Wider, Self::Wider, Self::Wider, Self::Wider];
    /// With a divergence in a magnetic field, no flux and no step is sure to keep the pressure positive.
    pub const WITH_FLOOR: &[Self] = &[Self::FirstOrder, Self::Floor];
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
    /// Whether an earlier step needed a fallback.
    pub has_fallen_back: bool,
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
