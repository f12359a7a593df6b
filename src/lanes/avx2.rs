//! AVX2 and FMA chosen at run time, for builds that did not enable them (`cargo install`).
//!
//! The two types are private, and only [`dispatch`] hands them out, after checking the CPU.
//! That is what makes their safe methods sound.
#![allow(unsafe_code)]

use super::{Backend, Job, Lanes, scalar::one_lane};
use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, Div, Mul, Sub};

pub(super) fn available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

pub(super) fn dispatch<J: Job>(backend: Backend, job: J) -> J::Output {
    assert!(available());
    match backend {
        Backend::Simd => job.run::<Vector>(),
        Backend::Scalar => job.run::<Fused>(),
    }
}

#[target_feature(enable = "avx2,fma")]
#[inline(never)]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    super::align_stack();
    body()
}

/// Evaluates an expression that needs AVX2 and FMA, and nothing else that is unsafe.
macro_rules! avx2 {
    ($expression:expr) => {
        // SAFETY: only methods of `Vector` and `Fused` use this, and `dispatch` checked the CPU.
        unsafe { $expression }
    };
}

#[derive(Clone, Copy)]
struct Vector(__m256d);

/// Scalar code gets fused multiply-adds whenever vector code does.
#[derive(Clone, Copy)]
struct Fused(f64);

macro_rules! operators {
    ($($trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl $trait for Vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(avx2!($intrinsic(self.0, other.0)))
            }
        }
        impl $trait for Fused {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

impl BitAnd for Vector {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(avx2!(_mm256_and_pd(self.0, other.0)))
    }
}

impl Lanes for Vector {
    const WIDTH: usize = 4;
    type Mask = Self;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(avx2!(_mm256_set1_pd(value)))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        // SAFETY: the CPU has AVX, and the slice index guarantees four readable values.
        Self(unsafe { _mm256_loadu_pd(from[..4].as_ptr()) })
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        // SAFETY: the CPU has AVX, and the slice index guarantees four writable values.
        unsafe { _mm256_storeu_pd(to[..4].as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self(avx2!(_mm256_fmadd_pd(self.0, b.0, c.0)))
    }
    #[inline(always)]
    fn mul_neg_add(self, b: Self, c: Self) -> Self {
        Self(avx2!(_mm256_fnmadd_pd(self.0, b.0, c.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(avx2!(_mm256_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(avx2!(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx2!(_mm256_min_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(avx2!(_mm256_max_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(avx2!(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)))
    }
    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self(avx2!(_mm256_blendv_pd(no.0, yes.0, mask.0)))
    }
    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        avx2!(_mm256_movemask_pd(mask.0)) as u32
    }
    #[inline(always)]
    fn compiled<R>(body: impl FnOnce() -> R) -> R {
        avx2!(with_avx2(body))
    }
}

impl Fused {
    #[inline(always)]
    fn value(self) -> f64 {
        self.0
    }
}

one_lane!(Fused, Fused, Fused::value, {
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self(f64::mul_add(self.0, b.0, c.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn compiled<R>(body: impl FnOnce() -> R) -> R {
        avx2!(with_avx2(body))
    }
});
