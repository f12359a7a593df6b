//! A run kept in memory, to be measured and plotted beside others.

use super::Monitor;
use super::simulation::{self, History};
use crate::case::Case;
use crate::error::{Error, Result};
use crate::output::flow::Scalar;
use crate::output::plot::Style;
use crate::solver::Progress;
use crate::{Direction, Mode, Norms};
use std::fmt;
use std::time::Instant;

/// A mode and, where it matters, a direction. Written `scd`, `rcd` or `rcd/tensor`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Variant {
    pub mode: Mode,
    /// The case's own if not given.
    pub direction: Option<Direction>,
}

impl Variant {
    /// The case's variant, with the default direction left unsaid.
    pub fn of(case: &Case) -> Self {
        let (mode, direction) = (case.settings.mode, case.settings.direction);
        Self {
            mode,
            direction: (mode.is_rotated() && direction != Direction::default()).then_some(direction),
        }
    }

    pub fn apply(self, case: &Case) -> Result<Case> {
        case.with(|options| {
            (options.mode, options.direction) = (Some(self.mode), self.direction.or(options.direction))
        })
    }

    pub fn style(self) -> Style {
        Style::of(self.mode, self.direction.unwrap_or_default())
    }

    /// Its name in file names and formulas.
    pub fn id(self) -> String {
        self.to_string().replace('/', "_")
    }
}

impl From<Mode> for Variant {
    fn from(mode: Mode) -> Self {
        Self { mode, direction: None }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.mode)?;
        self.direction.map_or(Ok(()), |direction| write!(f, "/{direction}"))
    }
}

impl std::str::FromStr for Variant {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (mode, direction) =
            text.split_once('/').map_or((text, None), |(mode, direction)| (mode, Some(direction)));
        let explain = |e: crate::UnknownName| e.with_suggestion();
        Ok(Self {
            mode: mode.parse().map_err(explain)?,
            direction: direction.map(str::parse).transpose().map_err(explain)?,
        })
    }
}

impl TryFrom<String> for Variant {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub case: Case,
    pub variant: Variant,
    pub progress: Progress,
    /// On the wall clock, stepping only.
    pub seconds: f64,
    /// The same span in processor time, summed over the threads.
    pub cpu_seconds: f64,
    pub history: History,
    pub density: Scalar,
    pub exact: Option<Scalar>,
    /// The largest speed along y.
    pub cross_flow: f64,
}

impl Outcome {
    /// Runs a variant of a case to its end, or for at most `steps`.
    pub fn compute(case: &Case, variant: Variant, steps: Option<u64>, monitor: &dyn Monitor) -> Result<Self> {
        let case = variant.apply(case)?;
        let variant = if variant.direction.is_some() { variant } else { Variant::of(&case) };
        let mut simulation = simulation::start(&case, None)?;
        if let Some(warning) = simulation::units_warning(&case, simulation.flow()) {
            monitor.note(&warning);
        }
        let label = format!("{} {} {variant}", case.name, case.cells);
        monitor.begin(&label);
        let mut history = History::for_run(&case, &*simulation);
        let (clock, cpu_clock) = (Instant::now(), cpu_time::ProcessTime::now());
        let stepped = simulation.on_threads(&mut |simulation| {
            while !simulation.is_finished() && steps.is_none_or(|n| simulation.progress().steps < n) {
                simulation.step(Some(&mut history))?;
                monitor.advance(simulation.progress().time / case.end_time);
            }
            Ok(())
        });
        let (seconds, cpu_seconds) = (clock.elapsed().as_secs_f64(), cpu_clock.elapsed().as_secs_f64());
        stepped.map_err(|error| Error::Failed(format!("{label}: {error}")))?;
        let density = simulation.flow().scalar(0);
        let exact = simulation.exact(&case)?.map(|values| Scalar { values, ..density.clone() });
        let cross_flow = simulation.flow().primitive(2).fold(0.0, |largest, v| v.abs().max(largest));
        Ok(Self {
            progress: simulation.progress(),
            case,
            variant,
            seconds,
            cpu_seconds,
            history,
            density,
            exact,
            cross_flow,
        })
    }

    pub fn norms(&self) -> Option<Norms> {
        self.exact.as_ref().map(|exact| Norms::between(&self.density.values, &exact.values))
    }

    /// The label, style and density, as figures take them.
    pub fn plotted(&self) -> (String, Style, &Scalar) {
        (self.variant.to_string(), self.variant.style(), &self.density)
    }
}
