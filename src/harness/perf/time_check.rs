//! Times two builds of `benches/timer.rs` in turns.
//!
//! A process keeps the luck of its memory's layout for life, and a file that of the pages that cache
//! it. So each pair of the test is two new processes, from new copies of the programs. Within a pair
//! they alternate for some hundredths of a second at a time.

use super::paired::{Estimate, LOOKS, Verdict};
use super::tools::output;
use super::workspace::{Workspace, cargo_build};
use crate::Integrator;
use crate::harness::error::{Error, Result};
use crate::harness::output::spread::Spread;
use crate::harness::output::table::{Cell, Digits, Table};
use crate::harness::run::Monitor;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

const TIMER: &str = include_str!("../../../benches/timer.rs");

/// A grid that fits the caches and one that does not, each with its steps per turn.
/// In shorter turns, the time is mostly that of threads waking and finding their cores.
const GRIDS: [([usize; 2], u32); 2] = [([126, 80], 48), ([2000, 200], 1)];
const TURNS: usize = 6;

/// No pairs are begun that would end later than this many seconds after the first.
const BUDGET: f64 = 80.0;

/// One grid and number of threads.
struct Trial {
    cells: [usize; 2],
    steps: u32,
    threads: usize,
    /// Per pair: the nanoseconds per cell and stage before and after, and their ratio.
    pairs: Vec<[f64; 3]>,
    result: Option<(Estimate, Verdict)>,
}

pub(crate) struct TimeComparison {
    pub table: Table,
    pub verdicts: Vec<Verdict>,
    pub isa: String,
    pub seconds: f64,
}

/// Builds the timer against the library in `source`, with that one's profiles and versions.
fn build(workspace: &Workspace, source: &Path, label: &str) -> Result<PathBuf> {
    let read = |name: &str| {
        std::fs::read_to_string(source.join(name)).map_err(|e| Error::in_file(&source.join(name), e))
    };
    let theirs: toml::Table =
        read("Cargo.toml")?.parse().map_err(|e| Error::in_file(&source.join("Cargo.toml"), e))?;
    let (folder, path) =
        (workspace.build.join(format!("timer-{label}")), source.to_string_lossy().into_owned());
    let mut manifest = toml::toml! {
        package = { name = "rcd-timer", version = "0.0.0", edition = "2024" }
        dependencies = { rcd-weno = { path = path, default-features = false } }
        workspace = {}
    };
    manifest.extend(theirs.into_iter().filter(|(key, _)| key == "profile"));
    for (name, text) in [
        ("Cargo.toml", manifest.to_string()),
        ("Cargo.lock", read("Cargo.lock")?),
        ("src/main.rs", TIMER.into()),
    ] {
        // An unchanged file keeps its date, so that cargo does not build it again.
        let path = folder.join(name);
        if std::fs::read_to_string(&path).ok().as_ref() != Some(&text) {
            std::fs::create_dir_all(folder.join("src"))
                .and_then(|()| std::fs::write(&path, text))
                .map_err(|source| Error::Write { path, source })?;
        }
    }
    output(&mut cargo_build(&folder, &folder.join("target"), "native"))?;
    Ok(folder.join("target/release/rcd-timer"))
}

/// Copies that stay until the folder goes, so that the next ones cannot get the same pages.
fn copies(programs: &[PathBuf; 2], folder: &Path, round: usize) -> Result<[PathBuf; 2]> {
    let paths = [0, 1].map(|build| folder.join(format!("timer-{round}-{build}")));
    for (program, path) in programs.iter().zip(&paths) {
        std::fs::copy(program, path).map_err(|source| Error::Write { path: path.clone(), source })?;
    }
    Ok(paths)
}

/// A running timer.
struct Timer {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Timer {
    fn start(program: &Path, trial: &Trial) -> Result<Self> {
        let mut command = Command::new(program);
        command.args([trial.cells[0], trial.cells[1], trial.threads].map(|n| n.to_string()));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|e| Error::in_file(program, e))?;
        Ok(Self { answers: BufReader::new(child.stdout.take().expect("its output is piped")), child })
    }

    fn answer(&mut self) -> Result<String> {
        let mut line = String::new();
        match self.answers.read_line(&mut line) {
            Ok(1..) => Ok(line.trim().into()),
            _ => Err(Error::Failed("one of the two builds stopped while it was being timed".into())),
        }
    }

    fn seconds(&mut self, steps: u32) -> Result<f64> {
        // If it has stopped, the answer says so.
        self.child.stdin.as_mut().map(|input| writeln!(input, "{steps}"));
        self.answer()?.parse().map_err(|e| Error::Failed(format!("the timer's answer is no number: {e}")))
    }
}

/// Holds both to one core. Left alone, each keeps to its own, and cores differ in speed from moment
/// to moment by more than we look for. Where that cannot be done, the intervals are only wider.
#[allow(unused_variables, reason = "on other systems")]
fn share_a_core(timers: &[Timer; 2]) {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CpuSet, Pid, sched_getcpu, sched_setaffinity};
        let mut core = CpuSet::new();
        core.set(sched_getcpu());
        for timer in timers {
            sched_setaffinity(Some(Pid::from_child(&timer.child)), &core).ok();
        }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.child.wait().ok();
    }
}

impl Trial {
    /// Times one more pair, and returns the second build's instruction set.
    fn add_pair(&mut self, programs: &[PathBuf; 2]) -> Result<String> {
        let first = self.pairs.len() % 2;
        let mut timers = [Timer::start(&programs[first], self)?, Timer::start(&programs[1 - first], self)?];
        timers.rotate_left(first);
        let [_, isa] = [timers[0].answer()?, timers[1].answer()?];
        if self.threads == 1 {
            share_a_core(&timers);
        }
        let stages = Integrator::default().stage_count() as f64 * f64::from(self.steps);
        let per_cell = 1e9 / (stages * (self.cells[0] * self.cells[1]) as f64);
        let mut turns = [[0.0; 2]; TURNS + 1];
        for (turn, times) in turns.iter_mut().enumerate() {
            for build in [(turn + first) % 2, (turn + first + 1) % 2] {
                times[build] = per_cell * timers[build].seconds(self.steps)?;
            }
        }
        // The first turn warms up.
        let median = |of: fn(&[f64; 2]) -> f64| Spread::of(turns[1..].iter().map(of)).median;
        self.pairs.push([
            median(|times| times[0]),
            median(|times| times[1]),
            median(|times| times[1] / times[0]),
        ]);
        Ok(isa)
    }

    fn verdict(&self) -> Verdict {
        self.result.map_or(Verdict::Inconclusive, |result| result.1)
    }

    fn row(&self) -> [(&'static str, Cell); 8] {
        let time = |n: usize| {
            Cell::number(Spread::of(self.pairs.iter().map(|pair| pair[n])).median, Digits::Significant(3))
        };
        let (Estimate { change, low, high }, verdict) = self.result.expect("every trial gets a first look");
        let verdict = match verdict {
            Verdict::Slower => "SLOWER",
            Verdict::Fine => "no slower",
            Verdict::Faster => "faster",
            Verdict::Inconclusive => "inconclusive",
        };
        [
            ("cells", Cell::text(format!("{}x{}", self.cells[0], self.cells[1]))),
            ("threads", Cell::count(self.threads)),
            ("pairs", Cell::count(self.pairs.len())),
            ("before_ns", time(0)),
            ("after_ns", time(1)),
            ("change", Cell::number(change, Digits::Percent)),
            (
                "interval",
                Cell::count(format!("{} to {}", Digits::Percent.show(low), Digits::Percent.show(high))),
            ),
            ("verdict", Cell::text(verdict)),
        ]
    }
}

/// The working tree against a revision. `threshold` is a share of the revision's time.
pub(crate) fn compare_times(
    workspace: &Workspace,
    revision: &str,
    threshold: f64,
    monitor: &dyn Monitor,
) -> Result<TimeComparison> {
    let (source, commit) = workspace.unpack(revision)?;
    monitor.note(&format!("building {revision} and the working tree for this CPU"));
    let programs = [build(workspace, &source, &commit)?, build(workspace, &workspace.root, "tree")?];
    let mut threads = vec![1, crate::Settings::default().thread_count()];
    threads.dedup();
    let trial = |(cells, steps), threads| Trial { cells, steps, threads, pairs: Vec::new(), result: None };
    let mut trials: Vec<_> =
        GRIDS.iter().flat_map(|&grid| threads.iter().map(move |&threads| trial(grid, threads))).collect();

    let folder = tempfile::tempdir_in(&workspace.build).map_err(|e| Error::in_file(&workspace.build, e))?;
    monitor.begin("timing");
    let (clock, mut isa, mut done, mut per_round) = (Instant::now(), String::new(), 0, 0.0);
    for (pairs, t) in LOOKS {
        let is_settled = trials.iter().any(|trial| trial.verdict() == Verdict::Slower);
        if is_settled || clock.elapsed().as_secs_f64() + (pairs - done) as f64 * per_round > BUDGET {
            break;
        }
        let mut open: Vec<_> =
            trials.iter_mut().filter(|trial| trial.verdict() == Verdict::Inconclusive).collect();
        let look = Instant::now();
        for round in done..pairs {
            let programs = copies(&programs, folder.path(), round)?;
            for trial in &mut open {
                isa = trial.add_pair(&programs)?;
            }
            monitor.advance((round + 1) as f64 / pairs as f64);
        }
        (per_round, done) = (look.elapsed().as_secs_f64() / (pairs - done) as f64, pairs);
        for trial in open {
            let estimate = Estimate::new(&trial.pairs.iter().map(|pair| pair[2]).collect::<Vec<_>>(), t);
            trial.result = Some((estimate, estimate.verdict(threshold)));
        }
    }
    let mut table = Table::new("timed");
    trials.iter().for_each(|trial| table.push(trial.row()));
    Ok(TimeComparison {
        table,
        verdicts: trials.iter().map(Trial::verdict).collect(),
        isa,
        seconds: clock.elapsed().as_secs_f64(),
    })
}
