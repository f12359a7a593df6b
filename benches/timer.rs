//! Times steps on request, for `rcd perf check --time`, which builds this against both revisions.
//! It may therefore use only what the first release of the library has, or what a feature stands for.
//!
//! The arguments are the cells, as in `126x80`, the threads and the scheme. It prints its instruction set
//! when ready. Then each line that it reads is a number of steps, and it answers with their seconds. On one
//! thread it takes as many steps again, and adds `pass=seconds` for each pass.
#![allow(unexpected_cfgs, reason = "the check sets the features in a manifest of its own")]

use rcd_weno::{Boundary, Grid, Primitive, Problem, Sampling, Settings, Solver};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[cfg(any(feature = "variants", feature = "probe"))]
fn settings(scheme: &str) -> Option<Settings> {
    Some(scheme.parse::<rcd_weno::Variant>().ok()?.applied_to(Settings::default()))
}

#[cfg(not(any(feature = "variants", feature = "probe")))]
fn settings(scheme: &str) -> Option<Settings> {
    scheme.parse().ok().map(Settings::new)
}

#[cfg(any(feature = "passes", feature = "probe"))]
fn passes(steps: &mut dyn FnMut()) -> String {
    use rcd_weno::workloads::{Pass, seconds_by_pass};
    let all = Pass::ALL.iter().zip(seconds_by_pass(steps));
    all.map(|(pass, seconds)| format!(" {}={seconds}", pass.name())).collect()
}

/// The steps are taken all the same, so that both builds time the same flow.
#[cfg(not(any(feature = "passes", feature = "probe")))]
fn passes(steps: &mut dyn FnMut()) -> String {
    steps();
    String::new()
}

fn serve<const D: usize>(cells: [usize; D], settings: &Settings) -> Result<()> {
    // Stripes of high pressure in a smooth stream.
    let grid = Grid::new(cells.map(|n| [0.0, n as f64]), cells)?;
    let mut problem = Problem::new(grid, 1e9, Boundary::Outflow, |x: [f64; D]| {
        let phase = x.iter().zip([0.011, 0.007, 0.005]).map(|(x, k)| x * k).sum::<f64>().fract();
        Primitive {
            rho: 1.0 + phase * (1.0 - phase),
            velocity: std::array::from_fn(|axis| [0.5, 0.2, 0.1][axis]),
            p: if phase < 0.1 { 10.0 } else { 1.0 },
        }
    });
    problem.sampling = Sampling::Point;
    let mut solver = Solver::new(&problem, settings)?;
    println!("{}", rcd_weno::lanes::isa());
    for line in std::io::stdin().lines() {
        let count: u32 = line?.parse()?;
        let steps = |solver: &mut Solver<D>| {
            for _ in 0..count {
                solver.step().expect("a step failed");
            }
        };
        let seconds = solver.on_threads(|solver| {
            let clock = std::time::Instant::now();
            steps(solver);
            clock.elapsed().as_secs_f64()
        });
        let passes =
            if settings.threads == Some(1) { passes(&mut || steps(&mut solver)) } else { String::new() };
        println!("{seconds}{passes}");
    }
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [cells, threads, scheme] = &arguments[..] else {
        return Err("usage: rcd-timer CELLS THREADS SCHEME".into());
    };
    let Some(mut settings) = settings(scheme) else {
        println!("unknown scheme");
        return Ok(());
    };
    settings.threads = Some(threads.parse()?);
    match cells.split('x').map(str::parse).collect::<std::result::Result<Vec<_>, _>>()?[..] {
        [nx, ny] => serve([nx, ny], &settings),
        [nx, ny, nz] => serve([nx, ny, nz], &settings),
        _ => Err("the cells are two or three numbers".into()),
    }
}
