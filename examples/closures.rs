//! Sets up a problem from closures, steps it, and reads the field.
//!
//! `cargo run --release --example closures`

use rcd_weno::{Boundary, Grid, Mode, Primitive, Problem, Settings, Solver};

fn main() -> Result<(), rcd_weno::solver::Error> {
    // A supersonic stream enters a channel from the left and carries a dense blob along.
    let stream = Primitive { rho: 1.0, velocity: [2.0, 0.0], p: 1.0 };
    let grid = Grid::new([[0.0, 2.0], [0.0, 1.0]], [128, 64])?;
    let mut problem = Problem::new(grid, 0.4, Boundary::Wall, move |[x, y]| Primitive {
        rho: 1.0 + (-50.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp(),
        ..stream
    });
    problem.boundaries[0] = [Boundary::given(move |_position, _time| stream), Boundary::Outflow];

    let mut solver = Solver::new(&problem, &Settings::new(Mode::Rcd))?;
    while !solver.is_finished() {
        let step = solver.step()?;
        if step.number % 50 == 0 {
            println!("step {:3}: t = {:.3}, mass {:.6}", step.number, step.time, step.totals.rho);
        }
    }

    let density = |cell: &[usize; 2]| solver.field().primitive(*cell).rho;
    let peak = grid.indices().max_by(|a, b| density(a).total_cmp(&density(b))).expect("a grid has cells");
    println!("the peak of {:.3} has moved from x = 0.5 to x = {:.2}", density(&peak), grid.centre(peak)[0]);
    Ok(())
}
