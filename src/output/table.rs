//! One table, as CSV, Markdown, LaTeX, HTML or terminal text.

use super::{escape_xml, files};
use crate::error::Result;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// How a number is shown to people. CSV always has all of its digits.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Digits {
    Fixed(usize),
    Scientific(usize),
    /// A signed share, in percent.
    Percent,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Cell {
    Text(String),
    /// The number as shown, and in full.
    Number(String, String),
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn count(n: impl ToString) -> Self {
        Self::Number(n.to_string(), n.to_string())
    }

    /// Blank if there is no finite value.
    pub fn number(value: impl Into<Option<f64>>, digits: Digits) -> Self {
        let Some(value) = value.into().filter(|v| v.is_finite()) else { return Self::count("") };
        match digits {
            Digits::Fixed(0) if value.fract() == 0.0 => Self::count(value),
            _ => Self::Number(digits.show(value), format!("{value:?}")),
        }
    }

    pub fn shown(&self) -> &str {
        let (Self::Text(text) | Self::Number(text, _)) = self;
        text
    }

    /// A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
    pub fn csv(&self) -> String {
        match self {
            Self::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{text}"),
            Self::Text(text) | Self::Number(_, text) => text.clone(),
        }
    }
}

impl Digits {
    pub fn show(self, value: f64) -> String {
        match self {
            Self::Fixed(n) => format!("{value:.n$}"),
            Self::Scientific(_) if value == 0.0 => "0".into(),
            Self::Scientific(n) => format!("{value:.n$e}"),
            Self::Percent => format!("{:+.1}%", 100.0 * value),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Table {
    /// The stem of its files.
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a row. Every row names the same columns, in the same order.
    pub fn push<S: Into<String>>(&mut self, row: impl IntoIterator<Item = (S, Cell)>) {
        let (columns, cells): (Vec<String>, _) =
            row.into_iter().map(|(name, cell)| (name.into(), cell)).unzip();
        assert!(self.rows.is_empty() || self.columns == columns);
        self.columns = columns;
        self.rows.push(cells);
    }

    /// The table with only the columns that pass `keep`.
    pub fn only(&self, keep: impl Fn(&str) -> bool) -> Self {
        let kept: Vec<_> = (0..self.columns.len()).filter(|&n| keep(&self.columns[n])).collect();
        Self {
            name: self.name.clone(),
            columns: kept.iter().map(|&n| self.columns[n].clone()).collect(),
            rows: self.rows.iter().map(|row| kept.iter().map(|&n| row[n].clone()).collect()).collect(),
        }
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| matches!(row[column], Cell::Number(..)))
    }

    /// The header, then the rows.
    fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| escape(cell.shown())).collect());
        std::iter::once(self.columns.iter().map(|column| escape(column)).collect()).chain(rows).collect()
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = self.columns.iter().map(Cell::text).collect();
        for row in std::iter::once(&header).chain(&self.rows) {
            writer.write_record(row.iter().map(Cell::csv)).expect("rows have one length");
        }
        String::from_utf8(writer.into_inner().expect("memory takes any write")).expect("made from text")
    }

    /// A list with an object per row.
    pub fn json(&self) -> String {
        let value = |cell: &Cell| match cell {
            Cell::Text(text) => text.as_str().into(),
            Cell::Number(_, full) => serde_json::from_str(full).unwrap_or(serde_json::Value::Null),
        };
        let object = |row: &Vec<Cell>| {
            self.columns.iter().cloned().zip(row.iter().map(value)).collect::<serde_json::Map<_, _>>()
        };
        files::to_json(&self.rows.iter().map(object).collect::<Vec<_>>())
    }

    pub fn terminal(&self) -> String {
        let lines = self.lines(str::to_owned);
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let pad = |(column, text): (usize, &String)| match width(column) {
            width if self.is_numeric(column) => format!("{text:>width$}"),
            width => format!("{text:<width$}"),
        };
        lines
            .iter()
            .map(|line| {
                line.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
            })
            .collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.lines(escape_markdown);
        lines.insert(
            1,
            (0..self.columns.len()).map(|c| if self.is_numeric(c) { "--:" } else { "---" }.into()).collect(),
        );
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    /// A `tabular` for the booktabs package.
    pub fn latex(&self) -> String {
        let alignment: String =
            (0..self.columns.len()).map(|c| if self.is_numeric(c) { 'r' } else { 'l' }).collect();
        let lines: Vec<_> =
            self.lines(escape_latex).iter().map(|line| line.join(" & ") + " \\\\\n").collect();
        let (header, body) = (&lines[0], lines[1..].concat());
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
        )
    }

    pub fn html(&self) -> String {
        let mut html = String::from("<div class=\"scroll\"><table>\n");
        for (number, line) in self.lines(escape_xml).iter().enumerate() {
            let tag = if number == 0 { "th" } else { "td" };
            let class = |column| if self.is_numeric(column) { " class=\"number\"" } else { "" };
            let cells: String = line
                .iter()
                .enumerate()
                .map(|(c, text)| format!("<{tag}{}>{text}</{tag}>", class(c)))
                .collect();
            html += &format!("<tr>{cells}</tr>\n");
        }
        html + "</table></div>\n"
    }

    pub fn write_csv(&self, folder: &Path) -> Result<()> {
        let text = self.csv();
        assert!(
            super::ours::is_our_csv(&self.name, &text),
            "the next run would not know `{}` for ours",
            self.name
        );
        files::write(&folder.join(format!("{}.csv", self.name)), &text)
    }

    /// Writes CSV, Markdown and LaTeX.
    pub fn write(&self, folder: &Path) -> Result<()> {
        self.write_csv(folder)?;
        files::write(&folder.join(format!("{}.md", self.name)), &self.markdown())?;
        files::write(&folder.join(format!("{}.tex", self.name)), &self.latex())
    }
}

pub(crate) fn escape_markdown(text: &str) -> String {
    let escaped = text.chars().flat_map(|c| "\\|*[]`".contains(c).then_some('\\').into_iter().chain([c]));
    escaped.collect::<String>().replace('&', "&amp;").replace('<', "&lt;")
}

fn escape_latex(text: &str) -> String {
    let escape = |c| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' | '^' => format!("\\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}
