//! The problem's source in a cell and a step, to first order in space and time, as a predictor needs it.

use crate::kernels::stencil::GAUSS;
use crate::law::Law;
use crate::mesh::grid::Grid;
use crate::solver::boundary::conditions::Boundary;
use crate::solver::operator::OperatorInputs;
use crate::solver::sources::SourceTerms;

/// A source in one cell, during one step.
#[derive(Clone, Copy)]
pub(crate) struct LinearSource<const D: usize, L: Law<D>> {
    pub mean: L::State<f64>,
    /// How much it grows during the step.
    pub change: L::State<f64>,
    /// How much it grows across the cell, along each axis.
    pub slopes: [L::State<f64>; D],
}

pub(crate) struct SourceMoments<const D: usize, L: Law<D>> {
    grid: Grid<D>,
    is_periodic: [bool; D],
    /// A steady source, in the cells and in the first layer of their ghosts.
    stored: Vec<LinearSource<D, L>>,
}

impl<const D: usize, L: Law<D>> SourceMoments<D, L> {
    pub fn new(inputs: &OperatorInputs<D, L, Grid<D>>) -> Self {
        let is_periodic =
            std::array::from_fn(|axis| matches!(inputs.boundaries[2 * axis], Boundary::Periodic));
        Self { grid: *inputs.mesh, is_periodic, stored: Vec::new() }
    }

    /// Evaluates a steady source, unless that is done.
    pub fn store(&mut self, sources: &SourceTerms<D, L, Grid<D>>, time: f64) {
        if sources.is_steady() && self.stored.is_empty() {
            let counts = self.grid.cells().map(|count| count + 2);
            let cell = |mut n: usize| {
                counts.map(|count| {
                    let index = n % count;
                    n /= count;
                    index as isize - 1
                })
            };
            self.stored = (0..counts.iter().product()).map(|n| self.at(sources, cell(n), time)).collect();
        }
    }

    /// The source in a cell or one of its first ghosts, from its values at the step's two Gauss times.
    pub fn over_step(
        &self,
        sources: &SourceTerms<D, L, Grid<D>>,
        cell: [isize; D],
        times: [f64; 2],
    ) -> LinearSource<D, L> {
        if sources.is_steady() {
            let counts = self.grid.cells();
            return self.stored[(0..D).rev().fold(0, |n, a| n * (counts[a] + 2) + (cell[a] + 1) as usize)];
        }
        let [early, late] = times.map(|time| self.at(sources, cell, time));
        let mean = |a: L::State<f64>, b: L::State<f64>| fields!(|k| 0.5 * (a[k] + b[k]));
        LinearSource {
            mean: mean(early.mean, late.mean),
            change: fields!(|k| (late.mean[k] - early.mean[k]) / (2.0 * GAUSS)),
            slopes: std::array::from_fn(|axis| mean(early.slopes[axis], late.slopes[axis])),
        }
    }

    /// The source is never asked outside the domain. A periodic ghost gets that of the cell that it stands
    /// for, to the bit, which conserves. Any other continues that of the nearest cell.
    fn at(&self, sources: &SourceTerms<D, L, Grid<D>>, cell: [isize; D], time: f64) -> LinearSource<D, L> {
        let inside: [isize; D] = std::array::from_fn(|a| match self.grid.span(a) {
            span if self.is_periodic[a] => {
                span.start + (cell[a] - span.start).rem_euclid(span.len() as isize)
            }
            span => cell[a].clamp(span.start, span.end - 1),
        });
        let (centre, spacing, zero) = (self.grid.position(inside), self.grid.spacing(), fields!(|_k| 0.0));
        let mut source = LinearSource::<D, L> { mean: zero, change: zero, slopes: [zero; D] };
        for (x, weight) in self.grid.quadrature_about(centre, 2) {
            let rate = sources.rate(x, time);
            source.mean = fields!(|k| source.mean[k] + weight * rate[k]);
            for (a, slope) in source.slopes.iter_mut().enumerate() {
                // The mean of x² over a cell is 1/12.
                *slope = fields!(|k| slope[k] + 12.0 * weight * (x[a] - centre[a]) / spacing[a] * rate[k]);
            }
        }
        if sources.is_taken_at_centres() {
            source.mean = sources.rate(centre, time);
        }
        for a in (0..D).filter(|&a| !self.is_periodic[a] && cell[a] != inside[a]) {
            source.mean = fields!(|k| source.mean[k] + (cell[a] - inside[a]) as f64 * source.slopes[a][k]);
        }
        source
    }
}
