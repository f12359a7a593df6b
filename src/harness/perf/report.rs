//! Benchmark timings as tables and figures.

use super::panels::{costs, over_one_lane, same_panel, speed_ups};
use super::record::Record;
use super::timing::Timing;
use crate::harness::error::Result;
use crate::harness::input::published::Published;
use crate::harness::output::files;
use crate::harness::output::plot::Figure;
use crate::harness::output::sheet::Medium;
use crate::harness::output::spread::Spread;
use crate::harness::output::table::{Cell, Digits, Table};
use crate::lanes::counting::Operations;
use crate::workloads::{Implementation, Kernel, Label};
use crate::{Backend, Isa, Mode};
use std::collections::BTreeMap;
use std::path::Path;

/// The file that `rcd perf record` reads.
pub(crate) const LATEST: &str = "timings.json";

/// Where `scalar` takes over this many times as long as `one-lane`, a table says so: the compiler's
/// vectors are then a loss, and a speed-up over them flatters ours.
const MUCH_SLOWER: f64 = 1.1;

/// The results of one benchmark run.
#[derive(Default)]
pub struct Report {
    pub(crate) tables: Vec<Table>,
    pub(crate) figures: Vec<Figure>,
    timings: BTreeMap<String, Spread>,
    /// The instruction set of the timings whose labels name no other.
    isa: Isa,
}

fn nanoseconds(value: impl Into<Option<f64>>) -> Cell {
    Cell::number(value, Digits::Significant(3))
}

fn ratio(value: Option<f64>) -> Cell {
    Cell::number(value, Digits::Fixed(2))
}

impl Report {
    pub(crate) fn new(isa: Isa) -> Self {
        Self { isa, ..Self::default() }
    }

    /// A benchmark's one figure in this run: that of the first group that it was timed in. It takes
    /// turns in later groups only for their ratios.
    fn figure(&mut self, timing: &Timing) -> Spread {
        *self.timings.entry(timing.label.to_string()).or_insert_with(|| timing.spread())
    }

    /// Adds a table of timings, and a figure with a panel for each kernel and data.
    pub fn add_timings(&mut self, name: &str, timings: &[Timing]) -> Result<()> {
        let paper = Published::paper_times()?;
        let [low, high] = crate::harness::output::spread::range(
            paper.rows().filter_map(|row| Some(row.number("rcd").ok()?? / row.number("scd").ok()??)),
        );
        let mut table = Table::new(name);
        for timing in timings {
            let (Label { kernel, data, variant, implementation, .. }, spread) =
                (&timing.label, self.figure(timing));
            let scd = timing.sibling(timings, |label| {
                (label.variant.mode, label.variant.direction) = (Some(Mode::Scd), None)
            });
            let over_scd = scd.map(|scd| timing.over(scd));
            let slower = |how| {
                let other = timing.sibling(timings, |label| label.implementation = how);
                other
                    .filter(|_| *implementation == Implementation::Kernels(Backend::Simd))
                    .map(|other| other.over(timing).median)
            };
            let [scalar, one_lane] = [Backend::Scalar, Backend::OneLane]
                .map(|backend| timing.sibling(timings, |label| label.implementation = backend.into()));
            let loss = scalar
                .zip(one_lane)
                .map(|(scalar, one_lane)| scalar.over(one_lane).median)
                .filter(|&loss| loss > MUCH_SLOWER);
            table.push([
                ("kernel", Cell::text(kernel)),
                ("data", Cell::text(data)),
                ("mode", Cell::text(variant)),
                ("backend", Cell::text(implementation.name())),
                ("ns_per_cell", nanoseconds(spread.median)),
                ("ns_low", nanoseconds(spread.low)),
                ("ns_high", nanoseconds(spread.high)),
                ("simd_speedup", ratio(slower(Implementation::Kernels(Backend::Scalar)))),
                ("over_textbook", ratio(slower(Implementation::Textbook))),
                ("over_scd", ratio(over_scd.map(|s| s.median))),
                ("over_scd_low", ratio(over_scd.map(|s| s.low))),
                ("over_scd_high", ratio(over_scd.map(|s| s.high))),
                (
                    "paper_over_scd",
                    Cell::text(if (*kernel, *variant) == (Kernel::Step, Mode::Rcd.into()) {
                        format!("{low:.2} to {high:.2}")
                    } else {
                        String::new()
                    }),
                ),
                (
                    "isa",
                    Cell::text(
                        implementation.engine(self.isa).map_or(self.isa, |engine| engine.isa()).label(),
                    ),
                ),
                ("scalar_over_one_lane", ratio(loss)),
            ]);
        }
        let blank = |column: usize| table.rows.iter().all(|row| row[column].shown().is_empty());
        let filled: Vec<_> = table
            .columns
            .iter()
            .enumerate()
            .filter(|(n, _)| !blank(*n))
            .map(|(_, name)| name.as_str())
            .collect();
        self.tables.push(table.only(|column| filled.contains(&column)));
        let panels = timings.chunk_by(same_panel).map(|timings| costs(timings, self.isa)).collect();
        let title = format!(
            "Cost per cell: median and quartiles ({}, {})",
            crate::harness::system::machine::cpu(),
            self.isa.label()
        );
        self.figures.push(Figure { name: name.into(), title, panels });
        Ok(())
    }

    /// Adds the speed-ups over one lane, as a table and against the number of lanes.
    pub fn add_widths(&mut self, timings: &[Timing]) {
        let mut table = Table::new("widths");
        for timing in timings {
            let Label { kernel, data, variant, implementation, .. } = &timing.label;
            let (Some(engine), Some(gain)) =
                (implementation.engine(self.isa), over_one_lane(timing, timings))
            else {
                continue;
            };
            table.push([
                ("kernel", Cell::text(kernel)),
                ("data", Cell::text(data)),
                ("mode", Cell::text(variant)),
                ("backend", Cell::text(implementation.name())),
                ("lanes", Cell::count(engine.width())),
                ("over_one_lane", ratio(Some(gain.median))),
                ("low", ratio(Some(gain.low))),
                ("high", ratio(Some(gain.high))),
                ("isa", Cell::text(engine.isa().label())),
            ]);
        }
        if !table.rows.is_empty() {
            // The flow makes little difference, so each kernel is drawn for its first.
            let mut groups: Vec<_> = timings.chunk_by(same_panel).collect();
            groups.dedup_by_key(|group| group[0].label.kernel);
            // The whole step comes first, and so keeps the modes' own colours.
            groups.reverse();
            let title = format!(
                "Speed-up against vector width ({}, {})",
                crate::harness::system::machine::cpu(),
                self.isa.label()
            );
            self.figures.push(Figure {
                name: "widths".into(),
                title,
                panels: groups.iter().map(|group| speed_ups(group, self.isa)).collect(),
            });
            self.tables.push(table);
        }
    }

    /// Adds a table of ratios, each a description and the labels of two timings. Each group of
    /// timings took turns, so a ratio and the times beside it are taken within one.
    pub fn add_ratios(&mut self, name: &str, groups: &[Vec<Timing>], ratios: &[(String, Label, Label)]) {
        let mut table = Table::new(name);
        for (what, above, below) in ratios {
            let pair = groups.iter().find_map(|group| {
                let find = |label: &Label| group.iter().find(|timing| timing.label == *label);
                find(above).zip(find(below))
            });
            let (above, below) = pair.expect("a ratio names two timings of one group");
            let spread = above.over(below);
            table.push([
                ("ratio_of", Cell::text(what)),
                ("ratio", ratio(Some(spread.median))),
                ("low", ratio(Some(spread.low))),
                ("high", ratio(Some(spread.high))),
                ("first_ns", nanoseconds(above.spread().median)),
                ("second_ns", nanoseconds(below.spread().median)),
                ("isa", Cell::text(self.isa.label())),
            ]);
        }
        self.tables.push(table);
    }

    /// Adds the arithmetic bound of steps that have been timed, each with their counts.
    pub fn add_limit(&mut self, steps: &[(Label, Operations)], seconds_each: Operations) {
        let columns = |o: &Operations, scale: f64, digits| {
            [("adds", o.adds), ("multiplies", o.multiplies), ("divides", o.divides), ("roots", o.roots)]
                .map(|(name, value)| (name, Cell::number(value * scale, Digits::Fixed(digits))))
        };
        let (mut limit, mut rates) = (Table::new("limit"), Table::new("rates"));
        for (name, counts) in steps {
            let (bound, measured) =
                (1e9 * counts.bound(&seconds_each), self.timings[&name.to_string()].median);
            let times = [
                ("bound_ns", nanoseconds(bound)),
                ("ns_per_cell", nanoseconds(measured)),
                ("fraction", ratio(Some(bound / measured))),
            ];
            limit.push(
                [("benchmark", Cell::text(name))]
                    .into_iter()
                    .chain(columns(counts, 1.0, 1))
                    .chain(times)
                    .chain([("isa", Cell::text(self.isa.label()))]),
            );
        }
        rates.push(
            [("unit", Cell::text("ns per lane"))]
                .into_iter()
                .chain(columns(&seconds_each, 1e9, 3))
                .chain([("isa", Cell::text(self.isa.label()))]),
        );
        self.tables.extend([limit, rates]);
    }

    /// The tables, for a terminal.
    pub fn text(&self) -> String {
        let tables: String = self
            .tables
            .iter()
            .map(|table| format!("\n== {}\n{}", table.name, table.show(Medium::Terminal)))
            .collect();
        format!(
            "{}, {}; a step's cost is per cell and stage\n{tables}",
            crate::harness::system::machine::cpu(),
            self.isa.label()
        )
    }

    /// Writes the tables, the figures, and the timings for `rcd perf record`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut record = Record::now(self.timings.clone());
        record.isa = self.isa.label().into();
        self.tables.iter().try_for_each(|table| table.write(folder))?;
        self.figures.iter().try_for_each(|figure| figure.write(folder, &self.tables))?;
        files::write(&folder.join(LATEST), &files::to_json(&record))
    }
}
