//! The passes from the states at the Gauss points to new cell averages.

use super::{Using, live, mask_of};
use crate::kernels::stencil::points_per_face;
use crate::kernels::{Gas, Hll, Hllc, LaxFriedrichs, RiemannSolver, State};
use crate::lanes::prefetch::{LINE, prefetch};
use crate::lanes::{Lanes, MAX_WIDTH, window::Window};
use crate::solver::Flux;
use crate::solver::rows::{BLOCK, FaceRow, StateRow};
use std::ops::Range;

/// One Runge-Kutta stage of a row: `base + weight (current - base - Σ factor ΔF)`.
pub(crate) struct Update<'a, const D: usize> {
    pub base: Window<'a, D>,
    pub current: Window<'a, D>,
    pub weight: f64,
    pub factors: [f64; D],
    /// Per axis, the fluxes through the lower and the upper faces, as [`Advance::flux`] left them.
    pub fluxes: [[&'a StateRow<D>; 2]; D],
}

/// The reductions over some cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Survey<const D: usize> {
    pub physical: bool,
    /// The largest Σ (|u| + a) / Δx.
    pub rate: f64,
    pub residual: f64,
    pub sums: State<f64, D>,
}

impl<const D: usize> Survey<D> {
    pub const EMPTY: Self = Self {
        physical: true,
        rate: 0.0,
        residual: 0.0,
        sums: State { rho: 0.0, momentum: [0.0; D], energy: 0.0 },
    };

    pub fn absorb(&mut self, other: &Self) {
        self.physical &= other.physical;
        self.rate = self.rate.max(other.rate);
        self.residual = self.residual.max(other.residual);
        (0..D + 2).for_each(|k| self.sums[k] += other.sums[k]);
    }
}

/// A row of the new field: its values from the first cell on, and the stride between fields.
pub(crate) struct Output<'a>(pub &'a mut [f64], pub usize);

/// Rows that the sweep will soon touch for the first time. The flux along x waits on the divider,
/// so it is the cheapest place to ask the cache for them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Upcoming<'a> {
    /// Each row's array, and the index of its first cell.
    pub rows: [(&'a [f64], usize); 3],
    pub field_stride: usize,
}

/// A row of faces. Along x, face `i` lies between cells `i` and `i + 1`; otherwise between cell
/// `i` of two rows.
pub(crate) struct FluxWork<'a, const D: usize> {
    pub gas: Gas,
    pub len: usize,
    /// The traces below and above.
    pub sides: [&'a FaceRow<D>; 2],
    pub upcoming: Upcoming<'a>,
    pub out: &'a mut StateRow<D>,
}

impl Flux {
    pub(crate) fn scale(self) -> f64 {
        match self {
            Self::Llf => LaxFriedrichs::SCALE,
            Self::Hll => Hll::SCALE,
            Self::Hllc => Hllc::SCALE,
        }
    }
}

pub(crate) trait Advance<const D: usize> {
    /// Sums the fluxes, times [`Flux::scale`], over the Gauss points of the faces along an axis.
    fn flux(&self, flux: Flux, axis: usize, work: FluxWork<D>);
    /// Writes whole vectors, so up to `MAX_WIDTH - 1` values past `len`.
    fn update(&self, update: &Update<D>, len: usize, out: &mut Output);
    /// Checks the new cells and, given the reciprocal spacing, also reduces them.
    fn survey(
        &self,
        gas: Gas,
        per_length: Option<[f64; D]>,
        old: Window<D>,
        new: &Output,
        len: usize,
    ) -> Survey<D>;
}

impl<const D: usize> FluxWork<'_, D> {
    /// The flux through the vector of faces at `i`.
    #[inline(always)]
    fn at<V: Lanes, R: RiemannSolver, const A: usize, const AXIS: usize>(
        gas: Gas,
        [below, above]: [&FaceRow<D>; 2],
        i: usize,
    ) -> State<V, D> {
        let j = i + usize::from(AXIS == 0);
        let mut sum = R::scaled::<V, D>(gas, AXIS, below.points[0].load(i), above.points[0].load(j));
        unroll!(p < points_per_face(A) - 1 => {
            let f = R::scaled(gas, AXIS, below.points[p + 1].load(i), above.points[p + 1].load(j));
            sum = state!(k => sum[k] + f[k]);
        });
        sum
    }

    fn run<V: Lanes, R: RiemannSolver, const A: usize, const AXIS: usize>(&mut self) {
        let (gas, len, sides, upcoming, out) =
            (self.gas, self.len, self.sides, self.upcoming, &mut *self.out);
        for_vectors!(i in 0..len => {
            // Prefetches would stop the compiler from vectorising the scalar loop.
            if AXIS == 0 && A > 1 && V::WIDTH > 1 && i % LINE == 0 {
                for (data, first) in upcoming.rows {
                    unroll!(k < D + 2 => { prefetch(data, first + k * upcoming.field_stride + i) });
                }
            }
            out.store(i, Self::at::<V, R, A, AXIS>(gas, sides, i));
        });
    }

    /// Quirk's cure for HLLC: HLL on the faces across a strong shock's front, which are few.
    fn cure<V: Lanes, const A: usize, const AXIS: usize>(&mut self) {
        let (gas, len, sides, out) = (self.gas, self.len, self.sides, &mut *self.out);
        for_vectors!(i in 0..len => {
            let shocked = V::splat(0.0).less(sides[0].shock.load::<V>(i).max(sides[1].shock.load(i + usize::from(AXIS == 0))));
            if V::bits(shocked) != 0 {
                let (hll, hllc) = (Self::at::<V, Hll, A, AXIS>(gas, sides, i), out.load(i));
                out.store(i, state!(k => V::select(shocked, hll[k], hllc[k])));
            }
        });
    }
}

impl<V: Lanes, const D: usize, const A: usize> Advance<D> for Using<V, A> {
    fn flux(&self, flux: Flux, axis: usize, mut work: FluxWork<D>) {
        with_axis!(AXIS < A = axis => match flux {
            Flux::Llf => work.run::<V, LaxFriedrichs, A, AXIS>(),
            Flux::Hll => work.run::<V, Hll, A, AXIS>(),
            Flux::Hllc => {
                work.run::<V, Hllc, A, AXIS>();
                if const { A > 1 } {
                    work.cure::<V, A, AXIS>();
                }
            }
        });
    }

    fn update(&self, update: &Update<D>, len: usize, out: &mut Output) {
        let (&Update { base, current, weight, factors, fluxes }, stride) = (update, out.1);
        let out = &mut *out.0;
        V::compiled(
            #[inline(always)]
            move || {
                assert!(len <= BLOCK);
                for k in 0..D + 2 {
                    let row = out[k * stride..][..len.next_multiple_of(V::WIDTH)].chunks_exact_mut(V::WIDTH);
                    for (i, new) in (0..len).step_by(V::WIDTH).zip(row) {
                        let start: V = base.load(i, k, [0; D]);
                        let mut change = current.load::<V>(i, k, [0; D]) - start;
                        unroll!(a < A => {
                            let ([lower, upper], l) = (fluxes[a], usize::from(a > 0));
                            let inflow = lower[k].load::<V>(l + i) - upper[k].load(1 + i);
                            change = V::splat(factors[a]).mul_add(inflow, change);
                        });
                        V::splat(weight).mul_add(change, start).store(new);
                    }
                }
            },
        );
    }

    fn survey(
        &self,
        gas: Gas,
        per_length: Option<[f64; D]>,
        old: Window<D>,
        new: &Output,
        len: usize,
    ) -> Survey<D> {
        V::compiled(
            #[inline(always)]
            move || {
                let zero = V::splat(0.0);
                let (mut rate, mut residual, mut sums): (_, _, State<V, D>) =
                    (zero, zero, state!(_k => zero));
                let (mut faults, mut mask, vectors) = (0, zero.less(V::splat(1.0)), len.div_ceil(V::WIDTH));
                let rows: State<&[f64], D> = state!(k => &new.0[k * new.1..][..vectors * V::WIDTH]);
                for vector in 0..vectors {
                    let i = vector * V::WIDTH;
                    let q = state!(k => V::load(&rows[k][i..][..V::WIDTH]));
                    // Every comparison is false for NaN, and a momentum that is not finite spoils p.
                    let p = gas.primitive(q).p;
                    let good = zero.less(q.rho) & zero.less(p) & (q.rho + p).less(V::splat(f64::INFINITY));
                    faults |= !V::bits(good) & live::<V>(i, len);
                    if let Some(per_length) = per_length {
                        if len - i < V::WIDTH {
                            mask = mask_of::<V>(live::<V>(i, len));
                        }
                        let (w, sound) = gas.with_sound(q);
                        let (mut speed, mut change) = (zero, zero);
                        unroll!(a < D => { speed = (w.velocity[a].abs() + sound).mul_add(V::splat(per_length[a]), speed) });
                        unroll!(k < D + 2 => { change = change.max((q[k] - old.load(i, k, [0; D])).abs()) });
                        rate = rate.max(V::select(mask, speed, zero));
                        residual = residual.max(V::select(mask, change, zero));
                        sums = state!(k => sums[k] + V::select(mask, q[k], zero));
                    }
                }
                let mut total = Survey { physical: faults == 0, ..Survey::EMPTY };
                if per_length.is_some() {
                    // One lane has nothing to fold, and the compiler would pack the additions.
                    if V::WIDTH == 1 {
                        let (rate, residual) = (lane(rate, 0), lane(residual, 0));
                        return Survey { rate, residual, sums: state!(k => lane(sums[k], 0)), ..total };
                    }
                    for l in 0..V::WIDTH {
                        let sums = state!(k => lane(sums[k], l));
                        total.absorb(&Survey {
                            physical: true,
                            rate: lane(rate, l),
                            residual: lane(residual, l),
                            sums,
                        });
                    }
                }
                total
            },
        )
    }
}

#[inline(always)]
fn lane<V: Lanes>(value: V, lane: usize) -> f64 {
    let mut lanes = [0.0; MAX_WIDTH];
    value.store(&mut lanes);
    lanes[lane]
}
