//! The one-lane backends.

use super::Lanes;

/// Implements [`Lanes`] for a type that holds one `f64`. The scalar backends differ only in
/// their arithmetic items, which the caller supplies.
macro_rules! one_lane {
    ($type:ty, $wrap:expr, $value:expr, { $($items:item)* }) => {
        impl Lanes for $type {
            const WIDTH: usize = 1;
            type Mask = bool;

            #[inline(always)]
            fn splat(value: f64) -> Self {
                $wrap(value)
            }
            #[inline(always)]
            fn load(from: &[f64]) -> Self {
                $wrap(from[0])
            }
            #[inline(always)]
            fn store(self, to: &mut [f64]) {
                to[0] = $value(self);
            }
            #[inline(always)]
            fn mul_neg_add(self, b: Self, c: Self) -> Self {
                Lanes::mul_add($wrap(-$value(self)), b, c)
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $wrap(f64::abs($value(self)))
            }
            // One instruction each, like the vector versions; `f64::min` also handles NaN.
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self::select(self.less(other), self, other)
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self::select(other.less(self), self, other)
            }
            #[inline(always)]
            fn less(self, other: Self) -> bool {
                $value(self) < $value(other)
            }
            #[inline(always)]
            fn select(mask: bool, yes: Self, no: Self) -> Self {
                if mask { yes } else { no }
            }
            #[inline(always)]
            fn bits(mask: bool) -> u32 {
                mask.into()
            }
            $($items)*
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use one_lane;

/// The four operators of a type that wraps a number.
macro_rules! operators {
    ([$($generics:tt)*] $type:ty, $wrap:expr) => {
        $crate::lanes::scalar::operators!([$($generics)*] $type, $wrap, Add add);
        $crate::lanes::scalar::operators!([$($generics)*] $type, $wrap, Sub sub);
        $crate::lanes::scalar::operators!([$($generics)*] $type, $wrap, Mul mul);
        $crate::lanes::scalar::operators!([$($generics)*] $type, $wrap, Div div);
    };
    ([$($generics:tt)*] $type:ty, $wrap:expr, $trait:ident $method:ident) => {
        impl<$($generics)*> std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $wrap(std::ops::$trait::$method(self.0, other.0))
            }
        }
    };
}
pub(super) use operators;

one_lane!(f64, std::convert::identity::<f64>, std::convert::identity::<f64>, {
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        // Without the instruction, `f64::mul_add` is a slow library call.
        if cfg!(any(target_feature = "fma", target_arch = "aarch64")) {
            f64::mul_add(self, b, c)
        } else {
            self * b + c
        }
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
});
