//! The heading of each column.

use super::Heading;

/// A `|` parts the two lines.
const HEADINGS: &[(&str, &str)] = &[
    ("l1", "L₁|error"),
    ("linf", "L∞|error"),
    ("l1_order", "L₁|order"),
    ("linf_order", "L∞|order"),
    ("seconds", "time|(s)"),
    ("cpu_seconds", "CPU time|(s)"),
    ("relative_time", "time over|the least"),
    ("timed", "the time|covers"),
    ("paper_l1", "paper's|L₁ error"),
    ("paper_linf", "paper's|L∞ error"),
    ("l1_deviation", "ours|against it"),
    ("linf_deviation", "ours|against it"),
    ("paper_l1_order", "paper's|L₁ order"),
    ("paper_linf_order", "paper's|L∞ order"),
    ("paper_seconds", "paper's|time (s)"),
    ("paper_cells", "paper's|cells"),
    ("over_scd", "time over|scd's"),
    ("paper_over_scd", "that, in|the paper"),
    ("decomposed_share", "share|decomposed"),
    ("limited_cells", "cells|limited"),
    ("front", "front|(x)"),
    ("cross_flow", "cross flow|(max v)"),
    ("simd_speedup", "speed-up over|compiler's"),
    ("scalar_over_one_lane", "compiler's time|over one lane's"),
    ("over_textbook", "speed-up over|textbook"),
    ("adds", "additions"),
    ("multiplies", "multiply-|adds"),
    ("divides", "divisions"),
    ("roots", "square|roots"),
    ("bound_ns", "bound|(ns)"),
    ("ns_per_cell", "median|(ns)"),
    ("best_ns_per_cell", "best|(ns)"),
    ("cycles_per_cell", "best|(cycles)"),
    ("over_scd_error", "its error|(95%)"),
    ("error", "error|(95%)"),
    ("over_one_lane", "speed-up over|one lane"),
    ("fraction", "bound over|median"),
    ("best_fraction", "bound over|best"),
    ("ratio_of", "what is|compared"),
    ("low", "lower|quartile"),
    ("high", "upper|quartile"),
    ("first_ns", "first|(ns)"),
    ("second_ns", "second|(ns)"),
    ("per_cell", "counted|per cell"),
    ("before_ns", "before|(ns)"),
    ("after_ns", "after|(ns)"),
    ("interval", "99% confidence|interval"),
    ("one-lane", "one|lane"),
    ("scalar", "compiler-|vectorised"),
    ("avx2", "by hand,|4 lanes"),
    ("simd", "hand-|vectorised"),
];

/// Any other name is its own heading, with a second line from its first `_` or `/` on.
pub(super) fn heading(name: &str) -> Heading {
    let lines = match HEADINGS.iter().find(|(known, _)| *known == name) {
        Some((_, heading)) => heading.split_once('|').unwrap_or((heading, "")),
        None => name.find('/').map(|at| name.split_at(at + 1)).or(name.split_once('_')).unwrap_or((name, "")),
    };
    [lines.0.into(), lines.1.replace('_', " ")]
}

pub(super) fn in_one_line([first, second]: &Heading) -> String {
    let blank = if second.is_empty() || first.ends_with(['-', '/']) { "" } else { " " };
    format!("{first}{blank}{second}")
}
