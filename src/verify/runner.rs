//! Runs the parts of studies.

use super::findings::Findings;
use super::study::{Kind, Part, Sweep, Timing};
use super::{convergence, flow};
use crate::Variant;
use crate::case::Case;
use crate::error::Result;
use crate::output::files::to_json;
use crate::output::plot::{Axis, Figure, Mark, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::perf::{report::Report, timing};
use crate::run::{Monitor, measures::Measure, outcome::Outcome, simulation};
use std::collections::HashMap;

/// Larger runs are not kept for other studies.
const KEPT_CELLS: usize = 100_000;

/// Sets up each of a part's problems, to find a missing file, a state that is not physical or a
/// lack of memory before any run.
pub(super) fn rehearse(part: &Part) -> Result<()> {
    let cases = match &part.kind {
        Kind::Convergence(plan) => plan.cells.iter().map(|&n| part.case.refined(n)).collect::<Result<_>>()?,
        Kind::Sweep(plan) => plan.cases.iter().map(|(_, case)| case.clone()).collect(),
        Kind::Flow(_) | Kind::Timing(_) => vec![part.case.clone()],
    };
    cases.iter().try_for_each(|case| {
        simulation::check_memory(case, part.variants.len())
            .and_then(|()| simulation::start(case, None).map(drop))
    })
}

pub(super) struct Runner<'a> {
    monitor: &'a dyn Monitor,
    /// Studies share some runs.
    kept: HashMap<String, Outcome>,
}

impl<'a> Runner<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, kept: HashMap::new() }
    }

    fn outcome(&mut self, case: &Case, variant: Variant) -> Result<Outcome> {
        let key = to_json(&(&case.source, case.varied(variant)?.options()));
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

    pub fn run(&mut self, part: &Part) -> Result<Findings> {
        let Part { case, variants, .. } = part;
        match &part.kind {
            Kind::Convergence(plan) => {
                convergence::findings(case, variants, plan, &mut |case, variant| self.outcome(case, variant))
            }
            Kind::Flow(plan) => flow::findings(&self.outcomes(case, variants)?, plan),
            Kind::Sweep(plan) => self.sweep(case, variants, plan),
            Kind::Timing(plan) => self.timing(case, variants, plan),
        }
    }

    fn sweep(&mut self, case: &Case, variants: &[Variant], plan: &Sweep) -> Result<Findings> {
        let (mut findings, mut table) = (Findings::default(), Table::new("sweep"));
        for (value, case) in &plan.cases {
            let runs = self.outcomes(case, variants)?;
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
        let ticks: Vec<_> = plan.cases.iter().map(|(value, _)| *value as f64).collect();
        let panel = |measure: &Measure| {
            let (column, label) = (measure.column().0, measure.label());
            let series = variants.iter().map(|variant| {
                let point = |&value: &f64| {
                    Some([value, *findings.measures.get(&format!("{}.{value}.{column}", variant.id()))?])
                };
                Series {
                    label: variant.to_string(),
                    style: Style::of(*variant),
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

    fn timing(&self, case: &Case, variants: &[Variant], plan: &Timing) -> Result<Findings> {
        self.monitor.begin(&format!("timing {} {}", case.name, case.cells));
        let timings = timing::interleaved_with(
            timing::steps(case, variants, &plan.backends)?,
            plan.rounds,
            self.monitor,
        );
        let mut report = Report::default();
        report.add_timings("timing", &timings)?;
        let mut findings = Findings { tables: report.tables, figures: report.figures, ..Findings::default() };
        for timing in &timings {
            let (id, backend) = (timing.label.variant.id(), timing.label.implementation.name());
            for &other in variants {
                let Some(sibling) = timing.sibling(&timings, |label| label.variant = other) else { continue };
                let (ratio, other) = (timing.over(sibling), other.id());
                for (suffix, value) in [("", ratio.median), ("_low", ratio.low), ("_high", ratio.high)] {
                    findings.measure(format!("{backend}.{id}.over_{other}{suffix}"), value);
                }
            }
        }
        Ok(findings)
    }
}
