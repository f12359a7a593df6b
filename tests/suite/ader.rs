//! What is special to a predictor. `support::variants` puts it through the other tests too.

use crate::support::*;
use rcd_weno::solver::Source;
use rcd_weno::{Boundary, Grid, Integrator, Mode, Norms, Primitive, Problem, Sampling, State};
use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

fn square(cells: usize) -> Grid<2> {
    Grid::new([[0.0, 1.0]; 2], [cells; 2]).unwrap()
}

/// The ghosts are alike, so nothing in them tells that the stream is about to change.
#[test]
fn a_given_state_that_solves_no_equation_brings_its_mass() {
    let stream = |rho| Primitive { rho, velocity: [10.0; 2], p: 1e-6 };
    for axis in 0..2 {
        let mut problem = Problem::new(square(20), 0.01, Boundary::Periodic, move |_| stream(1.0));
        problem.boundaries[axis] =
            [Boundary::given(move |_, t| stream(1.0 + 1e4 * t * t)), Boundary::Outflow];
        let gained = solve(&problem, &fast(), TO_THE_END).totals().rho - 1.0;
        assert!((gained / (1e5 / 3.0 * 1e-6) - 1.0).abs() < 1e-3, "{gained}");
    }
}

/// The source alone makes the wave, which is faster than the gas.
#[test]
fn given_states_and_a_source_keep_the_order_at_the_sides() {
    let phase = |[x, y]: [f64; 2], t: f64| TAU * (0.7 * x + 0.4 * y - 4.0 * t);
    let exact = move |x, t| Primitive { rho: 1.0 + 0.2 * phase(x, t).sin(), velocity: [2.0, 1.5], p: 1.0 };
    let [coarse, fine] = [24, 48].map(|n| {
        let mut problem = Problem::new(square(n), 0.1, Boundary::given(exact), move |x| exact(x, 0.0));
        problem.sampling = Sampling::Point;
        problem.source = Some(Source::new(move |x, t| {
            let rho = 0.2 * TAU * (0.7 * 2.0 + 0.4 * 1.5 - 4.0) * phase(x, t).cos();
            State { rho, momentum: [2.0 * rho, 1.5 * rho], energy: 3.125 * rho }
        }));
        let density = solve(&problem, &fast(), TO_THE_END).field().density();
        Norms::between(&density, &problem.sample(|x| exact(x, 0.1).rho)).l1
    });
    assert!((coarse / fine).log2() > 2.8, "{coarse:e} {fine:e}");
}

/// The formula is not periodic, so a ghost must take its source from the cell that it stands for.
#[test]
fn a_steady_source_is_evaluated_once_and_periodic_sides_conserve() {
    let rate = |[x, y]: [f64; 2]| State { rho: x, momentum: [y, 0.0], energy: 3.0 * x * y };
    let mut problem = Problem::new(square(12), 0.3, Boundary::Periodic, |_| Primitive {
        rho: 1.0,
        velocity: [0.5; 2],
        p: 1.0,
    });
    problem.source = Some(Source::new(move |x, _| rate(x)));
    let expected = solve(&problem, &fast(), TO_THE_END);
    assert!((expected.totals().rho - 1.15).abs() < 1e-14);

    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    problem.source = Some(Source::steady(move |x| {
        counter.fetch_add(1, Ordering::Relaxed);
        rate(x)
    }));
    let mut solver = solve(&problem, &fast(), 1);
    let before = calls.load(Ordering::Relaxed);
    solver.run().unwrap();
    assert!(calls.load(Ordering::Relaxed) == before && distance(solver.field(), expected.field()) < 1e-14);
}

/// Cold gas carries noise in its density at the whole Courant number. docs/ader.md states this limit.
#[test]
fn the_smooth_stencil_grows_noise_no_faster_than_stated() {
    let growth = |cfl: f64, velocity: [f64; 2]| {
        let mut problem = Problem::new(square(16), 1e9, Boundary::Periodic, move |[x, y]| Primitive {
            rho: 1.0 + 1e-6 * (1e4 * x * x + 3e3 * x * y + 7e3 * y * y).sin(),
            velocity,
            p: 1e-6,
        });
        problem.sampling = Sampling::Point;
        let mut settings = fast();
        settings.cfl = cfl;
        let size = |steps| {
            let density = solve(&problem, &settings, steps).field().density();
            density.iter().map(|rho| (rho - 1.0).powi(2)).sum::<f64>().sqrt()
        };
        let steps = if cfl > 1.0 { 20 } else { 1500 };
        (size(2 * steps) / size(steps)).ln() / steps as f64
    };
    let limit = Integrator::Ader.stable_cfl();
    // Flow that is nearly along an axis is the least stable.
    for velocity in [[1.0, 0.0], [0.1, -1.0], [0.02, 1.0]] {
        let within = growth(limit, velocity);
        assert!(within < 4e-4, "{within:e} at {velocity:?}");
    }
    assert!(growth(1.2 * limit, [1.0, 0.0]) > 1e-2);
}

#[test]
fn snapshots_threads_and_restarts_change_no_bit() {
    let sandbox = Sandbox::new();
    let case = CASE.replace("x_max = \"outflow\"", "x_max = { type = 'outflow', p = '1 - t' }");
    sandbox.write("case.toml", format!("gravity = [0.5, -1]\n{case}[source]\nenergy = 'x * y * sin(t)'"));
    for run in [
        "case.toml --cells 48x40 --mode scd/ader",
        "orszag-tang --cells 40 --preset fast",
        "explosion --cells 12 --preset fast",
    ] {
        let run = format!("run {run} --end-time 1 --overwrite");
        sandbox.ok(&format!("{run} --steps 12 --threads 1 --out whole"));
        sandbox.ok(&format!("{run} --steps 5 --threads 3 --snapshot-interval 0.007 --out parts"));
        assert_eq!(sandbox.json("resume parts --steps 12 --threads 2")["integrator"], "ader");
        for file in ["final.npy", "history.csv"] {
            assert!(
                sandbox.bytes(&format!("whole/{file}")) == sandbox.bytes(&format!("parts/{file}")),
                "{run}"
            );
        }
    }
    sandbox.ok("run sod --integrator ader --out long --snapshot-interval 0.125");
    sandbox.ok("run sod --integrator ader --out short --end-time 0.125");
    assert!(sandbox.bytes("short/final.vti") == sandbox.bytes("long/snapshot-00001.vti"));
}

#[test]
fn it_warns_beyond_its_own_limit_and_is_refused_on_triangles() {
    let sandbox = Sandbox::new();
    sandbox.fails(
        "run wave --integrator ader --cfl 1.2 --steps 5",
        0,
        &["warning", "stable limit of about 1,"],
    );
    sandbox.quiet("run wave --integrator ader --cfl 1 --steps 5");
    sandbox.fails("run wedge --integrator ader", 2, &["--integrator", "triangles", "use rk3"]);
    sandbox.write("bad.toml", format!("{LINE}\n[source]\nenergy = 'sqrt(x + 0.1 - t)'"));
    sandbox.fails("run bad.toml --integrator ader", 1, &["source of energy is NaN"]);

    let mesh = rcd_weno::Triangles::from_grid(&square(4)).unwrap();
    let problem = Problem::of(rcd_weno::Gas::default(), mesh, 1.0, Boundary::Wall, |_| Primitive {
        rho: 1.0,
        velocity: [0.0; 2],
        p: 1.0,
    });
    let settings = rcd_weno::Variant::from(Integrator::Ader).applied_to(rcd_weno::Settings::new(Mode::Rcd));
    assert!(rcd_weno::Solver::new(&problem, &settings).err().unwrap().to_string().contains("use rk3"));
}
