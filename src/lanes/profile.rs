//! Times each pass inside the real step. While nothing is recorded, a loop over a row costs two more tests
//! of a flag.

use super::pass_list::{PASSES, Pass};
use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// How many threads are recording.
static RECORDING: AtomicUsize = AtomicUsize::new(0);

thread_local!(static RECORDER: RefCell<Option<Recorder>> = const { RefCell::new(None) });

/// A pass over a tile takes only a few times as long as a reading of the clock. After so many readings
/// we time one that measures nothing, to learn what a reading costs in the machine's present state.
const READINGS_PER_BLANK: u32 = 16;

struct Recorder {
    /// The passes that have begun and not ended, the innermost last.
    open: Vec<Pass>,
    last_reading: Instant,
    readings: u32,
    /// By pass, the time between readings, and the number of such intervals.
    nanoseconds: [u64; PASSES],
    intervals: [u32; PASSES],
    /// The nanoseconds of the intervals that held nothing.
    blanks: Vec<u64>,
}

impl Recorder {
    fn since_last_reading(&mut self) -> u64 {
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut self.last_reading, now);
        elapsed.as_nanos() as u64
    }

    /// Adds the time since the last reading to the innermost pass.
    fn end_interval(&mut self) {
        let elapsed = self.since_last_reading();
        let pass = self.open.last().map_or(Pass::Other, |&pass| pass) as usize;
        self.nanoseconds[pass] += elapsed;
        self.intervals[pass] += 1;
        if self.readings.is_multiple_of(READINGS_PER_BLANK) {
            let blank = self.since_last_reading();
            self.blanks.push(blank);
        }
        self.readings += 1;
    }

    /// The seconds of each pass, without the clock's own.
    fn seconds(mut self) -> [f64; PASSES] {
        // A mean, as the clock's ticks are coarse; but without the longest tenth, which met interrupts.
        self.blanks.sort_unstable();
        let usual = &self.blanks[..self.blanks.len() - self.blanks.len() / 10];
        let per_reading = usual.iter().sum::<u64>() as f64 / usual.len() as f64;
        std::array::from_fn(|pass| {
            let own = self.nanoseconds[pass] as f64 - per_reading * f64::from(self.intervals[pass]);
            1e-9 * own.max(0.0)
        })
    }
}

/// Begins a pass, or with `None` ends the innermost one.
#[cold]
#[inline(never)]
fn switch(pass: Option<Pass>) {
    RECORDER.with_borrow_mut(|recorder| {
        // Another thread may be the one that records.
        let Some(recorder) = recorder else { return };
        recorder.end_interval();
        match pass {
            Some(pass) => recorder.open.push(pass),
            None => drop(recorder.open.pop()),
        }
    });
}

/// A pass that has begun. If this thread records, the time until [`Self::end`] goes to that pass.
/// The kernels use it in place of [`timed`], which would be one more copy of each for the compiler to make.
#[must_use]
pub(super) struct OpenPass {
    is_recorded: bool,
}

impl OpenPass {
    #[inline(always)]
    pub fn begin(pass: Pass) -> Self {
        let is_recorded = RECORDING.load(Relaxed) != 0;
        if is_recorded {
            switch(Some(pass));
        }
        Self { is_recorded }
    }

    #[inline(always)]
    pub fn end(self) {
        if self.is_recorded {
            switch(None);
        }
    }
}

/// Runs `body`. If this thread records, its time goes to this pass.
#[inline(always)]
pub(crate) fn timed<R>(pass: Pass, body: impl FnOnce() -> R) -> R {
    let open = OpenPass::begin(pass);
    let result = body();
    open.end();
    result
}

/// The seconds that this thread spends in each of [`Pass::ALL`] while it runs `body`.
pub fn seconds_by_pass(body: &mut dyn FnMut()) -> [f64; PASSES] {
    RECORDING.fetch_add(1, Relaxed);
    RECORDER.set(Some(Recorder {
        open: Vec::with_capacity(4),
        blanks: Vec::with_capacity(1 << 13),
        readings: 0,
        nanoseconds: [0; PASSES],
        intervals: [0; PASSES],
        last_reading: Instant::now(),
    }));
    body();
    RECORDING.fetch_sub(1, Relaxed);
    let mut recorder = RECORDER.take().expect("a thread makes one record at a time");
    recorder.end_interval();
    recorder.seconds()
}
