//! The criterion benchmarks, followed by the tables of docs/performance.md.
//!
//! Criterion times one benchmark after another, which suits filters and saved baselines. The
//! ratios in the tables come from a second, interleaved timing, which a drift in the machine's
//! speed cannot skew.

use criterion::{Criterion, SamplingMode, Throughput};
use rcd_weno::kernels::{Hllc, Weno5z};
use rcd_weno::perf::report::Report;
use rcd_weno::perf::timing::{Timing, interleaved, sample, triangles};
use rcd_weno::workloads::{
    self, Implementation, Kernel, Label, Sample, Workload, mhd_variants, triangle_variants, variants,
};
use rcd_weno::{Backend, Flux, Gas, Law, Mesh, Mhd, Mode, Reconstruction, Triangles, Variant};
use std::cell::LazyCell;
use std::sync::atomic::{AtomicBool, Ordering};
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

    fn steps<const D: usize, L: Law<D>, M: Mesh<D>>(
        &mut self,
        sample: &Sample<D, L, M>,
        variants: impl IntoIterator<Item = impl Into<Variant>>,
        backends: &[Implementation],
    ) {
        for (mode, &backend) in variants
            .into_iter()
            .map(Into::into)
            .flat_map(|mode| backends.iter().map(move |backend| (mode, backend)))
        {
            self.bench(sample.label(Kernel::Step, mode, backend), sample.cell_stages_of(mode), || {
                sample.step(mode, backend, 1).expect("a sample can be stepped")
            });
        }
    }

    fn textbook_steps(&mut self, sample: &Sample<2>, variants: impl IntoIterator<Item = impl Into<Variant>>) {
        for mode in variants.into_iter().map(Into::into) {
            self.bench(
                sample.label(Kernel::Step, mode, Implementation::Textbook),
                sample.cell_stages_of(mode),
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
    line: Sample<2>,
    wave: Sample<3>,
    mhd_line: Sample<2, Mhd>,
    mhd_plane: Sample<2, Mhd>,
    mhd_space: Sample<3, Mhd>,
    triangles: Sample<2, Gas, Triangles>,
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
        Criterion::default().sample_size(SAMPLES).nresamples(5000).warm_up_time(Duration::from_millis(50));
    let criterion = brief.measurement_time(Duration::from_millis(200)).configure_from_args();
    let mut suite = Suite { criterion, timings: Vec::new(), skipped: false };
    let flows = Flows {
        small: sample("vortex", "32x32", 0.05)?,
        vortex: sample("vortex", "200x200", 0.05)?,
        large: sample("vortex", "1920x480", 0.0)?,
        uniform: sample("shock-reflection", "200x200", 0.0)?,
        shocked: sample("double-mach", "240x60", 0.2)?,
        line: sample("sod", "400x1", 0.1)?,
        wave: sample("wave-3d", "64x32x32", 0.005)?,
        mhd_line: sample("brio-wu", "400x1", 0.05)?,
        mhd_plane: sample("orszag-tang", "200x200", 0.02)?,
        mhd_space: sample("alfven-wave-3d", "64x24x24", 0.005)?,
        triangles: triangles("vortex", "224x224", 0.01)?,
    };
    for workload in flows.kernels() {
        suite.bench(workload.label.clone(), workload.cells, || workload);
    }
    suite.steps(&flows.vortex, variants(2), &Implementation::kernels());
    suite.textbook_steps(&flows.vortex, variants(2));
    for sample in [&flows.small, &flows.shocked] {
        suite.steps(sample, Mode::available(2), &Implementation::kernels());
        suite.textbook_steps(sample, Mode::available(2));
    }
    suite.steps(&flows.line, Mode::available(2), &Implementation::kernels());
    suite.steps(&flows.large, Mode::available(2), &Implementation::kernels());
    // The textbook takes seconds for each step on this grid.
    suite.textbook_steps(&flows.large, [Mode::Rcd]);
    suite.steps(&flows.wave, Mode::available(3), &Implementation::kernels());
    suite.steps(&flows.mhd_line, mhd_variants(), &[SIMD]);
    suite.steps(&flows.mhd_plane, mhd_variants(), &Implementation::kernels());
    suite.steps(&flows.mhd_space, mhd_variants(), &[SIMD]);
    suite.steps(&flows.triangles, triangle_variants(), &Implementation::kernels());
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
    Ok(Implementation::kernels()
        .into_iter()
        .flat_map(|backend| Mode::available(D).map(move |mode| sample.step(mode, backend, 1)))
        .collect::<std::result::Result<_, _>>()?)
}

fn tables(flows: &Flows, report: &mut Report) -> Result<()> {
    let kernels = interleaved(flows.kernels().into_iter().map(lengthened).collect(), 21);
    report.add_timings("kernels", &kernels)?;

    // A flow's modes, backends and schemes take turns in one group, so that each has one figure.
    let is_compared = |variant: &Variant| matches!(variant.mode, Some(Mode::Scd | Mode::Rcd | Mode::Hybrid));
    let is_papers = |variant: &Variant| {
        variant.reconstruction.is_none() && variant.flux.is_none() && variant.integrator.is_none()
    };
    let mut groups = [all_steps(&flows.vortex)?, all_steps(&flows.shocked)?, all_steps(&flows.wave)?];
    for mode in Mode::available(2) {
        groups[0].push(flows.vortex.textbook_step(mode)?);
        groups[1].push(flows.shocked.textbook_step(mode)?);
    }
    for variant in variants(2).into_iter().filter(|variant| !is_papers(variant)) {
        groups[0].push(flows.vortex.step(variant, SIMD, 1)?);
        groups[2].push(flows.wave.step(variant, SIMD, 1)?);
    }
    let timed: Vec<_> =
        groups.into_iter().zip([21, 21, 11]).flat_map(|(all, rounds)| interleaved(all, rounds)).collect();
    let those = |test: &dyn Fn(&Label) -> bool| {
        timed.iter().filter(|timing| test(&timing.label)).cloned().collect::<Vec<_>>()
    };
    let steps = those(&|label| is_papers(&label.variant));
    report.add_timings("steps", &steps)?;
    report.add_widths(&[kernels, steps].concat());

    let shocked = flows.shocked.label(Kernel::Step, Mode::Rcd, SIMD).data;
    let schemes =
        those(&|label| is_compared(&label.variant) && label.implementation == SIMD && label.data != shocked);
    report.add_timings("schemes", &schemes)?;
    let mut ratios = Vec::new();
    for (mode, sample) in [Mode::Scd, Mode::Rcd].into_iter().flat_map(|mode| {
        [
            (mode, flows.vortex.label(Kernel::Step, mode, SIMD)),
            (mode, flows.wave.label(Kernel::Step, mode, SIMD)),
        ]
    }) {
        let fifth = Label { variant: sample.variant.or("weno5z/hllc".parse()?), ..sample.clone() };
        ratios.push((format!("{mode}: weno5z/hllc over weno3/llf, {}", sample.data), fifth, sample));
    }

    mhd(flows, report)?;
    meshes(flows, report)?;
    registered(flows, report)?;

    let mut counts = Vec::new();
    for mode in Mode::available(2) {
        counts.push((
            flows.vortex.label(Kernel::Step, mode, SIMD),
            workloads::operations(&flows.vortex, mode)?,
        ));
    }
    report.add_limit(&counts, workloads::seconds_per_operation());

    let cube = sample::<3, Gas>("wave-3d", "128x128x128", 0.0)?;
    // As many cells as the vortex, so that the ratio is of the flows and not of the grids.
    let shocked = sample::<2, Gas>("double-mach", "400x100", 0.2)?;
    let rcd = |sample: &Sample<2>, threads| sample.step(Mode::Rcd, Backend::Simd, threads);
    let sizes = vec![
        rcd(&flows.vortex, 1)?,
        rcd(&flows.small, 1)?,
        rcd(&flows.large, 1)?,
        rcd(&flows.uniform, 1)?,
        rcd(&shocked, 1)?,
        rcd(&flows.shocked, 1)?,
        cube.step(Mode::Rcd, Backend::Simd, 1)?,
        rcd(&flows.line, 1)?,
    ];
    let names = [
        "32x32",
        "1920x480",
        "uniform flow",
        "shocked flow, 400x100",
        "shocked flow, 240x60",
        "128x128x128",
        "a line of 400",
    ];
    for (name, workload) in names.iter().zip(&sizes[1..]) {
        ratios.push((
            format!("rcd: {name} over the 200x200 vortex"),
            workload.label.clone(),
            sizes[0].label.clone(),
        ));
    }
    // Samples of like length meet a shared machine's bursts of slowness alike.
    let sizes = sizes.into_iter().map(|workload| repeated(workload, 3_000_000)).collect();
    report.add_ratios("scaling", &[schemes, interleaved(sizes, 11)], &ratios);

    let (mut groups, mut ratios) = (Vec::new(), Vec::new());
    let planes = [sample("shock-reflection", "200x50", 2.0)?, sample("double-mach", "480x120", 0.1)?];
    for sample in [&planes[0], &flows.vortex, &planes[1], &flows.large] {
        groups.push(threads(sample, &mut ratios)?);
    }
    groups.push(threads(&cube, &mut ratios)?);
    for sample in [&triangles("double-mach", "120x30", 0.1)?, &flows.triangles] {
        groups.push(threads(sample, &mut ratios)?);
    }
    report.add_ratios("threads", &groups, &ratios);
    Ok(())
}

/// MHD in every backend, and against the Euler equations on as many cells.
fn mhd(flows: &Flows, report: &mut Report) -> Result<()> {
    let (mut plane, mut space) = (Vec::new(), Vec::new());
    for how in Implementation::kernels() {
        for variant in mhd_variants() {
            plane.push(flows.mhd_plane.step(variant, how, 1)?);
        }
    }
    for variant in mhd_variants() {
        space.push(flows.mhd_space.step(variant, SIMD, 1)?);
    }
    report.add_timings("mhd", &[interleaved(plane, 11), interleaved(space, 11)].concat())?;

    let (mut steps, mut ratios) = (Vec::new(), Vec::new());
    for mode in [Mode::Ncd, Mode::Scd, Mode::Rcd] {
        let pair = [flows.mhd_plane.step(mode, SIMD, 1)?, flows.vortex.step(mode, SIMD, 1)?];
        ratios.push((
            format!("{mode}: MHD over Euler, 200x200"),
            pair[0].label.clone(),
            pair[1].label.clone(),
        ));
        steps.extend(pair);
    }
    let pair = [Backend::OneLane, Backend::Simd]
        .map(|how| flows.mhd_plane.label(Kernel::Step, Mode::Rcd, how.into()));
    steps.push(flows.mhd_plane.step(Mode::Rcd, Backend::OneLane, 1)?);
    ratios.push(("rcd in MHD: one lane over SIMD".into(), pair[0].clone(), pair[1].clone()));
    report.add_ratios("laws", &[interleaved(steps, 21)], &ratios);
    Ok(())
}

/// Triangles in every backend, against the grid, and against ten times as many.
fn meshes(flows: &Flows, report: &mut Report) -> Result<()> {
    let mut steps = Vec::new();
    for how in Implementation::kernels() {
        for variant in triangle_variants() {
            steps.push(flows.triangles.step(variant, how, 1)?);
        }
    }
    report.add_timings("triangles", &interleaved(steps, 9))?;

    let steps = vec![
        flows.triangles.step(Mode::Rcd, SIMD, 1)?,
        flows.vortex.step(Mode::Rcd, SIMD, 1)?,
        flows.triangles.step(Mode::Rcd, Backend::OneLane, 1)?,
        triangles("vortex", "708x708", 0.0)?.step(Mode::Rcd, SIMD, 1)?,
    ];
    let ratios = [
        ("rcd: a triangle over a cell of the 200x200 grid", 0, 1),
        ("rcd on triangles: one lane over SIMD", 2, 0),
        ("rcd: a million triangles over a hundred thousand", 3, 0),
    ];
    let ratios = ratios.map(|(what, above, below): (_, usize, usize)| {
        (what.into(), steps[above].label.clone(), steps[below].label.clone())
    });
    let steps = steps.into_iter().map(|workload| repeated(workload, 1_500_000)).collect();
    report.add_ratios("meshes", &[interleaved(steps, 11)], &ratios);
    Ok(())
}

/// The built-in weno5z and hllc against themselves, registered from here as a user's methods would be.
fn registered(flows: &Flows, report: &mut Report) -> Result<()> {
    Reconstruction::register::<Weno5z>("weights")?;
    Flux::register::<Hllc>("flux")?;
    let (mut steps, mut ratios) = (Vec::new(), Vec::new());
    for scheme in ["ncd", "scd", "rcd", "rcd/ader"] {
        let [own, built_in] = ["weights/flux", "weno5z/hllc"].map(|methods| format!("{scheme}/{methods}"));
        let (own, built_in): (Variant, Variant) = (own.parse()?, built_in.parse()?);
        for pair in [
            [flows.vortex.step(own, SIMD, 1)?, flows.vortex.step(built_in, SIMD, 1)?],
            [flows.wave.step(own, SIMD, 1)?, flows.wave.step(built_in, SIMD, 1)?],
        ] {
            let what = format!("{scheme}: registered over built-in, {}", pair[0].label.data);
            ratios.push((what, pair[0].label.clone(), pair[1].label.clone()));
            steps.extend(pair);
        }
    }
    report.add_ratios("registered", &[interleaved(steps, 31)], &ratios);
    Ok(())
}

/// Times two threads against one and against two solvers apart, then beside a job that holds a core.
fn threads<const D: usize, M: Mesh<D>>(
    sample: &Sample<D, Gas, M>,
    ratios: &mut Vec<(String, Label, Label)>,
) -> Result<Vec<Timing>> {
    // About half a second, as in a short run: the scheduler takes a while to settle.
    let count = (20_000_000 / sample.cell_stages() / (D - 1).pow(2)).max(1);
    let steps = |threads| sample.steps(Mode::Rcd, Backend::Simd, threads, count);
    let apart = sample.steps_apart(Mode::Rcd, Backend::Simd, count)?;
    let all = vec![steps(1)?, steps(2)?, apart, beside_a_job(steps(1)?), beside_a_job(steps(2)?)];
    for (what, above, below) in [
        ("two threads over one", 0, 1),
        ("two threads over two solvers", 2, 1),
        ("two threads over one, beside a job", 3, 4),
    ] {
        ratios.push((
            format!("rate of {what}, {}", all[0].label.data),
            all[above].label.clone(),
            all[below].label.clone(),
        ));
    }
    Ok(interleaved(all, 7))
}

fn beside_a_job(Workload { label, cells, mut run }: Workload) -> Workload {
    let run = Box::new(move || {
        let busy = AtomicBool::new(true);
        std::thread::scope(|scope| {
            scope.spawn(|| while std::hint::black_box(busy.load(Ordering::Relaxed)) {});
            run();
            busy.store(false, Ordering::Relaxed);
        });
    });
    Workload { label: Label { data: format!("{}-beside-a-job", label.data), ..label }, cells, run }
}
