//! What the benchmarks time and the regression check counts: the solver's own code, on real data.

mod kernels;
mod limit;

pub use crate::lanes::counting::Operations;
pub use kernels::kernels;
pub use limit::{operations, seconds_per_operation};

use crate::solver::{Error, Progress};
use crate::{Backend, Field, Mode, Problem, Settings, Solver, textbook};
use std::hint::black_box;

/// One call that can be repeated with the same data.
pub struct Workload {
    /// `kernel/data/variant/implementation`.
    pub name: String,
    /// The cells that one call handles, times the stages.
    pub cells: usize,
    /// The call.
    pub run: Box<dyn FnMut()>,
}

/// Which code does the work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Implementation {
    /// The kernels.
    Kernels(Backend),
    /// Dense matrices, one cell at a time.
    Textbook,
}

impl Implementation {
    /// Fastest first.
    pub const ALL: [Self; 3] = [Self::Kernels(Backend::Simd), Self::Kernels(Backend::Scalar), Self::Textbook];

    /// The last part of a workload's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kernels(backend) => backend.name(),
            Self::Textbook => "textbook",
        }
    }
}

/// A flow at one moment.
pub struct Sample<const D: usize> {
    name: String,
    problem: Problem<D>,
    field: Field<D>,
    progress: Progress,
}

impl<const D: usize> Sample<D> {
    /// The problem at its end time, reached in the hybrid mode because that is quickest.
    pub fn new(name: &str, mut problem: Problem<D>) -> Result<Self, Error> {
        // On one thread: the exit of others would land in the first instruction count.
        let settings = Settings { threads: Some(1), ..Settings::new(Mode::Hybrid) };
        let mut solver = Solver::new(&problem, &settings)?;
        solver.run()?;
        problem.end_time = 1e300;
        // Resuming fills the ghost cells.
        let solver = Solver::resume(&problem, &settings, solver.field().clone(), solver.progress())?;
        Ok(Self { name: name.into(), problem, field: solver.field().clone(), progress: solver.progress() })
    }

    /// The name of a whole step's workload.
    pub fn step_name(&self, mode: Mode, implementation: Implementation) -> String {
        format!("step/{}/{mode}/{}", self.name, implementation.name())
    }

    /// A whole time step, always from this same state.
    pub fn step(&self, mode: Mode, backend: Backend, threads: usize) -> Result<Workload, Error> {
        let settings = Settings { backend, threads: Some(threads), ..Settings::new(mode) };
        let mut solver = Solver::resume(&self.problem, &settings, self.field.clone(), self.progress)?;
        let suffix = if threads > 1 { format!("-{threads}-threads") } else { String::new() };
        let run = Box::new(move || {
            assert!(black_box(solver.peek(solver.next_time())).is_some(), "the step failed")
        });
        Ok(Workload {
            name: self.step_name(mode, Implementation::Kernels(backend)) + &suffix,
            cells: self.cell_stages(),
            run,
        })
    }

    /// The cells of a step's workload.
    pub fn cell_stages(&self) -> usize {
        3 * self.problem.grid.cell_count()
    }
}

impl Sample<2> {
    /// A whole time step of the textbook version.
    pub fn textbook_step(&self, mode: Mode) -> Result<Workload, Error> {
        let (mut stepper, field, time) = (
            textbook::Stepper::new(&self.problem, &Settings::new(mode))?,
            self.field.clone(),
            self.progress.time,
        );
        let run = Box::new(move || drop(black_box(stepper.step(&field, time).expect("the step failed"))));
        Ok(Workload { name: self.step_name(mode, Implementation::Textbook), cells: self.cell_stages(), run })
    }
}
