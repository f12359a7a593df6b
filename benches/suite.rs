//! The criterion benchmarks, followed by the tables of docs/performance.md.
//!
//! Criterion times one benchmark after another, which suits filters and saved baselines. The
//! ratios in the tables come from a second, interleaved timing, which a drift in the machine's
//! speed cannot skew.

use criterion::{Criterion, SamplingMode, Throughput};
use rcd_weno::perf::report::Report;
use rcd_weno::perf::timing::{Timing, interleaved, sample};
use rcd_weno::workloads::{self, Implementation, Kernel, Label, Sample, Workload};
use rcd_weno::{Backend, Mode};
use std::cell::LazyCell;
use std::time::{Duration, Instant};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SAMPLES: usize = 10;
const SIMD: Implementation = Implementation::Kernels(Backend::Simd);

struct Suite {
    criterion: Criterion,
    /// What criterion ran.
    timings: Vec<Timing>,
    skipped: bool,
}

impl Suite {
    /// The workload is made only if the filter lets it run.
    fn bench(&mut self, label: Label, cells: usize, make: impl FnOnce() -> Workload) {
        let name = label.to_string();
        let (group, id) = name.split_once('/').expect("a name has four parts");
        let (workload, mut samples) = (LazyCell::new(|| std::cell::RefCell::new(make())), Vec::new());
        let mut group = self.criterion.benchmark_group(group);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(cells as u64));
        group.bench_function(id, |bencher| {
            let run = &mut workload.borrow_mut().run;
            bencher.iter_custom(|calls| {
                let clock = Instant::now();
                (0..calls).for_each(|_| run());
                let elapsed = clock.elapsed();
                samples.push(elapsed.as_secs_f64() * 1e9 / (calls as f64 * cells as f64));
                elapsed
            });
        });
        group.finish();
        // The earlier ones were the warm-up.
        match samples.len().checked_sub(SAMPLES) {
            Some(first) => self.timings.push(Timing { label, samples: samples.split_off(first) }),
            None => self.skipped = true,
        }
    }

    fn steps<const D: usize>(
        &mut self,
        sample: &Sample<D>,
        modes: impl IntoIterator<Item = Mode>,
        backends: &[Backend],
    ) {
        for (mode, &backend) in
            modes.into_iter().flat_map(|mode| backends.iter().map(move |backend| (mode, backend)))
        {
            self.bench(
                sample.label(Kernel::Step, mode, Implementation::Kernels(backend)),
                sample.cell_stages(),
                || sample.step(mode, backend, 1).expect("a sample can be stepped"),
            );
        }
    }

    fn textbook_steps(&mut self, sample: &Sample<2>, modes: impl IntoIterator<Item = Mode>) {
        for mode in modes {
            self.bench(
                sample.label(Kernel::Step, mode, Implementation::Textbook),
                sample.cell_stages(),
                || sample.textbook_step(mode).expect("a sample can be stepped"),
            );
        }
    }
}

struct Flows {
    small: Sample<2>,
    vortex: Sample<2>,
    large: Sample<2>,
    uniform: Sample<2>,
    shocked: Sample<2>,
    wave: Sample<3>,
}

impl Flows {
    fn kernels(&self) -> Vec<Workload> {
        let mut all: Vec<_> =
            [&self.vortex, &self.shocked].into_iter().flat_map(workloads::kernels).collect();
        all.sort_by_key(|workload| workload.label.kernel);
        all
    }
}

fn main() -> Result<()> {
    let brief =
        Criterion::default().sample_size(SAMPLES).nresamples(5000).warm_up_time(Duration::from_millis(100));
    let criterion = brief.measurement_time(Duration::from_millis(400)).configure_from_args();
    let mut suite = Suite { criterion, timings: Vec::new(), skipped: false };
    let flows = Flows {
        small: sample("vortex", "32x32", 0.05)?,
        vortex: sample("vortex", "200x200", 0.05)?,
        large: sample("vortex", "1920x480", 0.0)?,
        uniform: sample("shock-reflection", "200x200", 0.0)?,
        shocked: sample("double-mach", "240x60", 0.2)?,
        wave: sample("wave-3d", "64x32x32", 0.005)?,
    };
    for workload in flows.kernels() {
        suite.bench(workload.label.clone(), workload.cells, || workload);
    }
    for sample in [&flows.small, &flows.vortex, &flows.shocked] {
        suite.steps(sample, Mode::available(2), Backend::ALL);
        suite.textbook_steps(sample, Mode::available(2));
    }
    suite.steps(&flows.large, Mode::available(2), Backend::ALL);
    // The textbook takes seconds for each step on this grid.
    suite.textbook_steps(&flows.large, [Mode::Rcd]);
    suite.steps(&flows.wave, Mode::available(3), Backend::ALL);
    suite.criterion.final_summary();

    let mut report = Report::default();
    if suite.skipped {
        // A filtered run shows what it timed, and leaves the full results alone.
        if !suite.timings.is_empty() {
            report.add_timings("filtered", &suite.timings)?;
            println!("{}", report.text());
        }
        return Ok(());
    }
    eprintln!("Timing again, interleaved, for the tables");
    tables(&flows, &mut report)?;
    println!("{}", report.text());
    Ok(report.write(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("results/bench"))?)
}

/// Repeats a short workload, so that the clock's resolution and cold caches do not count.
fn lengthened(workload: Workload) -> Workload {
    repeated(workload, 50_000)
}

/// Repeats a workload until it has handled about this many cells.
fn repeated(mut workload: Workload, cells: usize) -> Workload {
    let calls = (cells / workload.cells).max(1);
    Workload {
        label: workload.label,
        cells: workload.cells * calls,
        run: Box::new(move || (0..calls).for_each(|_| (workload.run)())),
    }
}

fn all_steps<const D: usize>(sample: &Sample<D>) -> Result<Vec<Workload>> {
    Ok(Backend::ALL
        .iter()
        .flat_map(|&backend| Mode::available(D).map(move |mode| sample.step(mode, backend, 1)))
        .collect::<std::result::Result<_, _>>()?)
}

fn tables(flows: &Flows, report: &mut Report) -> Result<()> {
    report.add_timings("kernels", &interleaved(flows.kernels().into_iter().map(lengthened).collect(), 15))?;

    let mut steps = Vec::new();
    for sample in [&flows.vortex, &flows.shocked] {
        let mut all = all_steps(sample)?;
        for mode in Mode::available(2) {
            all.push(sample.textbook_step(mode)?);
        }
        steps.extend(interleaved(all, 21));
    }
    steps.extend(interleaved(all_steps(&flows.wave)?, 11));
    report.add_timings("steps", &steps)?;

    let mut counts = Vec::new();
    for mode in Mode::available(2) {
        counts.push((
            flows.vortex.label(Kernel::Step, mode, SIMD),
            workloads::operations(&flows.vortex, mode)?,
        ));
    }
    report.add_limit(&counts, workloads::seconds_per_operation());

    let cube = sample::<3>("wave-3d", "128x128x128", 0.0)?;
    // As many cells as the vortex, so that the ratio is of the flows and not of the grids.
    let shocked = sample::<2>("double-mach", "400x100", 0.2)?;
    let rcd = |sample: &Sample<2>, threads| sample.step(Mode::Rcd, Backend::Simd, threads);
    let sizes = vec![
        rcd(&flows.vortex, 1)?,
        rcd(&flows.small, 1)?,
        rcd(&flows.large, 1)?,
        rcd(&flows.uniform, 1)?,
        rcd(&shocked, 1)?,
        rcd(&flows.shocked, 1)?,
        cube.step(Mode::Rcd, Backend::Simd, 1)?,
    ];
    let name = |n: usize| sizes[n].label.clone();
    let mut ratios = vec![
        ("rcd: 32x32 over the 200x200 vortex", name(1), name(0)),
        ("rcd: 1920x480 over the 200x200 vortex", name(2), name(0)),
        ("rcd: uniform flow over the vortex", name(3), name(0)),
        ("rcd: shocked flow over the vortex", name(4), name(0)),
        ("rcd: shocked flow at 240x60 over the vortex", name(5), name(0)),
        ("rcd: 128x128x128 over the 200x200 vortex", name(6), name(0)),
    ];
    // Samples of like length meet a shared machine's bursts of slowness alike.
    let sizes = sizes.into_iter().map(|workload| repeated(workload, 3_000_000)).collect();
    let timings = interleaved(sizes, 11);

    // Several steps in a row, as in a run: a core that has lain idle is slow at first.
    let threads = [
        rcd(&flows.large, 1)?,
        rcd(&flows.large, 2)?,
        cube.step(Mode::Rcd, Backend::Simd, 1)?,
        cube.step(Mode::Rcd, Backend::Simd, 2)?,
    ]
    .map(|workload| repeated(workload, 20_000_000));
    let name = |n: usize| threads[n].label.clone();
    ratios.extend([
        ("rcd: one thread over two, 1920x480", name(0), name(1)),
        ("rcd: one thread over two, 128x128x128", name(2), name(3)),
    ]);
    report.add_ratios("scaling", &[timings, interleaved(threads.into(), 7)], &ratios);
    Ok(())
}
