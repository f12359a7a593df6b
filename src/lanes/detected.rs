//! AVX2 and AVX-512 through `pulp`, for builds that did not assume them (`cargo install`).
//!
//! The types are private, and only [`avx2`] and [`avx512`] hand them out, after checking the CPU.
#![allow(unsafe_code)]

use super::one_lane::OneLane;
use super::pass::PassLoops;
use super::{Backend, Job, Lanes, scalar::one_lane};
use pulp::x86::{V3, V4};
use std::ops::{Add, Div, Mul, Sub};

pub(super) fn has_avx2() -> bool {
    V3::is_available()
}

pub(super) fn has_avx512() -> bool {
    V4::is_available()
}

pub(super) fn avx2<J: Job>(backend: Backend, job: J) -> J::Output {
    assert!(has_avx2());
    match backend {
        Backend::Simd => job.run::<Four>(),
        Backend::Scalar => job.run::<Fused>(),
        Backend::OneLane => job.run::<OneLane<Fused>>(),
    }
}

pub(super) fn avx512<J: Job>(job: J) -> J::Output {
    assert!(has_avx512());
    job.run::<Eight>()
}

/// The operators, and what else differs between the widths only in its name.
macro_rules! vector {
    (
        $name:ident($values:ty), $width:literal, $level:ty, $compiled:ident, $mask:ty,
        |$m:ident| $bits:expr, $less:ident, $select:ident
    ) => {
        #[derive(Clone, Copy)]
        struct $name($values);

        impl $name {
            #[inline(always)]
            fn cpu() -> $level {
                // SAFETY: this type is in use only after the CPU was checked.
                unsafe { <$level>::new_unchecked() }
            }
        }

        vector!(@operators $name, Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

        impl Lanes for $name {
            const WIDTH: usize = $width;
            type Mask = Mask<$mask>;

            vector!(@methods
                mul_add(b, c) mul_add_f64s, mul_neg_add(b, c) negate_mul_add_f64s,
                sqrt() sqrt_f64s, abs() abs_f64s, min(b) min_f64s, max(b) max_f64s
            );
            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self(pulp::Simd::splat_f64s(Self::cpu(), value))
            }
            #[inline(always)]
            fn load(from: &[f64]) -> Self {
                Self(pulp::cast(*from.first_chunk::<$width>().expect("a whole vector")))
            }
            #[inline(always)]
            fn store(self, to: &mut [f64]) {
                *to.first_chunk_mut::<$width>().expect("a whole vector") = pulp::cast(self.0);
            }
            #[inline(always)]
            fn less(self, other: Self) -> Self::Mask {
                Mask(Self::cpu().$less(self.0, other.0))
            }
            #[inline(always)]
            fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
                Self(Self::cpu().$select(mask.0, yes.0, no.0))
            }
            #[inline(always)]
            fn bits(Mask($m): Self::Mask) -> u32 {
                $bits
            }
            #[inline(always)]
            fn compiled_as<P: PassLoops, R>(body: impl FnOnce() -> R) -> R {
                // SAFETY: this type is in use only after the CPU was checked for this level.
                unsafe { P::$compiled(body) }
            }
        }

        impl std::ops::BitAnd for Mask<$mask> {
            type Output = Self;
            #[inline(always)]
            fn bitand(self, other: Self) -> Self {
                Self(pulp::Simd::and_m64s($name::cpu(), self.0, other.0))
            }
        }
    };
    (@operators $name:ident, $($trait:ident $method:ident $theirs:ident),*) => {$(
        impl $trait for $name {
            type Output = Self;
            vector!(@methods $method(b) $theirs);
        }
    )*};
    (@methods $($method:ident($($other:ident),*) $theirs:ident),*) => {$(
        #[inline(always)]
        fn $method(self, $($other: Self),*) -> Self {
            Self(pulp::Simd::$theirs(Self::cpu(), self.0, $($other.0),*))
        }
    )*};
}

#[derive(Clone, Copy)]
struct Mask<M>(M);

vector!(
    Four(pulp::f64x4),
    4,
    V3,
    avx2,
    pulp::m64x4,
    |mask| Self::cpu().avx._mm256_movemask_pd(pulp::cast(mask)) as u32,
    cmp_lt_f64x4,
    select_f64x4
);
vector!(Eight(pulp::f64x8), 8, V4, avx512, pulp::b8, |mask| mask.0.into(), cmp_lt_f64x8, select_f64x8);

/// Scalar code gets fused multiply-adds whenever vector code does.
#[derive(Clone, Copy)]
struct Fused(f64);

super::scalar::operators!([] Fused, Fused);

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
    fn compiled_as<P: PassLoops, R>(body: impl FnOnce() -> R) -> R {
        Four::compiled_as::<P, R>(body)
    }
});
