//! Every backend, the 8-lane and run-time ones included, against the textbook version.

use super::modes::{Scheme, Tracer};
use super::passes::Select;
use super::*;
use crate::lanes::{Job, on_every_backend};
use crate::{Gas, Primitive, textbook};
use proptest::prelude::*;
use std::sync::Arc;

const PLANE: Select<2, 2, Gas> = Select(std::marker::PhantomData);
const CELLS: [usize; 2] = [11, 3];

/// Random cells. `roughness` runs from resolved to violent enough for the limiter.
fn problem(noise: Vec<[f64; 4]>, roughness: f64, gamma: f64, boundary: Boundary<2>) -> Problem<2> {
    let grid = Grid::new([[0.0, 1.0], [0.0, 0.7]], CELLS).unwrap();
    let mut problem = Problem::new(grid, 1e9, boundary, |_| unreachable!());
    problem.gas = Gas { gamma };
    problem.initial = Initial::Cells(Arc::new(move |[i, j]| {
        let [rho, u, v, p] = noise[j * CELLS[0] + i].map(|n| n * roughness);
        Primitive { rho: rho.exp(), velocity: [0.3 + u, v - 0.6], p: p.exp() }
    }));
    problem
}

/// With its ghosts filled. `Solver::new` would also compile the 3D kernels into these tests.
fn initial_field(problem: &Problem<2>) -> Field<2> {
    Solver::build(problem, &Settings::default(), PLANE.run::<f64>(), None).unwrap().field().clone()
}

prop_compose! {
    fn setups()(
        noise in prop::collection::vec(prop::array::uniform4(-1.0..1.0), CELLS[0] * CELLS[1]),
        roughness in prop::sample::select(&[1e-4, 2e-3, 0.1, 2.0][..]),
        gamma in 1.1..2.0,
        wall in any::<bool>(),
        mode in prop::sample::select(Mode::available(2).collect::<Vec<_>>()),
        direction in prop::sample::select(Direction::ALL),
        reconstruction in prop::sample::select(Reconstruction::ALL),
        flux in prop::sample::select(Flux::ALL),
        epsilon in prop::sample::select(&[1e-6, 1e-40, 1e-100][..]),
        central_weight in 1.0..200.0,
    ) -> (Vec<[f64; 4]>, f64, f64, bool, Settings) {
        let weno = crate::kernels::Weno { epsilon, central_weight };
        (noise, roughness, gamma, wall, Settings { direction, reconstruction, flux, weno, cfl: 0.3, threads: Some(1), ..Settings::new(mode) })
    }
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn every_backend_equals_the_textbook((noise, roughness, gamma, wall, settings) in setups()) {
        let problem = problem(noise, roughness, gamma, if wall { Boundary::Wall } else { Boundary::Periodic });
        let start = initial_field(&problem);
        let (expected, dt) = textbook::Stepper::new(&problem, &settings).unwrap().step(&start, 0.0).unwrap();
        let averages = textbook::Cells::new(&start);
        let close = |ours: f64, theirs: f64| (ours - theirs).abs() < 1e-10 * (1.0 + theirs.abs());
        for passes in on_every_backend(PLANE) {
            let scheme = Scheme::new(passes, &problem, &settings, units::Scales::of(&start));
            let mut row = Tracer::new();
            row.run(&scheme, start.window([0, 1], CELLS[0]), CELLS[0]);
            for i in 0..CELLS[0] {
                let traces = textbook::reconstruct(gamma, &settings, scheme.spacing, averages.around([i as isize, 1]));
                for (n, theirs) in traces.as_flattened().as_flattened().iter().enumerate() {
                    let ours = row.traces[n / 4][n / 2 % 2].points[n % 2].load::<f64>(i);
                    prop_assert!((0..4).all(|k| close(ours[k], theirs[k])), "{ours:?} {theirs:?}");
                }
            }
            let mut solver = Solver::build(&problem, &settings, passes, None).unwrap();
            let step = solver.step().unwrap();
            // The textbook version never halves a step.
            prop_assume!(solver.progress().retried_steps == 0);
            prop_assert!(close(step.dt, dt));
            for cell in problem.grid.indices() {
                let (ours, theirs) = (solver.field().conserved(cell), expected.conserved(cell));
                prop_assert!((0..4).all(|k| close(ours[k], theirs[k])), "{} lanes: {ours:?} {theirs:?}", passes.width());
            }
        }
    }
}

#[test]
fn every_backend_finds_a_nan_in_any_lane() {
    let (problem, settings) = (problem(vec![[0.0; 4]; 33], 0.0, 1.4, Boundary::Outflow), Settings::default());
    let sound = initial_field(&problem);
    for passes in on_every_backend(PLANE) {
        for (i, k, bad) in
            (0..11).flat_map(|i| (0..4).flat_map(move |k| [f64::NAN, f64::INFINITY].map(|bad| (i, k, bad))))
        {
            let (mut field, mut state) = (sound.clone(), sound.get([i, 2]));
            state[k] = bad;
            field.set([i, 2], state);
            let outcome = Solver::build(&problem, &settings, passes, Some((field, Progress::default())));
            assert!(matches!(outcome.err(), Some(Error::Initial(fault)) if fault.cell == [i, 2]));
        }
    }
}
