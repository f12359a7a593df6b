//! Instruction counts: builds `benches/probe.rs` for a fixed CPU, and runs it under callgrind.

use super::tools::{self, git, output};
use crate::error::{Error, Result};
use crate::run::Monitor;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The probe's function around each workload.
const MEASURED: &str = "rcd_probe::measured";

pub(crate) const DEFAULT_TARGET_CPU: &str =
    if cfg!(target_arch = "x86_64") { "x86-64-v3" } else { "generic" };

/// Per cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Count {
    pub instructions: f64,
    /// Divisions and square roots, each as slow as many other instructions. Only for 2D steps.
    pub divisions: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub target_cpu: String,
    pub isa: String,
    pub compiler: String,
    pub benchmarks: BTreeMap<String, Count>,
}

/// Builds outside the working tree.
pub(crate) struct Counter<'a> {
    root: PathBuf,
    scratch: tempfile::TempDir,
    build: PathBuf,
    target_cpu: String,
    monitor: &'a dyn Monitor,
}

impl<'a> Counter<'a> {
    /// `build` keeps the compiled code for the next time.
    pub fn new(target_cpu: &str, build: Option<&Path>, monitor: &'a dyn Monitor) -> Result<Self> {
        let root = tools::checkout()?;
        output(Command::new("valgrind").arg("--version"))?;
        let scratch =
            tempfile::tempdir().map_err(|source| Error::Write { path: std::env::temp_dir(), source })?;
        let build = build.map_or(Ok(scratch.path().join("build")), |path| {
            std::path::absolute(path).map_err(|e| Error::in_file(path, e))
        })?;
        Ok(Self { root, scratch, build, target_cpu: target_cpu.into(), monitor })
    }

    pub fn working_tree(&self) -> Result<Counts> {
        self.monitor.note(&format!("building and counting the working tree for {}", self.target_cpu));
        self.count(&self.root, "tree")
    }

    pub fn revision(&self, revision: &str) -> Result<Counts> {
        let commit = output(git(&self.root).args([
            "rev-parse",
            "--verify",
            "--end-of-options",
            &format!("{revision}^{{commit}}"),
        ]))
        .map_err(|_| Error::Input(format!("--rev: git knows no commit `{revision}`")))?;
        // A folder per commit, because cargo would take older files in the same place for unchanged.
        let (source, archive) =
            (self.build.join(format!("source-{commit}")), self.scratch.path().join("source.tar"));
        std::fs::create_dir_all(&source).map_err(|e| Error::in_file(&source, e))?;
        output(git(&self.root).arg("archive").arg("--output").arg(&archive).arg(&commit))?;
        output(Command::new("tar").arg("-xf").arg(&archive).arg("-C").arg(&source))?;
        if !source.join("benches/probe.rs").is_file() {
            return Err(Error::Input(format!("--rev: `{revision}` has no benches/probe.rs to count")));
        }
        self.monitor.note(&format!("building and counting {revision} for {}", self.target_cpu));
        self.count(&source, &commit)
    }

    fn count(&self, source: &Path, label: &str) -> Result<Counts> {
        let target = self.build.join(format!("target-{label}-{}", self.target_cpu));
        let mut cargo = Command::new("cargo");
        cargo.args([
            "build",
            "--release",
            "--locked",
            "--no-default-features",
            "--features",
            "probe",
            "--bin",
            "rcd-probe",
            "--target-dir",
        ]);
        cargo.arg(&target).current_dir(source).env("CARGO_INCREMENTAL", "0");
        output(cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-Ctarget-cpu={}", self.target_cpu)))?;

        let dumps = self.scratch.path().join(format!("{label}.callgrind")).display().to_string();
        let options = [
            format!("--callgrind-out-file={dumps}"),
            format!("--zero-before={MEASURED}"),
            format!("--dump-after={MEASURED}"),
        ];
        let listing = output(
            Command::new("valgrind")
                .args(["--tool=callgrind", "--quiet"])
                .args(options)
                .arg(target.join("release/rcd-probe")),
        )?;

        // The probe prints its instruction set and compiler, then a line per dump.
        let mut lines = listing.lines();
        let [isa, compiler] = [(); 2].map(|()| lines.next().unwrap_or_default().to_owned());
        let entry = |(number, line): (usize, &str)| {
            let mut words = line.split(' ');
            let (name, cells): (_, f64) = (words.next()?, words.next()?.parse().ok()?);
            let dump = std::fs::read_to_string(format!("{dumps}.{}", number + 1)).ok()?;
            let total: f64 = dump
                .lines()
                .find_map(|line| line.strip_prefix("totals:"))?
                .trim()
                .parse()
                .ok()
                .filter(|&n| n > 0.0)?;
            Some((
                name.to_owned(),
                Count { instructions: total / cells, divisions: words.next().and_then(|n| n.parse().ok()) },
            ))
        };
        let benchmarks: Option<BTreeMap<_, _>> = lines.enumerate().map(entry).collect();
        let benchmarks = benchmarks
            .filter(|all| !all.is_empty())
            .ok_or_else(|| Error::Input("callgrind gave no count for a benchmark".into()))?;
        Ok(Counts { target_cpu: self.target_cpu.clone(), isa, compiler, benchmarks })
    }
}
