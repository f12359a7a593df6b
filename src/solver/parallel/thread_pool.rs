//! Keeps a pool's threads awake between stages, and rests some when they do not pay.
//!
//! A stage of a small grid takes 0.1 ms, about as long as waking a thread on a virtual machine.

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder, Yield};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread spins for work, or for another thread, before it sleeps.
const PATIENCE: Duration = Duration::from_millis(1);

/// How long a number of threads is tried before it is judged; several of the scheduler's turns.
const TRIAL: Duration = Duration::from_millis(25);
const LONGEST_REST: Duration = Duration::from_secs(2);

/// Threads that get through less than this share of what each could are waiting for one that has
/// lost its core to another job.
const LEAST_EFFICIENCY: f64 = 0.6;

pub(crate) struct ThreadPool {
    pub pool: rayon::ThreadPool,
    on_duty: AtomicBool,
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    alarm: Condvar,
}

impl ThreadPool {
    pub fn new(threads: usize) -> Result<Self, ThreadPoolBuildError> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(Self {
            pool,
            on_duty: false.into(),
            sleepers: 0.into(),
            lock: Mutex::default(),
            alarm: Condvar::new(),
        })
    }

    /// Runs `work` on one of the threads, while the others stand by for its jobs.
    pub fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        /// Lets the others go, even if the work panics.
        struct Duty<'a>(&'a ThreadPool);
        impl Drop for Duty<'_> {
            fn drop(&mut self) {
                let _guard = self.0.lock.lock();
                self.0.on_duty.store(false, Relaxed);
                self.0.alarm.notify_all();
            }
        }
        if self.on_duty.load(Relaxed) {
            return work();
        }
        self.on_duty.store(true, Relaxed);
        self.pool.scope(|scope| {
            let (_duty, leader) = (Duty(self), rayon::current_thread_index());
            scope.spawn_broadcast(move |_, thread| {
                if Some(thread.index()) != leader {
                    self.spin_for_jobs();
                }
            });
            work()
        })
    }

    fn spin_for_jobs(&self) {
        let mut idle_since = Instant::now();
        while self.on_duty.load(Relaxed) {
            if rayon::yield_now() == Some(Yield::Executed) {
                idle_since = Instant::now();
            } else if idle_since.elapsed() < PATIENCE {
                std::thread::yield_now();
            } else {
                let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
                if self.on_duty.load(Relaxed) {
                    self.sleepers.fetch_add(1, Relaxed);
                    drop(self.alarm.wait(guard));
                    self.sleepers.fetch_sub(1, Relaxed);
                }
                idle_since = Instant::now();
            }
        }
    }

    /// Wakes threads until this many are up. One that is just falling asleep misses the call, and
    /// its job falls to another.
    pub fn wake(&self, threads: usize) {
        let awake = self.pool.current_num_threads() - self.sleepers.load(Relaxed);
        (awake..threads).for_each(|_| self.alarm.notify_one());
    }
}

/// `rayon::join`, but the first thread spins for the second, where rayon's would soon sleep.
pub(crate) fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    let running = AtomicBool::new(false);
    rayon::join(
        || {
            first();
            let since = Instant::now();
            while running.load(Relaxed) && since.elapsed() < PATIENCE {
                std::hint::spin_loop();
            }
        },
        || {
            running.store(true, Relaxed);
            second();
            running.store(false, Relaxed);
        },
    );
}

/// Hands the items to whichever thread is free, so a slow core holds the others up by one item at
/// most. Each thread has one of the `buffers`. With a crew, call it while leading that.
pub(crate) fn share_out<B: Send, T>(
    pool: Option<&ThreadPool>,
    buffers: &mut [B],
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut B, T) + Sync,
) {
    fn together<B: Send>(buffers: &mut [B], work: &(dyn Fn(&mut B) + Sync)) {
        match buffers {
            [buffer] => work(buffer),
            _ => {
                let (first, second) = buffers.split_at_mut(buffers.len() / 2);
                join(|| together(first, work), || together(second, work));
            }
        }
    }
    if let Some(pool) = pool {
        pool.wake(buffers.len());
    }
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    together(buffers, &|buffer| std::iter::from_fn(next).for_each(|item| work(buffer, item)));
}

/// Decides how many threads work, from what they achieve.
pub(crate) struct Throttle {
    most: usize,
    pub threads: usize,
    /// The time that the stages of this trial took, and would have taken with no waiting.
    spent: Duration,
    ideal: Duration,
    /// How long until all threads are tried again, and how long the next rest will be.
    resting: Duration,
    next_rest: Duration,
}

impl Throttle {
    pub fn new(threads: usize) -> Self {
        let zero = Duration::ZERO;
        Self { most: threads, threads, spent: zero, ideal: zero, resting: zero, next_rest: TRIAL }
    }

    pub fn record(&mut self, spent: Duration, ideal: Duration) {
        (self.spent, self.ideal) = (self.spent + spent, self.ideal + ideal);
        if self.spent < TRIAL {
            return;
        }
        let (spent, ideal) = (std::mem::take(&mut self.spent), std::mem::take(&mut self.ideal));
        if self.threads > 1 && ideal < spent.mul_f64(LEAST_EFFICIENCY) {
            if self.threads == self.most {
                (self.resting, self.next_rest) = (self.next_rest, (2 * self.next_rest).min(LONGEST_REST));
            }
            self.threads -= self.threads.div_ceil(4);
        } else if self.threads == self.most {
            self.next_rest = (self.next_rest / 2).max(TRIAL);
        } else {
            self.resting = self.resting.saturating_sub(spent);
            self.threads = if self.resting.is_zero() { self.most } else { self.threads };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, Throttle};

    /// The share of 10,000 stages that two threads get, if they then take this long for 1 ms of work each.
    fn share_of_two(throttle: &mut Throttle, micros: u64) -> f64 {
        let stages = (0..10_000).filter(|_| {
            let is_shared = throttle.threads == 2;
            let [spent, ideal] =
                if is_shared { [micros, 1000] } else { [2000; 2] }.map(Duration::from_micros);
            throttle.record(spent, ideal);
            is_shared
        });
        stages.count() as f64 / 1e4
    }

    #[test]
    fn a_thread_rests_while_it_does_not_pay_and_then_comes_back() {
        let mut throttle = Throttle::new(2);
        assert_eq!(share_of_two(&mut throttle, 1200), 1.0);
        assert!(share_of_two(&mut throttle, 3000) < 0.03);
        assert!(share_of_two(&mut throttle, 1200) > 0.85);
    }
}
