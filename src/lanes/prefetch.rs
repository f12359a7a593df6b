//! Asks the cache for values ahead of their use.
#![allow(unsafe_code)]

/// The values in a cache line.
pub(crate) const LINE: usize = 8;

/// Starts loading the line that holds `data[index]`. It is only a hint, so any index will do.
#[inline(always)]
pub(crate) fn prefetch(data: &[f64], index: usize) {
    let address = data.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
