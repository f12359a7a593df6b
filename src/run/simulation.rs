//! A solver of either dimension, set up from a case.

use crate::case::Case;
use crate::error::{Error, Result};
use crate::output::flow::Flow;
use crate::solver::{self, Progress, error::Short, signed};
use crate::{Field, Solver, State};

/// The columns of a history before the totals.
pub(crate) const TIME: usize = 1;
pub(crate) const RESIDUAL: usize = 3;

/// One row per step: its number, time, length and residual, then the totals.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct History {
    pub dimensions: usize,
    pub values: Vec<f64>,
}

impl History {
    pub fn width(dimensions: usize) -> usize {
        4 + dimensions + 2
    }

    /// An empty history with room for this run, so that stepping need not allocate.
    pub fn for_run(case: &Case, simulation: &dyn Simulation) -> Self {
        let steps = (4.0 * case.end_time / simulation.next_time()).min(1e6) as usize;
        Self {
            dimensions: case.dimensions(),
            values: Vec::with_capacity(steps * Self::width(case.dimensions())),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(Self::width(self.dimensions))
    }
}

pub(crate) type Work<'a> = &'a mut (dyn FnMut(&mut dyn Simulation) -> Result<()> + Send);

pub(crate) trait Simulation: Send {
    fn step(&mut self, history: Option<&mut History>) -> Result<(), solver::Error>;
    fn progress(&self) -> Progress;
    fn is_finished(&self) -> bool;
    fn next_time(&self) -> f64;
    fn flow(&self) -> &dyn Flow;
    fn peek(&mut self, time: f64) -> Option<&dyn Flow>;
    fn on_threads(&mut self, work: Work) -> Result<()>;
    /// The exact density of each cell, now.
    fn exact(&self, case: &Case) -> Result<Option<Vec<f64>>>;
}

impl<const D: usize> Simulation for Solver<D> {
    fn step(&mut self, history: Option<&mut History>) -> Result<(), solver::Error> {
        let step = self.step()?;
        if let Some(history) = history {
            history.values.extend(
                [step.number as f64, step.time, step.dt, step.residual].iter().chain(step.totals.iter()),
            );
        }
        Ok(())
    }
    fn progress(&self) -> Progress {
        self.progress()
    }
    fn is_finished(&self) -> bool {
        self.is_finished()
    }
    fn next_time(&self) -> f64 {
        self.next_time()
    }
    fn flow(&self) -> &dyn Flow {
        self.field()
    }
    fn peek(&mut self, time: f64) -> Option<&dyn Flow> {
        self.peek(time).map(|field| field as _)
    }
    fn on_threads(&mut self, work: Work) -> Result<()> {
        self.on_threads(|solver| work(solver))
    }
    fn exact(&self, case: &Case) -> Result<Option<Vec<f64>>> {
        case.exact_density::<D>(self.progress().time)
    }
}

/// The conserved variables cell by cell, and how far their run had come.
pub(crate) type Saved = (Vec<f64>, Progress);

/// Sets a case up, from its initial data or from a saved state. Every fault in it is found here.
pub(crate) fn start(case: &Case, saved: Option<Saved>) -> Result<Box<dyn Simulation>> {
    if case.dimensions() == 2 { start_in::<2>(case, saved) } else { start_in::<3>(case, saved) }
}

/// Refuses a grid that cannot fit in memory.
pub(crate) fn check_memory(case: &Case) -> Result<()> {
    fn bytes<const D: usize>(case: &Case) -> Result<u64> {
        let grid = case.frame::<D>()?.grid;
        // The output also holds a few arrays of one value per cell.
        Ok(Solver::memory_needed(&grid, &case.settings) + 24 * grid.cell_count() as u64)
    }
    let needed = if case.dimensions() == 2 { bytes::<2>(case) } else { bytes::<3>(case) }?;
    match (needed > 1 << 27).then(crate::machine::memory).flatten() {
        Some(total) if needed > total => {
            let (needed, total) = (needed as f64 / 1e9, total as f64 / 1e9);
            Err(case.grid_error(format!(
                "{} cells need {needed:.1} GB of memory, and this machine has {total:.1} GB",
                case.cells
            )))
        }
        _ => Ok(()),
    }
}

fn start_in<const D: usize>(case: &Case, saved: Option<Saved>) -> Result<Box<dyn Simulation>> {
    check_memory(case)?;
    let solver = match saved {
        None => Solver::new(&case.problem::<D>()?, &case.settings),
        Some((values, progress)) => {
            let problem = case.frame::<D>()?;
            if values.len() != problem.grid.cell_count() * (D + 2) {
                return Err(Error::Input("the saved field does not fit the grid".into()));
            }
            let mut field = Field::new(problem.grid, problem.gas)?;
            for (cell, q) in problem.grid.indices().zip(values.chunks(D + 2)) {
                field.set(signed(cell), State::from_fn(|k| q[k]));
            }
            drop(values);
            Solver::resume(&problem, &case.settings, field, progress)
        }
    };
    let solver = solver.map_err(|error| case.blame(error))?;
    // A fault in the exact solution must not wait for the end of the run.
    case.exact_density::<D>(case.end_time)?;
    Ok(Box::new(solver))
}

/// A warning if ε, which is absolute, does not suit the units of this flow.
pub(crate) fn units_warning(case: &Case, flow: &dyn Flow) -> Option<String> {
    let [rho, p] = [0, case.dimensions() + 1].map(|k| flow.primitive(k).fold(0.0, f64::max));
    let (epsilon, root) = (case.settings.weno.epsilon, case.settings.weno.epsilon.sqrt());
    let effect = if rho.min(p) < 1e10 * root {
        "so small that the result depends on the units; rescale them or lower --epsilon"
    } else if rho.max(p) > 1e50 * root {
        "so large that the weights may overflow; rescale them or raise --epsilon"
    } else {
        return None;
    };
    Some(format!(
        "warning: beside epsilon = {epsilon:e}, density (up to {}) or pressure (up to {}) is {effect}",
        Short(rho),
        Short(p)
    ))
}
