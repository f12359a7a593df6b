//! The scheme on a Cartesian grid, as the time stepper sees it.

use super::fallback::Troubled;
use super::ghosts::{Ghosts, Revision};
use super::halo::Halo;
use super::modes::Scheme;
use super::passes::advance::{OutputRow, Reduction};
use super::passes::{Passes, passes};
use super::stage_inputs::{StageInputs, Statistics};
use super::sweep::Sweep;
use crate::error::{AXES, Error};
use crate::lanes::Engine;
use crate::law::Law;
use crate::mesh::grid::{Grid, signed};
use crate::solver::boundary::conditions::Boundary;
use crate::solver::driver::Progress;
use crate::solver::field::{Field, GHOSTS, Layout};
use crate::solver::operator::{Discretised, SpatialOperator};
use crate::solver::parallel::communicator::World;
use crate::solver::parallel::scheduler::Scheduler;
use crate::solver::parallel::thread_pool::ThreadPool;
use crate::solver::problem::Problem;
use crate::solver::scaling::Scales;
use crate::solver::settings::Settings;
use crate::solver::sources::{ResolvesSource, SourceTerms};
use crate::solver::time::stage::{RESULT, Registers, SOLUTION, Stage};
use crate::solver::time::step_control::{StepConstraints, TimeStep};
use std::sync::Arc;

/// The inner layers are swept while the halo travels if each thread has this many. The outer ones
/// then repeat the reconstruction of four, which costs about 1%.
const LAYERS_TO_OVERLAP: usize = 256;

pub(crate) struct Cartesian<const D: usize, L: Law<D>> {
    scheme: Scheme<D, L>,
    ghosts: Ghosts<D, L>,
    halo: Halo<D>,
    /// In any process.
    sets_pressure: bool,
    scheduler: Scheduler<D, L>,
    troubled: Troubled<D>,
    /// For which state of the sides a stage filled each field's ghosts early.
    filled: Vec<Option<Revision>>,
}

impl<const D: usize> Discretised<D> for Grid<D> {
    type SpatialOperator<L: Law<D>> = Cartesian<D, L>;

    fn layout(&self, fields: usize) -> Layout<D> {
        Layout::new(self, fields)
    }

    fn world(&self) -> World {
        self.world()
    }

    fn whole_count(&self) -> usize {
        (0..D).map(|axis| self.span(axis).len()).product()
    }
}

impl<const D: usize, L: Law<D>> SpatialOperator<D, L, Grid<D>> for Cartesian<D, L> {
    type Passes = &'static dyn Passes<D, L>;

    fn passes(problem: &Problem<D, L>, engine: Engine) -> Self::Passes {
        // If nothing can vary or flow along y, no work is needed there.
        let is_open = |side: &Boundary<D, L>| matches!(side, Boundary::Periodic | Boundary::Outflow);
        let is_row = D == 2 && problem.grid.cells()[1] == 1 && problem.boundaries[1].iter().all(is_open);
        passes(engine, problem.grid.is_line() || is_row)
    }

    fn check(problem: &Problem<D, L>, _: &Settings) -> Result<(), Error> {
        AXES.iter().zip(&problem.boundaries).try_for_each(|(axis, sides)| Boundary::check_pair(axis, sides))
    }

    fn threads(grid: &Grid<D>, wanted: usize) -> usize {
        Scheduler::<D, L>::size(grid, wanted)
    }

    fn bytes(grid: &Grid<D>, threads: usize) -> usize {
        threads * Sweep::<D, L>::bytes(grid)
    }

    fn new(
        problem: &Problem<D, L>,
        settings: &Settings,
        (passes, pool): (Self::Passes, Option<Arc<ThreadPool>>),
        (field, progress): (&mut Field<D, L>, &mut Progress),
    ) -> Result<Self, Error> {
        let mut halo = Halo::new(problem);
        let mut ghosts = Ghosts::new(problem, &halo)?;
        ghosts.fill(&mut halo, field, progress.time, progress.steps)?;
        let own = progress.scales.unwrap_or_else(|| Scales::of(field));
        let [rho, energy] = problem.grid.world().greatest([own.rho, own.energy])?;
        let scales = *progress.scales.insert(Scales { rho, energy });
        let sets_pressure = problem.boundaries.as_flattened().iter().any(Boundary::sets_pressure);
        let scheme = Scheme::new(passes, problem, settings, scales);
        let (scheduler, troubled) =
            (Scheduler::new(&problem.grid, pool), Troubled::new(problem.grid.cells()));
        Ok(Self {
            scheme,
            ghosts,
            halo,
            sets_pressure,
            scheduler,
            troubled,
            filled: vec![None; settings.integrator.registers()],
        })
    }

    fn reduction(&self, field: &Field<D, L>, spare: &mut Field<D, L>) -> Reduction<D, L> {
        let (Scheme { passes, law, per_length, .. }, grid) = (self.scheme, field.grid());
        spare.data.copy_from_slice(&field.data);
        let (mut reduction, row) = (Reduction::empty(), grid.cells()[0]);
        for first in (0..grid.cell_count()).step_by(row).map(|n| signed(grid.cell(n))) {
            let copy = OutputRow(&mut spare.data[field.layout.index(first)..], field.layout.field_stride);
            reduction.absorb(&passes.reduction(law, Some(per_length), field.window(first, row), &copy, row));
        }
        reduction
    }

    fn volume(&self) -> f64 {
        self.scheme.spacing.iter().product()
    }

    #[cfg(feature = "cli")]
    fn rate(&self, field: &Field<D, L>, cell: [usize; D]) -> f64 {
        self.scheme.law.rate::<f64>(field.conserved(cell), self.scheme.per_length)
    }

    fn sets_pressure(&self) -> bool {
        self.sets_pressure
    }

    #[cfg(feature = "cli")]
    fn field_faults(&self, field: &Field<D, L>) -> super::divergence::FieldFaults {
        self.ghosts.field_faults(field)
    }

    #[cfg(feature = "cli")]
    fn divergence(&mut self, field: &mut Field<D, L>) -> Result<Option<f64>, Error> {
        if super::divergence::components::<D, L>().is_none() {
            return Ok(None);
        }
        let world = field.grid().world();
        world.agree::<_, Error>(Ok(()))?;
        (0..D).for_each(|axis| self.halo.exchange(axis, field, &mut |_| {}));
        let sums =
            world.reduce(field.divergence_sums().unwrap_or_default(), |a, b| [a[0] + b[0], a[1] + b[1]])?;
        Ok(Some(super::divergence::ratio(sums)))
    }

    fn plan(
        &mut self,
        source: Option<&ResolvesSource>,
        terms: StepConstraints,
        dt: f64,
        rate: f64,
    ) -> Result<TimeStep, Error> {
        let per_length = self.scheme.per_length;
        let finest = 1.0 / per_length.into_iter().fold(0.0, f64::max);
        self.scheme.law = self.scheme.law.paced(rate / per_length.iter().sum::<f64>(), finest);
        TimeStep::new(&mut self.ghosts.sides, source, terms, dt, rate)
    }

    fn stage(
        &mut self,
        stage: Stage,
        sources: &SourceTerms<D, L, Grid<D>>,
        fields: &mut [Field<D, L>],
    ) -> Result<Statistics<D, L>, Error> {
        self.scheme.limiting = stage.limiting;
        if let Some(fallback) = stage.fallback {
            let (failed, axes) = (&mut fields[stage.target], self.scheme.passes.axes());
            self.ghosts.complete(&mut self.halo, failed, None, axes);
            self.halo.exchange(D - 1, failed, &mut |_| {});
            self.troubled.mark(fallback, failed, axes);
        }
        let early = self.filled[stage.source].take();
        self.ghosts.update(stage.time, stage.step)?;
        self.ghosts.complete(&mut self.halo, &mut fields[stage.source], early, self.scheme.passes.axes());
        self.filled[stage.source] = self.ghosts.revision();
        self.filled[stage.target] = self.ghosts.revision();
        let Self { scheme, ghosts, halo, scheduler, troubled, .. } = self;
        let layers = fields[0].grid().cells()[D - 1];
        if !halo.crosses(D - 1) || layers < LAYERS_TO_OVERLAP * scheduler.threads() {
            halo.exchange(D - 1, &mut fields[stage.source], &mut |_| {});
            let Registers { base, current, new: out } = stage.registers(fields);
            let (base, current) = (base.unwrap_or(current), &*current);
            scheduler.run(
                &StageInputs { scheme, ghosts, sources, troubled, base, current, stage },
                0..layers,
                out,
            );
            return Ok(scheduler.statistics());
        }
        let Registers { base, current, new: out } = stage.registers(fields);
        halo.exchange(D - 1, current, &mut |current| {
            scheduler.run(
                &StageInputs {
                    scheme,
                    ghosts,
                    sources,
                    troubled,
                    base: base.unwrap_or(current),
                    current,
                    stage,
                },
                GHOSTS..layers - GHOSTS,
                out,
            );
        });
        let inputs =
            StageInputs { scheme, ghosts, sources, troubled, base: base.unwrap_or(current), current, stage };
        [0..GHOSTS, layers - GHOSTS..layers]
            .into_iter()
            .for_each(|outer| scheduler.run_here(&inputs, outer, out));
        Ok(scheduler.statistics())
    }

    fn accept(&mut self) {
        self.filled.swap(SOLUTION, RESULT);
    }
}
