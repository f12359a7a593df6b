//! What is added to the rates of change besides the fluxes: gravity, and sources.

use super::boundary::SpaceTime;
use super::passes::{Force, Output};
use super::rows::Cells;
use super::{Error, Grid, Problem, Sampling, modes::Scheme};
use crate::kernels::stencil::GAUSS;
use crate::kernels::{Gas, Law, Role, Roles};
use std::sync::Arc;

/// Whether the stages of a step see all that a source does between these times.
pub(crate) type Resolves = Arc<dyn Fn([f64; 2]) -> bool + Send + Sync>;

/// What is added to the rate of change of each conserved variable. It is averaged over a cell by
/// two-point Gauss quadrature along each axis, or taken at the centre with [`Sampling::Point`].
#[derive(Clone)]
pub struct Source<const D: usize, L: Law<D> = Gas> {
    rate: SpaceTime<L::State<f64>, D>,
    is_steady: bool,
    pub(crate) resolves: Option<Resolves>,
}

impl<const D: usize, L: Law<D>> Source<D, L> {
    /// A function of position and time. It is asked only at the times of the stages, so a pulse
    /// that is shorter than a step needs a fixed `dt`.
    pub fn new(rate: impl Fn([f64; D], f64) -> L::State<f64> + Send + Sync + 'static) -> Self {
        Self { rate: Arc::new(rate), is_steady: false, resolves: None }
    }

    /// A function of position alone, which is evaluated once.
    pub fn steady(rate: impl Fn([f64; D]) -> L::State<f64> + Send + Sync + 'static) -> Self {
        Self { is_steady: true, ..Self::new(move |x, _| rate(x)) }
    }
}

pub(crate) struct Forcing<const D: usize, L: Law<D>> {
    gravity: [f64; D],
    /// Whether gravity or the law itself acts on the state.
    has_force: bool,
    source: Option<Source<D, L>>,
    /// A steady source's average in each cell, along x first.
    stored: Vec<L::State<f64>>,
    grid: Grid<D>,
    /// Along how many axes the quadrature has two points.
    axes: usize,
}

impl<const D: usize, L: Law<D>> Forcing<D, L> {
    pub fn new(problem: &Problem<D, L>, time: f64) -> Result<Self, Error> {
        let Problem { gravity, grid, .. } = *problem;
        for (axis, &g) in gravity.iter().enumerate() {
            Error::require_within("gravity", g, -1e300, 1e300)?;
            if g != 0.0 && L::COMPONENTS.iter().all(|c| c.role != Role::Momentum(axis)) {
                return Err(Error::Invalid("gravity needs a law with a momentum along it".into()));
            }
        }
        let mut forcing = Self {
            gravity,
            has_force: gravity != [0.0; D] || problem.gas.source::<f64>(fields!(_k => 1.0)).is_some(),
            source: problem.source.clone(),
            stored: Vec::new(),
            grid,
            axes: match problem.sampling {
                Sampling::Point => 0,
                Sampling::Average if grid.is_line() => 1,
                Sampling::Average => D,
            },
        };
        if let Some(source) = forcing.source.as_ref().filter(|source| source.is_steady) {
            forcing.stored = grid.indices().map(|cell| forcing.average(source, cell, time)).collect();
        }
        forcing.check(time).map(|()| forcing)
    }

    /// Whether the problem has gravity or a source.
    pub fn is_driven(&self) -> bool {
        self.gravity != [0.0; D] || self.source.is_some()
    }

    pub fn resolves(&self) -> Option<&Resolves> {
        self.source.as_ref()?.resolves.as_ref()
    }

    fn average(&self, source: &Source<D, L>, cell: [usize; D], time: f64) -> L::State<f64> {
        if !self.stored.is_empty() {
            let cells = self.grid.cells();
            return self.stored[(0..D).rev().fold(0, |n, a| n * cells[a] + cell[a])];
        }
        let (centre, spacing, points) = (self.grid.centre(cell), self.grid.spacing(), 1 << self.axes);
        (0..points).fold(fields!(_k => 0.0), |sum, n: u32| {
            let offset = |a: usize| if a < self.axes { [-GAUSS, GAUSS][n as usize >> a & 1] } else { 0.0 };
            let rate = (source.rate)(std::array::from_fn(|a| centre[a] + offset(a) * spacing[a]), time);
            fields!(k => sum[k] + rate[k] / f64::from(points))
        })
    }

    /// Refuses a source that is not finite at this time.
    pub fn check(&self, time: f64) -> Result<(), Error> {
        let Some(source) = &self.source else { return Ok(()) };
        for cell in self.grid.indices() {
            let rate = self.average(source, cell, time);
            if let Some(field) = (0..L::FIELDS).find(|&k| !rate[k].is_finite()) {
                let (name, position) = (L::COMPONENTS[field].total, self.grid.centre(cell).into());
                return Err(Error::Source { field, name, value: rate[field], position, time });
            }
        }
        Ok(())
    }

    /// Adds what acts during `span` on the `len` cells from `first`, which are `current` at `time`.
    #[inline]
    pub fn apply(
        &self,
        scheme: &Scheme<D, L>,
        [time, span]: [f64; 2],
        (current, first, len): (Cells<D, L>, [isize; D], usize),
        out: &mut Output,
    ) {
        if self.has_force {
            scheme.passes.force(Force { law: scheme.law, gravity: self.gravity, span, current }, len, out);
        }
        let Some(source) = &self.source else { return };
        let mut cell = first.map(|index| index as usize);
        for i in 0..len {
            let rate = self.average(source, cell, time);
            (0..L::FIELDS).for_each(|k| out.0[k * out.1 + i] += span * rate[k]);
            cell[0] += 1;
        }
    }
}
