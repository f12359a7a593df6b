//! Continues three cells in a line past the first of them. Each rule is limited, so that a front among the
//! cells makes no overshoot.

use super::ghost_states::changed;
use crate::law::{Law, Roles};

/// The one that is nearer to 0, or 0 if their signs differ.
fn minmod(a: f64, b: f64) -> f64 {
    a.clamp(b.min(0.0), b.max(0.0))
}

/// The value of the parabola through three cells on the outer face of the first.
fn value_on_face([first, second, third]: [f64; 3]) -> f64 {
    let near = first - second;
    let far = second - third;
    first + minmod((5.0 * near - 2.0 * far) / 6.0, minmod(near, far))
}

/// The outward slope of that parabola on that face, per cell.
fn slope_on_face([first, second, third]: [f64; 3]) -> f64 {
    let near = first - second;
    let far = second - third;
    minmod(2.0 * near - far, 2.0 * minmod(near, far))
}

/// The state on the outer face of the first of three cells.
pub(crate) fn state_on_face<const D: usize, L: Law<D>>(law: &L, cells: [L::State<f64>; 3]) -> L::State<f64> {
    let mut q = fields!(|k| value_on_face(cells.map(|q| q[k])));
    // In cold gas the error in the kinetic energy exceeds the pressure, which is then continued by itself.
    let pressures = cells.map(|q| law.pressure::<f64>(q));
    let least = value_on_face(pressures).max(0.5 * pressures[0]);
    if q[L::DENSITY] > 0.0 && law.pressure::<f64>(q) < least {
        q = changed(law, q, |w| w.p = least);
    }
    if law.is_physical::<f64>(q) { q } else { cells[0] }
}

/// Gives the mirror image of a cell the slope that the magnetic field has at the wall, at the same gas
/// pressure. A field that was only mirrored would have a kink there, and so a current. The `ghost` lies
/// `depth` cells beyond the wall, and `inside` are the three cells nearest to it.
pub(crate) fn with_field_continued<const D: usize, L: Law<D>>(
    mut ghost: L::State<f64>,
    depth: f64,
    inside: [L::State<f64>; 3],
) -> L::State<f64> {
    for k in L::MAGNETIC.into_iter().flatten() {
        let change = 2.0 * depth * slope_on_face(inside.map(|q| q[k]));
        if let Some(energy) = L::ENERGY {
            ghost[energy] += change * (ghost[k] + 0.5 * change);
        }
        ghost[k] += change;
    }
    ghost
}
