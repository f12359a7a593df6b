//! A backend that counts the arithmetic it does.

use super::Lanes;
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

/// Operations so far, lane by lane.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct OperationCounts {
    by_unit: [u64; 4],
    /// The operations that took or gave a subnormal number.
    pub subnormal: u64,
}

impl OperationCounts {
    pub fn total(self) -> u64 {
        self.by_unit.iter().sum()
    }

    /// The operations, divided by `per`.
    pub fn operations(self, per: f64) -> Operations {
        let [adds, multiplies, divides, roots] = self.by_unit.map(|n| n as f64 / per);
        Operations { adds, multiplies, divides, roots }
    }
}

/// The counters are one for each [`Unit`], and then this one.
const SUBNORMAL: usize = 4;

thread_local!(static COUNTS: [Cell<u64>; 5] = const { [const { Cell::new(0) }; 5] });

/// The operations that `body` does on [`Counted`] values in this thread.
#[doc(hidden)]
pub fn count(body: impl FnOnce()) -> OperationCounts {
    COUNTS.with(|counts| counts.iter().for_each(|n| n.set(0)));
    body();
    let [by_unit @ .., subnormal] = COUNTS.with(|counts| counts.each_ref().map(Cell::get));
    OperationCounts { by_unit, subnormal }
}

/// The lanes `V`, with each operation counted. Those are out of line: inlined, the counters would
/// triple the time to compile the kernels.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Counted<V = f64>(V);

impl<V: Lanes> Counted<V> {
    #[inline(always)]
    fn result<const N: usize>(unit: Unit, operands: [Self; N], result: V) -> Self {
        let subnormal =
            |x: V| V::bits(V::splat(0.0).less(x.abs()) & x.abs().less(V::splat(f64::MIN_POSITIVE)));
        let lanes = operands.iter().fold(subnormal(result), |lanes, x| lanes | subnormal(x.0));
        COUNTS.with(|counts| {
            counts[unit as usize].update(|n| n + V::WIDTH as u64);
            if lanes != 0 {
                counts[SUBNORMAL].update(|n| n + u64::from(lanes.count_ones()));
            }
        });
        Self(result)
    }
}

macro_rules! counted {
    ($($method:ident($($other:ident),*) $unit:ident),*) => {$(
        #[inline(never)]
        fn $method(self, $($other: Self),*) -> Self {
            Self::result(Unit::$unit, [self, $($other),*], self.0.$method($($other.0),*))
        }
    )*};
}

macro_rules! operators {
    ($($trait:ident $method:ident $unit:ident),*) => {$(
        impl<V: Lanes> $trait for Counted<V> {
            type Output = Self;
            counted!($method(other) $unit);
        }
    )*};
}
operators!(Add add Add, Sub sub Add, Mul mul Multiply, Div div Divide);

impl<V: Lanes> Lanes for Counted<V> {
    const WIDTH: usize = V::WIDTH;
    type Mask = V::Mask;

    counted!(mul_add(b, c) Multiply, mul_neg_add(b, c) Multiply, sqrt() Root);

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(V::splat(value))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        Self(V::load(from))
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        self.0.store(to);
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn less(self, other: Self) -> V::Mask {
        self.0.less(other.0)
    }
    #[inline(always)]
    fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self(V::select(mask, yes.0, no.0))
    }
    #[inline(always)]
    fn bits(mask: V::Mask) -> u32 {
        V::bits(mask)
    }
}
