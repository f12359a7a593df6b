//! What one part of a study found, how it is checked, and how it is stored.

use super::published::Published;
use super::study::{Part, Reference, Study};
use crate::case::formula::{self, Formula};
use crate::error::{Error, Result};
use crate::output::files;
use crate::output::plot::Figure;
use crate::output::table::{Cell, Digits, Table};
use crate::solver::error::Short;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

pub(super) const RECORD: &str = "study.json";
pub(super) const VERSION: u32 = 1;

/// Numbers by name, such as `rcd.l1`.
pub(super) type Measures = BTreeMap<String, f64>;

/// The value of a formula of measures, or `None` if it needs one that is missing.
pub(super) fn evaluate(text: &str, measures: &Measures) -> Result<Option<f64>, String> {
    let mut complete = true;
    let formula = formula::parse(text, 0, &mut |name, _| {
        let name = &name.to_lowercase();
        complete &= measures.contains_key(name);
        Ok(Formula::number(measures.get(name).copied().unwrap_or(f64::NAN)))
    })?;
    Ok(formula.constant().filter(|_| complete))
}

/// A correctness check.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Check {
    pub name: String,
    pub rule: String,
    pub passed: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    pub tables: Vec<Table>,
    pub figures: Vec<Figure>,
    pub measures: Measures,
    pub checks: Vec<Check>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub version: String,
    pub cpu: String,
    pub isa: String,
    pub threads: usize,
    pub command: String,
}

impl Provenance {
    pub fn new(command: &str, settings: &crate::Settings) -> Self {
        let (version, isa) = (env!("CARGO_PKG_VERSION").into(), crate::lanes::isa().into());
        Self {
            version,
            cpu: crate::machine::cpu(),
            isa,
            threads: settings.thread_count(),
            command: command.into(),
        }
    }
}

/// All that the report needs of a part, kept beside its files so that later runs can include it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    format_version: u32,
    pub folder: String,
    /// The study's order and name, and the part's number in it.
    pub place: (u32, String, usize),
    pub title: String,
    pub summary: String,
    pub part: String,
    pub note: String,
    pub provenance: Provenance,
    pub checks: Vec<Check>,
    /// Under the names that the claims use.
    pub measures: Measures,
    /// The name and title of each.
    pub figures: Vec<(String, String)>,
    pub tables: Vec<Table>,
}

impl Findings {
    pub fn breakdown(why: String) -> Self {
        Self {
            checks: vec![Check { name: "every run reaches its end".into(), rule: why, passed: false }],
            ..Self::default()
        }
    }

    pub fn measure(&mut self, name: String, value: impl Into<Option<f64>>) {
        self.measures.extend(value.into().filter(|value| value.is_finite()).map(|value| (name, value)));
    }

    /// Applies the part's checks. One that lacks a measure fails.
    pub fn check(&mut self, study: &Study, part: &Part) -> Result<()> {
        if let Some(reference) = &part.reference {
            self.compare(
                reference,
                &Published::read(
                    study.file(&reference.file).unwrap_or_else(|| reference.file.clone().into()),
                )?,
            );
        }
        for (name, rule) in &part.checks {
            let value =
                evaluate(rule, &self.measures).map_err(|e| study.error(format!("check `{name}`: {e}")))?;
            let rule = if value.is_some() {
                rule.clone()
            } else {
                format!("{rule} (names something that was not measured)")
            };
            self.checks.push(Check {
                name: name.clone(),
                rule,
                passed: value.is_some_and(|value| value.abs() > 0.0),
            });
        }
        Ok(())
    }

    fn compare(&mut self, reference: &Reference, published: &Published) {
        let mut table = Table::new("reference");
        for (column, &tolerance) in &reference.tolerance {
            let (mut deviations, mut left_out) = (Vec::new(), String::new());
            for row in published
                .rows()
                .filter(|row| reference.only.iter().all(|(column, value)| row.text(column) == value))
            {
                let (mode, direction, cells) = (row.text("mode"), row.text("direction"), row.text("cells"));
                let ids = [
                    Some(format!("{mode}_{direction}")),
                    ["", "density"].contains(&direction).then(|| mode.into()),
                ];
                let name = |id: &String| {
                    [id, cells, column].into_iter().filter(|s| !s.is_empty()).collect::<Vec<_>>().join(".")
                };
                let ours = ids.iter().flatten().find_map(|id| self.measures.get_key_value(&name(id)));
                let (Some((measure, &ours)), Some(theirs)) = (ours, row.number(column)) else { continue };
                let deviation = (ours / theirs - 1.0).abs();
                if reference.unchecked.contains(measure) {
                    left_out += &format!("; {measure} is off by {:.1}%, and not checked", 100.0 * deviation);
                } else {
                    deviations.push(deviation);
                }
                let digits = if theirs.fract() == 0.0 { Digits::Fixed(0) } else { Digits::Scientific(4) };
                table.push([
                    ("measure", Cell::text(column)),
                    ("run", Cell::text(format!("{mode} {direction}{cells}").trim())),
                    ("ours", Cell::number(ours, digits)),
                    ("independent", Cell::Number(row.text(column).into(), row.text(column).into())),
                    ("deviation", Cell::number(ours / theirs - 1.0, Digits::Percent)),
                ]);
            }
            let (rows, worst) = (deviations.len(), 100.0 * deviations.iter().copied().fold(0.0, f64::max));
            self.checks.push(Check {
                name: format!("{column} matches the independent implementation"),
                rule: format!(
                    "within {}% in {rows} rows; the worst is off by {worst:.3}%{left_out}",
                    Short(100.0 * tolerance)
                ),
                passed: rows > 0 && deviations.iter().all(|&deviation| deviation <= tolerance),
            });
        }
        self.tables.extend((!table.rows.is_empty()).then_some(table));
    }

    /// Writes the files of part `number`. The record goes first and comes back last, so a record
    /// never stands beside another run's files.
    pub fn store(self, out: &Path, study: &Study, number: usize, provenance: Provenance) -> Result<Record> {
        let part = &study.parts[number];
        let prefix = part
            .measures_as
            .clone()
            .unwrap_or_else(|| study.folder(part).replace('/', ".").replace('-', "_").to_lowercase());
        let record = Record {
            format_version: VERSION,
            folder: study.folder(part),
            place: (study.order, study.name.clone(), number),
            title: study.title.clone(),
            summary: study.summary.trim().replace('\n', " "),
            part: part.name.clone(),
            note: part.note.trim().replace('\n', " "),
            provenance,
            checks: self.checks,
            measures: self
                .measures
                .into_iter()
                .map(|(name, value)| (format!("{prefix}.{name}"), value))
                .collect(),
            figures: self.figures.iter().map(|figure| (figure.name.clone(), figure.title.clone())).collect(),
            tables: self.tables,
        };
        let folder = out.join(&record.folder);
        let path = folder.join(RECORD);
        if path.exists() {
            std::fs::remove_file(&path).map_err(|source| Error::Write { path: path.clone(), source })?;
        }
        record.tables.iter().try_for_each(|table| table.write(&folder))?;
        self.figures.iter().try_for_each(|figure| figure.write(&folder, &record.tables))?;
        files::write(&path, &files::to_json(&record)).map(|()| record)
    }
}
