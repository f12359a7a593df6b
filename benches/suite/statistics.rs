//! Criterion's part: it analyses the samples, stores them as baselines, and compares them with those.
//!
//! By itself criterion runs one benchmark after another, and a change in the machine's speed then passes for
//! a difference between them. So the samples are taken in turns beforehand, and handed to it here.
//! That happens in a second process, as criterion would print the progress of a timing that it does not do.

use crate::Result;
use crate::groups::{Group, labels};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use rcd_weno::perf::measurement::Measurement;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

/// Each of criterion's samples is the median of one of so many batches of ours.
const BATCHES: usize = 10;

/// Set in the environment of the second process.
pub const ANALYSING: &str = "RCD_BENCH_ANALYSING";

pub fn configured() -> Criterion {
    Criterion::default().sample_size(BATCHES).nresamples(5000)
}

/// Criterion's group for a benchmark's name, and its name within that.
fn group_of<'a>(criterion: &'a mut Criterion, name: &str) -> (BenchmarkGroup<'a, WallTime>, String) {
    let (group, id) = name.split_once('/').expect("a name has four parts");
    (criterion.benchmark_group(group), id.into())
}

/// Has criterion analyse the measurements. Unless the user gave it options, it prints only their times.
pub fn analyse(all: &[Measurement], has_options: bool) -> Result<()> {
    let mut lines = String::new();
    for Measurement { label, cells, times, .. } in all {
        let batches: Vec<_> = times.batches(BATCHES).iter().map(f64::to_string).collect();
        lines += &format!("{label} {cells} {}\n", batches.join(" "));
    }
    let mut child = Command::new(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .args((!has_options).then_some("--quiet"))
        .env(ANALYSING, "1")
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    child.stdin.take().expect("its input is piped").write_all(lines.as_bytes())?;
    let output = child.wait_with_output()?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint: Vec<_> = complaint.lines().filter(|line| !line.starts_with("Benchmarking ")).collect();
    Err(format!("criterion failed:\n{}", complaint.join("\n")).into())
}

/// The second process: each line of its input is a name, the cells of a call, and nanoseconds per cell.
pub fn analyse_input(criterion: &mut Criterion) -> Result<()> {
    for line in std::io::read_to_string(std::io::stdin())?.lines() {
        let [name, cells, batches @ ..] = &line.split(' ').collect::<Vec<_>>()[..] else { continue };
        let cells: u64 = cells.parse()?;
        let batches = batches.iter().map(|ns| ns.parse()).collect::<std::result::Result<Vec<f64>, _>>()?;
        let mut batches = batches.into_iter().cycle();
        let (mut group, id) = group_of(criterion, name);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(cells));
        // It has been warmed up and timed already.
        group.warm_up_time(Duration::from_nanos(1)).measurement_time(Duration::from_millis(100));
        group.bench_function(id, |bencher| {
            bencher.iter_custom(|calls| {
                let nanoseconds = batches.next().expect("a cycle does not end");
                Duration::from_secs_f64(1e-9 * nanoseconds * cells as f64 * calls as f64)
            });
        });
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}

/// Lets criterion list the benchmarks, or call them to test or to profile them.
pub fn call_directly(criterion: &mut Criterion, groups: &[Group]) -> Result<()> {
    let mut known = Vec::new();
    for benchmark in groups.iter().flat_map(|group| &group.benchmarks) {
        // Made only if criterion calls it.
        let mut made = None;
        for label in labels(benchmark) {
            if known.contains(&label) {
                continue;
            }
            let (mut group, id) = group_of(criterion, &label.to_string());
            group.bench_function(id, |bencher| match made.get_or_insert_with(&benchmark.make) {
                Ok(workload) => bencher.iter(&mut workload.run),
                Err(_) => bencher.iter(|| {}),
            });
            group.finish();
            known.push(label);
        }
        made.transpose()?;
    }
    criterion.final_summary();
    Ok(())
}
