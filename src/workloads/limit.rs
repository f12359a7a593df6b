//! The arithmetic that a step needs, and how fast this machine can do arithmetic.

use super::Sample;
use crate::error::Error;
use crate::lanes::counting::{Counted, Operations, count};
use crate::lanes::{Engine, Job, Lanes};
use crate::solver::cartesian::passes::{RowJob, SelectRowPasses};
use crate::{Backend, Settings, Solver, Variant};
use std::hint::black_box;
use std::time::Instant;

/// The operations per cell and stage of one step from this sample.
pub fn operations(sample: &Sample<2>, variant: impl Into<Variant>) -> Result<Operations, Error> {
    let variant = variant.into();
    let settings = Settings { threads: Some(1), ..variant.applied_to(sample.settings) };
    let start = Some((sample.field.clone(), sample.progress));
    let mut solver = Solver::build(&sample.problem, &settings, SelectRowPasses.run::<Counted, 2>(), start)?;
    let mut outcome = Ok(());
    let counts = count(|| outcome = solver.step().map(drop));
    outcome.map(|()| counts.operations(sample.cell_stages_of(variant) as f64))
}

/// The least time per lane of each kind of operation, when nothing else competes for its unit.
pub fn seconds_per_operation() -> Operations {
    Engine::from(Backend::Simd).dispatch(Rates)
}

struct Rates;

impl Job for Rates {
    type Output = Operations;
    fn run<V: Lanes>(self) -> Operations {
        // Twelve independent chains hide the latency, and fit sixteen registers.
        const CHAINS: usize = 12;
        const TURNS: usize = 20_000;
        macro_rules! sustained {
            (|$x:ident, $c:ident| $operation:expr) => {{
                let once = |_| {
                    V::compiled(
                        #[inline(always)]
                        || {
                            let (mut chains, $c) =
                                (black_box([V::splat(1.37); CHAINS]), black_box(V::splat(0.7313)));
                            let clock = Instant::now();
                            for _ in 0..TURNS {
                                for n in 0..CHAINS {
                                    let $x = chains[n];
                                    chains[n] = $operation;
                                }
                            }
                            black_box(chains);
                            clock.elapsed().as_secs_f64() / (TURNS * CHAINS * V::WIDTH) as f64
                        },
                    )
                };
                (0..100).map(once).fold(f64::INFINITY, f64::min)
            }};
        }
        Operations {
            adds: sustained!(|x, c| x + c),
            multiplies: sustained!(|x, c| x.mul_add(c, c)),
            divides: sustained!(|x, c| c / x),
            // The sum keeps the operand away from 1, which some dividers finish early.
            roots: sustained!(|x, c| (x + c).sqrt()),
        }
    }
}

impl Operations {
    /// The time that the busiest unit needs for these operations, at these seconds for each.
    pub fn bound(&self, each: &Self) -> f64 {
        let divider = self.divides * each.divides + self.roots * each.roots;
        (self.adds * each.adds).max(self.multiplies * each.multiplies).max(divider)
    }
}
