//! The timing of whole steps of cases.

use super::measurement::{Measurement, Reading, Times};
use super::rounds::{Log, Measurements, Schedule};
use crate::harness::case::{Case, CaseMesh, Options, Shape};
use crate::harness::error::{Error, Result};
use crate::harness::run::Monitor;
use crate::workloads::{Label, Sample, Workload};
use crate::{Backend, Equations, Gas, Isa, Law, Mode, Reconstruction, Triangles, Variant};

/// The bare samples of one workload.
#[derive(Clone, Debug)]
pub struct Timing {
    /// The workload's.
    pub label: Label,
    /// Nanoseconds per cell (and stage), one for each round.
    pub samples: Vec<f64>,
}

/// What a report can be made of.
pub trait Measured: Sized {
    /// The measurements of workloads that took turns.
    fn measurements(all: &[Self]) -> Vec<Measurement>;
}

impl Measured for Measurement {
    fn measurements(all: &[Self]) -> Vec<Measurement> {
        all.to_vec()
    }
}

impl Measured for Timing {
    fn measurements(all: &[Self]) -> Vec<Measurement> {
        let reading = |(round, &nanoseconds)| Reading { round, nanoseconds, gigahertz: None };
        let readings = all.iter().map(|timing| timing.samples.iter().enumerate().map(reading).collect());
        let measurement = |(timing, times): (&Self, Times)| Measurement {
            label: timing.label.clone(),
            cells: 1,
            times,
            passes: Vec::new(),
        };
        all.iter().zip(Times::in_turns(readings.collect(), false)).map(measurement).collect()
    }
}

/// Times each workload once per round, after warming it up.
pub fn interleaved(workloads: Vec<Workload>, rounds: usize) -> Vec<Timing> {
    let mut logs: Vec<_> = workloads.iter().map(|_| Log::new(false)).collect();
    let workloads =
        Measurements::default().take_turns(workloads, &mut logs, Schedule::of_rounds(rounds), &|_| {});
    let timing = |(workload, log): (Workload, Log)| Timing {
        label: workload.label,
        samples: log.whole.iter().map(|reading| reading.nanoseconds).collect(),
    };
    workloads.into_iter().zip(logs).map(timing).collect()
}

fn case_at(case: &str, cells: &str, time: f64, isa: Isa) -> Result<Case> {
    let cells = Some(cells.parse().map_err(Error::Input)?);
    Case::load(case, &Options { cells, end_time: Some(time), isa: Some(isa), ..Options::default() })
}

/// A built-in case on a grid, at a time.
pub fn sample<const D: usize, L: Law<D> + From<Gas>>(
    case: &str,
    cells: &str,
    time: f64,
) -> Result<Sample<D, L>> {
    sample_of(&case_at(case, cells, time, Isa::Auto)?)
}

/// A built-in case at a time, with its grid cut into triangles.
pub fn triangles(case: &str, cells: &str, time: f64) -> Result<Sample<2, Gas, Triangles>> {
    sample_of(&case_at(case, cells, time, Isa::Auto)?.with(|options| options.shape = Some(Shape::Triangles))?)
}

/// What the benchmarks of a case give as their data.
pub(super) fn data_name(case: &Case) -> String {
    let cells =
        case.mesh.as_ref().map_or(case.cells.to_string(), |mesh| format!("{}-triangles", mesh.cell_count()));
    format!("{}-{cells}", case.name.replace('/', "-"))
}

fn sample_of<const D: usize, L: Law<D> + From<Gas>, M: CaseMesh<D>>(case: &Case) -> Result<Sample<D, L, M>> {
    Ok(Sample::new(&data_name(case), case.problem_of()?)?.with_settings(case.settings))
}

/// Whole steps on one thread from a case's end time, in these variants and backends.
pub(crate) struct StepTiming<'a> {
    pub variants: &'a [Variant],
    pub backends: &'a [Backend],
    pub schedule: Schedule,
}

impl StepTiming<'_> {
    pub fn run(&self, case: &Case, measurements: &mut Measurements, monitor: &dyn Monitor) -> Result<()> {
        fn of<const D: usize, L: Law<D> + From<Gas>, M: CaseMesh<D>>(
            case: &Case,
            plan: &StepTiming,
            measurements: &mut Measurements,
            monitor: &dyn Monitor,
        ) -> Result<()> {
            let sample = sample_of::<D, L, M>(case)?;
            let mut group = Vec::new();
            for &backend in plan.backends {
                for &variant in plan.variants {
                    group.push(sample.benchmark(variant, backend.into()));
                }
            }
            measurements.time(&group, plan.schedule, &|share| monitor.advance(share))
        }
        monitor.begin(&format!("timing {} {}", case.name, case.cells));
        with_types!(case, of(case, self, measurements, monitor))
    }
}

/// The weights and the fluxes of a gas that this program has added.
fn registered_methods() -> impl Iterator<Item = Variant> {
    let weights = Reconstruction::known().filter(|weights| weights.registered().is_some());
    let fluxes = Equations::Euler.known_fluxes().into_iter().filter(|flux| flux.registered().is_some());
    weights.map(Variant::from).chain(fluxes.map(Variant::from))
}

/// The whole step of every mode, backend and registered method, on the paper's vortex and on a 3D wave.
pub(crate) fn standard(isa: Isa, monitor: &dyn Monitor) -> Result<Measurements> {
    let mut measurements = Measurements::default();
    let plane = Schedule { rounds: 96, seconds: 0.0, layouts: 3, favours_simd: true };
    let space = Schedule { rounds: 13, layouts: 1, ..plane };
    for (case, schedule) in [
        (case_at("vortex", "200x200", 0.05, isa)?, plane),
        (case_at("wave-3d", "64x32x32", 0.005, isa)?, space),
    ] {
        let mut modes: Vec<_> = Mode::available(case.dimensions()).map(Variant::from).collect();
        modes.extend(
            ["scd/weno5z/hllc", "rcd/weno5z/hllc"].iter().filter_map(|name| name.parse::<Variant>().ok()),
        );
        for method in registered_methods() {
            modes.extend([Mode::Scd, Mode::Rcd].map(|mode| method.or(mode.into())));
        }
        StepTiming { variants: &modes, backends: Backend::ALL, schedule }.run(
            &case,
            &mut measurements,
            monitor,
        )?;
    }
    Ok(measurements)
}
