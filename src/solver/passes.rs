//! The kernels as loops over a row. This is the only code that is compiled once per backend; the
//! sweep calls it through a trait object, once per row.

use super::rows::{At, BLOCK, Bases, FaceRow, Marks, StateRow, Traces};
use super::settings::Direction;
use crate::kernels::positivity::{Positive, Screen, restoring_factor, scaled};
use crate::kernels::reconstruct::{ALL_FACES, reconstruct};
use crate::kernels::stencil::{Stencil, points_per_face};
use crate::kernels::{AlongAxis, Characteristic, Conserved, Gas, Linearisation, Rotated, State, Weno};
use crate::kernels::{direction, flux::lax_friedrichs, linear};
use crate::lanes::{Backend, Job, Lanes, MAX_WIDTH, window::Window};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;

/// The variables in which a pass reconstructs, and the faces that it sets.
#[derive(Clone, Copy)]
pub(crate) enum Decomposition {
    None,
    /// Along each cell's own frame, for all faces.
    Rotated,
    /// Along this axis, for all faces.
    Axis(usize),
    /// Along this axis, for its own two faces.
    OwnFaces(usize),
}

/// One Runge-Kutta stage of a row: `base + weight (current - base - Σ factor ΔF)`.
pub(crate) struct Update<'a, const D: usize> {
    pub base: Window<'a, D>,
    pub current: Window<'a, D>,
    pub weight: f64,
    pub factors: [f64; D],
    /// Per axis, the fluxes through the lower and the upper faces, as [`Passes::flux`] left them.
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

/// Passes over the cells `span` of a row. A span starts on a whole vector; the lanes past its
/// end compute values that nothing uses.
pub(crate) trait Passes<const D: usize>: Sync {
    fn width(&self) -> usize;
    fn linearise(&self, gas: Gas, cells: Window<D>, span: Range<usize>, bases: &mut Bases<D>);
    /// Sets the frames, and marks the cells whose direction is undecided.
    fn orient(
        &self,
        rule: Direction,
        spacing: [f64; D],
        cells: Window<D>,
        span: Range<usize>,
        bases: &mut Bases<D>,
        tied: &mut Marks,
    );
    fn reconstruct(
        &self,
        how: Decomposition,
        weno: Weno,
        cells: Window<D>,
        span: Range<usize>,
        bases: &Bases<D>,
        traces: &mut Traces<D>,
    );
    /// Marks the rough cells, and reconstructs the smooth ones.
    fn reconstruct_smooth(
        &self,
        threshold: f64,
        cells: Window<D>,
        len: usize,
        rough: &mut Marks,
        traces: &mut Traces<D>,
    );
    /// Copies the traces of the marked cells.
    fn merge(&self, marks: &Marks, span: Range<usize>, from: &Traces<D>, to: &mut Traces<D>);
    /// Restores positivity, and marks the cells that needed it.
    fn limit(&self, gas: Gas, cells: Window<D>, len: usize, traces: &mut Traces<D>, limited: &mut Marks);
    /// Sums the doubled fluxes over the Gauss points of `len` faces. Along x, face `i` lies between
    /// cells `i` and `i + 1`; otherwise between cell `i` of two rows.
    fn flux(
        &self,
        gas: Gas,
        axis: usize,
        len: usize,
        below: &FaceRow<D>,
        above: &FaceRow<D>,
        flux: &mut StateRow<D>,
    );
    /// Writes whole vectors, so up to `MAX_WIDTH - 1` values past `len`.
    fn update(&self, update: &Update<D>, len: usize, out: &mut Output);
    /// Checks the new cells and, given the spacing, also reduces them.
    fn survey(
        &self,
        gas: Gas,
        spacing: Option<[f64; D]>,
        old: Window<D>,
        new: &Output,
        len: usize,
    ) -> Survey<D>;
}

/// The passes of a backend. They are compiled in this crate, not again in each that uses it.
pub(crate) fn passes<const D: usize>(backend: Backend) -> &'static dyn Passes<D> {
    #[inline(never)]
    fn compiled(backend: Backend) -> (&'static dyn Passes<2>, &'static dyn Passes<3>) {
        (backend.dispatch(Select), backend.dispatch(Select))
    }
    const { assert!(D == 2 || D == 3, "the solver has two or three dimensions") };
    let (plane, space) = compiled(backend);
    let chosen: &dyn Any = if D == 2 { &plane } else { &space };
    *chosen.downcast_ref().expect("D is 2 or 3")
}

#[derive(Clone)]
pub(crate) struct Select<const D: usize>;

impl<const D: usize> Job for Select<D> {
    type Output = &'static dyn Passes<D>;
    fn run<V: Lanes>(self) -> Self::Output {
        &Using::<V>(PhantomData)
    }
}

struct Using<V>(PhantomData<V>);

/// A loop over the vectors of a span, in a function of its own.
macro_rules! for_vectors {
    ($i:ident in $span:expr => $body:block) => {
        V::compiled(#[inline(always)] move || {
            let Range { start: mut $i, end } = $span;
            // Saying how long a row can be lets the compiler drop the buffers' bounds checks.
            assert!(end <= BLOCK + 2);
            while $i < end {
                $body
                $i += V::WIDTH;
            }
        })
    };
}

/// Makes the run-time `$axis` the constant `$name`.
macro_rules! with_axis {
    ($name:ident = $axis:expr => $body:expr) => {
        match $axis {
            0 => {
                const $name: usize = 0;
                $body
            }
            1 => {
                const $name: usize = 1;
                $body
            }
            _ if const { D == 3 } => {
                const $name: usize = 2;
                $body
            }
            _ => unreachable!("settings are checked against the dimension"),
        }
    };
}

/// The bits of the lanes of the vector at `i` that lie before `len`.
#[inline(always)]
fn live<V: Lanes>(i: usize, len: usize) -> u32 {
    (1 << (len - i).min(V::WIDTH)) - 1
}

#[inline(always)]
fn mask_of<V: Lanes>(bits: u32) -> V::Mask {
    let mut lanes = [0.0; MAX_WIDTH];
    for lane in 0..V::WIDTH {
        lanes[lane] = f64::from(bits >> lane & 1);
    }
    V::splat(0.0).less(V::load(&lanes))
}

impl<const D: usize> Bases<D> {
    #[inline(always)]
    fn at<V: Lanes, F>(&self, i: usize, frame: F) -> Characteristic<V, F, D> {
        let about = Linearisation {
            velocity: array!(a < D => self.about.velocity[a].load(i)),
            scalars: array!(s < 5 => self.about.scalars[s].load(i)),
        };
        Characteristic { about, frame }
    }

    #[inline(always)]
    fn set_frame<V: Lanes>(&mut self, i: usize, normal: [V; D]) {
        let frame = Rotated::new(normal);
        unroll!(a < D => { unroll!(b < D => { self.frames[a][b].store(i, frame.vectors[a][b]) }) });
    }
}

impl Output<'_> {
    #[inline(always)]
    fn load<V: Lanes, const D: usize>(&self, i: usize) -> State<V, D> {
        state!(k => V::load(&self.0[k * self.1 + i..]))
    }
}

impl<V: Lanes, const D: usize> Passes<D> for Using<V> {
    fn width(&self) -> usize {
        V::WIDTH
    }

    fn linearise(&self, gas: Gas, cells: Window<D>, span: Range<usize>, bases: &mut Bases<D>) {
        for_vectors!(i in span => {
            let about = Linearisation::<V, D>::new(gas, At(cells, i).centre());
            unroll!(a < D => { bases.about.velocity[a].store(i, about.velocity[a]) });
            unroll!(s < 5 => { bases.about.scalars[s].store(i, about.scalars[s]) });
        });
    }

    fn orient(
        &self,
        rule: Direction,
        spacing: [f64; D],
        cells: Window<D>,
        span: Range<usize>,
        bases: &mut Bases<D>,
        tied: &mut Marks,
    ) {
        let len = span.end;
        match rule {
            Direction::Density | Direction::Energy => {
                let field = if rule == Direction::Density { 0 } else { D + 1 };
                for_vectors!(i in span => {
                    bases.set_frame::<V>(i, direction::along_gradient(&At(cells, i), field, spacing));
                });
            }
            Direction::Tensor => for_vectors!(i in span => {
                let (normal, undecided) = direction::along_tensor::<V, D>(&At(cells, i), spacing);
                bases.set_frame(i, normal);
                tied[i] = (V::bits(undecided) & live::<V>(i, len)) as u8;
            }),
        }
    }

    fn reconstruct(
        &self,
        how: Decomposition,
        weno: Weno,
        cells: Window<D>,
        span: Range<usize>,
        bases: &Bases<D>,
        traces: &mut Traces<D>,
    ) {
        macro_rules! pass {
            ($faces:expr, $i:ident => $basis:expr) => {
                for_vectors!($i in span => {
                    reconstruct::<V, _, D, $faces>(weno, &$basis, &At(cells, $i), &mut At(&mut *traces, $i));
                })
            };
        }
        match how {
            Decomposition::None => pass!({ ALL_FACES }, i => Conserved),
            Decomposition::Rotated => pass!({ ALL_FACES }, i => {
                bases.at(i, Rotated { vectors: array!(a < D => array!(b < D => bases.frames[a][b].load(i))) })
            }),
            Decomposition::Axis(axis) => {
                with_axis!(A = axis => pass!({ ALL_FACES }, i => bases.at(i, AlongAxis::<A>)))
            }
            Decomposition::OwnFaces(axis) => {
                with_axis!(A = axis => pass!({ A }, i => bases.at(i, AlongAxis::<A>)))
            }
        }
    }

    fn reconstruct_smooth(
        &self,
        threshold: f64,
        cells: Window<D>,
        len: usize,
        rough: &mut Marks,
        traces: &mut Traces<D>,
    ) {
        for_vectors!(i in 0..len => {
            let smooth = V::bits(linear::is_smooth::<V, D>(&At(cells, i), threshold));
            rough[i] = (!smooth & live::<V>(i, len)) as u8;
            if smooth != 0 {
                linear::reconstruct::<V, D>(&At(cells, i), &mut At(&mut *traces, i));
            }
        });
    }

    fn merge(&self, marks: &Marks, span: Range<usize>, from: &Traces<D>, to: &mut Traces<D>) {
        for_vectors!(i in span => {
            let mask = mask_of::<V>(marks[i].into());
            for (from, to) in from.as_flattened().iter().zip(to.as_flattened_mut()) {
                for p in 0..points_per_face(D) {
                    let (new, old) = (from[p].load(i), to[p].load(i));
                    to[p].store(i, state!(k => V::select(mask, new[k], old[k])));
                }
            }
        });
    }

    fn limit(&self, gas: Gas, cells: Window<D>, len: usize, traces: &mut Traces<D>, limited: &mut Marks) {
        for_vectors!(i in 0..len => {
            let average = At(cells, i).centre();
            let mut screen = Screen::<V>::new(average);
            for face in traces.as_flattened() {
                unroll!(p < points_per_face(D) => { screen.include(face[p].load(i)) });
            }
            limited[i] = match !V::bits(screen.passed()) & live::<V>(i, len) {
                0 => 0,
                _ => restore_positivity::<V, D>(gas, cells, i, traces),
            };
        });
    }

    fn flux(
        &self,
        gas: Gas,
        axis: usize,
        len: usize,
        below: &FaceRow<D>,
        above: &FaceRow<D>,
        flux: &mut StateRow<D>,
    ) {
        with_axis!(A = axis => for_vectors!(i in 0..len => {
            let j = if A == 0 { i + 1 } else { i };
            let mut sum = lax_friedrichs::<V, D>(gas, A, below[0].load(i), above[0].load(j));
            unroll!(p < points_per_face(D) - 1 => {
                let f = lax_friedrichs(gas, A, below[p + 1].load(i), above[p + 1].load(j));
                sum = state!(k => sum[k] + f[k]);
            });
            flux.store(i, sum);
        }));
    }

    fn update(&self, update: &Update<D>, len: usize, out: &mut Output) {
        let (&Update { base, current, weight, factors, fluxes }, stride) = (update, out.1);
        let out = &mut *out.0;
        for_vectors!(i in 0..len => {
            unroll!(k < D + 2 => {
                let start: V = base.load(i, k, [0; D]);
                let mut change = current.load::<V>(i, k, [0; D]) - start;
                unroll!(a < D => {
                    let ([lower, upper], l) = (fluxes[a], usize::from(a > 0));
                    change = V::splat(factors[a]).mul_add(lower[k].load::<V>(l + i) - upper[k].load(1 + i), change);
                });
                V::splat(weight).mul_add(change, start).store(&mut out[k * stride + i..]);
            });
        });
    }

    fn survey(
        &self,
        gas: Gas,
        spacing: Option<[f64; D]>,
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
                let mut faults = 0;
                let (mut i, mut mask) = (0, zero.less(V::splat(1.0)));
                while i < len {
                    let q = new.load::<V, D>(i);
                    // Every comparison is false for NaN, and a momentum that is not finite spoils p.
                    let p = gas.primitive(q).p;
                    let good = zero.less(q.rho) & zero.less(p) & (q.rho + p).less(V::splat(f64::INFINITY));
                    faults |= !V::bits(good) & live::<V>(i, len);
                    if let Some(spacing) = spacing {
                        if len - i < V::WIDTH {
                            mask = mask_of::<V>(live::<V>(i, len));
                        }
                        let (w, sound) = gas.with_sound(q);
                        let (mut speed, mut change) = (zero, zero);
                        unroll!(a < D => { speed = (w.velocity[a].abs() + sound).mul_add(V::splat(1.0 / spacing[a]), speed) });
                        unroll!(k < D + 2 => { change = change.max((q[k] - old.load(i, k, [0; D])).abs()) });
                        rate = rate.max(V::select(mask, speed, zero));
                        residual = residual.max(V::select(mask, change, zero));
                        sums = state!(k => sums[k] + V::select(mask, q[k], zero));
                    }
                    i += V::WIDTH;
                }
                let mut total = Survey { physical: faults == 0, ..Survey::EMPTY };
                if spacing.is_some() {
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

/// The limiter proper, for the rare vector that fails the screen. Returns the lanes it changed.
#[inline(always)]
fn restore_positivity<V: Lanes, const D: usize>(
    gas: Gas,
    cells: Window<D>,
    i: usize,
    traces: &mut Traces<D>,
) -> u8 {
    V::compiled(
        #[inline(always)]
        move || {
            let average: State<V, D> = At(cells, i).centre();
            let mut changed = 0;
            for quantity in [Positive::Density, Positive::Pressure] {
                let mean = quantity.of(gas, average);
                let mut least = mean;
                for face in traces.as_flattened() {
                    for point in &face[..points_per_face(D)] {
                        least = least.min(quantity.of(gas, point.load(i)));
                    }
                }
                let restoring = restoring_factor(mean, least);
                changed |= V::bits(restoring.0);
                for face in traces.as_flattened_mut() {
                    for point in &mut face[..points_per_face(D)] {
                        point.store(i, scaled(restoring, average, point.load(i)));
                    }
                }
            }
            changed as u8
        },
    )
}
