//! The scheme on a Cartesian grid, as the time stepper sees it.

use super::crew::Crew;
use super::error::AXES;
use super::field::Layout;
use super::forcing::{Forcing, Resolves};
use super::ghosts::Revision;
use super::mesh::{Discretised, Space, Turn};
use super::modes::Scheme;
use super::pace::{Pace, Terms};
use super::passes::{Output, Passes, Survey, passes};
use super::stage::{Stage, Tally};
use super::sweep::Sweeper;
use super::team::Team;
use super::units::Scales;
use super::{Boundary, Error, Field, Ghosts, Grid, Problem, Progress, Settings, signed};
use crate::kernels::Law;
use crate::lanes::Engine;
use std::sync::Arc;

pub(crate) struct Cartesian<const D: usize, L: Law<D>> {
    scheme: Scheme<D, L>,
    ghosts: Ghosts<D, L>,
    team: Team<D, L>,
    /// For which state of the sides a stage filled each field's ghosts early.
    filled: [Option<Revision>; 3],
}

impl<const D: usize> Discretised<D> for Grid<D> {
    type Space<L: Law<D>> = Cartesian<D, L>;

    fn layout(&self, fields: usize) -> Layout<D> {
        Layout::new(self, fields)
    }
}

impl<const D: usize, L: Law<D>> Space<D, L, Grid<D>> for Cartesian<D, L> {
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
        Team::<D, L>::size(grid, wanted)
    }

    fn bytes(grid: &Grid<D>, threads: usize) -> usize {
        threads * Sweeper::<D, L>::bytes(grid)
    }

    fn new(
        problem: &Problem<D, L>,
        settings: &Settings,
        (passes, crew): (Self::Passes, Option<Arc<Crew>>),
        (field, progress): (&mut Field<D, L>, &mut Progress),
    ) -> Result<Self, Error> {
        let mut ghosts = Ghosts::new(problem)?;
        ghosts.fill(field, progress.time, progress.steps)?;
        let scales = *progress.scales.get_or_insert_with(|| Scales::of(field));
        let scheme = Scheme::new(passes, problem, settings, scales);
        Ok(Self { scheme, ghosts, team: Team::new(&problem.grid, crew), filled: [None; 3] })
    }

    fn survey(&self, field: &Field<D, L>, spare: &mut Field<D, L>) -> Survey<D, L> {
        let (Scheme { passes, law, per_length, .. }, grid) = (self.scheme, field.grid());
        spare.data.copy_from_slice(&field.data);
        let (mut survey, row) = (Survey::empty(), grid.cells()[0]);
        for first in (0..grid.cell_count()).step_by(row).map(|n| signed(grid.cell(n))) {
            let copy = Output(&mut spare.data[field.layout.index(first)..], field.layout.field_stride);
            survey.absorb(&passes.survey(law, Some(per_length), field.window(first, row), &copy, row));
        }
        survey
    }

    fn volume(&self) -> f64 {
        self.scheme.spacing.iter().product()
    }

    #[cfg(feature = "cli")]
    fn rate(&self, field: &Field<D, L>, cell: [usize; D]) -> f64 {
        self.scheme.law.rate::<f64>(field.conserved(cell), self.scheme.per_length)
    }

    fn has_outlet(&self) -> bool {
        self.ghosts.sides.iter().any(|side| side.has_outlet())
    }

    #[cfg(feature = "cli")]
    fn crossed_wall(&self, field: &Field<D, L>) -> Option<usize> {
        self.ghosts.crossed_wall(field)
    }

    fn plan(&mut self, source: Option<&Resolves>, terms: Terms, dt: f64, rate: f64) -> Pace {
        let per_length = self.scheme.per_length;
        let finest = 1.0 / per_length.into_iter().fold(0.0, f64::max);
        self.scheme.law = self.scheme.law.paced(rate / per_length.iter().sum::<f64>(), finest);
        Pace::new(&mut self.ghosts.sides, source, terms, dt, rate)
    }

    fn stage(
        &mut self,
        turn: Turn,
        forcing: &Forcing<D, L, Grid<D>>,
        fields: &mut [Field<D, L>; 3],
    ) -> Result<Tally<D, L>, Error> {
        self.scheme.cautious = turn.cautious;
        let early = self.filled[turn.number].take();
        self.ghosts.complete(
            &mut fields[turn.number],
            early,
            self.scheme.passes.axes(),
            turn.time,
            turn.step,
        )?;
        self.filled[turn.number] = self.ghosts.revision();
        self.filled[turn.target()] = self.ghosts.revision();
        let (base, current, out) = turn.split(fields);
        Ok(self
            .team
            .run(&Stage { scheme: &self.scheme, ghosts: &self.ghosts, forcing, base, current, turn }, out))
    }

    fn accept(&mut self) {
        self.filled.swap(0, 1);
    }
}
