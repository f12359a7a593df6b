//! What is solved: the domain, the law, and the initial and boundary data.

use super::error::{AXES, Flaw};
use super::grid::signed;
use super::{Boundary, Error, Field, Grid, Source};
use crate::kernels::{Gas, Law, Primitive, Roles};
use rayon::prelude::*;
use std::sync::Arc;

named_enum! {
    /// How a function of position becomes one value per cell.
    #[derive(Default)]
    pub enum Sampling("sampling") {
        /// The value at the cell's centre.
        Point = "point",
        /// The cell average, by three-point Gauss quadrature along each axis.
        #[default]
        Average = "average",
    }
}

impl Sampling {
    /// One value of `function` per cell, along x first.
    pub(crate) fn sample<const D: usize>(
        self,
        grid: &Grid<D>,
        function: &(dyn Fn([f64; D]) -> f64 + Sync),
    ) -> Vec<f64> {
        let value = |n| self.points(grid, grid.cell(n)).map(|(x, w)| w * function(x)).sum();
        (0..grid.cell_count()).into_par_iter().map(value).collect()
    }

    /// The quadrature points of a cell and their weights.
    pub(crate) fn points<const D: usize>(
        self,
        grid: &Grid<D>,
        cell: [usize; D],
    ) -> impl Iterator<Item = ([f64; D], f64)> {
        const OUTER: f64 = 0.387_298_334_620_741_7; // √(3/5) / 2
        let rule: &[(f64, f64)] = match self {
            Self::Point => &[(0.0, 1.0)],
            Self::Average => &[(0.0, 8.0 / 18.0), (-OUTER, 5.0 / 18.0), (OUTER, 5.0 / 18.0)],
        };
        let (centre, spacing) = (grid.centre(cell), grid.spacing());
        (0..rule.len().pow(D as u32)).map(move |mut n| {
            let mut weight = 1.0;
            let point = std::array::from_fn(|a| {
                let (offset, w) = rule[n % rule.len()];
                (n, weight) = (n / rule.len(), weight * w);
                centre[a] + offset * spacing[a]
            });
            (point, weight)
        })
    }
}

type Indexed<T, const D: usize> = Arc<dyn Fn([usize; D]) -> T + Send + Sync>;

/// The flow at time zero.
#[derive(Clone)]
#[non_exhaustive]
pub enum Initial<const D: usize, L: Law<D> = Gas> {
    /// A function of position, sampled by the problem's rule.
    Function(Arc<dyn Fn([f64; D]) -> L::Primitive<f64> + Send + Sync>),
    /// A state for each cell, by its indices.
    Cells(Indexed<L::Primitive<f64>, D>),
}

/// An initial-boundary-value problem: for the Euler equations, unless `L` is another law.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem<const D: usize, L: Law<D> = Gas> {
    /// The grid.
    pub grid: Grid<D>,
    /// The law. For [`Problem::new`] it is a gas with γ = 1.4, unless assigned.
    pub gas: L,
    /// When the run ends.
    pub end_time: f64,
    /// The flow at time zero.
    pub initial: Initial<D, L>,
    /// How functions are sampled; cell averages unless assigned.
    pub sampling: Sampling,
    /// The lower and upper boundary of each axis.
    pub boundaries: [[Boundary<D, L>; 2]; D],
    /// A uniform acceleration; none unless assigned.
    pub gravity: [f64; D],
    /// What is added to the rates of change; none unless assigned.
    pub source: Option<Source<D, L>>,
}

/// The error in density against an exact solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Norms {
    /// The mean magnitude over the cells.
    pub l1: f64,
    /// The largest magnitude.
    pub linf: f64,
}

impl Norms {
    /// The norms of the difference of two arrays. A NaN in either makes `l1` NaN.
    pub fn between(computed: &[f64], exact: &[f64]) -> Self {
        let errors = || computed.iter().zip(exact).map(|(a, b)| (a - b).abs());
        Self { l1: errors().sum::<f64>() / computed.len() as f64, linf: errors().fold(0.0, f64::max) }
    }
}

impl<const D: usize> Problem<D> {
    /// A problem for the Euler equations, with the same `boundary` on every side.
    pub fn new(
        grid: Grid<D>,
        end_time: f64,
        boundary: Boundary<D>,
        initial: impl Fn([f64; D]) -> Primitive<f64, D> + Send + Sync + 'static,
    ) -> Self {
        Self::of(Gas::default(), grid, end_time, boundary, initial)
    }
}

impl<const D: usize, L: Law<D>> Problem<D, L> {
    /// A problem for any law, with the same `boundary` on every side.
    pub fn of(
        law: L,
        grid: Grid<D>,
        end_time: f64,
        boundary: Boundary<D, L>,
        initial: impl Fn([f64; D]) -> L::Primitive<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            grid,
            gas: law,
            end_time,
            initial: Initial::Function(Arc::new(initial)),
            sampling: Sampling::default(),
            boundaries: std::array::from_fn(|_| [boundary.clone(), boundary.clone()]),
            gravity: [0.0; D],
            source: None,
        }
    }

    /// One value of `function` per cell, along x first, by the problem's sampling rule.
    pub fn sample(&self, function: impl Fn([f64; D]) -> f64 + Sync) -> Vec<f64> {
        self.sampling.sample(&self.grid, &function)
    }

    /// Whether nothing can vary or flow along y, so that no work is needed there.
    pub(crate) fn is_flat(&self) -> bool {
        let is_open = |side: &Boundary<D, L>| matches!(side, Boundary::Periodic | Boundary::Outflow);
        self.grid.is_line() || (D == 2 && self.grid.cells()[1] == 1 && self.boundaries[1].iter().all(is_open))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.gas.check().map_err(Error::Invalid)?;
        Error::require_within("the end time", self.end_time, 0.0, 1e300)?;
        for (axis, [lower, upper]) in AXES.iter().zip(&self.boundaries) {
            if matches!(lower, Boundary::Periodic) != matches!(upper, Boundary::Periodic) {
                return Err(Error::Invalid(format!(
                    "{axis}_min and {axis}_max must both be periodic, or neither"
                )));
            }
        }
        Ok(())
    }

    /// The initial field, computed by the current thread pool if `parallel`.
    pub(crate) fn initial_field(&self, parallel: bool) -> Result<Field<D, L>, Error> {
        let mut field = Field::new(self.grid, self.gas)?;
        let (layout, cells) = (field.layout, self.grid.cells());
        let (per_layer, stride) = (self.grid.cell_count() / cells[D - 1], layout.strides[D - 1]);
        let fill = |(layer, values): (usize, &mut [f64])| {
            (layer * per_layer..(layer + 1) * per_layer)
                .try_for_each(|n| {
                    let cell = self.grid.cell(n);
                    let (state, index) = (self.initial_state(cell)?, layout.index(signed(cell)) % stride);
                    (0..L::FIELDS).for_each(|k| values[index + k * layout.field_stride] = state[k]);
                    Ok(())
                })
                .err()
        };
        let layers = &mut field.data[super::field::GHOSTS * stride..][..cells[D - 1] * stride];
        let error = if parallel {
            layers.par_chunks_mut(stride).enumerate().find_map_first(fill)
        } else {
            layers.chunks_mut(stride).enumerate().find_map(fill)
        };
        error.map_or(Ok(field), Err)
    }

    fn initial_state(&self, cell: [usize; D]) -> Result<L::State<f64>, Error> {
        let checked = |w: L::Primitive<f64>, x: [f64; D]| match Flaw::of::<D, L>(&w) {
            None => Ok(self.gas.conserved(w)),
            Some(flaw) => Err(Error::Initial(flaw.at(&signed(cell), &x, 0, 0.0))),
        };
        match &self.initial {
            Initial::Cells(state) => checked(state(cell), self.grid.centre(cell)),
            Initial::Function(state) => {
                // Summing differences from the first point, the centre, keeps a constant exact.
                let mut centre = None;
                let mut excess = fields!(_k => 0.0);
                for (x, weight) in self.sampling.points(&self.grid, cell) {
                    let q = checked(state(x), x)?;
                    let centre = centre.get_or_insert(q);
                    (0..L::FIELDS).for_each(|k| excess[k] += weight * (q[k] - centre[k]));
                }
                let centre = centre.expect("every rule has a point");
                Ok(fields!(k => centre[k] + excess[k]))
            }
        }
    }
}
