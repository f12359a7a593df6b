//! Shares a stage among threads, and gathers its reductions.

use super::thread_pool::{self, ThreadPool, Throttle};
use crate::law::Law;
use crate::mesh::grid::Grid;
use crate::solver::cartesian::stage_inputs::{Band, StageInputs, Statistics};
use crate::solver::cartesian::sweep::Sweep;
use crate::solver::field::Field;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The cost of a decomposed cell in the hybrid mode, on top of a smooth cell's 1. Rough cells
/// come in thin lines, so each also drags its vector's other lanes through the costly branch.
const ROUGH_COST: u64 = 3;

/// A band of fewer cells is not worth a thread.
const LEAST_CELLS: usize = 512;

/// How far one stage moves a band's speed toward what it showed.
const LEARNING: f64 = 0.2;

/// What works on one band. Each has cache lines of its own.
#[repr(align(128))]
struct Worker<const D: usize, L: Law<D>> {
    sweep: Sweep<D, L>,
    /// Relative to the others. It takes in a slow core, and what the cost leaves out.
    speed: f64,
    /// Its first layer, its cost and its time, in the last stage.
    first_layer: usize,
    cost: f64,
    spent: Duration,
}

/// One worker per band, and the latest tally of each layer.
pub(crate) struct Scheduler<const D: usize, L: Law<D>> {
    workers: Vec<Worker<D, L>>,
    statistics: Vec<Statistics<D, L>>,
    throttle: Throttle,
    /// `None` for one thread.
    pool: Option<Arc<ThreadPool>>,
}

impl<const D: usize, L: Law<D>> Scheduler<D, L> {
    pub fn size(grid: &Grid<D>, threads: usize) -> usize {
        threads.min(grid.cells()[D - 1]).min(grid.cell_count().div_ceil(LEAST_CELLS))
    }

    pub fn new(grid: &Grid<D>, pool: Option<Arc<ThreadPool>>) -> Self {
        let threads = pool.as_ref().map_or(1, |pool| pool.pool.current_num_threads());
        let worker = |_| Worker {
            sweep: Sweep::new(grid),
            speed: 1.0,
            first_layer: 0,
            cost: 0.0,
            spent: Duration::ZERO,
        };
        Self {
            pool,
            workers: (0..threads).map(worker).collect(),
            statistics: vec![Statistics::empty(); grid.cells()[D - 1]],
            throttle: Throttle::new(threads),
        }
    }

    /// Writes these layers of the stage's result to `out`. With a crew, call it while leading that.
    pub fn run(&mut self, inputs: &StageInputs<D, L>, layers: Range<usize>, out: &mut Field<D, L>) {
        let (workers, cells) = (
            &mut self.workers[..self.throttle.threads],
            (out.grid().cell_count() / self.statistics.len()) as u64,
        );
        let mut band = Band::new(out, layers.clone(), &mut self.statistics);
        if self.pool.is_some() {
            cut(
                workers,
                layers.start,
                band.statistics.iter().map(|statistics| (cells + ROUGH_COST * statistics.rough) as f64),
            );
        }
        if let Some(pool) = &self.pool {
            let clock = Instant::now();
            pool.wake(workers.len());
            share(inputs, workers, band);
            self.throttle.record(clock.elapsed(), learn(workers));
        } else {
            workers[0].sweep.sweep(inputs, &mut band);
        }
    }

    /// The same for a few layers, on this thread alone.
    pub fn run_here(&mut self, inputs: &StageInputs<D, L>, layers: Range<usize>, out: &mut Field<D, L>) {
        self.workers[0].sweep.sweep(inputs, &mut Band::new(out, layers, &mut self.statistics));
    }

    /// What the latest stage found.
    pub fn statistics(&self) -> Statistics<D, L> {
        Statistics::total(&self.statistics)
    }

    pub fn threads(&self) -> usize {
        self.workers.len()
    }
}

fn share<const D: usize, L: Law<D>>(
    inputs: &StageInputs<D, L>,
    workers: &mut [Worker<D, L>],
    mut band: Band<D, L>,
) {
    if let [worker] = workers {
        let clock = Instant::now();
        worker.sweep.sweep(inputs, &mut band);
        worker.spent = clock.elapsed();
        return;
    }
    let (first_team, second_team) = workers.split_at_mut(workers.len() / 2);
    let [first, second] = band.split(inputs.current.layout, second_team[0].first_layer);
    thread_pool::join(|| share(inputs, first_team, first), || share(inputs, second_team, second));
}

/// Gives each worker layers in proportion to its speed. One band per thread, cut by the `costs` of
/// the stage before, repeats fewer halo layers than many small bands would.
fn cut<const D: usize, L: Law<D>>(
    workers: &mut [Worker<D, L>],
    first_layer: usize,
    costs: impl Iterator<Item = f64> + Clone,
) {
    let per_speed = costs.clone().sum::<f64>() / workers.iter().map(|worker| worker.speed).sum::<f64>();
    let (mut costs, mut layer, mut left) = (costs.peekable(), first_layer, 0.0);
    for worker in workers {
        (worker.first_layer, worker.cost) = (layer, 0.0);
        left += worker.speed * per_speed;
        while let Some(cost) = costs.next_if(|&cost| left > 0.5 * cost) {
            (layer, left, worker.cost) = (layer + 1, left - cost, worker.cost + cost);
        }
    }
}

/// Updates the speeds. Returns how long the stage would have taken with all as fast as the fastest.
fn learn<const D: usize, L: Law<D>>(workers: &mut [Worker<D, L>]) -> Duration {
    let shown = |worker: &Worker<D, L>| worker.cost / worker.spent.as_secs_f64().max(1e-9);
    let fastest = workers.iter().map(shown).fold(0.0, f64::max);
    for worker in workers.iter_mut() {
        // One interruption says little about the next stage; a worker without a layer gets another try.
        let relative = if worker.cost > 0.0 { shown(worker) / fastest } else { 1.0 };
        worker.speed += LEARNING * (relative.max(0.8 * worker.speed).max(0.2) - worker.speed);
    }
    Duration::from_secs_f64(
        workers.iter().map(|worker| worker.cost).sum::<f64>() / fastest / workers.len() as f64,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costly_layers_and_a_slow_core_move_the_cut() {
        let workers = &mut Scheduler::<2, crate::law::gas::Gas>::new(
            &Grid::new([[0.0, 1.0]; 2], [100; 2]).unwrap(),
            Some(Arc::new(ThreadPool::new(2).unwrap())),
        )
        .workers;
        cut(workers, 0, (0..100).map(|layer| if layer < 20 { 4.0 } else { 1.0 }));
        assert_eq!(workers[1].first_layer, 20);
        for _ in 0..100 {
            cut(workers, 0, [1.0; 100].into_iter());
            workers.iter_mut().zip([3e-6, 1e-6]).for_each(|(worker, time_step)| {
                worker.spent = Duration::from_secs_f64(worker.cost * time_step)
            });
            learn(workers);
        }
        assert_eq!(workers[1].first_layer, 25);
    }
}
