//! Times steps on request, for `rcd perf check --time`, which builds this against both revisions.
//! It may therefore use only what the first release of the library has.
//!
//! The arguments are the cells along x and y, and the threads. It prints its instruction set when
//! ready. Then each line that it reads is a number of steps, and it answers with their seconds.

use rcd_weno::{Boundary, Grid, Mode, Primitive, Problem, Sampling, Settings, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<Vec<usize>, _>>()?;
    let [nx, ny, threads] = numbers[..] else { return Err("usage: rcd-timer NX NY THREADS".into()) };
    // Stripes of high pressure in a smooth stream.
    let mut problem = Problem::new(
        Grid::new([[0.0, nx as f64], [0.0, ny as f64]], [nx, ny])?,
        1e9,
        Boundary::Outflow,
        |[x, y]| {
            let phase = (0.011 * x + 0.007 * y).fract();
            Primitive {
                rho: 1.0 + phase * (1.0 - phase),
                velocity: [0.5, 0.2],
                p: if phase < 0.1 { 10.0 } else { 1.0 },
            }
        },
    );
    problem.sampling = Sampling::Point;
    let mut settings = Settings::new(Mode::Rcd);
    settings.threads = Some(threads);
    let mut solver = Solver::new(&problem, &settings)?;
    println!("{}", rcd_weno::lanes::isa());
    for line in std::io::stdin().lines() {
        let steps: u32 = line?.parse()?;
        let seconds = solver.on_threads(|solver| {
            let clock = std::time::Instant::now();
            (0..steps).try_for_each(|_| solver.step().map(drop)).map(|()| clock.elapsed().as_secs_f64())
        })?;
        println!("{seconds}");
    }
    Ok(())
}
