//! Keeps subnormal numbers out of a field.
//!
//! Ahead of a wave, each stage hands a smaller share of the momentum on to the next cell, down to
//! 1e-308 and below. Arithmetic on such numbers takes about a hundred times as long on Intel's CPUs,
//! and Rust does not allow the mode that flushes them to zero. So a negligible change is dropped.
//! The values themselves are left alone, however small a user has made them.

use crate::lanes::Lanes;
use crate::law::{Law, Role, Roles};

/// A change under this share of a field's scale is negligible. It is far below rounding, and yet its
/// products with the WENO weights are normal numbers.
pub(crate) const NEGLIGIBLE: f64 = 1e-40;

/// Whether changes of this field are dropped. Density and energy round theirs away by themselves,
/// and a tracer's scale is not known.
#[inline(always)]
pub(crate) fn is_flushed(role: Role) -> bool {
    matches!(role, Role::Momentum(_) | Role::Magnetic(_) | Role::Potential)
}

/// The change of field `k`, or 0 where that is under `negligible`, which must itself be 0 for a field
/// that is not flushed. A NaN stays.
#[inline(always)]
pub(crate) fn flushed<V: Lanes, const D: usize, L: Law<D>>(k: usize, change: V, negligible: f64) -> V {
    // In a loop over many fields, asking for the role would cost more than the comparison.
    if L::IS_SMALL && !is_flushed(L::role(k)) {
        return change;
    }
    V::select(change.abs().less(V::splat(negligible)), V::splat(0.0), change)
}
