//! Shares a stage among threads, by the cost of its parts and the speeds of the threads.

use super::band::Band;
use super::thread_pool::{self, ThreadPool};
use super::throttle::Throttle;
use crate::error::Error;
use crate::law::Law;
use crate::solver::statistics::Statistics;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The cost of a decomposed cell in the hybrid mode, on top of a smooth cell's 1. Rough cells
/// come in thin lines, so each also drags its vector's other lanes through the costly branch.
const ROUGH_COST: u64 = 3;

/// How far one stage moves a thread's speed toward what it showed.
const LEARNING: f64 = 0.2;

/// One thread's buffers and its share of the work. Each has cache lines of its own.
#[repr(align(128))]
struct Worker<B> {
    buffers: B,
    /// Relative to the others. It takes in a slow core, and what the cost leaves out.
    speed: f64,
    /// Its first unit, its cost and its time, in the last stage.
    first: usize,
    cost: f64,
    spent: Duration,
}

/// What a thread does to its band, with its own buffers.
pub(crate) type BandWork<'a, B, const D: usize, L> = &'a (dyn Fn(&mut B, &mut Band<D, L>) + Sync);

/// Gives each thread one [`Band`], and keeps the latest statistics of each unit.
pub(crate) struct Scheduler<B, const D: usize, L: Law<D>> {
    workers: Vec<Worker<B>>,
    statistics: Vec<Statistics<D, L>>,
    units: Units,
    throttle: Throttle,
    /// `None` for one thread.
    pool: Option<Arc<ThreadPool>>,
}

/// How a field is cut into units of work.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    pub count: usize,
    /// The cells of each.
    pub cells: usize,
    /// Where the first one's values start in the field, and how many each has.
    pub start: usize,
    pub stride: usize,
}

impl<B: Send, const D: usize, L: Law<D>> Scheduler<B, D, L> {
    pub fn new(
        units: Units,
        pool: Option<Arc<ThreadPool>>,
        buffers: impl Fn() -> Result<B, Error>,
    ) -> Result<Self, Error> {
        let threads = pool.as_ref().map_or(1, |pool| pool.rayon.current_num_threads());
        let worker =
            |_| Ok(Worker { buffers: buffers()?, speed: 1.0, first: 0, cost: 0.0, spent: Duration::ZERO });
        Ok(Self {
            workers: (0..threads).map(worker).collect::<Result<_, Error>>()?,
            statistics: vec![Statistics::empty(); units.count],
            units,
            throttle: Throttle::new(threads),
            pool,
        })
    }

    /// Shares these units of the `new` field among the threads. With a pool, call it inside its `install`.
    pub fn run(&mut self, range: Range<usize>, new: &mut [f64], work: BandWork<B, D, L>) {
        let Some(pool) = &self.pool else { return self.run_here(range, new, work) };
        let workers = &mut self.workers[..self.throttle.threads];
        let band = self.units.band(range, new, &mut self.statistics);
        let costs =
            band.statistics.iter().map(|unit| (self.units.cells as u64 + ROUGH_COST * unit.rough) as f64);
        cut(workers, band.first, costs);
        let clock = Instant::now();
        pool.wake(workers.len());
        fork(workers, band, work);
        self.throttle.record(clock.elapsed(), learn(workers));
    }

    /// Does these units on the calling thread alone.
    pub fn run_here(&mut self, range: Range<usize>, new: &mut [f64], work: BandWork<B, D, L>) {
        work(&mut self.workers[0].buffers, &mut self.units.band(range, new, &mut self.statistics));
    }

    /// What the latest stage found.
    pub fn statistics(&self) -> Statistics<D, L> {
        Statistics::total(&self.statistics)
    }

    pub fn threads(&self) -> usize {
        self.workers.len()
    }
}

impl Units {
    fn band<'a, const D: usize, L: Law<D>>(
        self,
        range: Range<usize>,
        field: &'a mut [f64],
        statistics: &'a mut [Statistics<D, L>],
    ) -> Band<'a, D, L> {
        let values = &mut field[self.start + range.start * self.stride..];
        Band { first: range.start, stride: self.stride, values, statistics: &mut statistics[range] }
    }
}

fn fork<B: Send, const D: usize, L: Law<D>>(
    workers: &mut [Worker<B>],
    mut band: Band<D, L>,
    work: BandWork<B, D, L>,
) {
    if let [worker] = workers {
        let clock = Instant::now();
        work(&mut worker.buffers, &mut band);
        worker.spent = clock.elapsed();
        return;
    }
    let (earlier, later) = workers.split_at_mut(workers.len() / 2);
    let [first, second] = band.split(later[0].first);
    thread_pool::join(|| fork(earlier, first, work), || fork(later, second, work));
}

/// Gives each worker units in proportion to its speed. One band per thread, cut by the `costs` of
/// the stage before, repeats fewer halo layers than many small bands would, and stays in one cache.
fn cut<B>(workers: &mut [Worker<B>], first: usize, costs: impl Iterator<Item = f64> + Clone) {
    let per_speed = costs.clone().sum::<f64>() / workers.iter().map(|worker| worker.speed).sum::<f64>();
    let (mut costs, mut unit, mut left) = (costs.peekable(), first, 0.0);
    for worker in workers {
        (worker.first, worker.cost) = (unit, 0.0);
        left += worker.speed * per_speed;
        while let Some(cost) = costs.next_if(|&cost| left > 0.5 * cost) {
            (unit, left, worker.cost) = (unit + 1, left - cost, worker.cost + cost);
        }
    }
}

/// Updates the speeds. Returns how long the stage would have taken with all as fast as the fastest.
fn learn<B>(workers: &mut [Worker<B>]) -> Duration {
    let shown = |worker: &Worker<B>| worker.cost / worker.spent.as_secs_f64().max(1e-9);
    let fastest = workers.iter().map(shown).fold(0.0, f64::max);
    for worker in workers.iter_mut() {
        // One interruption says little about the next stage; a worker without a unit gets another try.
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
