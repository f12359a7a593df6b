//! The one screen that answers: how much faster is hand-vectorised than scalar, and RCD than SCD?

use super::measurement::{Disturbance, Measurement, Ratio};
use crate::harness::error::{Error, Result};
use crate::harness::output::kernel_names::kernel_name;
use crate::harness::output::sheet::Medium;
use crate::harness::output::table::{Cell, Digits, Table};
use crate::harness::output::titles::data_title;
use crate::harness::output::{distinct, files};
use crate::workloads::Kernel;
use crate::{Backend, Mode};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Its file, from which the report takes it.
pub(crate) const HEADLINE: &str = "headline.json";
const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Headline {
    format_version: u32,
    /// The flow and the machine.
    pub setting: String,
    pub table: Table,
    /// Whole sentences.
    pub answers: Vec<String>,
}

fn with_error(ratio: Option<Ratio>, decimals: usize) -> Cell {
    let Some(Ratio { spread, error }) = ratio else { return Cell::count("") };
    let median = spread.median;
    // Rounded up, so that no uncertainty is shown as zero.
    let unit = 0.1_f64.powi(decimals as i32);
    let error = (error / unit).ceil() * unit;
    let shown =
        if error > 0.0 { format!("{median:.decimals$} ± {error:.decimals$}") } else { format!("{median}") };
    Cell::Number(shown, format!("{median:?}"))
}

impl Headline {
    /// Sums up the hand-vectorised steps whose passes were timed. `None` without such a step of `rcd`.
    pub fn of(all: &[Measurement], machine: String) -> Option<Self> {
        let is_shown = |step: &&Measurement| {
            !step.passes.is_empty() && step.label.implementation == Backend::Simd.into()
        };
        let steps: Vec<_> = all.iter().filter(is_shown).collect();
        let rcd = *steps.iter().find(|step| step.label.variant == Mode::Rcd.into())?;
        let mut rows = steps.clone();
        for kernel in [Kernel::Project, Kernel::Blend, Kernel::ProjectBack] {
            for mode in [Mode::Scd, Mode::Rcd] {
                rows.extend(rcd.sibling(all, |label| {
                    label.kernel = kernel;
                    label.variant = mode.into();
                }));
            }
        }
        let number = |value: Option<f64>| Cell::number(value, Digits::Significant(3));
        let mut table = Table::new("headline");
        for row in &rows {
            table.push([
                ("kernel", Cell::text(row.label.kernel)),
                ("mode", Cell::text(row.label.variant)),
                ("best_ns_per_cell", number(Some(row.times.best.nanoseconds))),
                ("cycles_per_cell", number(row.times.cycles())),
                ("ns_per_cell", number(Some(row.times.spread.median))),
                ("over_scd", with_error(row.over_scd(all), 3)),
                ("over_one_lane", with_error(row.speed_up(all, Backend::OneLane), 2)),
                ("simd_speedup", with_error(row.speed_up(all, Backend::Scalar), 2)),
                ("disturbed", Cell::text(row.times.disturbance.map_or("", Disturbance::words))),
            ]);
        }
        let over_scd = rcd.over_scd(all)?.spread.median;
        let mut answers = vec![
            format!(
                "A hand-vectorised step of RCD is {:.1} times as fast as one lane, and {:.1} times \
                 the compiler's vectors.",
                rcd.speed_up(all, Backend::OneLane)?.spread.median,
                rcd.speed_up(all, Backend::Scalar)?.spread.median,
            ),
            format!("RCD takes {over_scd:.2} of SCD's time, which is {:.0}% less.", 100.0 * (1.0 - over_scd)),
        ];
        let losses = rows.iter().filter(|row| row.loss_of_compiler(all).is_some());
        for kernel in distinct(losses.map(|row| kernel_name(row.label.kernel))) {
            answers.push(format!(
                "The compiler's {kernel} is slower than one lane, which flatters that speed-up."
            ));
        }
        let has = |why| rows.iter().any(|row| row.times.disturbance == Some(why));
        if has(Disturbance::BusyMachine) {
            answers.push(
                "This run was disturbed by other programs: do not trust its times, and run it again.".into(),
            );
        } else if has(Disturbance::Unrepeated) {
            answers
                .push("Where a row is marked as disturbed, trust its ratios more than its best time.".into());
        }
        let setting = format!("{}, on one thread of {machine}.", data_title(&rcd.label.data));
        Some(Self { format_version: VERSION, setting, table, answers })
    }

    /// The one that a folder holds, if any.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(HEADLINE);
        if !path.exists() {
            return Ok(None);
        }
        let headline: Self = files::read_versioned(&path, VERSION)?;
        if headline.table.rows.iter().any(|row| row.len() != headline.table.columns.len()) {
            return Err(Error::in_file(&path, "its table is damaged"));
        }
        Ok(Some(headline))
    }

    pub fn text(&self) -> String {
        format!("{}\n\n{}\n{}\n", self.setting, self.table.show(Medium::Terminal), self.answers.join("\n"))
    }
}
