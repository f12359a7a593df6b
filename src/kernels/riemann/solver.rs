//! The trait of every Riemann solver.

use crate::lanes::Lanes;
use crate::law::{Gas, Law, State};
use crate::methods::Equations;

/// An approximate Riemann solver: for a gas, and through [`RiemannSolver::for_law`] for other laws.
///
/// [`Flux::register`](crate::Flux::register) gives a type of your own a name. Mark each function that is
/// generic over [`Lanes`] `#[inline(always)]`, or it is compiled without the vector instructions.
pub trait RiemannSolver {
    /// What [`RiemannSolver::scaled`] multiplies the flux by. A caller that weighs the flux anyway
    /// can divide by it for nothing.
    const SCALE: f64 = 1.0;

    /// Whether it keeps a contact sharp. Such a solver lets rows decouple at a strong shock, so the
    /// faces across a front take HLL in its place (Quirk 1994).
    const RESOLVES_CONTACT: bool = false;

    /// The built-in laws that it is for. A solver for MHD must override [`RiemannSolver::for_law`].
    const EQUATIONS: &[Equations] = &[Equations::Euler];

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

    /// [`RiemannSolver::scaled`] for any law, which is what the solver calls. Unless this is overridden,
    /// a law other than [`Gas`] gives its own [`Law::sharp`].
    #[inline(always)]
    fn for_law<V: Lanes, const D: usize, L: Law<D>>(
        law: &L,
        axis: usize,
        sides: [L::State<V>; 2],
    ) -> L::State<V> {
        if const { matches!(L::BUILT_IN, Some(Equations::Euler)) } {
            let gas = law.as_gas().expect("the Euler equations are those of a gas");
            let flux = Self::scaled::<V, D>(gas, axis, state!(|k| sides[0][k]), state!(|k| sides[1][k]));
            fields!(|k| flux[k])
        } else if const { Self::SCALE == 1.0 } {
            law.sharp(axis, sides)
        } else {
            let flux = law.sharp(axis, sides);
            fields!(|k| V::splat(Self::SCALE) * flux[k])
        }
    }
}

/// The flux of `R`, times its scale, between the traces below and above a Gauss point.
#[inline(always)]
pub(crate) fn between<R: RiemannSolver, V: Lanes, const D: usize, L: Law<D>>(
    law: &L,
    axis: usize,
    sides: [L::State<V>; 2],
) -> L::State<V> {
    R::for_law::<V, D, L>(law, axis, law.meet(axis, sides))
}
