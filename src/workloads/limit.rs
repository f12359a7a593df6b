//! The operations that a step needs, and how fast this machine can do them.

use super::Sample;
use crate::error::Error;
use crate::lanes::counting::{OperationCounts, Operations, count_sampled};
use crate::lanes::data_flow::{OPERATIONS, OperationKind};
use crate::lanes::pass::Pass;
use crate::lanes::{Engine, Job, Lanes};
use crate::{Backend, Law, Mesh, Settings, Solver, Variant};
use std::hint::black_box;
use std::time::Instant;

named_enum! {
    /// A part of a core that limits how fast a loop can run.
    pub enum Unit("unit") {
        /// Additions and subtractions.
        Adder = "adder",
        /// Multiplications and multiply-adds.
        Multiplier = "multiplier",
        /// Divisions and square roots.
        Divider = "divider",
        /// Loads from the first-level cache.
        Loads = "loads",
        /// Stores to the first-level cache.
        Stores = "stores",
    }
}

/// Counting takes a thousand times as long as a step. With more cells times stages than this, only one of
/// so many loops is counted: a prime that is larger than the number of tiles in a row.
const COUNTED_IN_FULL: usize = 20_000;
const SAMPLING_PERIOD: u64 = 17;

/// The operations of one step.
#[derive(Clone, Copy)]
pub struct Work {
    counts: OperationCounts,
    cell_stages: f64,
}

impl Work {
    /// The arithmetic of the whole step, per cell and stage.
    pub fn operations(&self) -> Operations {
        self.counts.operations(self.cell_stages)
    }

    /// A pass's additions, multiplications, divisions, roots, loads and stores, per cell and stage.
    pub fn of(&self, pass: Pass) -> [f64; OPERATIONS] {
        self.counts.by_pass[pass as usize].map(|count| count as f64 / self.cell_stages)
    }
}

impl<const D: usize, L: Law<D>, M: Mesh<D>> Sample<D, L, M> {
    /// Counts the operations of one step from this sample. Only the built-in laws can be counted.
    pub fn work(&self, variant: impl Into<Variant>) -> Result<Work, Error> {
        if L::BUILT_IN.is_none() {
            return Err(Error::Invalid("operations are counted only for the built-in laws".into()));
        }
        let variant = variant.into();
        let settings = Settings { threads: Some(1), counts_operations: true, ..self.settings_of(variant) };
        let mut solver = Solver::resume(&self.problem, &settings, self.field.clone(), self.progress)?;
        let mut outcome = Ok(());
        let cell_stages = self.cell_stages_of(variant);
        let period = if cell_stages > COUNTED_IN_FULL { SAMPLING_PERIOD } else { 1 };
        let counts = count_sampled(period, &mut || outcome = solver.step().map(drop));
        outcome.map(|()| Work { counts, cell_stages: cell_stages as f64 })
    }
}

/// The operations per cell and stage of one step from this sample.
pub fn operations(sample: &Sample<2>, variant: impl Into<Variant>) -> Result<Operations, Error> {
    Ok(sample.work(variant)?.operations())
}

/// The least time per lane of each kind of operation, when nothing else competes for its unit.
pub fn seconds_per_operation() -> Operations {
    Rates::measure(Backend::Simd.into()).arithmetic()
}

/// The least time that some operations can take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeBound {
    /// The time that the busiest unit needs.
    pub seconds: f64,
    /// That unit.
    pub unit: Unit,
}

/// The least seconds per lane of an addition, a multiplication, a division, a root, a load and a store.
#[derive(Clone, Copy, Debug)]
pub struct Rates(pub [f64; OPERATIONS]);

impl Rates {
    /// Measures them for an engine. Scalar code gets the rates of vectors, as the compiler may use those.
    pub fn measure(engine: Engine) -> Self {
        let engine = match engine.backend() {
            Backend::Scalar => Backend::Simd.on(engine.isa()).unwrap_or(engine),
            _ => engine,
        };
        // Many short trials, so that some escape whatever shares the core.
        let trials = (0..1000).map(|_| engine.dispatch(TimeUnits));
        Self(trials.fold([f64::INFINITY; OPERATIONS], |least, trial| {
            std::array::from_fn(|kind| least[kind].min(trial[kind]))
        }))
    }

    /// Those of the arithmetic.
    pub fn arithmetic(&self) -> Operations {
        let [adds, multiplies, divides, roots, ..] = self.0;
        Operations { adds, multiplies, divides, roots }
    }

    /// The bound on so many operations of each kind.
    pub fn bound(&self, operations: [f64; OPERATIONS]) -> TimeBound {
        let seconds = |kind: OperationKind| operations[kind as usize] * self.0[kind as usize];
        let units = [
            TimeBound { unit: Unit::Adder, seconds: seconds(OperationKind::Add) },
            TimeBound { unit: Unit::Multiplier, seconds: seconds(OperationKind::Multiply) },
            TimeBound {
                unit: Unit::Divider,
                seconds: seconds(OperationKind::Divide) + seconds(OperationKind::Root),
            },
            TimeBound { unit: Unit::Loads, seconds: seconds(OperationKind::Load) },
            TimeBound { unit: Unit::Stores, seconds: seconds(OperationKind::Store) },
        ];
        units.into_iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there are five")
    }
}

impl Operations {
    /// The time that the busiest unit needs for these operations, at these seconds for each.
    pub fn bound(&self, each: &Self) -> f64 {
        let without_memory = |of: &Self| [of.adds, of.multiplies, of.divides, of.roots, 0.0, 0.0];
        Rates(without_memory(each)).bound(without_memory(self)).seconds
    }
}

/// Times each kind of operation once.
struct TimeUnits;

/// Twelve independent chains hide the latency, and fit sixteen registers.
const CHAINS: usize = 12;

/// So many values fit any first-level cache, and divide into whole turns of the chains.
const CACHED_VALUES: usize = 128 * CHAINS;

#[repr(align(64))]
struct CachedValues([f64; CACHED_VALUES]);

impl Job for TimeUnits {
    const IS_IN_TRIAL: bool = true;
    type Output = [f64; OPERATIONS];
    fn run<V: Lanes>(self) -> Self::Output {
        const SWEEPS: usize = 100;
        // Does an operation once for each vector of the values, on the chain `$n` whose turn it is.
        macro_rules! sustained {
            (|$x:ident, $c:ident, $vector:ident, $n:ident| $operation:expr) => {
                in_pass!(other, {
                    let mut values = CachedValues([0.0; _]);
                    // Hidden from the compiler, which would write this loop out in full.
                    black_box(&mut values.0[..]).fill(1.0);
                    // A copy, which can stay in registers: what `black_box` has seen must stay in memory.
                    let starts = black_box([V::splat(1.37); CHAINS]);
                    let mut chains = [V::splat(0.0); CHAINS];
                    unroll!(CHAINS, |n| chains[n] = starts[n] + starts[n]);
                    let $c = black_box(V::splat(0.7313));
                    let clock = Instant::now();
                    for _ in 0..SWEEPS {
                        for turn in black_box(&mut values).0.chunks_exact_mut(CHAINS * V::WIDTH) {
                            unroll!(CHAINS, |$n| {
                                let $x = chains[$n];
                                let $vector = &mut turn[$n * V::WIDTH..];
                                chains[$n] = $operation;
                            });
                        }
                    }
                    unroll!(CHAINS, |n| black_box(chains[n]));
                    black_box(&values);
                    clock.elapsed()
                })
            };
        }
        let durations = [
            sustained!(|x, c, _vector, n| x + c),
            sustained!(|x, c, _vector, n| x.mul_add(c, c)),
            sustained!(|x, c, _vector, n| c / x),
            // The sum keeps the operand away from 1, which some dividers finish early.
            sustained!(|x, c, _vector, n| (x + c).sqrt()),
            // The adder and the multiplier take turns, so that neither holds the loads back.
            sustained!(|x, _c, vector, n| if n.is_multiple_of(2) {
                x + V::load(vector)
            } else {
                x * V::load(vector)
            }),
            // Without the sum, the compiler would make a copy of memory out of this.
            sustained!(|x, c, vector, n| {
                x.store(vector);
                x + c
            }),
        ];
        durations.map(|duration| duration.as_secs_f64() / (SWEEPS * CACHED_VALUES) as f64)
    }
}
