//! "A few `f64` at once": the trait that every kernel is written against, and its backends.
//!
//! All of the solver's `unsafe` code is in this module.

#[cfg(all(target_arch = "x86_64", any(test, not(all(target_feature = "avx2", target_feature = "fma")))))]
mod avx2;
pub(crate) mod counting;
mod portable;
pub(crate) mod prefetch;
mod scalar;
pub(crate) mod window;

use std::ops::{Add, BitAnd, Div, Mul, Sub};

/// The most lanes of any backend.
pub(crate) const MAX_WIDTH: usize = 8;

/// Lane-wise arithmetic on [`WIDTH`](Lanes::WIDTH) values. `f64` is the one-lane case;
/// `wide::f64x4` and `wide::f64x8` are the vector ones.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Send
    + Sync
    + 'static
{
    /// The number of lanes.
    const WIDTH: usize;
    /// One truth value per lane.
    type Mask: Copy + BitAnd<Output = Self::Mask>;

    /// `value` in every lane.
    fn splat(value: f64) -> Self;
    /// The first `WIDTH` values. Panics if there are fewer.
    fn load(from: &[f64]) -> Self;
    /// Overwrites the first `WIDTH` values. Panics if there are fewer.
    fn store(self, to: &mut [f64]);
    /// `self * b + c`, fused where the instruction set can.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// `c - self * b`, fused where the instruction set can.
    fn mul_neg_add(self, b: Self, c: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The magnitude.
    fn abs(self) -> Self;
    /// The smaller value. May drop a NaN.
    fn min(self, other: Self) -> Self;
    /// The larger value. May drop a NaN.
    fn max(self, other: Self) -> Self;
    /// `self < other`, false for NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// `yes` in the lanes where `mask` holds, `no` in the others.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// Bit `i` is lane `i` of the mask.
    fn bits(mask: Self::Mask) -> u32;

    /// Runs `body` in a function of its own, compiled for this backend's instruction set.
    /// Mark the closure `#[inline(always)]`, or it is compiled outside that function.
    #[inline(never)]
    fn compiled<R>(body: impl FnOnce() -> R) -> R {
        align_stack();
        body()
    }
}

/// Aligns the caller's stack frame to a cache line. The compiler would leave it at 16 bytes, and
/// many of the vectors that it spills would then straddle two lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its address counts")] u8);
    std::hint::black_box(&mut Line(0));
}

named_enum! {
    /// Which implementation of [`Lanes`] runs the kernels.
    #[derive(Default)]
    pub enum Backend("backend") {
        /// The widest vectors that the build or the CPU offers.
        #[default]
        Simd = "simd",
        /// One cell at a time, with the same algebra and instruction set.
        Scalar = "scalar",
    }
}

/// Work that is generic over the lanes, for [`Backend::dispatch`] to run.
pub(crate) trait Job {
    type Output;
    fn run<V: Lanes>(self) -> Self::Output;
}

#[cfg(target_feature = "avx512f")]
type Widest = wide::f64x8;
#[cfg(not(target_feature = "avx512f"))]
type Widest = wide::f64x4;

const BUILT_WITH_AVX2: bool = cfg!(all(target_feature = "avx2", target_feature = "fma"));

/// Whether the CPU has AVX2 and FMA although the build did not assume them.
fn upgraded_at_run_time() -> bool {
    #[cfg(all(target_arch = "x86_64", not(all(target_feature = "avx2", target_feature = "fma"))))]
    if avx2::available() {
        return true;
    }
    false
}

impl Backend {
    pub(crate) fn dispatch<J: Job>(self, job: J) -> J::Output {
        #[cfg(all(target_arch = "x86_64", not(all(target_feature = "avx2", target_feature = "fma"))))]
        if avx2::available() {
            return avx2::dispatch(self, job);
        }
        match self {
            Self::Simd => job.run::<Widest>(),
            Self::Scalar => job.run::<f64>(),
        }
    }

    /// How many cells this backend computes at once.
    pub fn width(self) -> usize {
        struct Width;
        impl Job for Width {
            type Output = usize;
            fn run<V: Lanes>(self) -> usize {
                V::WIDTH
            }
        }
        self.dispatch(Width)
    }
}

/// The instruction set that the kernels use in this process, such as `avx2+fma`.
pub fn isa() -> &'static str {
    if cfg!(target_feature = "avx512f") {
        "avx512"
    } else if BUILT_WITH_AVX2 || upgraded_at_run_time() {
        "avx2+fma"
    } else if cfg!(target_feature = "avx") {
        "avx"
    } else if cfg!(target_feature = "sse2") {
        "sse2"
    } else if cfg!(target_feature = "neon") {
        "neon"
    } else {
        "generic"
    }
}

/// Runs the job on every backend that this CPU can execute, whichever the build would pick.
#[cfg(test)]
pub(crate) fn on_every_backend<J: Job + Clone>(job: J) -> Vec<J::Output> {
    let mut outputs = vec![job.clone().run::<f64>(), job.clone().run::<wide::f64x8>()];
    #[cfg(target_arch = "x86_64")]
    if avx2::available() {
        outputs.extend(Backend::ALL.iter().map(|&b| avx2::dispatch(b, job.clone())));
    }
    outputs.push(job.run::<wide::f64x4>());
    outputs
}
