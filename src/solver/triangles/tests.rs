use super::fit::{FIT_ITEMS, PLANES};
use super::tables::{STENCIL_ITEMS, Tables};
use super::topology::{STENCIL, Topology};
use crate::kernels::reconstruction::cweno::{self, AT_POINTS, TERMS};
use crate::kernels::reconstruction::weights::Weno;
use crate::kernels::stencil::GAUSS;
use crate::lanes::on_every_backend;
use crate::law::{Gas, Primitive};
use crate::mesh::Triangles;
use crate::mesh::grid::Grid;
use crate::mesh::layout::{LANES, start};
use crate::mesh::triangles::plane::{minus, moved};
use crate::methods::Flux;
use crate::solver::boundary::conditions::Boundary;
use crate::solver::driver::Solver;
use crate::solver::mesh::Mesh;
use crate::solver::problem::Problem;
use crate::solver::settings::Settings;
use crate::solver::variant::Variant;
use proptest::prelude::*;
use std::array::from_fn;

fn mesh() -> Triangles {
    Triangles::from_grid(&Grid::new([[0.0, 3.0], [0.0, 1.0]], [9, 7]).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(crate::seeded(20))]

    #[test]
    fn the_fits_are_exact_for_quadratics_and_planes(c in prop::array::uniform5(-1.0..1.0_f64)) {
        let mesh = mesh();
        let tables = Tables::new(Topology { mesh: &mesh, periodic: &[false; 4] }, 1).unwrap();
        let inside = |slot: &usize| (0..STENCIL).all(|n| (tables.stencils[start(*slot, STENCIL_ITEMS) + n * LANES] as usize) < mesh.cell_count());
        prop_assert!((0..mesh.cell_count()).filter(inside).count() > 50);
        for (slot, bend) in (0..mesh.cell_count()).filter(inside).flat_map(|slot| [(slot, 0.0), (slot, 1.0)]) {
            let exact = |[x, y]: [f64; 2]| c[0] * x + c[1] * y + bend * (c[2] * x * x + c[3] * x * y + c[4] * y * y);
            let average = |slot: usize| mesh.quadrature(tables.numbers[slot] as usize, 3).map(|(x, w)| w * exact(x)).sum::<f64>();
            let term = |item: usize, first: usize, count: usize| {
                let difference = |n| average(tables.stencils[start(slot, STENCIL_ITEMS) + (first + n) * LANES] as usize) - average(slot);
                (0..count).map(|n| tables.fits[start(slot, FIT_ITEMS) + (item + n) * LANES] * difference(n)).sum::<f64>()
            };
            let quadratic = from_fn(|t| term(t * STENCIL, 0, STENCIL));
            for (edge, point) in (0..3).flat_map(|edge| [(edge, 0), (edge, 1)]) {
                let [from, to] = mesh.edge(tables.numbers[slot] as usize, edge);
                let x = moved(from, 0.5 + [-GAUSS, GAUSS][point], minus(to, from));
                prop_assert!((cweno::evaluate(average(slot), quadratic, AT_POINTS[edge][point]) - exact(x)).abs() < 1e-8);
            }
            prop_assert!(bend > 0.0 || (0..6).all(|n| (term(PLANES + 3 * n, n / 2 * 3, 3) - quadratic[n % 2]).abs() < 1e-8));
        }
    }

    /// As Dumbser et al. write it, with the central polynomial formed.
    #[test]
    fn the_blend_is_the_central_weno(candidates in prop::array::uniform11(-1.0..1.0_f64), central_weight in 1.0..200.0) {
        let polynomials: [[f64; TERMS]; 4] = from_fn(|s| from_fn(|t| match (s, t) {
            (0, _) => candidates[t],
            (_, 0 | 1) => candidates[TERMS + 2 * (s - 1) + t],
            _ => 0.0,
        }));
        let linear = [1e3 * central_weight, 1.0, 1.0, 1.0].map(|weight| weight / (1e3 * central_weight + 3.0));
        let indicator = |[x, y, a, b, c]: [f64; 5]| {
            let hessian = [[2.0 * (a + b), 2.0 * c], [2.0 * c, 2.0 * (a - b)]];
            let midpoints = (0..3).map(|e| moved(cweno::CORNERS[e], 0.5, minus(cweno::CORNERS[(e + 1) % 3], cweno::CORNERS[e])));
            let slope = |at: [f64; 2]| (0..2).map(|i| ([x, y][i] + hessian[i][0] * at[0] + hessian[i][1] * at[1]).powi(2)).sum::<f64>();
            midpoints.map(slope).sum::<f64>() / 3.0 + hessian.as_flattened().iter().map(|h| h * h).sum::<f64>()
        };
        let weights: [f64; 4] = from_fn(|s| linear[s] / (indicator(polynomials[s]) + 1e-6).powi(4));
        let ours = cweno::blend(Weno { central_weight, epsilon: 1e-6 }, 0.0, candidates);
        for t in 0..TERMS {
            let central = (polynomials[0][t] - (1..4).map(|s| linear[s] * polynomials[s][t]).sum::<f64>()) / linear[0];
            let blended = weights[0] * central + (1..4).map(|s| weights[s] * polynomials[s][t]).sum::<f64>();
            prop_assert!((ours[t] - blended / weights.iter().sum::<f64>()).abs() < 1e-12);
        }
    }
}

#[test]
fn every_backend_takes_the_same_steps() {
    let mut problem = Problem::of(Gas::default(), mesh(), 1.0, Boundary::Wall, |[x, y]| Primitive {
        rho: 1.0 + 0.3 * x + y * y,
        velocity: [0.1 * y, -0.2],
        p: if x + y < 1.0 { 500.0 } else { 1.0 + 0.01 * x },
    });
    problem.boundaries[1] = Boundary::outlet(0.8);
    problem.gravity = [0.0, -0.1];
    for (variant, &flux) in
        ["ncd", "scd", "rcd", "ycd", "rcd/energy", "hybrid/tensor"].into_iter().zip(Flux::ALL.iter().cycle())
    {
        let settings =
            Settings { flux, ..variant.parse::<Variant>().unwrap().applied_to(Settings::default()) };
        let all = on_every_backend(Select(std::marker::PhantomData)).into_iter().map(|passes| {
            let mut solver = Solver::build(&problem, &settings, Some(passes), None).unwrap();
            assert!((0..4).all(|_| solver.step().is_ok()));
            (solver.field().density(), solver.progress())
        });
        let all: Vec<_> = all.collect();
        assert!(all[0].1.limited_cells > 0);
        for (density, progress) in &all {
            assert!(crate::Norms::between(density, &all[0].0).linf < 1e-10, "{variant}");
            assert_eq!(
                [progress.limited_cells, progress.decomposed_cells],
                [all[0].1.limited_cells, all[0].1.decomposed_cells]
            );
        }
    }
}
