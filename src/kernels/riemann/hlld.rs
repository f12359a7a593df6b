//! The HLLD Riemann solver of Miyoshi and Kusano (2005), whose equations the comments cite.
//!
//! In every region of its fan the flux is that of the region's own state and total pressure, so
//! only the state on the face is needed.

use super::solver::outer_speeds;
use crate::equations::mhd::{PSI, PlasmaState, joined, split};
use crate::kernels::dot;
use crate::lanes::Lanes;
use crate::law::state::State;

/// An outer wave that leads its Alfvén wave by less than this share of Bn² changes nothing tangential.
const DEGENERATE: f64 = 1e-4;

/// The variables that jump in the fan.
#[derive(Clone, Copy)]
struct Region<V> {
    rho: V,
    velocity: [V; 3],
    field: [V; 3],
}

impl<V: Lanes> Region<V> {
    #[inline(always)]
    fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            rho: V::select(mask, yes.rho, no.rho),
            velocity: array!(a < 3 => V::select(mask, yes.velocity[a], no.velocity[a])),
            field: array!(a < 3 => V::select(mask, yes.field[a], no.field[a])),
        }
    }

    #[inline(always)]
    fn alignment(self) -> V {
        dot(self.velocity, self.field)
    }
}

/// From the media on both sides, which have one normal field, and their fast speeds.
#[inline(always)]
pub(crate) fn on_face<V: Lanes>(
    axis: usize,
    [(below, c0), (above, c1)]: [(PlasmaState<V>, V); 2],
) -> PlasmaState<V> {
    let (c, zero, sides) = (V::splat, V::splat(0.0), [below, above]);
    let outer = array!(s < 2 => Region { rho: sides[s].q[0], velocity: sides[s].velocity, field: split(sides[s].q).1 });
    let (u, normal) = ([below.velocity[axis], above.velocity[axis]], outer[0].field[axis]);
    let speeds = outer_speeds(u, [c0, c1]);
    // Eq. 38. Unfused products make the contact stand exactly still between mirror images.
    let mass = array!(s < 2 => outer[s].rho * (speeds[s] - u[s]));
    let contact =
        ((below.pressure - above.pressure) + (mass[1] * u[1] - mass[0] * u[0])) / (mass[1] - mass[0]);

    // Eqs. 43 to 47.
    let tension = normal * normal;
    let per_lead = array!(s < 2 => c(1.0) / (speeds[s] - contact));
    let star = array!(s < 2 => {
        let (Region { velocity, field, .. }, room) = (outer[s], mass[s].mul_add(speeds[s] - contact, zero - tension));
        let is_apart = (c(DEGENERATE) * tension).less(room);
        let strain = V::select(is_apart, (contact - u[s]) / room, zero);
        let (drag, growth) = (normal * strain, mass[s].mul_add(strain, c(1.0)));
        Region {
            rho: mass[s] * per_lead[s],
            velocity: array!(a < 3 => if a == axis { contact } else { drag.mul_neg_add(field[a], velocity[a]) }),
            field: array!(a < 3 => if a == axis { normal } else { growth * field[a] }),
        }
    });

    // Eqs. 59 to 62.
    let (root, sign) = (array!(s < 2 => star[s].rho.sqrt()), V::select(normal.less(zero), c(-1.0), c(1.0)));
    let (per_sum, [left, right]) = (c(1.0) / (root[0] + root[1]), star);
    let upwind = contact.less(zero);
    let near = Region::select(upwind, right, left);
    let (mut inner, both) = (near, sign * root[0] * root[1]);
    unroll!(t < 2 => {
        let a = (axis + 1 + t) % 3;
        let (velocity, field) = ([left.velocity[a], right.velocity[a]], [right.field[a], left.field[a]]);
        inner.velocity[a] = per_sum * sign.mul_add(field[0] - field[1], dot(root, velocity));
        inner.field[a] = per_sum * both.mul_add(velocity[1] - velocity[0], dot(root, field));
    });

    // Eqs. 41, 48 and 63, on the side that the face lies on.
    macro_rules! own {
        ($s:ident => $value:expr) => {{
            let [first, second] = array!($s < 2 => $value);
            V::select(upwind, second, first)
        }};
    }
    let (far, speed, u) = (Region::select(upwind, outer[1], outer[0]), own!(s => speeds[s]), own!(s => u[s]));
    let (energy, pressure) = (own!(s => split(sides[s].q).0.energy), own!(s => sides[s].pressure));
    let star_pressure = own!(s => mass[s]).mul_add(contact - u, pressure);
    let work =
        normal.mul_add(far.alignment() - near.alignment(), pressure.mul_neg_add(u, star_pressure * contact));
    let star_energy = own!(s => per_lead[s]) * (speed - u).mul_add(energy, work);
    let outward = own!(s => if s == 0 { zero - root[s] } else { root[s] });
    let inner_energy = (outward * sign).mul_add(near.alignment() - inner.alignment(), star_energy);

    let (is_subsonic, is_inner) = (zero.less(outward * speed), (outward * contact).abs().less(normal.abs()));
    let Region { rho, velocity, field } =
        Region::select(is_subsonic, Region::select(is_inner, inner, near), far);
    let energy = V::select(is_subsonic, V::select(is_inner, inner_energy, star_energy), energy);
    let gas = State { rho, momentum: array!(a < 3 => rho * velocity[a]), energy };
    PlasmaState {
        q: joined(gas, field, below.q[PSI]),
        velocity,
        pressure: V::select(is_subsonic, star_pressure, pressure),
    }
}
