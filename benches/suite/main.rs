//! `cargo bench`: the projections, the weights and the whole step, in every mode and backend.
//! `RCD_BENCH=full` adds all the others, and a filter reaches any. docs/benchmarks.md has the method.

mod arguments;
mod groups;
mod statistics;
mod tables;

use arguments::{Arguments, Extent};
use groups::{Flows, Group};
use rcd_weno::Backend;
use rcd_weno::perf::report::Report;
use rcd_weno::perf::rounds::{Measurements, Schedule};
use rcd_weno::workloads::{Benchmark, Rates};
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The time that each benchmark gets when a filter has chosen it, unless `--measurement-time` says.
const SECONDS_IF_FILTERED: f64 = 1.0;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    // First, so that criterion is the one to refuse a bad option.
    let mut criterion = statistics::configured().configure_from_args();
    if std::env::var_os(statistics::ANALYSING).is_some() {
        return statistics::analyse_input(&mut criterion);
    }
    let arguments = Arguments::of_this_run()?;
    let flows = Flows::new();
    let mut groups = flows.quick(arguments.extent);
    if arguments.extent != Extent::Quick {
        groups.extend(flows.others()?);
    }
    if !arguments.is_timed {
        return statistics::call_directly(&mut criterion, &groups);
    }
    let (measurements, rates) = time(groups, &arguments)?;
    let mut timed = tables::in_order(measurements.all());
    timed.retain(|measurement| arguments.selects(&measurement.label));
    statistics::analyse(&timed, arguments.has_options)?;

    let mut report = Report::default();
    if arguments.extent == Extent::Filtered {
        // A filtered run shows what it timed, and leaves the stored results alone.
        if timed.is_empty() {
            return Err("no benchmark matches; `RCD_BENCH=full cargo bench -- --list` names them all".into());
        }
        report.add_timings("filtered", &timed)?;
        println!("{}", report.text());
        return Ok(());
    }
    tables::add(&mut report, &flows, &timed, rates, arguments.extent)?;
    let headline = report.add_headline(&timed);
    let results = Path::new(env!("CARGO_MANIFEST_DIR")).join("results");
    report.write(&results.join("bench"))?;
    println!(
        "\n{headline}The tables and plots are in results/bench/, and results/report.html leads to them."
    );
    Ok(rcd_weno::rewrite_report(&results)?)
}

/// Times the benchmarks that are asked for, group by group, and the core's units.
fn time(groups: Vec<Group>, arguments: &Arguments) -> Result<(Measurements, Rates)> {
    let mut measurements = Measurements::default();
    let mut rates = Rates::measure(Backend::Simd.into());
    for Group { name, mut benchmarks, mut schedule } in groups {
        if arguments.extent == Extent::Filtered {
            let is_wanted = |benchmark: &Benchmark| {
                let is_new = measurements.all().iter().all(|timed| timed.label != benchmark.label);
                is_new && groups::labels(benchmark).iter().any(|label| arguments.selects(label))
            };
            benchmarks.retain(is_wanted);
            let seconds = schedule.seconds.min(SECONDS_IF_FILTERED * benchmarks.len() as f64);
            schedule = Schedule {
                seconds,
                favours_simd: false,
                rounds: schedule.rounds.min(10),
                layouts: schedule.layouts.min(8),
            };
        }
        if let Some(seconds) = arguments.seconds_each {
            schedule.seconds = seconds * benchmarks.len() as f64;
        }
        if !benchmarks.is_empty() {
            eprintln!("Timing {name}: {} benchmarks in turns", benchmarks.len());
            measurements.time(&benchmarks, schedule, &groups::progress())?;
            // The clock can be slow for seconds at a time, so one measurement may overstate every bound.
            let again = Rates::measure(Backend::Simd.into());
            rates = Rates(std::array::from_fn(|kind| rates.0[kind].min(again.0[kind])));
        }
    }
    Ok((measurements, rates))
}
