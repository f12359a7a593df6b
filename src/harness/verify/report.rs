//! The report on everything in a results folder, as HTML and as Markdown.

use super::claims;
use super::record::{PartRecord, RECORD, VERSION};
use crate::harness::error::{Error, Result};
use crate::harness::output::sheet::{Medium, escape_markdown};
use crate::harness::output::table::{Cell, Table};
use crate::harness::output::{escape_xml, files, ours};
use std::path::{Path, PathBuf};

const TITLE: &str = "Rotated characteristic decomposition: verification report";
const INTRODUCTION: &str = "The claims of Shen and Parsani, \"A rotated characteristic \
    decomposition technique for high-order \
    reconstructions in multi-dimensions\", against what rcd-weno measures. NCD reconstructs the \
    conserved variables, SCD decomposes \
    once per axis, and RCD once per cell, along the density gradient. A claim is listed once its \
    studies have been run.";
/// Longer tables start folded.
const LONG: usize = 18;

pub(crate) struct VerificationReport {
    /// The parts, in the order of the report.
    records: Vec<PartRecord>,
}

enum Block {
    Heading(usize, String),
    Paragraph(String),
    Table(Table),
    /// A table behind this caption.
    Folded(String, Table),
    /// The path and title.
    Figure(String, String),
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    files::list(folder).into_iter().filter(|path| path.is_dir()).collect()
}

impl VerificationReport {
    /// Reads the records in a folder. A damaged one is an error, unless it is about to be `replaced`.
    pub(super) fn load(out: &Path, replaced: &[String]) -> Result<Self> {
        ["README.md", "report.html", "claims.csv"]
            .iter()
            .try_for_each(|name| ours::check(&out.join(name)))?;
        let mut report = Self { records: Vec::new() };
        for folder in
            subfolders(out).into_iter().flat_map(|study| subfolders(&study).into_iter().chain([study]))
        {
            let path = folder.join(RECORD);
            let whole = |record: PartRecord| {
                let figures =
                    record.figures.iter().all(|(name, _)| folder.join(format!("{name}.svg")).is_file());
                let tables = record
                    .tables
                    .iter()
                    .all(|table| table.rows.iter().all(|row| row.len() == table.columns.len()));
                let sound = figures && tables && out.join(&record.folder) == folder;
                sound
                    .then_some(record)
                    .ok_or_else(|| Error::in_file(&path, "the record does not match its folder"))
            };
            match files::read_versioned(&path, VERSION).and_then(whole) {
                Ok(record) => report.insert(record),
                Err(_) if !path.exists() || replaced.iter().any(|name| out.join(name) == folder) => {}
                Err(error) => {
                    return Err(Error::Input(format!("{error}; run that study again, or delete its folder")));
                }
            }
        }
        Ok(report)
    }

    pub(super) fn insert(&mut self, record: PartRecord) {
        self.records.retain(|other| other.folder != record.folder);
        self.records.push(record);
        self.records.sort_by(|a, b| a.place.cmp(&b.place));
    }

    /// The claims that can be judged from the studies whose names pass `keep`.
    pub fn claims(&self, keep: impl Fn(&str) -> bool) -> Result<Table> {
        let kept = self.records.iter().filter(|record| keep(&record.place.1));
        claims::judge(&kept.flat_map(|record| record.measures.clone()).collect())
    }

    pub(super) fn write(&self, out: &Path) -> Result<()> {
        let claims = self.claims(|_| true)?;
        claims.only(|column| column != "rule").write_csv(out)?;
        let blocks = self.blocks(&claims);
        let body = blocks.iter().map(|block| html(block, out)).collect::<Result<String>>()?;
        let page = include_str!("report.html").replace("{title}", TITLE).replace("{body}", &body);
        files::write(&out.join("report.html"), &page)?;
        files::write(
            &out.join("README.md"),
            &(format!("{}\n", ours::STAMP) + &blocks.iter().map(markdown).collect::<Vec<_>>().join("\n")),
        )
    }

    fn blocks(&self, claims: &Table) -> Vec<Block> {
        let checks =
            || self.records.iter().flat_map(|record| record.checks.iter().map(move |check| (record, check)));
        let failed: Vec<_> = checks()
            .filter(|(_, check)| !check.passed)
            .map(|(r, check)| format!("{}: {}", r.folder, check.name))
            .collect();
        let mut blocks = vec![
            Block::Heading(1, TITLE.into()),
            Block::Paragraph(INTRODUCTION.into()),
            Block::Heading(2, "Claims".into()),
            Block::Table(claims.only(|column| column != "rule")),
            Block::Folded(
                "The rule behind each verdict".into(),
                claims.only(|column| ["claim", "rule"].contains(&column)),
            ),
            Block::Paragraph(match failed.len() {
                0 if checks().next().is_none() => "No correctness check was made.".into(),
                0 => format!("All {} correctness checks pass.", checks().count()),
                n => format!("{n} of {} correctness checks FAIL: {}.", checks().count(), failed.join("; ")),
            }),
        ];
        for study in self.records.chunk_by(|a, b| a.place.1 == b.place.1) {
            blocks.extend([
                Block::Heading(2, study[0].title.clone()),
                Block::Paragraph(study[0].summary.clone()),
            ]);
            study.iter().for_each(|record| blocks.extend(part(record)));
        }
        let mut made = Table::new("made");
        for records in self.records.chunk_by(|a, b| a.provenance == b.provenance) {
            let (how, folders) = (
                &records[0].provenance,
                records.iter().map(|record| record.folder.as_str()).collect::<Vec<_>>(),
            );
            let parts = if records.len() == self.records.len() { "all".into() } else { folders.join(", ") };
            let texts = [
                ("studies", &parts),
                ("command", &how.command),
                ("version", &how.version),
                ("CPU", &how.cpu),
                ("instruction set", &how.isa),
            ];
            made.push(
                texts
                    .map(|(column, text)| (column, Cell::text(text)))
                    .into_iter()
                    .chain([("threads", Cell::count(how.threads))]),
            );
        }
        blocks.extend([Block::Heading(2, "How this was made".into()), Block::Table(made)]);
        blocks
    }
}

fn part(record: &PartRecord) -> Vec<Block> {
    let mut blocks = vec![Block::Heading(3, record.part.clone()), Block::Paragraph(record.note.clone())];
    blocks.extend(record.tables.iter().filter(|table| table.name != "repeats").cloned().map(|table| {
        match table.name.as_str() {
            "reference" => Block::Folded("Against the independent implementation".into(), table),
            _ if table.rows.len() > LONG => Block::Folded("The table".into(), table),
            _ => Block::Table(table),
        }
    }));
    blocks.extend(
        record
            .figures
            .iter()
            .map(|(name, title)| Block::Figure(format!("{}/{name}.svg", record.folder), title.clone())),
    );
    let mut checks = Table::new("checks");
    for check in &record.checks {
        let result = if check.passed { "pass" } else { "FAIL" };
        checks.push([
            ("check", Cell::text(&check.name)),
            ("rule", Cell::text(&check.rule)),
            ("result", Cell::text(result)),
        ]);
    }
    let passed = record.checks.iter().filter(|check| check.passed).count();
    blocks.push(Block::Folded(format!("Checks: {passed} of {} pass", record.checks.len()), checks));
    blocks
}

impl Block {
    fn is_empty(&self) -> bool {
        match self {
            Self::Heading(_, text) | Self::Paragraph(text) | Self::Figure(text, _) => text.is_empty(),
            Self::Table(table) | Self::Folded(_, table) => table.rows.is_empty(),
        }
    }
}

fn html(block: &Block, out: &Path) -> Result<String> {
    let marked = |table: &Table| {
        let classes =
            [("reproduced", "yes"), ("not reproduced", "no"), ("inconclusive", "open"), ("FAIL", "no")];
        classes.iter().fold(table.show(Medium::Html), |html, (text, class)| {
            html.replace(&format!("<td>{text}<"), &format!("<td class=\"{class}\">{text}<"))
        })
    };
    Ok(match block {
        _ if block.is_empty() => String::new(),
        Block::Heading(level, text) => format!("<h{level}>{}</h{level}>\n", escape_xml(text)),
        Block::Paragraph(text) => format!("<p>{}</p>\n", escape_xml(text)),
        Block::Table(table) => marked(table),
        Block::Folded(caption, table) => {
            format!("<details><summary>{caption}</summary>\n{}</details>\n", marked(table))
        }
        Block::Figure(path, _) => {
            let path = out.join(path);
            format!(
                "<figure>\n{}</figure>\n",
                std::fs::read_to_string(&path).map_err(|e| Error::in_file(&path, e))?
            )
        }
    })
}

fn markdown(block: &Block) -> String {
    match block {
        _ if block.is_empty() => String::new(),
        Block::Heading(level, text) => format!("{} {}\n", "#".repeat(*level), escape_markdown(text)),
        Block::Paragraph(text) => escape_markdown(text) + "\n",
        Block::Table(table) => table.show(Medium::Markdown),
        Block::Folded(caption, table) => {
            format!("<details><summary>{caption}</summary>\n\n{}\n</details>\n", table.show(Medium::Markdown))
        }
        Block::Figure(path, title) => format!("![{}]({path})\n", escape_markdown(title)),
    }
}
