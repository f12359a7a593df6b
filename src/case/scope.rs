//! The names that a case's formulas can use.

use super::document::{Entry, Place, Value};
use super::formula::{self, Formula};
use crate::error::{Error, Result, suggest};
use std::collections::BTreeMap;

const BUILT_IN: [&str; 6] = ["x", "y", "z", "t", "pi", "gamma"];
const KEYWORDS: [&str; 4] = ["and", "or", "not", "if"];

pub(super) struct Scope {
    dimensions: usize,
    /// The `[define]` table, and `gamma`.
    definitions: BTreeMap<String, Entry>,
    parsed: BTreeMap<String, Formula>,
    /// The definitions being parsed, outermost first.
    open: Vec<String>,
    /// The innermost place at which parsing failed.
    fault: Option<Place>,
}

impl Scope {
    /// Parses every definition, used or not, after replacing those named in `set`.
    pub fn new(
        dimensions: usize,
        define: Option<&Entry>,
        gamma: Option<&Entry>,
        set: &[(String, String)],
    ) -> Result<Self> {
        let mut definitions = define.map(Entry::entries).transpose()?.cloned().unwrap_or_default();
        for (name, entry) in &definitions {
            if BUILT_IN.contains(&name.as_str()) || KEYWORDS.contains(&name.as_str()) {
                return Err(entry
                    .place
                    .error(format!("`{name}` is built in, in any letter case; choose another name")));
            } else if !formula::is_name(name) {
                return Err(entry
                    .place
                    .error("a name is made of letters, digits and `_`, and starts with a letter"));
            }
        }
        for (name, text) in set {
            let place = Place::option("--set", name);
            let hint = suggest(name, definitions.keys().map(String::as_str));
            let entry = definitions.get_mut(&name.to_lowercase());
            let entry =
                entry.ok_or_else(|| place.error(format!("the case's [define] has no such entry{hint}")))?;
            *entry = Entry { place, value: Value::Text(text.clone()) };
        }
        let default = || Entry {
            place: Place::option("the default", "gamma"),
            value: Value::Number(crate::Gas::default().gamma),
        };
        definitions.insert("gamma".into(), gamma.cloned().unwrap_or_else(default));
        let mut scope =
            Self { dimensions, definitions, parsed: BTreeMap::new(), open: Vec::new(), fault: None };
        for name in scope.definitions.keys().cloned().collect::<Vec<_>>() {
            scope.resolve(&name, 0).map_err(|problem| scope.located(problem))?;
        }
        Ok(scope)
    }

    pub fn formula(&mut self, entry: &Entry) -> Result<Formula> {
        self.parse(entry, 0).map_err(|problem| self.located(problem))
    }

    pub fn number(&mut self, entry: &Entry) -> Result<f64> {
        match self.formula(entry)?.constant() {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(entry.place.error(format!("expected a finite number, not {value}"))),
            None => Err(entry.place.error("expected a number, which cannot depend on x, y, z or t")),
        }
    }

    fn located(&mut self, problem: String) -> Error {
        self.fault.take().expect("`parse` records the place of each failure").error(problem)
    }

    fn parse(&mut self, entry: &Entry, nesting: usize) -> Result<Formula, String> {
        let parsed = match &entry.value {
            Value::Number(value) => Ok(Formula::number(*value)),
            Value::Text(text) => {
                formula::parse(text, nesting, &mut |name, nesting| self.resolve(name, nesting))
            }
            _ => Err("expected a number, or a formula in quotes".into()),
        };
        if parsed.is_err() {
            self.fault.get_or_insert_with(|| entry.place.clone());
        }
        parsed
    }

    fn resolve(&mut self, name: &str, nesting: usize) -> Result<Formula, String> {
        match name {
            "z" if self.dimensions < 3 => return Err("`z` needs a z axis in [grid]".into()),
            "pi" => return Ok(Formula::number(std::f64::consts::PI)),
            _ => {}
        }
        if let Some(index) = BUILT_IN[..4].iter().position(|&coordinate| coordinate == name) {
            return Ok(Formula::coordinate(index));
        }
        if let Some(formula) = self.parsed.get(name) {
            return Ok(formula.clone());
        }
        if let Some(start) = self.open.iter().position(|open| open == name) {
            return Err(format!(
                "the definitions form a cycle: {} -> {name}",
                self.open[start..].join(" -> ")
            ));
        }
        let Some(entry) = self.definitions.get(name).cloned() else {
            let known = BUILT_IN[..5].iter().copied().chain(self.definitions.keys().map(String::as_str));
            return Err(format!("unknown variable `{name}`{}", suggest(name, known)));
        };
        self.open.push(name.into());
        let formula = self.parse(&entry, nesting)?;
        self.open.pop();
        self.parsed.insert(name.into(), formula.clone());
        Ok(formula)
    }
}
