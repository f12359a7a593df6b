//! The passes from cell averages to the limited states at the Gauss points.

use super::{Using, Work, live, mask_of};
use crate::kernels::positivity::{Bound, Screen, capping_factor, inner_point, restoring_factor, scaled};
use crate::kernels::stencil::{Stencil, points_per_cell, points_per_face};
use crate::kernels::{Gas, Linearisation, Rotated, State, direction, flux::shock_strength, linear};
use crate::lanes::{Lanes, window::Window};
use crate::solver::Direction;
use crate::solver::rows::{At, Bases, Marks, Traces, unboxed};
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

pub(crate) trait Trace<const D: usize> {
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
    fn reconstruct(&self, how: Decomposition, work: Work<D>, span: Range<usize>);
    /// Reconstructs the smooth cells. Marks the rough ones, then those that may need limiting.
    fn reconstruct_smooth(
        &self,
        threshold: f64,
        cells: Window<D>,
        len: usize,
        marks: [&mut Marks; 2],
        traces: &mut Traces<D>,
    );
    /// Sets each face's `shock`, from the axes that run along it.
    fn sense_shocks(&self, cells: Window<D>, len: usize, traces: &mut Traces<D>);
    /// Copies the traces of the marked cells.
    fn merge(&self, marks: &Marks, span: Range<usize>, from: &Traces<D>, to: &mut Traces<D>);
    /// Restores positivity in the vectors that hold a mark, and leaves marked the cells that needed it.
    /// If `cautious`, it also bounds the state that the faces leave for the cell's inside.
    fn limit(
        &self,
        gas: Gas,
        cautious: bool,
        cells: Window<D>,
        len: usize,
        traces: &mut Traces<D>,
        limited: &mut Marks,
    );
}

impl<const D: usize> Bases<D> {
    #[inline(always)]
    fn set_frame<V: Lanes>(&mut self, i: usize, normal: [V; D]) {
        let frame = Rotated::new(normal);
        unroll!(a < D => { unroll!(b < D => { self.frames[a][b].store(i, frame.vectors[a][b]) }) });
    }
}

impl<V: Lanes, const D: usize, const A: usize> Trace<D> for Using<V, A> {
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
                    bases.set_frame::<V>(i, direction::along_gradient::<V, D, A>(&At(cells, i), field, spacing));
                });
            }
            Direction::Tensor => for_vectors!(i in span => {
                let (normal, undecided) = direction::along_tensor::<V, D, A>(&At(cells, i), spacing);
                bases.set_frame(i, normal);
                if D == 3 {
                    tied[i] = (V::bits(undecided) & live::<V>(i, len)) as u8;
                }
            }),
        }
    }

    fn reconstruct(&self, how: Decomposition, work: Work<D>, span: Range<usize>) {
        work.run::<V, A>(how, span);
    }

    fn reconstruct_smooth(
        &self,
        threshold: f64,
        cells: Window<D>,
        len: usize,
        [rough, suspect]: [&mut Marks; 2],
        traces: &mut Traces<D>,
    ) {
        let mut faces = unboxed(traces);
        for_vectors!(i in 0..len => {
            let linear::Verdict { smooth, gentle } = linear::reconstruct::<V, D, A>(&At(cells, i), threshold, &mut At(&mut faces, i));
            rough[i] = (!smooth & live::<V>(i, len)) as u8;
            suspect[i] = (smooth & !gentle) as u8;
        });
    }

    fn sense_shocks(&self, cells: Window<D>, len: usize, traces: &mut Traces<D>) {
        let faces = unboxed(traces);
        for_vectors!(i in 0..len => {
            let along: [V; A] = array!(a < A => shock_strength(&At(cells, i), a));
            unroll!(a < A => {
                let shock = along[(a + 1) % A].max(along[(a + A - 1) % A]);
                unroll!(side < 2 => { faces[a][side].shock.store(i, shock) });
            });
        });
    }

    fn merge(&self, marks: &Marks, span: Range<usize>, from: &Traces<D>, to: &mut Traces<D>) {
        for_vectors!(i in span => {
            let mask = mask_of::<V>(marks[i].into());
            for (from, to) in from[..A].as_flattened().iter().zip(to.as_flattened_mut()) {
                for p in 0..points_per_face(A) {
                    let (new, old) = (from.points[p].load(i), to.points[p].load(i));
                    to.points[p].store(i, state!(k => V::select(mask, new[k], old[k])));
                }
            }
        });
    }

    fn limit(
        &self,
        gas: Gas,
        cautious: bool,
        cells: Window<D>,
        len: usize,
        traces: &mut Traces<D>,
        limited: &mut Marks,
    ) {
        for_vectors!(i in 0..len => {
            if limited[i] != 0 {
                let mut screen = Screen::<V>::new::<D, A>(At(cells, i).centre());
                for face in traces[..A].as_flattened() {
                    unroll!(p < points_per_face(A) => { screen.include(face.points[p].load(i)) });
                }
                limited[i] = match !V::bits(screen.passed()) & live::<V>(i, len) {
                    0 if !cautious => 0,
                    _ => restore_positivity::<V, D, A>(gas, cautious, cells, i, traces),
                };
            }
        });
    }
}

/// The limiter proper, for the rare vector that fails the screen. Returns the lanes it changed.
#[inline(always)]
fn restore_positivity<V: Lanes, const D: usize, const A: usize>(
    gas: Gas,
    cautious: bool,
    cells: Window<D>,
    i: usize,
    traces: &mut Traces<D>,
) -> u8 {
    V::compiled(
        #[inline(always)]
        move || {
            let average: State<V, D> = At(cells, i).centre();
            let mut changed = 0;
            for bound in Bound::IN_ORDER {
                let own = bound.quantity(gas, average);
                let (mut least, mut mean): (V, State<V, D>) = (own, state!(_k => V::splat(0.0)));
                for face in traces[..A].as_flattened() {
                    for point in &face.points[..points_per_face(A)] {
                        let point = point.load(i);
                        least = least.min(bound.quantity(gas, point));
                        mean =
                            state!(k => V::splat(1.0 / points_per_cell(A) as f64).mul_add(point[k], mean[k]));
                    }
                }
                if cautious && bound == Bound::LeastPressure {
                    least = least.min(bound.quantity(gas, inner_point(average, mean)));
                }
                let restoring = match bound {
                    Bound::MeanDensity => capping_factor::<V, A>(own, mean.rho),
                    _ => restoring_factor(own, least),
                };
                if V::bits(restoring.0) == 0 {
                    continue;
                }
                changed |= V::bits(restoring.0);
                for face in traces[..A].as_flattened_mut() {
                    for point in &mut face.points[..points_per_face(A)] {
                        point.store(i, scaled(restoring, average, point.load(i)));
                    }
                }
            }
            changed as u8
        },
    )
}
