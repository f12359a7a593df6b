//! What the time stepper needs of a mesh, and of the scheme on it.

use super::cartesian::passes::advance::Reduction;
use super::cartesian::stage_inputs::Statistics;
use super::driver::Progress;
use super::field::{Field, Layout};
use super::parallel::communicator::World;
use super::parallel::thread_pool::ThreadPool;
use super::problem::Problem;
use super::settings::Settings;
use super::sources::{ResolvesSource, SourceTerms};
use super::time::stage::Stage;
use super::time::step_control::{StepConstraints, TimeStep};
use crate::error::Error;
use crate::lanes::Engine;
use crate::law::Law;
use std::fmt::Debug;
use std::sync::Arc;

/// The cells that a problem is solved on: a [`Grid`](crate::mesh::grid::Grid), or [`Triangles`](crate::Triangles).
#[expect(private_bounds, reason = "a mesh needs a scheme, so only this crate can add one")]
pub trait Mesh<const D: usize>: Discretised<D> + Clone + Debug + PartialEq + Send + Sync + 'static {
    /// What names a cell.
    type Cell: Copy + Debug + Send;
    /// One `T` for each side of the domain.
    type Sides<T: Clone + Send + Sync>: Clone + Send + Sync;

    /// The number of cells.
    fn cell_count(&self) -> usize;
    /// The `n`th cell, in the order of every file.
    fn cell(&self, n: usize) -> Self::Cell;
    /// The centroid of a cell.
    fn centre(&self, cell: Self::Cell) -> [f64; D];
    /// A value for each side, by its number.
    fn sides<T: Clone + Send + Sync>(&self, value: impl FnMut(usize) -> T) -> Self::Sides<T>;

    /// A cell's indices in the whole mesh, and how many of them name it.
    #[doc(hidden)]
    fn numbers(&self, cell: Self::Cell) -> ([usize; D], usize);
    /// Where a cell's first field lies, given the strides of the layout. Panics if there is no such cell.
    #[doc(hidden)]
    fn offset(&self, cell: Self::Cell, strides: [usize; D]) -> usize;
    /// The points and weights of a rule that is as exact as so many Gauss points per axis, or nearly.
    /// With 1 or 3, the first point is the centre.
    #[doc(hidden)]
    fn quadrature(&self, cell: Self::Cell, gauss_points: usize) -> impl Iterator<Item = ([f64; D], f64)>;
}

pub(crate) trait Discretised<const D: usize>: Sized {
    type SpatialOperator<L: Law<D>>: SpatialOperator<D, L, Self>
    where
        Self: Mesh<D>;

    fn layout(&self, fields: usize) -> Layout<D>;

    /// The processes that each have a part of it.
    fn world(&self) -> World {
        World::default()
    }

    /// The cells of all of them.
    fn whole_count(&self) -> usize;
}

/// The scheme in space, with its boundaries and its buffers.
pub(crate) trait SpatialOperator<const D: usize, L: Law<D>, M: Mesh<D>>: Sized + Send {
    /// The loops of one backend.
    type Passes: Copy;

    fn passes(problem: &Problem<D, L, M>, engine: Engine) -> Self::Passes;
    /// Refuses what the scheme cannot do.
    fn check(problem: &Problem<D, L, M>, settings: &Settings) -> Result<(), Error>;
    /// How many of so many threads are worth starting.
    fn threads(mesh: &M, wanted: usize) -> usize;
    /// About how many bytes it takes, without the fields.
    fn bytes(mesh: &M, threads: usize) -> usize;
    /// Also fills the field's ghosts, and gives the progress its scales if it has none.
    fn new(
        problem: &Problem<D, L, M>,
        settings: &Settings,
        machine: (Self::Passes, Option<Arc<ThreadPool>>),
        start: (&mut Field<D, L, M>, &mut Progress),
    ) -> Result<Self, Error>;

    /// Reduces a field, as a last stage does. `spare` may be overwritten.
    fn reduction(&self, field: &Field<D, L, M>, spare: &mut Field<D, L, M>) -> Reduction<D, L>;
    /// What turns a survey's sums into integrals.
    fn volume(&self) -> f64;
    /// The Courant number per time in one cell.
    #[cfg(feature = "cli")]
    fn rate(&self, field: &Field<D, L, M>, cell: M::Cell) -> f64;
    fn sets_pressure(&self) -> bool;
    /// Of a magnetic field, before the first step.
    #[cfg(feature = "cli")]
    fn field_faults(&self, _field: &Field<D, L, M>) -> super::cartesian::divergence::FieldFaults {
        Default::default()
    }

    /// Of a magnetic field, over all processes.
    #[cfg(feature = "cli")]
    fn divergence(&mut self, _field: &mut Field<D, L, M>) -> Result<Option<f64>, Error> {
        Ok(None)
    }

    /// Prepares a step of up to `dt`, given the interior's Courant number per time.
    fn plan(
        &mut self,
        source: Option<&ResolvesSource>,
        terms: StepConstraints,
        dt: f64,
        rate: f64,
    ) -> Result<TimeStep, Error>;
    /// Returns what it found in this process. With a crew, call it while leading that.
    fn stage(
        &mut self,
        stage: Stage,
        sources: &SourceTerms<D, L, M>,
        fields: &mut [Field<D, L, M>],
    ) -> Result<Statistics<D, L>, Error>;
    /// The registers of the solution and of the result have been swapped, as the step is done.
    fn accept(&mut self) {}
}
