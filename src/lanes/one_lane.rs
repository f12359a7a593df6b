//! A scalar backend that the compiler cannot vectorise. `tests/one_lane.py` checks its machine code.
#![allow(unsafe_code)]

use super::Lanes;
use super::pass::PassLoops;

/// `S`, with each result passed through an empty `asm!`, which no vectoriser can pack with another.
/// Doing so on stores alone leaves some pairs packed; on loads, it would keep them from folding into
/// their instructions, and so slow this baseline.
#[derive(Clone, Copy)]
pub(super) struct OneLane<S>(S);

impl<S: Lanes> OneLane<S> {
    #[inline(always)]
    fn new(result: S) -> Self {
        let mut value = [0.0];
        result.store(&mut value);
        Self(S::splat(opaque(value[0])))
    }
}

super::scalar::operators!([S: Lanes] OneLane<S>, Self::new);

#[inline(always)]
#[allow(unused_mut, reason = "on other architectures")]
fn opaque(mut value: f64) -> f64 {
    // SAFETY: the assembly is a comment.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("/* {0} */", inout(xmm_reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    // SAFETY: the assembly is a comment.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("/* {0:d} */", inout(vreg) value, options(pure, nomem, nostack, preserves_flags));
    }
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        value
    } else {
        std::hint::black_box(value)
    }
}

/// Leaves an instruction that does nothing, by which the disassembly knows this backend's functions.
#[inline(always)]
fn mark() {
    // SAFETY: a long no-op touches neither memory, registers nor flags.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("nop dword ptr [rax + 0x1a4e]", options(nomem, nostack, preserves_flags));
    }
}

macro_rules! forward {
    ($($method:ident($($other:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self, $($other: Self),*) -> Self {
            Self::new(self.0.$method($($other.0),*))
        }
    )*};
}

impl<S: Lanes<Mask = bool>> Lanes for OneLane<S> {
    const WIDTH: usize = 1;
    const AUTO_VECTORISED: bool = false;
    type Mask = bool;

    forward!(mul_add(b, c), mul_neg_add(b, c), sqrt(), abs(), min(b), max(b));

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(S::splat(value))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        Self(S::load(from))
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        self.0.store(to);
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self.0.less(other.0)
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        Self(S::select(mask, yes.0, no.0))
    }
    #[inline(always)]
    fn bits(mask: bool) -> u32 {
        mask.into()
    }
    #[inline(always)]
    fn compiled_as<P: PassLoops, R>(body: impl FnOnce() -> R) -> R {
        S::compiled_as::<P, R>(
            #[inline(always)]
            || {
                mark();
                body()
            },
        )
    }
}
