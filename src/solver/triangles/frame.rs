//! Turns states so that an edge's normal is the x axis, along which a law gives its fluxes.

use crate::lanes::Lanes;
use crate::law::{Frame, Law, Role, Rotated};

/// The number of the momentum along x, if that along y follows it.
pub(super) const fn momentum<L: Law<2>>() -> Option<usize> {
    let mut k = 1;
    while k < L::COMPONENTS.len() {
        if matches!(
            (L::COMPONENTS[k - 1].role, L::COMPONENTS[k].role),
            (Role::Momentum(0), Role::Momentum(1))
        ) {
            return Some(k - 1);
        }
        k += 1;
    }
    None
}

#[inline(always)]
fn turned<V: Lanes, L: Law<2>>(q: L::State<V>, turn: impl Fn([V; 2]) -> [V; 2]) -> L::State<V> {
    let Some(x) = (const { momentum::<L>() }) else { return q };
    let vector = turn([q[x], q[x + 1]]);
    fields!(|k| if k == x || k == x + 1 { vector[k - x] } else { q[k] })
}

#[inline(always)]
pub(super) fn to_local<V: Lanes, L: Law<2>>(q: L::State<V>, normal: [V; 2]) -> L::State<V> {
    turned::<V, L>(
        q,
        #[inline(always)]
        |vector| Rotated::new(normal).to_local(vector, V::splat(1.0)),
    )
}

#[inline(always)]
pub(super) fn to_global<V: Lanes, L: Law<2>>(q: L::State<V>, normal: [V; 2]) -> L::State<V> {
    turned::<V, L>(
        q,
        #[inline(always)]
        |vector| Rotated::new(normal).to_global(vector),
    )
}

/// The Courant number per time: Σ (|u·n| + a) over the edges, each times its length over twice the
/// area. For a rectangle that is the grid's Σ (|u| + a) / Δx.
#[inline(always)]
pub(super) fn rate<V: Lanes, L: Law<2>>(
    law: &L,
    q: L::State<V>,
    normals: [[V; 2]; 3],
    face_weights: [V; 3],
) -> V {
    let mut rate = V::splat(0.0);
    unroll!(3, |edge| {
        let along = law.transport::<V>(to_local::<V, L>(q, normals[edge]), 0);
        rate = (along.velocity.abs() + along.speed).mul_add(face_weights[edge].abs(), rate);
    });
    rate
}
