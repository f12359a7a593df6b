//! Interleaved timing. Workloads take turns, so a change in the machine's speed meets them all.

use crate::harness::case::{Case, CaseMesh, Options, Shape};
use crate::harness::error::{Error, Result};
use crate::harness::output::spread::Spread;
use crate::harness::run::Monitor;
use crate::workloads::{Label, Sample, Workload};
use crate::{Backend, Equations, Gas, Isa, Law, Mode, Reconstruction, Triangles, Variant};
use std::time::Instant;

/// The samples of one workload.
#[derive(Clone, Debug)]
pub struct Timing {
    /// The workload's.
    pub label: Label,
    /// Nanoseconds per cell (and stage).
    pub samples: Vec<f64>,
}

impl Timing {
    pub(crate) fn spread(&self) -> Spread {
        Spread::of(self.samples.iter().copied())
    }

    /// This time over another's, sample by sample.
    pub(crate) fn over(&self, other: &Self) -> Spread {
        Spread::of(self.samples.iter().zip(&other.samples).map(|(a, b)| a / b))
    }

    /// The timing among `all` whose label is this one's, with a change.
    pub(crate) fn sibling<'a>(&self, all: &'a [Self], change: impl FnOnce(&mut Label)) -> Option<&'a Self> {
        let mut wanted = self.label.clone();
        change(&mut wanted);
        all.iter().find(|other| other.label == wanted)
    }
}

/// Times each workload once per round, after a round that warms up.
pub fn interleaved(workloads: Vec<Workload>, rounds: usize) -> Vec<Timing> {
    interleaved_with(workloads, rounds, &())
}

pub(crate) fn interleaved_with(
    mut workloads: Vec<Workload>,
    rounds: usize,
    monitor: &dyn Monitor,
) -> Vec<Timing> {
    let mut timings: Vec<_> =
        workloads.iter().map(|w| Timing { label: w.label.clone(), samples: Vec::new() }).collect();
    for round in 0..=rounds {
        for (workload, timing) in workloads.iter_mut().zip(&mut timings) {
            let clock = Instant::now();
            (workload.run)();
            timing
                .samples
                .extend((round > 0).then(|| clock.elapsed().as_secs_f64() * 1e9 / workload.cells as f64));
        }
        monitor.advance((round + 1) as f64 / (rounds + 1) as f64);
    }
    timings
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

fn sample_of<const D: usize, L: Law<D> + From<Gas>, M: CaseMesh<D>>(case: &Case) -> Result<Sample<D, L, M>> {
    let cells =
        case.mesh.as_ref().map_or(case.cells.to_string(), |mesh| format!("{}-triangles", mesh.cell_count()));
    Ok(Sample::new(&format!("{}-{cells}", case.name.replace('/', "-")), case.problem_of()?)?
        .with_settings(case.settings))
}

/// Whole steps on one thread from a case's end time, in these variants and backends.
pub(crate) fn steps(case: &Case, variants: &[Variant], backends: &[Backend]) -> Result<Vec<Workload>> {
    fn of<const D: usize, L: Law<D> + From<Gas>, M: CaseMesh<D>>(
        case: &Case,
        variants: &[Variant],
        backends: &[Backend],
    ) -> Result<Vec<Workload>> {
        let sample = sample_of::<D, L, M>(case)?;
        backends
            .iter()
            .flat_map(|&backend| variants.iter().map(move |&variant| (variant, backend)))
            .map(|(m, b)| Ok(sample.step(m, b, 1)?))
            .collect()
    }
    with_types!(case, of(case, variants, backends))
}

/// The weights and the fluxes of a gas that this program has added.
fn registered_methods() -> impl Iterator<Item = Variant> {
    let weights = Reconstruction::known().filter(|weights| weights.registered().is_some());
    let fluxes = Equations::Euler.known_fluxes().into_iter().filter(|flux| flux.registered().is_some());
    weights.map(Variant::from).chain(fluxes.map(Variant::from))
}

/// The whole step of every mode, backend and registered method, on the paper's vortex and on a 3D wave.
pub(crate) fn standard(isa: Isa, monitor: &dyn Monitor) -> Result<Vec<Timing>> {
    let mut timings = Vec::new();
    for (case, rounds) in
        [(case_at("vortex", "200x200", 0.05, isa)?, 21), (case_at("wave-3d", "64x32x32", 0.005, isa)?, 5)]
    {
        monitor.begin(&format!("timing {} {}", case.name, case.cells));
        let mut modes: Vec<_> = Mode::available(case.dimensions()).map(Variant::from).collect();
        modes.extend(
            ["scd/weno5z/hllc", "rcd/weno5z/hllc"].iter().filter_map(|name| name.parse::<Variant>().ok()),
        );
        for method in registered_methods() {
            modes.extend([Mode::Scd, Mode::Rcd].map(|mode| method.or(mode.into())));
        }
        timings.extend(interleaved_with(steps(&case, &modes, Backend::ALL)?, rounds, monitor));
    }
    Ok(timings)
}
