//! What is solved: the domain, the law, and the initial and boundary data.

use super::boundary::conditions::Boundary;
use super::field::Field;
use super::mesh::Mesh;
use super::operator::OperatorInputs;
use super::parallel::communicator::World;
use super::settings::Settings;
use super::sources::{Source, SourceTerms};
use crate::error::{Error, Flaw};
use crate::law::{Gas, Law, Primitive, Roles};
use crate::mesh::geometry::Geometry;
use crate::mesh::grid::{Grid, signed};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

named_enum! {
    /// How a function of position becomes one value per cell.
    #[derive(Default)]
    pub enum Sampling("sampling") {
        /// The value at the cell's centre.
        Point = "point",
        /// The cell average, by three-point Gauss quadrature along each axis, or seven points on a triangle.
        #[default]
        Average = "average",
    }
}

impl Sampling {
    /// The number of Gauss points along each axis.
    fn gauss_points(self) -> usize {
        if self == Self::Point { 1 } else { 3 }
    }

    /// One value of `function` per cell, in their order.
    pub(crate) fn sample<const D: usize>(
        self,
        mesh: &impl Geometry<D>,
        function: &(dyn Fn([f64; D]) -> f64 + Sync),
    ) -> Vec<f64> {
        let value =
            |n| mesh.quadrature(mesh.index(n), self.gauss_points()).map(|(x, w)| w * function(x)).sum();
        in_parallel(0..mesh.own_count(), &value)
    }
}

/// Behind a trait object, so that rayon's machinery is compiled once for each type of result.
fn in_parallel<T: Send>(numbers: Range<usize>, value: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    numbers.into_par_iter().map(value).collect()
}

type Indexed<T, const D: usize> = Arc<dyn Fn([usize; D]) -> T + Send + Sync>;

/// The flow at time zero.
#[derive(Clone)]
#[non_exhaustive]
pub enum Initial<const D: usize, L: Law<D> = Gas> {
    /// A function of position, sampled by the problem's rule.
    Function(Arc<dyn Fn([f64; D]) -> L::Primitive<f64> + Send + Sync>),
    /// A state for each cell, by its indices; for triangle number `n` they are `[n, 0]`.
    Cells(Indexed<L::Primitive<f64>, D>),
}

/// An initial-boundary-value problem: for the Euler equations, unless `L` is another law.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem<const D: usize, L: Law<D> = Gas, M: Mesh<D> = Grid<D>> {
    /// The grid, or other mesh.
    pub grid: M,
    /// The law. For [`Problem::new`] it is a gas with γ = 1.4, unless assigned.
    pub gas: L,
    /// When the run ends.
    pub end_time: f64,
    /// The flow at time zero.
    pub initial: Initial<D, L>,
    /// How functions are sampled; cell averages unless assigned.
    pub sampling: Sampling,
    /// The lower and upper boundary of each axis; on triangles, one for each of their curves.
    pub boundaries: M::Sides<Boundary<D, L>>,
    /// A uniform acceleration; none unless assigned.
    pub gravity: [f64; D],
    /// What is added to the rates of change; none unless assigned.
    pub source: Option<Source<D, L>>,
    /// The processes that each have a block of the grid.
    pub(crate) world: World,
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

impl<const D: usize, L: Law<D>, M: Mesh<D>> Problem<D, L, M> {
    /// A problem for any law and mesh, with the same `boundary` on every side.
    pub fn of(
        law: L,
        grid: M,
        end_time: f64,
        boundary: Boundary<D, L>,
        initial: impl Fn([f64; D]) -> L::Primitive<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            boundaries: grid.sides(|_| boundary.clone()),
            grid,
            gas: law,
            end_time,
            initial: Initial::Function(Arc::new(initial)),
            sampling: Sampling::default(),
            gravity: [0.0; D],
            source: None,
            world: World::default(),
        }
    }

    /// One value of `function` per cell, in their order, by the problem's sampling rule.
    pub fn sample(&self, function: impl Fn([f64; D]) -> f64 + Sync) -> Vec<f64> {
        self.sampling.sample(&self.grid, &function)
    }

    pub(crate) fn inputs(&self, settings: &Settings) -> OperatorInputs<'_, D, L, M> {
        OperatorInputs {
            mesh: &self.grid,
            law: self.gas,
            boundaries: M::listed(&self.boundaries),
            gravity: self.gravity,
            world: self.world,
            settings: Settings { flux: settings.flux.as_run_for::<D, L>(), ..*settings },
        }
    }

    pub(crate) fn source_terms(&self, time: f64) -> Result<SourceTerms<D, L, M>, Error> {
        let gauss_points = if self.sampling == Sampling::Point { 1 } else { 2 };
        SourceTerms::new(self.grid.clone(), &self.gas, self.gravity, self.source.clone(), gauss_points, time)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.gas.check().map_err(Error::Invalid)?;
        Error::require_within("the end time", self.end_time, 0.0, 1e300)
    }

    /// The initial field, computed by the current thread pool if `parallel`.
    pub(crate) fn initial_field(&self, parallel: bool) -> Result<Field<D, L, M>, Error> {
        const BATCH: usize = 1 << 14;
        let (mut field, count) = (Field::new(self.grid.clone(), self.gas)?, self.grid.cell_count());
        let state = |n| self.initial_state(self.grid.index(n));
        for batch in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            let known = if parallel { in_parallel(batch.clone(), &|n| state(n).ok()) } else { Vec::new() };
            // What is missing is computed here, so the first fault is the one reported.
            for (n, known) in batch.zip(known.into_iter().chain(std::iter::repeat(None))) {
                field.set_nth(n, known.map_or_else(|| state(n), Ok)?);
            }
        }
        Ok(field)
    }

    fn initial_state(&self, cell: [usize; D]) -> Result<L::State<f64>, Error> {
        let checked = |w: L::Primitive<f64>, x: [f64; D]| match Flaw::of::<D, L>(&w) {
            None => Ok(self.gas.conserved(w)),
            Some(flaw) => {
                Err(Error::Initial(flaw.at(&signed(self.grid.global_index(cell))[..M::INDICES], &x, 0, 0.0)))
            }
        };
        match &self.initial {
            Initial::Cells(state) => checked(state(self.grid.global_index(cell)), self.grid.centroid(cell)),
            Initial::Function(state) => {
                // Summing differences from the first point, the centre, keeps a constant exact.
                let mut centre = None;
                let mut excess = fields!(|_k| 0.0);
                for (x, weight) in self.grid.quadrature(cell, self.sampling.gauss_points()) {
                    let q = checked(state(x), x)?;
                    let centre = centre.get_or_insert(q);
                    (0..L::FIELDS).for_each(|k| excess[k] += weight * (q[k] - centre[k]));
                }
                let centre = centre.expect("every rule has a point");
                Ok(fields!(|k| centre[k] + excess[k]))
            }
        }
    }
}
