//! Counts the operations on subnormal numbers in every built-in case, which works on any CPU.
//!
//! All backends share their algebra. The widest also computes lanes that the others skip, such as
//! those past the end of a row, so that is the one counted.

use super::driver::Solver;
use super::settings::Mode;
use crate::equations::mhd::Mhd;
use crate::harness::case::{Case, Cells, OfCase, Options, Preset, Shape};
use crate::harness::input::source::embedded_folder;
use crate::lanes::Job;
use crate::lanes::counting::{Counted, count};
use crate::law::{Gas, Law};
use crate::mesh::Triangles;
use crate::mesh::grid::Grid;
use crate::methods::Equations;
use std::marker::PhantomData;

type Widest = Counted<wide::f64x8>;

/// The share of operations that take or give a subnormal number, in a case's first steps.
fn share(case: &Case, steps: usize) -> f64 {
    fn of<const D: usize, L: Law<D> + From<Gas>, M: OfCase<D>>(
        case: &Case,
        steps: usize,
        passes: <M::SpatialOperator<L> as super::operator::SpatialOperator<D, L, M>>::Passes,
    ) -> f64 {
        let mut solver =
            Solver::build(&case.problem_of::<D, L, M>().unwrap(), &case.settings, passes, None).unwrap();
        let counts = count(|| {
            for _ in 0..steps {
                assert!(solver.is_finished() || solver.step().is_ok());
            }
        });
        assert!(counts.total() > 100 * case.cell_count() as u64);
        counts.subnormal as f64 / counts.total() as f64
    }
    fn on_grid<const D: usize, const A: usize, L: Law<D> + From<Gas>>(case: &Case, steps: usize) -> f64 {
        of::<D, L, Grid<D>>(case, steps, Select::<D, A, L>(PhantomData).run::<Widest>())
    }
    match (case.equations(), case.cells.0.iter().filter(|&&n| n > 1).count()) {
        _ if case.mesh.is_some() => {
            of::<2, Gas, Triangles>(case, steps, Some(triangles::passes::Select(PhantomData).run::<Widest>()))
        }
        (Equations::Euler, 1) => on_grid::<2, 1, Gas>(case, steps),
        (Equations::Euler, 2) => on_grid::<2, 2, Gas>(case, steps),
        (Equations::Euler, _) => on_grid::<3, 3, Gas>(case, steps),
        (Equations::Mhd, 1) => on_grid::<2, 1, Mhd>(case, steps),
        (Equations::Mhd, 2) => on_grid::<2, 2, Mhd>(case, steps),
        (Equations::Mhd, _) => on_grid::<3, 3, Mhd>(case, steps),
    }
}

/// Runs each case on at most so many cells, in three settings; and on triangles, if it can be.
fn none_to_speak_of(most_cells: f64, steps: usize) {
    let mut worst = Vec::new();
    for (name, _) in embedded_folder("cases") {
        let whole = Case::load(name, &Options::default()).unwrap();
        let axes = whole.cells.0.iter().filter(|&&n| n > 1).count();
        let shrink = (most_cells / whole.cell_count() as f64).powf(1.0 / axes as f64).min(1.0);
        let cells =
            whole.imported().is_none().then(|| Cells(vec![(shrink * whole.cells.0[0] as f64) as usize]));
        let can_be_cut = axes == 2 && whole.equations() == Equations::Euler;
        let settings = [
            (None, None, None),
            (None, Some(Mode::Scd), None),
            (Some(Preset::Fast), None, None),
            (None, None, Some(Shape::Triangles)),
        ];
        for (preset, mode, shape) in settings.into_iter().filter(|(.., shape)| shape.is_none() || can_be_cut)
        {
            let options =
                Options { preset, mode, shape, cells: cells.clone(), threads: Some(1), ..Options::default() };
            let share = share(&Case::load(name, &options).unwrap(), steps);
            worst.push((share, format!("{name} {preset:?} {mode:?} {shape:?}")));
        }
    }
    worst.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("the greatest shares: {:?}", &worst[..5]);
    assert!(worst[0].0 < 1e-4, "{:?}", &worst[..5]);
}

#[test]
fn no_built_in_case_computes_with_subnormals() {
    none_to_speak_of(1000.0, 6);
}

#[test]
#[ignore = "takes minutes"]
fn no_built_in_case_computes_with_subnormals_in_a_longer_run() {
    none_to_speak_of(2000.0, 30);
}
