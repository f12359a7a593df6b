//! Runs the parts of studies.

use super::findings::Findings;
use super::study::{Kind, Part, Study, Sweep, Timing};
use super::{convergence, flow};
use crate::case::{Case, Options};
use crate::error::Result;
use crate::output::files::to_json;
use crate::output::plot::{Axis, Figure, Mark, Panel, Series};
use crate::output::table::{Cell, Table};
use crate::perf::report::{Report, sibling};
use crate::perf::timing;
use crate::run::outcome::{Outcome, Variant};
use crate::run::{Monitor, measures::Measure};
use crate::{Backend, Mode};
use std::collections::HashMap;

/// Larger runs are not kept for other studies.
const KEPT_CELLS: usize = 100_000;

pub(super) struct Runner<'a> {
    threads: Option<usize>,
    backend: Backend,
    monitor: &'a dyn Monitor,
    /// Studies share some runs.
    kept: HashMap<String, Outcome>,
}

impl<'a> Runner<'a> {
    pub fn new(threads: Option<usize>, backend: Backend, monitor: &'a dyn Monitor) -> Self {
        Self { threads, backend, monitor, kept: HashMap::new() }
    }

    pub fn case(&self, study: &Study, part: &Part) -> Result<Case> {
        let options = Options {
            threads: self.threads,
            backend: Some(self.backend),
            cells: part.cells.as_deref().map(str::parse).transpose().map_err(|e| study.error(e))?,
            end_time: part.end_time,
            sampling: part.sampling,
            set: part.set.iter().map(|(name, value)| (name.clone(), format!("{value:?}"))).collect(),
            ..Options::default()
        };
        let case = Case::load(study.file(&part.case).unwrap_or_else(|| part.case.clone().into()), &options)?;
        part.modes.iter().try_for_each(|variant| variant.apply(&case).map(drop)).map(|()| case)
    }

    fn outcome(&mut self, case: &Case, variant: Variant) -> Result<Outcome> {
        let key = to_json(&(&case.source, variant.apply(case)?.options()));
        if let Some(kept) = self.kept.get(&key) {
            return Ok(Outcome { variant, ..kept.clone() });
        }
        let outcome = Outcome { variant, ..Outcome::compute(case, variant, None, self.monitor)? };
        if outcome.density.values.len() <= KEPT_CELLS {
            self.kept.insert(key, outcome.clone());
        }
        Ok(outcome)
    }

    fn outcomes(&mut self, case: &Case, variants: &[Variant]) -> Result<Vec<Outcome>> {
        variants.iter().map(|&variant| self.outcome(case, variant)).collect()
    }

    pub fn run(&mut self, case: &Case, part: &Part) -> Result<Findings> {
        match &part.kind {
            Kind::Convergence(plan) => {
                convergence::findings(case, &part.modes, plan, &mut |case, variant| {
                    self.outcome(case, variant)
                })
            }
            Kind::Flow(plan) => flow::findings(&self.outcomes(case, &part.modes)?, plan),
            Kind::Sweep(plan) => self.sweep(case, &part.modes, plan),
            Kind::Timing(plan) => {
                self.timing(case, &part.modes.iter().map(|variant| variant.mode).collect::<Vec<_>>(), plan)
            }
        }
    }

    fn sweep(&mut self, case: &Case, variants: &[Variant], plan: &Sweep) -> Result<Findings> {
        let (mut findings, mut table) = (Findings::default(), Table::new("sweep"));
        for value in &plan.values {
            let runs = self.outcomes(
                &case.with(|options| options.set.push((plan.vary.clone(), value.to_string())))?,
                variants,
            )?;
            for run in &runs {
                let mut row =
                    vec![(plan.vary.as_str(), Cell::count(value)), ("mode", Cell::text(run.variant))];
                for measure in &plan.measures {
                    let ((column, digits), measured) =
                        (measure.column(), measure.of(run, &runs, plan.window));
                    row.push((column, Cell::number(measured, digits)));
                    findings.measure(format!("{}.{value}.{column}", run.variant.id()), measured);
                }
                table.push(row);
            }
        }
        let ticks: Vec<_> = plan.values.iter().map(|&value| f64::from(value)).collect();
        let panel = |measure: &Measure| {
            let (column, label) = (measure.column().0, measure.label());
            let series = variants.iter().map(|variant| {
                let point = |&value: &f64| {
                    Some([value, *findings.measures.get(&format!("{}.{value}.{column}", variant.id()))?])
                };
                Series {
                    label: variant.to_string(),
                    style: variant.style(),
                    mark: Mark::LineAndDots,
                    points: ticks.iter().filter_map(point).collect(),
                }
            });
            Panel::series(
                "",
                Axis { ticks: ticks.clone(), ..Axis::linear(&plan.label) },
                if plan.log { Axis::log(&label) } else { Axis::linear(&label) },
                series.collect(),
            )
        };
        let panels = plan.measures.iter().map(panel).collect();
        findings.figures.push(Figure {
            name: "sweep".into(),
            title: format!("{}, {} cells", case.name, case.cells),
            panels,
        });
        findings.tables.push(table);
        Ok(findings)
    }

    fn timing(&self, case: &Case, modes: &[Mode], plan: &Timing) -> Result<Findings> {
        self.monitor.begin(&format!("timing {} {}", case.name, case.cells));
        let timings = timing::interleaved_with(
            timing::steps(case, modes, &plan.backends)?,
            plan.rounds.get(),
            self.monitor,
        );
        let mut report = Report::default();
        report.add_timings("timing", &timings)?;
        let mut findings = Findings { tables: report.tables, figures: report.figures, ..Findings::default() };
        for timing in &timings {
            let [_, _, mode, backend] = timing.parts();
            for other in modes {
                let Some(ratio) = sibling(&timings, timing, 2, other.name()).map(|other| timing.over(other))
                else {
                    continue;
                };
                for (suffix, value) in [("", ratio.median), ("_low", ratio.low), ("_high", ratio.high)] {
                    findings.measure(format!("{backend}.{mode}.over_{other}{suffix}"), value);
                }
            }
        }
        Ok(findings)
    }
}
