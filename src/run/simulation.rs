//! A solver of either dimension, set up from a case.

use super::history::History;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::output::flow::Flow;
use crate::solver::{self, Fault, Progress, error::Point, error::Short, pace::Pace, signed};
use crate::{Field, Solver, State};

pub(crate) type Work<'a> = &'a mut (dyn FnMut(&mut dyn Simulation) -> Result<()> + Send);

pub(crate) trait Simulation: Send {
    fn step(&mut self, history: Option<&mut History>) -> Result<(), solver::Error>;
    fn progress(&self) -> Progress;
    fn is_finished(&self) -> bool;
    fn next_time(&self) -> f64;
    fn flow(&self) -> &dyn Flow;
    fn peek(&mut self, time: f64) -> Option<&dyn Flow>;
    fn on_threads(&mut self, work: Work) -> Result<()>;
    fn pace(&self) -> Pace;
    /// Why the last step was halved, if it was.
    fn setback(&self) -> Option<&Fault>;
    /// The place and state of the cell that sets the interior's step, in words.
    fn fastest_cell(&self) -> String;
    /// The exact density of each cell, now.
    fn exact(&self, case: &Case) -> Result<Option<Vec<f64>>>;
}

impl<const D: usize> Simulation for Solver<D> {
    fn step(&mut self, history: Option<&mut History>) -> Result<(), solver::Error> {
        let step = self.step()?;
        if let Some(history) = history {
            history.push(&step);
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
    fn pace(&self) -> Pace {
        self.pace()
    }
    fn setback(&self) -> Option<&Fault> {
        self.setback()
    }
    fn fastest_cell(&self) -> String {
        let (cell, field) = (self.fastest_cell(), self.field());
        let (w, position) = (field.primitive(cell), field.grid().centre(cell));
        let [rho, p, speed] = [w.rho, w.p, w.velocity.iter().map(|u| u * u).sum::<f64>().sqrt()].map(Short);
        let indices = cell.map(|index| index.to_string()).join(", ");
        format!(
            "cell ({indices}) at {}, where density is {rho}, pressure {p} and speed {speed}",
            Point(&position)
        )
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

/// Refuses a grid that cannot fit in memory, with the results of this many runs kept and plotted.
pub(crate) fn check_memory(case: &Case, runs: usize) -> Result<()> {
    fn solver<const D: usize>(case: &Case) -> Result<u64> {
        Ok(Solver::memory_needed(&case.frame::<D>()?.grid, &case.settings))
    }
    let solver = if case.dimensions() == 2 { solver::<2>(case) } else { solver::<3>(case) }?;
    // Density, its exact values, and a plot's copies of them; a profile has a point for every cell.
    let is_profile = case.cells.0.iter().filter(|&&n| n > 1).count() < 2;
    let per_cell = if is_profile { 192 + 80 * runs } else { 16 + 24 * runs } as u64;
    let needed =
        solver.saturating_add(per_cell.saturating_mul(case.cells.0.iter().product::<usize>() as u64));
    fits(needed, case.settings.thread_count())
        .map_err(|problem| case.grid_error(format!("{} cells need {problem}", case.cells)))
}

/// If so many bytes are not to be had, says how many are.
pub(crate) fn fits(needed: u64, threads: usize) -> Result<(), String> {
    match (needed > 1 << 24).then(|| crate::machine::memory(threads)).flatten() {
        Some((limit, source)) if needed > limit => {
            Err(format!("{:.2} GB of memory, and {source} {:.2} GB", needed as f64 / 1e9, limit as f64 / 1e9))
        }
        _ => Ok(()),
    }
}

fn start_in<const D: usize>(case: &Case, saved: Option<Saved>) -> Result<Box<dyn Simulation>> {
    check_memory(case, 1)?;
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
