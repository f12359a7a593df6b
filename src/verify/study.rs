//! A study, as its file under `verification/studies/` gives it.

use crate::case::{Source, source::embedded_folder};
use crate::error::{Error, Result};
use crate::output::plot::Window;
use crate::run::{measures::Measure, outcome::Variant};
use crate::{Backend, Sampling};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Study {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub path: PathBuf,
    /// Its place in the suite and the report.
    #[serde(default = "last")]
    pub order: u32,
    pub title: String,
    #[serde(default)]
    pub summary: String,
    #[serde(rename = "part")]
    pub parts: Vec<Part>,
}

fn last() -> u32 {
    1000
}

/// One case, run in several modes. It has a folder of its own.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub note: String,
    /// Run only with `--full`.
    #[serde(default)]
    pub full: bool,
    /// The prefix of its measures in the claims, in place of `study.part`. The last part wins.
    pub measures_as: Option<String>,
    pub case: String,
    pub cells: Option<String>,
    pub end_time: Option<f64>,
    pub sampling: Option<Sampling>,
    #[serde(default)]
    pub set: BTreeMap<String, f64>,
    pub modes: Vec<Variant>,
    pub kind: Kind,
    pub reference: Option<Reference>,
    /// By what each shows, a formula of the part's measures that must hold.
    #[serde(default)]
    pub checks: BTreeMap<String, String>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Convergence(Convergence),
    Flow(Flow),
    Sweep(Sweep),
    Timing(Timing),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Convergence {
    pub cells: Vec<usize>,
    pub slope: f64,
    /// A file of published errors.
    pub paper: Option<String>,
    /// The L1 error whose cost is wanted.
    pub target: Option<f64>,
    /// Measure against a radial solution on this many shells.
    pub radial: Option<usize>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flow {
    pub measures: Vec<Measure>,
    pub window: Option<Window>,
    /// The row of the paper's times.
    pub paper: Option<String>,
    pub contours: Option<Contours>,
    pub profile: Option<Profile>,
    /// The modes of each residual plot.
    #[serde(default)]
    pub residuals: Vec<Vec<Variant>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contours {
    pub count: usize,
    pub range: [f64; 2],
    pub zoom: Option<Window>,
    /// A file per mode, for fields too intricate to share one.
    #[serde(default)]
    pub apart: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Profile {
    #[serde(default)]
    pub zooms: Vec<Window>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sweep {
    /// The entry of `[define]` that varies, and its axis label.
    pub vary: String,
    pub label: String,
    pub values: Vec<u32>,
    pub measures: Vec<Measure>,
    /// Plot the measures on logarithmic axes.
    #[serde(default)]
    pub log: bool,
    pub window: Option<Window>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Timing {
    pub backends: Vec<Backend>,
    pub rounds: std::num::NonZeroUsize,
}

/// Figures from an independent implementation.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reference {
    pub file: String,
    /// Only the rows with these values.
    #[serde(default)]
    pub only: BTreeMap<String, String>,
    /// By column, the share by which we may differ.
    pub tolerance: BTreeMap<String, f64>,
    /// Measures that are shown beside the reference, but that one run cannot be held to.
    #[serde(default)]
    pub unchecked: Vec<String>,
}

impl Study {
    pub fn built_in() -> Result<Vec<Self>> {
        let mut all = embedded_folder("studies")
            .iter()
            .map(|(name, _)| Self::load(Path::new(name)))
            .collect::<Result<Vec<_>>>()?;
        all.sort_by_key(|study| study.order);
        Ok(all)
    }

    /// A built-in study, or the file at that path.
    pub fn load(name_or_path: &Path) -> Result<Self> {
        let source = Source::find("studies", "study", name_or_path)?;
        let study: Self = toml::from_str(&source.text).map_err(|e| Error::in_file(&source.path, e))?;
        let study = Self { name: source.stem(), path: source.path, ..study };
        let plain = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        let mut names: Vec<_> = study.parts.iter().map(|part| part.name.as_str()).collect();
        names.sort_unstable();
        if !plain(&study.name)
            || !names.iter().all(|name| plain(name))
            || names.windows(2).any(|pair| pair[0] == pair[1])
        {
            return Err(study.error(
                "a study and its parts name folders: use letters, digits, `-` and `_`, and no name twice",
            ));
        }
        if study.parts.iter().any(|part| part.modes.is_empty()) {
            return Err(study.error("every part needs at least one mode"));
        }
        Ok(study)
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::in_file(&self.path, problem)
    }

    /// The part's folder, relative to the results.
    pub fn folder(&self, part: &Part) -> String {
        if part.name.is_empty() { self.name.clone() } else { format!("{}/{}", self.name, part.name) }
    }

    /// A path that the study gives relative to its own file, if there is such a file.
    pub fn file(&self, name: &str) -> Option<PathBuf> {
        Some(self.path.with_file_name(name)).filter(|path| self.path.is_file() && path.is_file())
    }
}
