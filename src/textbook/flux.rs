//! The fluxes, case by case as in Toro's book.

use super::cells::Neighbourhood;
use super::matrices::{Vector, pressure, sound};
use super::system::System;
use crate::Flux;
use std::array::from_fn;

/// The flux through a face, by Gauss quadrature.
pub fn flux<const N: usize>(
    law: &impl System<N>,
    kind: Flux,
    speed: f64,
    axis: usize,
    [below, above]: [[Vector<N>; 2]; 2],
) -> Vector<N> {
    let [first, second] = [0, 1].map(|n| law.flux_at(kind, speed, axis, [below[n], above[n]]));
    from_fn(|k| 0.5 * (first[k] + second[k]))
}

/// The flux, if the outer waves decide it; otherwise their speeds.
#[inline]
pub(super) fn two_waves<const N: usize>(
    kind: Flux,
    q: [Vector<N>; 2],
    f: [Vector<N>; 2],
    u: [f64; 2],
    a: [f64; 2],
) -> Result<Vector<N>, [f64; 2]> {
    let s = [(u[0] - a[0]).min(u[1] - a[1]), (u[0] + a[0]).max(u[1] + a[1])];
    match kind {
        Flux::Llf => {
            let speed = (u[0].abs() + a[0]).max(u[1].abs() + a[1]);
            Ok(from_fn(|k| 0.5 * (f[1][k] + f[0][k] - speed * (q[1][k] - q[0][k]))))
        }
        Flux::Hll | Flux::Hllc | Flux::Hlld if s[0] >= 0.0 => Ok(f[0]),
        Flux::Hll | Flux::Hllc | Flux::Hlld if s[1] <= 0.0 => Ok(f[1]),
        Flux::Hll => Ok(from_fn(|k| {
            (s[1] * f[0][k] - s[0] * f[1][k] + s[0] * s[1] * (q[1][k] - q[0][k])) / (s[1] - s[0])
        })),
        Flux::Hllc | Flux::Hlld => Err(s),
    }
}

pub(super) fn of_gas(kind: Flux, gamma: f64, axis: usize, q: [Vector; 2]) -> Vector {
    let (u, p, a) =
        (q.map(|q| q[1 + axis] / q[0]), q.map(|q| pressure(gamma, q)), q.map(|q| sound(gamma, q)));
    let f = [0, 1].map(|side| {
        let mut f = q[side].map(|value| value * u[side]);
        f[1 + axis] += p[side];
        f[3] += p[side] * u[side];
        f
    });
    let s = match two_waves(kind, q, f, u, a) {
        Ok(flux) => return flux,
        Err(speeds) => speeds,
    };
    let m = [0, 1].map(|side| q[side][0] * (s[side] - u[side]));
    let contact = (p[1] - p[0] + m[0] * u[0] - m[1] * u[1]) / (m[0] - m[1]);
    let side = usize::from(contact < 0.0);
    let mut star = q[side].map(|value| value / q[side][0]);
    star[1 + axis] = contact;
    star[3] += (contact - u[side]) * (contact + p[side] / m[side]);
    from_fn(|k| f[side][k] + s[side] * (m[side] / (s[side] - contact) * star[k] - q[side][k]))
}

/// The flux that the face between two cells takes: HLL for HLLC or HLLD where, beside either cell, pressure
/// differs by more than a factor of 2 along the face.
pub(super) fn cured<const N: usize>(
    law: &impl System<N>,
    kind: Flux,
    axis: usize,
    cells: [Neighbourhood<N>; 2],
) -> Flux {
    let is_shocked = |block: &Neighbourhood<N>| {
        let [behind, ahead] =
            [-1, 1].map(|n| law.gas_pressure(if axis == 0 { block.at(0, n) } else { block.at(n, 0) }));
        behind > 2.0 * ahead || ahead > 2.0 * behind
    };
    if matches!(kind, Flux::Hllc | Flux::Hlld) && cells.iter().any(is_shocked) { Flux::Hll } else { kind }
}
