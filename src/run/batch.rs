//! Several variants of one case.

use super::Monitor;
use super::outcome::Outcome;
use crate::Variant;
use crate::case::Case;
use crate::error::{Error, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Passes on what runs have to say, but not how far they are.
struct Aside<'a>(&'a dyn Monitor);

impl Monitor for Aside<'_> {
    fn begin(&self, _: &str) {}
    fn advance(&self, _: f64) {}
    fn note(&self, message: &str) {
        self.0.note(message);
    }
    fn warn(&self, message: &str) {
        self.0.warn(message);
    }
}

/// Shares the case's threads among the runs, which wastes less than sharing each run among the
/// threads. Their times mean nothing.
pub(crate) fn side_by_side(case: &Case, variants: &[Variant], monitor: &dyn Monitor) -> Result<Vec<Outcome>> {
    let threads = case.settings.thread_count();
    let at_once = threads.min(variants.len()).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(at_once).build();
    let pool = pool.map_err(|e| Error::Input(format!("cannot start the threads: {e}")))?;
    let (case, done) = (case.on_threads(threads / at_once), AtomicUsize::new(0));
    monitor.begin(&format!("{} {}", case.name, case.cells));
    let run = |&variant: &Variant| {
        let outcome = Outcome::compute(&case, variant, None, &Aside(monitor));
        monitor.advance((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / variants.len() as f64);
        outcome
    };
    // Collected first, so that the error is the same whichever run ends sooner.
    pool.install(|| variants.par_iter().with_max_len(1).map(run).collect::<Vec<_>>()).into_iter().collect()
}
