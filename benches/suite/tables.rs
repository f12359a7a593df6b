//! Which measurements go into which table of results/bench/.

use crate::Result;
use crate::arguments::Extent;
use crate::groups::{Flows, REGISTERED_IN, SIMD, ThreadLabels, registered_and_built_in};
use rcd_weno::perf::measurement::Measurement;
use rcd_weno::perf::report::Report;
use rcd_weno::workloads::{Implementation, Kernel, Label, Rates, variants};
use rcd_weno::{Backend, Mode, Variant};

/// What is compared, and the labels of the two times.
type Ratios = Vec<(String, Label, Label)>;

/// By kernel and flow, and then in the order in which they were first timed.
pub fn in_order(all: &[Measurement]) -> Vec<Measurement> {
    let first_of_flow = |label: &Label| all.iter().position(|other| other.label.data == label.data);
    let mut sorted = all.to_vec();
    // The solver's own loops lead the kernels, and the whole step comes last.
    let place = |kernel| (kernel == Kernel::Step, kernel < Kernel::Project, kernel);
    sorted.sort_by_cached_key(|Measurement { label, .. }| (place(label.kernel), first_of_flow(label)));
    sorted
}

fn those(all: &[Measurement], test: impl Fn(&Label) -> bool) -> Vec<Measurement> {
    all.iter().filter(|measurement| test(&measurement.label)).cloned().collect()
}

/// The steps on one thread on some flows.
fn steps_on(all: &[Measurement], flows: &[&str]) -> Vec<Measurement> {
    those(all, |label| label.kernel == Kernel::Step && label.threads == 1 && flows.contains(&&*label.data))
}

pub fn add(
    report: &mut Report,
    flows: &Flows,
    all: &[Measurement],
    rates: Rates,
    extent: Extent,
) -> Result<()> {
    let kernels = those(all, |label| label.kernel != Kernel::Step);
    report.add_timings("kernels", &kernels)?;
    let is_papers = |variant: Variant| Some(variant) == variant.mode.map(Variant::from);
    let steps = steps_on(all, &[&flows.vortex.name, &flows.shocked.name, &flows.wave.name]);
    let steps = those(&steps, |label| is_papers(label.variant));
    report.add_timings("steps", &steps)?;
    report.add_widths(&[kernels, steps].concat());

    let mut profiled = Vec::new();
    for step in all.iter().filter(|step| !step.passes.is_empty() && step.label.implementation == SIMD) {
        profiled.push((step, flows.vortex.sample.work(step.label.variant)?));
    }
    report.add_passes(&profiled, rates);
    let arithmetic: Vec<_> =
        profiled.iter().map(|(step, work)| (step.label.clone(), work.operations())).collect();
    report.add_limit(&arithmetic, rates.arithmetic());
    if extent == Extent::Full { add_others(report, flows, all) } else { Ok(()) }
}

fn add_others(report: &mut Report, flows: &Flows, all: &[Measurement]) -> Result<()> {
    let is_compared = |label: &Label| {
        matches!(label.variant.mode, Some(Mode::Scd | Mode::Rcd | Mode::Hybrid))
            && label.implementation == SIMD
            && variants(2).contains(&label.variant)
    };
    report.add_timings(
        "schemes",
        &those(&steps_on(all, &[&flows.vortex.name, &flows.wave.name]), is_compared),
    )?;
    report.add_timings("mhd", &steps_on(all, &[&flows.mhd_plane.name, &flows.mhd_space.name]))?;
    report.add_timings("triangles", &steps_on(all, &[&flows.triangles.name]))?;
    let all = [all.to_vec()];
    report.add_ratios("laws", &all, &laws(flows));
    report.add_ratios("meshes", &all, &meshes(flows));
    report.add_ratios("registered", &all, &registered(flows)?);
    report.add_ratios("scaling", &all, &scaling(flows)?);
    report.add_ratios("threads", &all, &threads(flows));
    Ok(())
}

fn laws(Flows { mhd_plane, vortex, .. }: &Flows) -> Ratios {
    let mut ratios = Ratios::new();
    for mode in [Mode::Ncd, Mode::Scd, Mode::Rcd] {
        let what = format!("{mode}: MHD over Euler, 200x200");
        ratios.push((what, mhd_plane.label(mode, SIMD), vortex.label(mode, SIMD)));
    }
    ratios.push(("rcd in MHD: one lane over SIMD".into(), one_lane(mhd_plane.rcd()), mhd_plane.rcd()));
    ratios
}

fn one_lane(label: Label) -> Label {
    Label { implementation: Implementation::Kernels(Backend::OneLane), ..label }
}

fn meshes(Flows { triangles, many_triangles, vortex, .. }: &Flows) -> Ratios {
    vec![
        ("rcd: a triangle over a cell of the 200x200 grid".into(), triangles.rcd(), vortex.rcd()),
        ("rcd on triangles: one lane over SIMD".into(), one_lane(triangles.rcd()), triangles.rcd()),
        ("rcd: a million triangles over a hundred thousand".into(), many_triangles.rcd(), triangles.rcd()),
    ]
}

fn registered(flows: &Flows) -> Result<Ratios> {
    let mut ratios = Ratios::new();
    for scheme in REGISTERED_IN {
        let [own, built_in] = registered_and_built_in(scheme)?;
        for label in [flows.vortex.rcd(), flows.wave.rcd()] {
            let what = format!("{scheme}: registered over built-in, {}", label.data);
            ratios.push((
                what,
                Label { variant: own, ..label.clone() },
                Label { variant: built_in, ..label },
            ));
        }
    }
    Ok(ratios)
}

fn scaling(flows: &Flows) -> Result<Ratios> {
    let mut ratios = Ratios::new();
    for mode in [Mode::Scd, Mode::Rcd] {
        for papers in [flows.vortex.label(mode, SIMD), flows.wave.label(mode, SIMD)] {
            let fifth_order = Label { variant: papers.variant.or("weno5z/hllc".parse()?), ..papers.clone() };
            ratios.push((
                format!("{mode}: weno5z/hllc over weno3/llf, {}", papers.data),
                fifth_order,
                papers,
            ));
        }
    }
    for (name, label) in [
        ("32x32", flows.small.rcd()),
        ("1920x480", flows.large.rcd()),
        ("uniform flow", flows.uniform.rcd()),
        ("shocked flow, 400x100", flows.shocked_like_vortex.rcd()),
        ("shocked flow, 240x60", flows.shocked.rcd()),
        ("128x128x128", flows.cube.rcd()),
        ("a line of 400", flows.line.rcd()),
    ] {
        ratios.push((format!("rcd: {name} over the 200x200 vortex"), label, flows.vortex.rcd()));
    }
    Ok(ratios)
}

fn threads(flows: &Flows) -> Ratios {
    let planes =
        [&flows.reflection, &flows.vortex, &flows.shocked_large, &flows.large].map(|flow| flow.rcd());
    let mut ratios = Ratios::new();
    for step in planes.into_iter().chain([flows.cube.rcd(), flows.few_triangles.rcd(), flows.triangles.rcd()])
    {
        let labels = ThreadLabels::of(step.clone());
        for (what, above, below) in [
            ("two threads over one", labels.one, labels.two.clone()),
            ("two threads over two solvers", labels.apart, labels.two),
            ("two threads over one, beside a job", labels.one_beside_a_job, labels.two_beside_a_job),
        ] {
            ratios.push((format!("rate of {what}, {}", step.data), above, below));
        }
    }
    ratios
}
