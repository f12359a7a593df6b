//! The problem's source in a cell and a step, to first order in space and time, as a predictor needs it.

use super::strip::Strip;
use crate::kernels::stencil::GAUSS;
use crate::law::Law;
use crate::mesh::geometry::runs_of_cells;
use crate::mesh::grid::Grid;
use crate::solver::boundary::conditions::Boundary;
use crate::solver::operator::OperatorInputs;
use crate::solver::sources::SourceTerms;
use std::borrow::Cow;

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
            let count = counts.iter().product();
            self.stored.reserve_exact(count);
            for numbers in runs_of_cells(count) {
                let cells: Vec<_> = numbers.map(cell).collect();
                self.stored.extend(self.at(sources, &cells, time));
            }
        }
    }

    /// The source in a strip of cells or first ghosts, from its values at the step's two Gauss times.
    pub fn over_step(
        &self,
        sources: &SourceTerms<D, L, Grid<D>>,
        Strip { first, len, .. }: Strip<D>,
        times: [f64; 2],
    ) -> Cow<'_, [LinearSource<D, L>]> {
        if sources.is_steady() {
            let counts = self.grid.cells();
            let start = (0..D).rev().fold(0, |n, a| n * (counts[a] + 2) + (first[a] + 1) as usize);
            return Cow::Borrowed(&self.stored[start..][..len]);
        }
        let cell = |i| std::array::from_fn(|a| if a == 0 { first[0] + i as isize } else { first[a] });
        let cells: Vec<_> = (0..len).map(cell).collect();
        let [early, late] = times.map(|time| self.at(sources, &cells, time));
        let mean = |a: L::State<f64>, b: L::State<f64>| fields!(|k| 0.5 * (a[k] + b[k]));
        let over_step = |(early, late): (&LinearSource<D, L>, &LinearSource<D, L>)| LinearSource {
            mean: mean(early.mean, late.mean),
            change: fields!(|k| (late.mean[k] - early.mean[k]) / (2.0 * GAUSS)),
            slopes: std::array::from_fn(|axis| mean(early.slopes[axis], late.slopes[axis])),
        };
        early.iter().zip(&late).map(over_step).collect()
    }

    /// The source is never asked outside the domain. A periodic ghost gets that of the cell that it stands
    /// for, to the bit, which conserves. Any other continues that of the nearest cell.
    fn inside(&self, cell: [isize; D]) -> [isize; D] {
        std::array::from_fn(|a| match self.grid.span(a) {
            span if span.contains(&cell[a]) => cell[a],
            span if self.is_periodic[a] => {
                span.start + (cell[a] - span.start).rem_euclid(span.len() as isize)
            }
            span => cell[a].clamp(span.start, span.end - 1),
        })
    }

    fn at(
        &self,
        sources: &SourceTerms<D, L, Grid<D>>,
        cells: &[[isize; D]],
        time: f64,
    ) -> Vec<LinearSource<D, L>> {
        let centres: Vec<_> = cells.iter().map(|&cell| self.grid.position(self.inside(cell))).collect();
        let quadratures = self.grid.quadratures_about(centres.iter().copied(), 2);
        let rates = sources.rates(&quadratures.points, time);
        let at_centres = sources.is_taken_at_centres().then(|| sources.rates(&centres, time));
        let spacing = self.grid.spacing();
        let zero = fields!(|_k| 0.0);
        let by_cell = quadratures.by_cell(&quadratures.points).zip(quadratures.by_cell(&rates));
        let moments = by_cell.enumerate().map(|(i, (points, rates))| {
            let mut source = LinearSource::<D, L> { mean: zero, change: zero, slopes: [zero; D] };
            for ((x, rate), weight) in points.iter().zip(rates).zip(&quadratures.weights) {
                source.mean = fields!(|k| source.mean[k] + weight * rate[k]);
                for (a, slope) in source.slopes.iter_mut().enumerate() {
                    // The mean of x² over a cell is 1/12.
                    let share = 12.0 * weight * (x[a] - centres[i][a]) / spacing[a];
                    *slope = fields!(|k| slope[k] + share * rate[k]);
                }
            }
            if let Some(at_centres) = &at_centres {
                source.mean = at_centres[i];
            }
            let inside = self.inside(cells[i]);
            for a in (0..D).filter(|&a| !self.is_periodic[a] && cells[i][a] != inside[a]) {
                let distance = (cells[i][a] - inside[a]) as f64;
                source.mean = fields!(|k| source.mean[k] + distance * source.slopes[a][k]);
            }
            source
        });
        moments.collect()
    }
}
