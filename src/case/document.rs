//! A TOML document whose values know their file, line and key, and whose keys ignore letter case.

use super::Source;
use super::formula::{DECIMAL_COMMA, has_decimal_comma};
use crate::error::{Error, Result, suggest};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Where a value was given.
#[derive(Clone, Debug)]
pub(super) struct Place {
    file: Arc<str>,
    line: Option<usize>,
    key: String,
}

impl Place {
    pub fn option(flag: &str, key: &str) -> Self {
        Self { file: flag.into(), line: None, key: key.into() }
    }

    pub fn message(&self, problem: impl Display) -> String {
        let line = self.line.map_or(String::new(), |line| format!(":{line}"));
        let key = if self.key.is_empty() { String::new() } else { format!(" `{}`:", self.key) };
        format!("{}{line}:{key} {problem}", self.file)
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::Input(self.message(problem))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    List(Vec<Entry>),
    Table(BTreeMap<String, Entry>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub place: Place,
    pub value: Value,
}

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    pub place: &'a Place,
    entries: &'a BTreeMap<String, Entry>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Entry> {
        self.entries.get(key)
    }

    pub fn require(&self, key: &str) -> Result<&'a Entry> {
        self.get(key).ok_or_else(|| self.place.error(format!("the key `{key}` is missing")))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }
}

impl Entry {
    pub fn parse(source: &Source) -> Result<Self> {
        let file = source.path.display().to_string().into();
        let lines = Lines(source.text.match_indices('\n').map(|(offset, _)| offset).collect());
        let root = DeTable::parse(&source.text).map_err(|error| {
            let line = error.span().map(|span| lines.at(span.start));
            let text = line.and_then(|line| source.text.lines().nth(line - 1)).unwrap_or("");
            let key = text.split_once('=').map_or("", |(key, _)| key.trim()).chars().take(40).collect();
            Place { file: Arc::clone(&file), line, key }.error(explain(error.message(), text))
        })?;
        let place = Place { file, line: None, key: String::new() };
        Ok(Self { value: lines.table(root.get_ref(), &place)?, place })
    }

    pub fn entries(&self) -> Result<&BTreeMap<String, Entry>> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.place.error("expected a table of keys and values")),
        }
    }

    pub fn table(&self, known: &[&str]) -> Result<Table<'_>> {
        let entries = self.entries()?;
        match entries.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, entry)) => {
                Err(entry.place.error(format!("unknown key{}", suggest(key, known.iter().copied()))))
            }
            None => Ok(Table { place: &self.place, entries }),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.place.error("expected text in quotes")),
        }
    }

    /// One of an enum's names.
    pub fn choice<T: std::str::FromStr<Err = crate::UnknownName>>(&self) -> Result<T> {
        self.text()?.parse().map_err(|e: crate::UnknownName| self.place.error(e.with_suggestion()))
    }
}

/// Adds the likely cause to a TOML syntax error in this line.
fn explain(message: &str, line: &str) -> String {
    let value =
        line.split('#').next().and_then(|code| code.split_once('=')).map_or("", |(_, value)| value.trim());
    if value.contains(['“', '”', '„', '‘', '’']) {
        "typographic quotes are not TOML; use plain \" quotes".into()
    } else if has_decimal_comma(value) && !value.starts_with(['[', '"']) {
        DECIMAL_COMMA.into()
    } else if !value.is_empty() && !value.contains(['"', '\'']) && !message.contains("duplicate") {
        format!("{message} (formulas, words and numbers like .5 need quotes)")
    } else {
        message.into()
    }
}

/// The offsets of the line ends.
struct Lines(Vec<usize>);

impl Lines {
    fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }

    fn table(&self, table: &DeTable, parent: &Place) -> Result<Value> {
        let mut entries = BTreeMap::new();
        for (key, value) in table {
            let name: String = key.get_ref().chars().take(100).collect();
            let path = if parent.key.is_empty() { name } else { format!("{}.{name}", parent.key) };
            let place = Place { file: parent.file.clone(), line: Some(self.at(key.span().start)), key: path };
            if let Some(twin) =
                entries.insert(key.get_ref().trim().to_lowercase(), self.entry(value, place.clone())?)
            {
                return Err(
                    place.error(format!("the same key as `{}`: letter case does not count", twin.place.key))
                );
            }
        }
        Ok(Value::Table(entries))
    }

    fn entry(&self, value: &Spanned<DeValue>, place: Place) -> Result<Entry> {
        let number = |parsed: Option<f64>| {
            parsed.map(Value::Number).ok_or_else(|| place.error("the number is out of range"))
        };
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(n) => {
                number(i128::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n as f64))?
            }
            DeValue::Float(x) => number(x.as_str().parse().ok())?,
            DeValue::Table(table) => self.table(table, &place)?,
            DeValue::Array(items) => {
                let item = |item: &Spanned<DeValue>| {
                    self.entry(item, Place { line: Some(self.at(item.span().start)), ..place.clone() })
                };
                Value::List(items.iter().map(item).collect::<Result<_>>()?)
            }
            other => return Err(place.error(format!("a {} has no meaning here", other.type_str()))),
        };
        Ok(Entry { place, value })
    }
}
