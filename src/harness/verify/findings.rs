//! What one part of a study found.

use crate::harness::error::Result;
use crate::harness::input::formula::{self, Formula};
use crate::harness::output::plot::Figure;
use crate::harness::output::table::Table;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Numbers by name, such as `rcd.l1`.
pub(crate) type Measures = BTreeMap<String, f64>;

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

/// The measures that a formula names.
pub(super) fn names_in(text: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut note = |name: &str, _| {
        names.push(name.to_lowercase());
        Ok(Formula::number(f64::NAN))
    };
    // `evaluate` reports a formula's faults.
    formula::parse(text, 0, &mut note).ok();
    names
}

/// A correctness check.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Check {
    pub name: String,
    pub rule: String,
    pub passed: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub tables: Vec<Table>,
    pub figures: Vec<Figure>,
    pub measures: Measures,
    pub checks: Vec<Check>,
    /// The threads of the runs that were timed, if not the part's own number.
    pub threads: Option<usize>,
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
}
