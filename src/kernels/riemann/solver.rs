//! The numerical fluxes, between two states at a Gauss point.

use crate::kernels::stencil::Stencil;
use crate::lanes::{Fields, Lanes};
use crate::law::algebra::dot;
use crate::law::{Gas, Law, Roles, State};

named_enum! {
    /// The numerical flux.
    #[derive(Default)]
    pub enum Flux("flux") {
        /// Local Lax-Friedrichs, as in the paper.
        #[default]
        Llf = "llf",
        /// Harten, Lax and van Leer's two waves.
        Hll = "hll",
        /// Those and the contact (Toro et al. 1994); [`Flux::Hll`] on faces across a strong shock's front.
        Hllc = "hllc",
        /// For [`Mhd`](crate::equations::mhd::Mhd): those and the two Alfvén waves (Miyoshi and Kusano 2005), with the
        /// same exception. Without a field it is [`Flux::Hllc`], which is what a [`Gas`] gets for it.
        Hlld = "hlld",
    }
}

impl Flux {
    /// Whether it resolves inner waves, and so needs Quirk's cure.
    pub(crate) const fn is_sharp(self) -> bool {
        match self {
            Self::Llf | Self::Hll => false,
            Self::Hllc | Self::Hlld => true,
        }
    }

    /// What the passes multiply it by.
    pub(crate) fn scale(self) -> f64 {
        if self == Self::Llf { LaxFriedrichs::SCALE } else { 1.0 }
    }
}

/// The greatest speed of any wave, from each side's velocity and fastest wave.
#[inline(always)]
pub(crate) fn fastest<V: Lanes>(u: [V; 2], a: [V; 2]) -> V {
    (u[0].abs() + a[0]).max(u[1].abs() + a[1])
}

/// The sum of both sides' fluxes, with diffusion at this speed.
#[inline(always)]
pub(crate) fn twice_central<V: Lanes, S: Fields<V>>(speed: V, [below, above]: [S; 2], fluxes: [S; 2]) -> S {
    S::from_fn(
        #[inline(always)]
        |k| speed.mul_add(below[k] - above[k], fluxes[0][k] + fluxes[1][k]),
    )
}

/// Davis's bounds on the speeds of the waves, from the same.
#[inline(always)]
pub(crate) fn outer_speeds<V: Lanes>(u: [V; 2], a: [V; 2]) -> [V; 2] {
    [(u[0] - a[0]).min(u[1] - a[1]), (u[0] + a[0]).max(u[1] + a[1])]
}

/// Those speeds cut at 0, and each side's share of the HLL flux.
#[inline(always)]
fn shares<V: Lanes>([slowest, fastest]: [V; 2]) -> ([V; 2], [V; 2]) {
    let zero = V::splat(0.0);
    let (slowest, fastest) = (slowest.min(zero), fastest.max(zero));
    let per_width = V::splat(1.0) / (fastest - slowest);
    ([slowest, fastest], [fastest * per_width, (zero - slowest) * per_width])
}

/// The HLL flux of any law.
#[inline(always)]
pub(crate) fn hll<V: Lanes, const D: usize, L: Law<D>>(
    law: &L,
    axis: usize,
    [below, above]: [L::State<V>; 2],
) -> L::State<V> {
    let from = [law.transport(below, axis), law.transport(above, axis)];
    let ([_, fastest], share) =
        shares(outer_speeds([from[0].velocity, from[1].velocity], [from[0].speed, from[1].speed]));
    let diffusion = fastest * share[1];
    fields!(|k| diffusion
        .mul_add(below[k] - above[k], share[0].mul_add(from[0].flux[k], share[1] * from[1].flux[k])))
}

/// An approximate Riemann solver for the Euler equations.
pub trait RiemannSolver {
    /// What [`RiemannSolver::scaled`] multiplies the flux by. A caller that weighs the flux anyway
    /// can divide by it for nothing.
    const SCALE: f64 = 1.0;

    /// The flux along `axis`, times [`RiemannSolver::SCALE`].
    fn scaled<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D>;

    /// The flux along `axis` between the states on the lower and the upper side of a face.
    #[inline(always)]
    fn flux<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D> {
        let flux = Self::scaled(gas, axis, below, above);
        state!(|k| V::splat(1.0 / Self::SCALE) * flux[k])
    }
}

/// The local Lax-Friedrichs flux.
#[derive(Clone, Copy, Debug)]
pub struct LaxFriedrichs;

impl RiemannSolver for LaxFriedrichs {
    const SCALE: f64 = 2.0;

    #[inline(always)]
    fn scaled<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D> {
        let ((w_below, a_below), (w_above, a_above)) = (gas.with_sound(below), gas.with_sound(above));
        let speed = fastest([w_below.velocity[axis], w_above.velocity[axis]], [a_below, a_above]);
        twice_central(
            speed,
            [below, above],
            [Gas::flux(below, w_below, axis), Gas::flux(above, w_above, axis)],
        )
    }
}

/// The normal velocity and pressure on each side, and the speeds of the outer waves.
struct Fan<V> {
    u: [V; 2],
    p: [V; 2],
    slowest: V,
    fastest: V,
}

impl<V: Lanes> Fan<V> {
    #[inline(always)]
    fn new<const D: usize>(gas: Gas, axis: usize, below: State<V, D>, above: State<V, D>) -> Self {
        let ((w_below, a_below), (w_above, a_above)) = (gas.with_sound(below), gas.with_sound(above));
        let u = [w_below.velocity[axis], w_above.velocity[axis]];
        let [slowest, fastest] = outer_speeds(u, [a_below, a_above]);
        Self { u, p: [w_below.p, w_above.p], slowest, fastest }
    }
}

/// Adds to what the gas carries the force of a pressure along `axis`, and its work.
#[inline(always)]
fn with_pressure<V: Lanes, const D: usize>(
    mut carried: State<V, D>,
    axis: usize,
    force: V,
    work: V,
) -> State<V, D> {
    carried.momentum[axis] = carried.momentum[axis] + force;
    carried.energy = carried.energy + work;
    carried
}

/// The flux of Harten, Lax and van Leer (1983), in a form that is quicker for a gas.
#[derive(Clone, Copy, Debug)]
pub struct Hll;

impl RiemannSolver for Hll {
    #[inline(always)]
    fn scaled<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D> {
        let Fan { u, p, slowest, fastest } = Fan::new(gas, axis, below, above);
        let ([slowest, fastest], share) = shares([slowest, fastest]);
        let speed = [share[0] * (u[0] - slowest), share[1] * (u[1] - fastest)];
        let force = [share[0] * p[0], share[1] * p[1]];
        with_pressure(
            state!(|k| speed[0].mul_add(below[k], speed[1] * above[k])),
            axis,
            force[0] + force[1],
            dot(force, u),
        )
    }
}

/// The HLLC flux, as in eq. 10.41 of Toro's *Riemann Solvers* (3rd edition). Alone it lets rows
/// decouple at a strong shock, so the solver takes [`Hll`] on the faces across such a front.
#[derive(Clone, Copy, Debug)]
pub struct Hllc;

impl RiemannSolver for Hllc {
    #[inline(always)]
    fn scaled<V: Lanes, const D: usize>(
        gas: Gas,
        axis: usize,
        below: State<V, D>,
        above: State<V, D>,
    ) -> State<V, D> {
        let (Fan { u, p, slowest, fastest }, zero) = (Fan::new(gas, axis, below, above), V::splat(0.0));
        // The mass that each outer wave sweeps up. Unfused products make the contact stand exactly
        // still between mirror images.
        let mass = [below.rho * (u[0] - slowest), above.rho * (fastest - u[1])];
        let push = (p[0] - p[1]) + (mass[0] * u[0] + mass[1] * u[1]);
        let (inertia, upwind) = (mass[0] + mass[1], push.less(zero));
        // With the wave's speed cut at 0, the same formula gives the upwind flux in supersonic flow.
        let wave = V::select(upwind, fastest.max(zero), slowest.min(zero));
        // The contact's speed, and its ratio to the wave's lead over it; neither waits for the other.
        let (contact, ratio) = (push / inertia, push / wave.mul_add(inertia, zero - push));
        let star =
            V::select(upwind, mass[1].mul_add(contact - u[1], p[1]), mass[0].mul_add(u[0] - contact, p[0]));
        let (u, p) = (V::select(upwind, u[1], u[0]), V::select(upwind, p[1], p[0]));
        let (speed, outer, inner) = (ratio * (wave - u), ratio * p, ratio.mul_add(star, star));
        let carried = state!(|k| speed * V::select(upwind, above[k], below[k]));
        with_pressure(carried, axis, inner - outer, outer.mul_neg_add(u, inner * contact))
    }
}

/// Quirk's (1994) sensor: above 0 where pressure differs by more than a factor of 2 between the
/// two neighbours along `axis`.
#[inline(always)]
pub(crate) fn shock_strength<V: Lanes, const D: usize, L: Law<D>>(
    law: &L,
    cells: &impl Stencil<V, D>,
    axis: usize,
) -> V {
    pressure_jump::<V, D, L>(law, array!(2, |s| fields!(|k| cells.along(k, axis, 2 * s as isize - 1))))
}

/// The same between any two states.
#[inline(always)]
pub(crate) fn pressure_jump<V: Lanes, const D: usize, L: Law<D>>(law: &L, sides: [L::State<V>; 2]) -> V {
    // Each pressure times both densities, which spares the divisions.
    let [behind, ahead] = array!(2, |s| law.margin(sides[s], V::splat(0.0)) * sides[1 - s][L::DENSITY]);
    V::splat(2.0).mul_neg_add(behind.min(ahead), behind.max(ahead))
}
