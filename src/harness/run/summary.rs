//! What a run did, in brief.

use crate::harness::case::{Preset, Shape};
use crate::law::Variable;
use crate::solver::Repairs;
use crate::{Backend, Direction, Equations, Flux, Integrator, Mode, Reconstruction};
use serde::Serialize;

/// The content of `summary.json`.
#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    pub case: String,
    pub equations: Equations,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset: Option<Preset>,
    pub mode: Mode,
    pub direction: Direction,
    pub reconstruction: Reconstruction,
    pub flux: Flux,
    pub integrator: Integrator,
    /// `None` with a fixed step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cfl: Option<f64>,
    pub backend: Backend,
    pub isa: &'static str,
    pub ranks: usize,
    /// The threads in each process.
    pub threads: usize,
    pub cells: Vec<usize>,
    pub shape: Shape,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub triangles: Option<usize>,
    pub steps: u64,
    pub time: f64,
    pub finished: bool,
    pub seconds: f64,
    pub ns_per_cell_stage: f64,
    pub limited_cells: u64,
    pub retried_steps: u64,
    #[serde(flatten)]
    pub repairs: Repairs,
    pub decomposed_share: f64,
    pub computed_share: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub l1: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub linf: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_in: Option<Variable>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub divergence: Option<f64>,
}
