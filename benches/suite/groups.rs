//! The flows, and which benchmarks take turns with which.
//!
//! A later group repeats a benchmark of an earlier one where a table needs their ratio.

use crate::Result;
use crate::arguments::Extent;
use rcd_weno::kernels::{Hllc, Weno5z};
use rcd_weno::perf::rounds::Schedule;
use rcd_weno::perf::timing::{sample, triangles};
use rcd_weno::workloads::{
    Benchmark, Implementation, Kernel, Label, Sample, Workload, kernel_benchmarks, mhd_variants,
    triangle_variants, variants,
};
use rcd_weno::{Backend, Flux, Gas, Grid, Law, Mesh, Mhd, Mode, Reconstruction, Triangles, Variant};
use std::cell::{Cell, LazyCell};
use std::sync::atomic::{AtomicBool, Ordering};

pub const SIMD: Implementation = Implementation::Kernels(Backend::Simd);

/// The schemes whose registered methods are timed against the built-in ones.
pub const REGISTERED_IN: [&str; 4] = ["ncd", "scd", "rcd", "rcd/ader"];

/// The kernels whose time depends the most on where their arrays lie. They are timed in many layouts, and in
/// one group only: in another layout they would pass for a change in the machine's speed.
const SHORT_KERNELS: [Kernel; 3] = [Kernel::Left, Kernel::Right, Kernel::Weno];

pub struct Group<'a> {
    pub name: String,
    pub benchmarks: Vec<Benchmark<'a>>,
    pub schedule: Schedule,
}

impl<'a> Group<'a> {
    fn new(name: &str, rounds: usize, benchmarks: impl IntoIterator<Item = Vec<Benchmark<'a>>>) -> Self {
        let schedule = Schedule { rounds, seconds: 4.0, layouts: 1, favours_simd: true };
        Self { name: name.into(), benchmarks: benchmarks.into_iter().flatten().collect(), schedule }
    }
}

/// A benchmark's own label, and those of its passes that are benchmarks too.
pub fn labels(benchmark: &Benchmark) -> Vec<Label> {
    let passes = if benchmark.is_profiled { benchmark.label.passes() } else { Vec::new() };
    passes.into_iter().map(|(_, label)| label).chain([benchmark.label.clone()]).collect()
}

/// Prints each quarter of a group's way.
pub fn progress() -> impl Fn(f64) {
    let told = Cell::new(0);
    move |share| {
        let percent = (4.0 * share) as u32 * 25;
        if percent > told.replace(percent) {
            eprint!("  {percent}%{}", if percent == 100 { "\n" } else { "" });
        }
    }
}

type Lazy<T> = LazyCell<T, Box<dyn FnOnce() -> T>>;

/// A built-in case at a time, which is computed only when a benchmark on it is made.
pub struct Flow<const D: usize, L: Law<D> = Gas, M: Mesh<D> = Grid<D>> {
    pub name: String,
    pub sample: Lazy<Sample<D, L, M>>,
}

fn flow<const D: usize, L: Law<D> + From<Gas>>(
    case: &'static str,
    cells: &'static str,
    time: f64,
) -> Flow<D, L> {
    let make = move || sample(case, cells, time).expect("a built-in case runs");
    Flow { name: format!("{case}-{cells}"), sample: LazyCell::new(Box::new(make)) }
}

fn on_triangles(case: &'static str, [nx, ny]: [usize; 2], time: f64) -> Flow<2, Gas, Triangles> {
    let make = move || triangles(case, &format!("{nx}x{ny}"), time).expect("a built-in case runs");
    Flow { name: format!("{case}-{}-triangles", 2 * nx * ny), sample: LazyCell::new(Box::new(make)) }
}

impl<const D: usize, L: Law<D>, M: Mesh<D>> Flow<D, L, M> {
    pub fn label(&self, variant: impl Into<Variant>, how: impl Into<Implementation>) -> Label {
        let data = self.name.clone();
        Label { kernel: Kernel::Step, data, variant: variant.into(), implementation: how.into(), threads: 1 }
    }

    /// The step of `rcd`, hand-vectorised, which most ratios are of.
    pub fn rcd(&self) -> Label {
        self.label(Mode::Rcd, SIMD)
    }

    fn steps(
        &self,
        variants: impl IntoIterator<Item = impl Into<Variant>>,
        implementations: &[Implementation],
    ) -> Vec<Benchmark<'_>> {
        let variants: Vec<Variant> = variants.into_iter().map(Into::into).collect();
        let mut all = Vec::new();
        for &how in implementations {
            for &variant in &variants {
                all.push(Benchmark::new(self.label(variant, how), move || self.sample.step(variant, how, 1)));
            }
        }
        all
    }

    fn rcd_step(&self) -> Vec<Benchmark<'_>> {
        self.steps([Mode::Rcd], &[SIMD])
    }

    /// Two threads against one and against two solvers apart, then both beside a job that holds a core.
    fn threads(&self) -> Group<'_> {
        // About a fifth of a second: the scheduler takes a while to settle.
        let count = || (8_000_000 / self.sample.cell_stages() / (D - 1).pow(2)).max(1);
        let steps = move |threads| self.sample.steps(Mode::Rcd, SIMD, threads, count());
        let labels = ThreadLabels::of(self.rcd());
        let benchmarks = vec![
            Benchmark::new(labels.one, move || steps(1)),
            Benchmark::new(labels.two, move || steps(2)),
            Benchmark::new(labels.apart, move || self.sample.steps_apart(Mode::Rcd, SIMD, count())),
            Benchmark::new(labels.one_beside_a_job, move || steps(1).map(beside_a_job)),
            Benchmark::new(labels.two_beside_a_job, move || steps(2).map(beside_a_job)),
        ];
        Group::new(&format!("threads on {}", self.name), 7, [benchmarks])
    }
}

impl Flow<2> {
    fn textbook_steps(&self, variants: impl IntoIterator<Item = impl Into<Variant>>) -> Vec<Benchmark<'_>> {
        let step = |variant: Variant| {
            Benchmark::new(self.label(variant, Implementation::Textbook), move || {
                self.sample.textbook_step(variant)
            })
        };
        variants.into_iter().map(Into::into).map(step).collect()
    }
}

/// The benchmarks of threads on one flow.
pub struct ThreadLabels {
    pub one: Label,
    pub two: Label,
    pub apart: Label,
    pub one_beside_a_job: Label,
    pub two_beside_a_job: Label,
}

impl ThreadLabels {
    pub fn of(one: Label) -> Self {
        let beside_a_job = Label { data: format!("{}-beside-a-job", one.data), ..one.clone() };
        Self {
            two: Label { threads: 2, ..one.clone() },
            apart: Label { data: format!("two-of-{}", one.data), ..one.clone() },
            two_beside_a_job: Label { threads: 2, ..beside_a_job.clone() },
            one_beside_a_job: beside_a_job,
            one,
        }
    }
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
    Workload { label, cells, run }
}

pub struct Flows {
    pub vortex: Flow<2>,
    pub small: Flow<2>,
    pub large: Flow<2>,
    pub uniform: Flow<2>,
    pub shocked: Flow<2>,
    /// As many cells as the vortex, so that their ratio is of the flows and not of the grids.
    pub shocked_like_vortex: Flow<2>,
    pub shocked_large: Flow<2>,
    pub reflection: Flow<2>,
    pub line: Flow<2>,
    pub wave: Flow<3>,
    pub cube: Flow<3>,
    pub mhd_line: Flow<2, Mhd>,
    pub mhd_plane: Flow<2, Mhd>,
    pub mhd_space: Flow<3, Mhd>,
    pub few_triangles: Flow<2, Gas, Triangles>,
    pub triangles: Flow<2, Gas, Triangles>,
    pub many_triangles: Flow<2, Gas, Triangles>,
}

impl Flows {
    pub fn new() -> Self {
        Self {
            vortex: flow("vortex", "200x200", 0.05),
            small: flow("vortex", "32x32", 0.05),
            large: flow("vortex", "1920x480", 0.0),
            uniform: flow("shock-reflection", "200x200", 0.0),
            shocked: flow("double-mach", "240x60", 0.2),
            shocked_like_vortex: flow("double-mach", "400x100", 0.2),
            shocked_large: flow("double-mach", "480x120", 0.1),
            reflection: flow("shock-reflection", "200x50", 2.0),
            line: flow("sod", "400x1", 0.1),
            wave: flow("wave-3d", "64x32x32", 0.005),
            cube: flow("wave-3d", "128x128x128", 0.0),
            mhd_line: flow("brio-wu", "400x1", 0.05),
            mhd_plane: flow("orszag-tang", "200x200", 0.02),
            mhd_space: flow("alfven-wave-3d", "64x24x24", 0.005),
            few_triangles: on_triangles("double-mach", [120, 30], 0.1),
            triangles: on_triangles("vortex", [224, 224], 0.01),
            many_triangles: on_triangles("vortex", [708, 708], 0.0),
        }
    }

    /// What `cargo bench` times by default. Any other run adds the textbook's short kernels.
    pub fn quick(&self, extent: Extent) -> Vec<Group<'_>> {
        let steps = self.vortex.steps(Mode::available(2), &Implementation::kernels());
        let mut kernels = kernel_benchmarks(&self.vortex.sample);
        kernels.retain(|Benchmark { label, .. }| {
            SHORT_KERNELS.contains(&label.kernel)
                && (extent != Extent::Quick || label.implementation != Implementation::Textbook)
        });
        let steps = Group {
            name: "the step and its passes".into(),
            benchmarks: steps.into_iter().map(Benchmark::profiled).collect(),
            schedule: Schedule { rounds: 32, seconds: 76.0, layouts: 8, favours_simd: true },
        };
        let kernels = Group {
            name: "the kernels for your own arrays".into(),
            benchmarks: kernels,
            schedule: Schedule { rounds: 120, seconds: 18.0, layouts: 120, favours_simd: true },
        };
        vec![steps, kernels]
    }

    /// What `RCD_BENCH=full` adds.
    pub fn others(&self) -> Result<Vec<Group<'_>>> {
        let all = &Implementation::kernels();
        let modes = || Mode::available(2);
        let vortex = &self.vortex;
        let mut groups = Vec::new();
        let mut longer_kernels = kernel_benchmarks(&vortex.sample);
        longer_kernels.retain(|benchmark| !SHORT_KERNELS.contains(&benchmark.label.kernel));
        groups.push(Group::new("the other kernels", 48, [longer_kernels]));
        groups.push(Group::new("the kernels on shocked flow", 48, [kernel_benchmarks(&self.shocked.sample)]));
        groups.push(Group::new(
            "the schemes",
            21,
            [vortex.steps(variants(2), all), vortex.textbook_steps(variants(2))],
        ));
        for flow in [&self.shocked, &self.small] {
            groups.push(Group::new(
                &flow.name,
                41,
                [flow.steps(modes(), all), flow.textbook_steps(modes()), vortex.rcd_step()],
            ));
        }
        groups.push(Group::new("a line", 41, [self.line.steps(modes(), all), vortex.rcd_step()]));
        let scalar = &all[1..];
        groups.push(Group::new(
            "3D",
            25,
            [self.wave.steps(variants(3), &[SIMD]), self.wave.steps(Mode::available(3), scalar)],
        ));

        let sizes = [&self.large, &self.uniform, &self.shocked_like_vortex, vortex].map(Flow::rcd_step);
        groups.push(Group::new("other grids", 9, sizes.into_iter().chain([self.cube.rcd_step()])));
        // One backend at a time, for the memory's sake. The textbook takes seconds for each step here.
        for &how in all {
            groups.push(Group::new(
                &format!("the large grid in {}", how.name()),
                2,
                [self.large.steps(modes(), &[how])],
            ));
        }
        groups.push(Group::new(
            "the large grid in the textbook's code",
            1,
            [self.large.textbook_steps([Mode::Rcd])],
        ));

        let of_gas = vortex.steps([Mode::Ncd, Mode::Scd, Mode::Rcd], &[SIMD]);
        groups.push(Group::new("MHD", 21, [self.mhd_plane.steps(mhd_variants(), all), of_gas]));
        groups.push(Group::new("MHD in 1D", 41, [self.mhd_line.steps(mhd_variants(), &[SIMD])]));
        groups.push(Group::new("MHD in 3D", 11, [self.mhd_space.steps(mhd_variants(), &[SIMD])]));
        let meshes = [
            self.triangles.steps(triangle_variants(), all),
            self.many_triangles.rcd_step(),
            vortex.rcd_step(),
        ];
        groups.push(Group::new("triangles", 13, meshes));

        groups.extend([&self.reflection, vortex, &self.shocked_large, &self.large].map(Flow::threads));
        groups.extend([self.cube.threads(), self.few_triangles.threads(), self.triangles.threads()]);
        groups.push(self.registered()?);
        Ok(groups)
    }

    /// The built-in weno5z and hllc against themselves, registered from here as a user's methods would be.
    fn registered(&self) -> Result<Group<'_>> {
        Reconstruction::register::<Weno5z>("weights")?;
        Flux::register::<Hllc>("flux")?;
        let mut schemes = Vec::new();
        for scheme in REGISTERED_IN {
            schemes.extend(registered_and_built_in(scheme)?);
        }
        let steps = [self.vortex.steps(schemes.clone(), &[SIMD]), self.wave.steps(schemes, &[SIMD])];
        Ok(Group::new("registered methods", 31, steps))
    }
}

pub fn registered_and_built_in(scheme: &str) -> Result<[Variant; 2]> {
    Ok([format!("{scheme}/weights/flux").parse()?, format!("{scheme}/weno5z/hllc").parse()?])
}
