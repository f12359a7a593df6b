//! Tables of other people's figures, from `verification/reference/`.

use crate::case::{Source, source::embedded};
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::path::Path;

pub(crate) struct Published(Vec<Row>);

pub(crate) struct Row(BTreeMap<String, String>);

impl Row {
    /// Empty if there is no such column.
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }
}

impl Published {
    /// The built-in table of that name, or else the file at that path.
    pub fn read(name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref();
        let text = embedded(&format!("reference/{}", path.display()))
            .map_or_else(|| Source::read(path).map(|s| s.text), |text| Ok(text.into()))?;
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        reader
            .deserialize()
            .map(|row| row.map(Row).map_err(|e| Error::in_file(path, e)))
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.0.iter()
    }
}
