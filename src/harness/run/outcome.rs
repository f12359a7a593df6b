//! A run kept in memory, to be measured and plotted beside others.

use super::history::History;
use super::tube::{self, Tube};
use super::watch::Watch;
use super::with_exact::WithExact;
use super::{Monitor, simulation};
use crate::harness::case::Case;
use crate::harness::error::{Error, Result};
use crate::harness::output::flow::Scalar;
use crate::harness::output::plot::{Figure, Style};
use crate::harness::output::spread::Spread;
use crate::harness::output::table::{Cell, Digits};
use crate::law::Variable;
use crate::solver::Progress;
use crate::{Norms, Variant};
use std::time::Instant;

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub case: Case,
    pub variant: Variant,
    pub progress: Progress,
    /// The time spent stepping, on the wall clock.
    pub seconds: Spread,
    /// The time spent stepping, in processor time, summed over the threads.
    pub cpu_seconds: Spread,
    /// How many runs were timed.
    pub runs: usize,
    pub history: History,
    pub density: Scalar,
    pub with_exact: Option<WithExact>,
    /// The largest speed along y.
    pub cross_flow: f64,
    /// Density, velocity and pressure, if the case is a shock tube.
    pub tube: Option<Tube>,
}

impl Outcome {
    /// Runs a variant of a case to its end, or for at most `steps`.
    pub fn compute(case: &Case, variant: Variant, steps: Option<u64>, monitor: &dyn Monitor) -> Result<Self> {
        let case = case.varied(variant)?;
        let variant = variant.or(Variant::of(&case.settings));
        let mut simulation = simulation::start(&case, None)?;
        let label = format!("{} {} {variant}", case.name, case.cells);
        monitor.begin(&label);
        let mut history = History::new(&case, case.end_time / simulation.next_time());
        let mut watch = Watch::new(&case, &*simulation, &history, monitor);
        let (clock, cpu_clock) = (Instant::now(), cpu_time::ProcessTime::now());
        let stepped = simulation.on_threads(&mut |simulation| {
            while !simulation.is_finished() && steps.is_none_or(|n| simulation.progress().steps < n) {
                watch.step(simulation, Some(&mut history))?;
                monitor.advance(simulation.progress().time / case.end_time);
            }
            Ok(())
        });
        let (seconds, cpu_seconds) = (clock.elapsed().as_secs_f64(), cpu_clock.elapsed().as_secs_f64());
        stepped.map_err(|error| Error::Failed(format!("{label}: {error}")))?;
        watch.finish(&*simulation);
        let density = simulation.flow().scalar(Variable::Rho);
        let with_exact = WithExact::new(&case, &*simulation)?;
        let tube = tube::of(&case, simulation.flow());
        let cross_flow =
            simulation.flow().primitive(Variable::V).fold(0.0, |largest, v| v.abs().max(largest));
        Ok(Self {
            progress: simulation.progress(),
            case,
            variant,
            seconds: Spread::of([seconds]),
            cpu_seconds: Spread::of([cpu_seconds]),
            runs: 1,
            tube,
            history,
            density,
            with_exact,
            cross_flow,
        })
    }

    /// The row of the table `repeats`, for its wall-clock time.
    pub fn repeats(&self) -> [(&'static str, Cell); 6] {
        let Spread { median, low, high } = self.seconds;
        let [seconds, low, high] = [median, low, high].map(|time| Cell::number(time, Digits::Significant(3)));
        let [mode, cells] = [self.variant.to_string(), self.case.cells.to_string()].map(Cell::text);
        [
            ("mode", mode),
            ("cells", cells),
            ("runs", Cell::count(self.runs)),
            ("seconds", seconds),
            ("low", low),
            ("high", high),
        ]
    }

    pub fn norms(&self) -> Option<Norms> {
        self.with_exact.as_ref().map(|with_exact| with_exact.norms(&self.density))
    }

    pub fn exact_density(&self) -> Option<&Scalar> {
        self.with_exact.as_ref()?.exact_density()
    }

    /// The label, style and density, as figures take them.
    pub fn plotted(&self) -> (String, Style, &Scalar) {
        (self.variant.to_string(), Style::of(self.variant), &self.density)
    }
}

/// Density, velocity and pressure in some runs of one case, if that is a shock tube.
pub(crate) fn tube_figure(name: &str, title: &str, runs: &[Outcome]) -> Option<Figure> {
    let tubes =
        runs.iter().map(|run| Some((run.variant.to_string(), Style::of(run.variant), run.tube.as_ref()?)));
    Some(tube::figure(
        name,
        title,
        &runs.first()?.case,
        runs[0].progress.time,
        &tubes.collect::<Option<Vec<_>>>()?,
    ))
}
