//! Choices that override a case file.

use super::preset::Preset;
use super::shape::Shape;
use crate::{Backend, Direction, Equations, Flux, Integrator, Isa, Mode, Reconstruction, Sampling, Variant};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Cells along each axis, written `200x50` or `64x64x64`. As an option, one number sets x, and the
/// other axes in proportion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cells(pub Vec<usize>);

impl Cells {
    /// The grid of the same proportions with this many cells along x. An axis of one cell keeps it.
    pub(crate) fn scaled(&self, along_x: usize) -> Self {
        let scale = along_x as f64 / self.0[0] as f64;
        let scaled = |&n: &usize| if n == 1 { 1 } else { ((n as f64 * scale).round() as usize).max(1) };
        Self(std::iter::once(along_x).chain(self.0[1..].iter().map(scaled)).collect())
    }
}

impl std::str::FromStr for Cells {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let counts: Result<Vec<usize>, _> = text.split(['x', 'X', '×']).map(|n| n.trim().parse()).collect();
        match counts {
            Ok(counts) if (1..=3).contains(&counts.len()) && !counts.contains(&0) => Ok(Self(counts)),
            _ => Err(format!(
                "`{text}` is not a grid; give up to three whole numbers above 0, as in 200 or 200x50"
            )),
        }
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.iter().map(usize::to_string).collect::<Vec<_>>().join("x"))
    }
}

/// What to change in a case. `None` keeps the file's value, or the default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The law.
    pub equations: Option<Equations>,
    /// Several choices at once. It overrides the file's, and the other options override it.
    pub preset: Option<Preset>,
    /// The decomposition.
    pub mode: Option<Mode>,
    /// The direction of a rotated decomposition.
    pub direction: Option<Direction>,
    /// The weights along each axis.
    pub reconstruction: Option<Reconstruction>,
    /// The numerical flux.
    pub flux: Option<Flux>,
    /// The time integrator.
    pub integrator: Option<Integrator>,
    /// Vector or scalar kernels.
    pub backend: Option<Backend>,
    /// The instruction set of the kernels.
    pub isa: Option<Isa>,
    /// The number of threads.
    pub threads: Option<usize>,
    /// The grid.
    pub cells: Option<Cells>,
    /// The shape of the cells.
    pub shape: Option<Shape>,
    /// The end time.
    pub end_time: Option<f64>,
    /// The Courant number. It also cancels a fixed step in the file.
    pub cfl: Option<f64>,
    /// A fixed time step.
    pub dt: Option<f64>,
    /// The linear weight of the central stencil.
    pub central_weight: Option<f64>,
    /// The ε of the WENO weights, in the units of the case.
    pub epsilon: Option<f64>,
    /// The hybrid mode's threshold.
    pub smooth_below: Option<f64>,
    /// Whether to skip still gas.
    pub skip_still: Option<bool>,
    /// Point values or cell averages.
    pub sampling: Option<Sampling>,
    /// The time between snapshots.
    pub snapshot_interval: Option<f64>,
    /// Names in `[define]`, each with the formula that replaces it.
    pub set: Vec<(String, String)>,
}

impl Options {
    /// Its choices of the method.
    pub(crate) fn variant(&self) -> Variant {
        let Self { mode, direction, reconstruction, flux, integrator, .. } = *self;
        Variant { mode, direction, reconstruction, flux, integrator }
    }
}
