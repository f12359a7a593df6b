//! A backend that counts the arithmetic it does.

use super::{Lanes, scalar::one_lane};
use std::cell::Cell;
use std::ops::{Add, Div, Mul, Sub};

/// Floating-point operations, by the execution unit that they occupy. Comparisons, `min`, `max`
/// and `abs` are left out, so a bound made from these counts errs toward the unreachable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Operations {
    /// Additions and subtractions.
    pub adds: f64,
    /// Multiplications and multiply-adds.
    pub multiplies: f64,
    /// Divisions.
    pub divides: f64,
    /// Square roots.
    pub roots: f64,
}

#[derive(Clone, Copy)]
enum Unit {
    Add,
    Multiply,
    Divide,
    Root,
}

thread_local!(static TALLY: [Cell<u64>; 4] = const { [const { Cell::new(0) }; 4] });

/// Out of line: inlined, the counters would triple the time to compile the kernels.
#[inline(never)]
fn tally(unit: Unit) {
    TALLY.with(|t| t[unit as usize].update(|n| n + 1));
}

/// The operations that `body` does on [`Counted`] values in this thread, divided by `per`.
pub(crate) fn count(per: f64, body: impl FnOnce()) -> Operations {
    TALLY.with(|t| t.iter().for_each(|n| n.set(0)));
    body();
    let [adds, multiplies, divides, roots] = TALLY.with(|t| t.each_ref().map(|n| n.get() as f64 / per));
    Operations { adds, multiplies, divides, roots }
}

#[derive(Clone, Copy)]
pub(crate) struct Counted(f64);

impl Counted {
    fn value(self) -> f64 {
        self.0
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $unit:ident),*) => {$(
        impl $trait for Counted {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                tally(Unit::$unit);
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Add, Mul mul Multiply, Div div Divide);

one_lane!(Counted, Counted, Counted::value, {
    #[inline(never)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        tally(Unit::Multiply);
        Self(Lanes::mul_add(self.0, b.0, c.0))
    }
    #[inline(never)]
    fn sqrt(self) -> Self {
        tally(Unit::Root);
        Self(self.0.sqrt())
    }
});
