//! Compares two sets of counts.

use super::counts::Counts;
use crate::harness::error::{Error, Result};
use crate::harness::output::table::{Cell, Digits, Table};

pub(crate) struct CountComparison {
    /// The figures that moved by more than the threshold.
    pub moved: Table,
    pub compared: usize,
    pub regressions: usize,
}

/// How the two builds differ in more than their source, if they do.
pub(crate) fn mismatch(before: &Counts, after: &Counts) -> Option<String> {
    let build = |counts: &Counts| format!("{} ({}) by {}", counts.target_cpu, counts.isa, counts.compiler);
    (build(before) != build(after))
        .then(|| format!("the baseline was built for {}, and this tree for {}", build(before), build(after)))
}

/// `threshold` is a share of the baseline.
pub(crate) fn compare(before: &Counts, after: &Counts, threshold: f64) -> Result<CountComparison> {
    let mut verdict = CountComparison { moved: Table::new("moved"), compared: 0, regressions: 0 };
    for (name, old) in &before.benchmarks {
        let missing = || {
            Error::Input(format!(
                "the benchmark `{name}` is in the baseline, but this tree does not measure it"
            ))
        };
        let new = after.benchmarks.get(name).ok_or_else(missing)?;
        let divisions = old
            .divisions
            .map(|old| new.divisions.map(|new| ("divisions", old, new)).ok_or_else(missing))
            .transpose()?;
        for (figure, old, new) in
            [("instructions", old.instructions, new.instructions)].into_iter().chain(divisions)
        {
            let change = new / old - 1.0;
            verdict.compared += 1;
            verdict.regressions += usize::from(change > threshold);
            if change.abs() > threshold {
                verdict.moved.push([
                    ("benchmark", Cell::text(name)),
                    ("per_cell", Cell::text(figure)),
                    ("before", Cell::number(old, Digits::Fixed(1))),
                    ("after", Cell::number(new, Digits::Fixed(1))),
                    ("change", Cell::number(change, Digits::Percent)),
                    ("verdict", Cell::text(if change > 0.0 { "REGRESSION" } else { "better" })),
                ]);
            }
        }
    }
    Ok(verdict)
}

/// The benchmarks that the baseline lacks.
pub(crate) fn unguarded<'a>(before: &Counts, after: &'a Counts) -> Vec<&'a str> {
    after
        .benchmarks
        .keys()
        .filter(|name| !before.benchmarks.contains_key(*name))
        .map(String::as_str)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::super::counts::Count;
    use super::*;

    fn counts(entries: &[(&str, f64, f64)]) -> Counts {
        let benchmarks = entries.iter().map(|&(name, instructions, divisions)| {
            (name.into(), Count { instructions, divisions: Some(divisions) })
        });
        Counts {
            target_cpu: "x86-64-v3".into(),
            isa: "avx2+fma".into(),
            compiler: "rustc 1".into(),
            benchmarks: benchmarks.collect(),
        }
    }

    #[test]
    fn only_growth_past_the_threshold_is_a_regression() {
        let before =
            counts(&[("a", 100.0, 10.0), ("b", 100.0, 10.0), ("c", 100.0, 10.0), ("d", 100.0, 10.0)]);
        let after = counts(&[("a", 100.5, 10.0), ("b", 110.0, 10.0), ("c", 50.0, 10.0), ("d", 100.0, 11.0)]);
        let verdict = compare(&before, &after, 0.01).unwrap();
        assert_eq!((verdict.regressions, verdict.moved.rows.len()), (2, 3));
    }

    #[test]
    fn a_missing_benchmark_or_another_build_is_noticed() {
        let (one, two) = (counts(&[("a", 1.0, 1.0)]), counts(&[("a", 1.0, 1.0), ("b", 1.0, 1.0)]));
        assert!(compare(&two, &one, 0.01).is_err());
        assert_eq!(unguarded(&one, &two), ["b"]);
        assert!(mismatch(&one, &two).is_none());
        assert!(mismatch(&one, &Counts { isa: "sse2".into(), ..two }).is_some());
    }
}
