//! Reads a dump of callgrind, whose format is in chapter 3 of Valgrind's technical documentation.

use std::collections::BTreeMap;

/// What the name of a function that holds a pass's loop begins with.
const PASS_PREFIX: &str = "rcd_weno::lanes::pass::";

/// The instructions that ran.
#[derive(Default)]
pub(super) struct Instructions {
    pub total: f64,
    pub by_pass: BTreeMap<String, f64>,
}

/// `None` if the dump gives no total above zero.
pub(super) fn read(dump: &str) -> Option<Instructions> {
    let mut instructions = Instructions::default();
    // A function is named once, as a caller or as a callee, and known by its number from then on.
    let mut pass_of_number = BTreeMap::new();
    let mut pass = None;
    let mut lines = dump.lines();
    while let Some(line) = lines.next() {
        if let Some((key @ ("fn" | "cfn"), function)) = line.split_once('=') {
            let (number, name) = function.split_once(' ').unwrap_or((function, ""));
            if let Some(rest) = name.strip_prefix(PASS_PREFIX) {
                pass_of_number.insert(number, rest.split("::").next().unwrap_or(rest));
            }
            if key == "fn" {
                pass = pass_of_number.get(number).copied();
            }
        } else if line.starts_with("calls=") {
            // The next line is the cost of the callee, which has its own entry.
            lines.next();
        } else if let Some(total) = line.strip_prefix("totals:") {
            instructions.total = total.trim().parse().ok()?;
        } else if line.starts_with(|c: char| c.is_ascii_digit() || "+-*".contains(c))
            && let Some(pass) = pass
            && let Some(cost) = line.split(' ').nth(1)
        {
            *instructions.by_pass.entry(pass.into()).or_default() += cost.parse::<f64>().ok()?;
        }
    }
    (instructions.total > 0.0).then_some(instructions)
}
