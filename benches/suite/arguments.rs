//! What we must know of criterion's command line before any benchmark runs, as they all take turns.

use crate::Result;
use rcd_weno::workloads::Label;
use regex::Regex;

/// Criterion's options that are followed by a value, which is then no filter.
const WITH_VALUE: [&str; 20] = [
    "-b",
    "-c",
    "-s",
    "--baseline",
    "--baseline-lenient",
    "--color",
    "--colour",
    "--confidence-level",
    "--format",
    "--load-baseline",
    "--measurement-time",
    "--noise-threshold",
    "--nresamples",
    "--output-format",
    "--plotting-backend",
    "--profile-time",
    "--sample-size",
    "--save-baseline",
    "--significance-level",
    "--warm-up-time",
];

/// With one of these, criterion analyses no new times.
const UNTIMED: [&str; 5] = ["--ignored", "--list", "--load-baseline", "--profile-time", "--test"];

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Quick,
    Full,
    Filtered,
}

pub struct Arguments {
    pub extent: Extent,
    pub is_timed: bool,
    /// Whether the user gave any, besides a filter.
    pub has_options: bool,
    /// Criterion's `--measurement-time`.
    pub seconds_each: Option<f64>,
    filter: Option<Regex>,
}

impl Arguments {
    pub fn of_this_run() -> Result<Self> {
        let mut options = Vec::new();
        let mut filter = None;
        let mut words = std::env::args().skip(1);
        while let Some(word) = words.next() {
            if !word.starts_with('-') {
                filter = Some(word);
            } else if let Some((name, value)) = word.split_once('=') {
                options.push((name.to_owned(), value.to_owned()));
            } else {
                let value = if WITH_VALUE.contains(&&*word) { words.next() } else { None };
                options.push((word, value.unwrap_or_default()));
            }
        }
        let value_of = |name: &str| options.iter().find(|(given, _)| given == name).map(|(_, value)| value);
        if value_of("--exact").is_some() {
            filter = filter.map(|name| format!("^{}$", regex::escape(&name)));
        }
        let extent = match std::env::var_os("RCD_BENCH").unwrap_or_default().to_str() {
            Some("" | "quick" | "full") if filter.is_some() => Extent::Filtered,
            Some("" | "quick") => Extent::Quick,
            Some("full") => Extent::Full,
            other => {
                return Err(format!("RCD_BENCH is `{}`; choose quick or full", other.unwrap_or("?")).into());
            }
        };
        Ok(Self {
            extent,
            is_timed: value_of("--bench").is_some() && UNTIMED.iter().all(|name| value_of(name).is_none()),
            has_options: options.iter().any(|(name, _)| name != "--bench"),
            seconds_each: value_of("--measurement-time").map(|seconds| seconds.parse()).transpose()?,
            filter: filter.as_deref().map(Regex::new).transpose()?,
        })
    }

    pub fn selects(&self, label: &Label) -> bool {
        self.filter.as_ref().is_none_or(|filter| filter.is_match(&label.to_string()))
    }
}
