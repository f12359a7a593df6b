//! The paper's claims, judged by the rules in `verification/claims.toml`.

use super::findings::{Measures, evaluate};
use crate::harness::error::{Error, Result};
use crate::harness::input::source::embedded;
use crate::harness::output::table::{Cell, Digits, Table};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClaimRule {
    claim: String,
    paper: String,
    /// Text with `{formula:digits}` in it, where digits are like `2` or `2e`.
    measured: String,
    reproduced_if: String,
    refuted_if: String,
}

#[derive(Deserialize)]
struct ClaimsFile {
    claim: Vec<ClaimRule>,
}

/// The claims whose measures are all at hand.
pub(crate) fn judge(measures: &Measures) -> Result<Table> {
    let fault = |problem: String| Error::Input(format!("claims.toml: {problem}"));
    let file: ClaimsFile =
        toml::from_str(embedded("claims.toml").unwrap_or_default()).map_err(|e| fault(e.to_string()))?;
    let mut table = Table {
        columns: ["claim", "paper", "measured", "verdict", "rule"].map(String::from).into(),
        ..Table::new("claims")
    };
    for claim in file.claim {
        let [reproduced, refuted] =
            [&claim.reproduced_if, &claim.refuted_if].map(|rule| evaluate(rule, measures).map_err(fault));
        let (Some(reproduced), Some(refuted), Some(measured)) =
            (reproduced?, refuted?, fill(&claim.measured, measures).map_err(fault)?)
        else {
            continue;
        };
        let verdict = match (reproduced == 1.0, refuted == 1.0) {
            (true, false) => "reproduced",
            (false, true) => "not reproduced",
            _ => "inconclusive",
        };
        let rule = format!("reproduced if {}; not reproduced if {}", claim.reproduced_if, claim.refuted_if);
        table.rows.push([&claim.claim, &claim.paper, &measured, verdict, &rule].map(Cell::text).into());
    }
    Ok(table)
}

fn fill(template: &str, measures: &Measures) -> Result<Option<String>, String> {
    let mut text = String::new();
    for (number, piece) in template.split(['{', '}']).enumerate() {
        if number % 2 == 0 {
            text += piece;
            continue;
        }
        let (formula, digits) = piece.rsplit_once(':').ok_or_else(|| format!("`{piece}` gives no digits"))?;
        let count = digits
            .trim_end_matches('e')
            .parse()
            .map_err(|_| format!("`{digits}` is not a number of digits"))?;
        let Some(value) = evaluate(formula, measures)? else { return Ok(None) };
        text +=
            &if digits.ends_with('e') { Digits::Scientific(count) } else { Digits::Fixed(count) }.show(value);
    }
    Ok(Some(text))
}
