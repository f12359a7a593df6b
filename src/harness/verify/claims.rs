//! The paper's claims and predictions, and our own questions, judged by `verification/claims.toml`.

use super::findings::{Measures, evaluate, names_in};
use crate::harness::error::{Error, Result};
use crate::harness::input::source::embedded;
use crate::harness::output::table::{Cell, Digits, Table};
use serde::Deserialize;

/// Whose statement a claim is.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ClaimKind {
    /// The paper shows it.
    Claim,
    /// The paper expects it, but did not run it.
    Prediction,
    /// The paper does not raise it.
    Question,
}

impl ClaimKind {
    pub const ALL: [Self; 3] = [Self::Claim, Self::Prediction, Self::Question];

    pub fn heading(self) -> &'static str {
        match self {
            Self::Claim => "The paper's claims",
            Self::Prediction => "The paper's predictions",
            Self::Question => "Our own questions",
        }
    }

    /// The verdict where the statement holds, and where it does not.
    pub fn verdicts(self) -> [&'static str; 2] {
        match self {
            Self::Claim => ["reproduced", "not reproduced"],
            Self::Prediction => ["confirmed", "not confirmed"],
            Self::Question => ["holds", "does not hold"],
        }
    }
}

/// The source of a verdict that rests on no stored measure.
pub(crate) const THIS_RUN: &str = "this run";

/// A statement, with what the measures say of it.
pub(crate) struct Judged {
    rule: ClaimRule,
    measured: String,
    /// `None` if it is inconclusive.
    holds: Option<bool>,
    /// The CPUs of earlier runs whose measures it rests on. Empty if this run measured them all.
    pub earlier: Vec<String>,
}

impl Judged {
    /// The names of the measures that it rests on.
    pub fn measures(&self) -> Vec<String> {
        let ClaimRule { measured, reproduced_if, refuted_if, .. } = &self.rule;
        let shown = measured.split(['{', '}']).skip(1).step_by(2).filter_map(|piece| piece.rsplit_once(':'));
        let formulas = shown.map(|(formula, _)| formula).chain([&**reproduced_if, refuted_if]);
        formulas.flat_map(names_in).collect()
    }

    fn source(&self) -> String {
        match &self.earlier[..] {
            [] => THIS_RUN.into(),
            cpus => format!("an earlier run, on {}", cpus.join(" and ")),
        }
    }

    fn verdict(&self, [yes, no]: [&'static str; 2]) -> &'static str {
        self.holds.map_or("inconclusive", |holds| if holds { yes } else { no })
    }
}

fn table<'a>(judged: impl Iterator<Item = &'a Judged>, verdicts @ [yes, no]: [&'static str; 2]) -> Table {
    let row = |judged: &Judged| {
        let ClaimRule { claim, paper, reproduced_if, refuted_if, .. } = &judged.rule;
        let rule = format!("{yes} if {reproduced_if}; {no} if {refuted_if}");
        [claim, paper, &judged.measured, judged.verdict(verdicts), &judged.source(), &rule]
            .map(Cell::text)
            .into()
    };
    Table {
        columns: ["claim", "paper", "measured", "verdict", "source", "rule"].map(String::from).into(),
        rows: judged.map(row).collect(),
        ..Table::new("claims")
    }
}

/// All statements, as `claims.csv` has them. Programs read it, so it has one pair of verdicts for every kind.
pub(crate) fn table_of_all(judged: &[Judged]) -> Table {
    table(judged.iter(), ClaimKind::Claim.verdicts()).only(|column| !["source", "rule"].contains(&column))
}

/// The statements of one kind, for people.
pub(crate) fn table_of(kind: ClaimKind, judged: &[Judged]) -> Table {
    let table = table(judged.iter().filter(|judged| judged.rule.kind == kind), kind.verdicts());
    table.only(|column| column != "paper" || kind == ClaimKind::Claim)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClaimRule {
    kind: ClaimKind,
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
pub(crate) fn judge(measures: &Measures) -> Result<Vec<Judged>> {
    let fault = |problem: String| Error::Input(format!("claims.toml: {problem}"));
    let file: ClaimsFile =
        toml::from_str(embedded("claims.toml").unwrap_or_default()).map_err(|e| fault(e.to_string()))?;
    let mut judged = Vec::new();
    for claim in file.claim {
        let [reproduced, refuted] =
            [&claim.reproduced_if, &claim.refuted_if].map(|rule| evaluate(rule, measures).map_err(fault));
        let (Some(reproduced), Some(refuted), Some(measured)) =
            (reproduced?, refuted?, fill(&claim.measured, measures).map_err(fault)?)
        else {
            continue;
        };
        let holds = ((reproduced == 1.0) != (refuted == 1.0)).then_some(reproduced == 1.0);
        judged.push(Judged { rule: claim, measured, holds, earlier: Vec::new() });
    }
    Ok(judged)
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
