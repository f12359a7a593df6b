//! The passes from cell averages to the limited states at the Gauss points.

use super::{Using, Work, live, mask_of};
use crate::kernels::positivity::{Bound, Screen, capping_factor, restoring_factor, scaled};
use crate::kernels::stencil::{Stencil, points_per_cell, points_per_face};
use crate::kernels::{Gas, Linearisation, Rotated, State, direction, linear};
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
    /// Copies the traces of the marked cells.
    fn merge(&self, marks: &Marks, span: Range<usize>, from: &Traces<D>, to: &mut Traces<D>);
    /// Restores positivity in the vectors that hold a mark, and leaves marked the cells that needed it.
    fn limit(&self, gas: Gas, cells: Window<D>, len: usize, traces: &mut Traces<D>, limited: &mut Marks);
}

impl<const D: usize> Bases<D> {
    #[inline(always)]
    fn set_frame<V: Lanes>(&mut self, i: usize, normal: [V; D]) {
        let frame = Rotated::new(normal);
        unroll!(a < D => { unroll!(b < D => { self.frames[a][b].store(i, frame.vectors[a][b]) }) });
    }
}

impl<V: Lanes, const D: usize> Trace<D> for Using<V> {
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

    fn reconstruct(&self, how: Decomposition, work: Work<D>, span: Range<usize>) {
        work.run::<V>(how, span);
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
            let smooth = V::bits(linear::is_smooth::<V, D>(&At(cells, i), threshold));
            rough[i] = (!smooth & live::<V>(i, len)) as u8;
            suspect[i] = smooth as u8;
            if smooth != 0 {
                linear::reconstruct::<V, D>(&At(cells, i), &mut At(&mut faces, i));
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
            if limited[i] != 0 {
                let mut screen = Screen::<V>::new(At(cells, i).centre());
                for face in traces.as_flattened() {
                    unroll!(p < points_per_face(D) => { screen.include(face[p].load(i)) });
                }
                limited[i] = match !V::bits(screen.passed()) & live::<V>(i, len) {
                    0 => 0,
                    _ => restore_positivity::<V, D>(gas, cells, i, traces),
                };
            }
        });
    }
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
            for bound in Bound::IN_ORDER {
                let own = bound.quantity(gas, average);
                let (mut least, mut sum) = (own, V::splat(0.0));
                for face in traces.as_flattened() {
                    for point in &face[..points_per_face(D)] {
                        let value = bound.quantity(gas, point.load(i));
                        (least, sum) = (least.min(value), sum + value);
                    }
                }
                let restoring = match bound {
                    Bound::MeanDensity => {
                        capping_factor::<V, D>(own, sum * V::splat(1.0 / points_per_cell(D) as f64))
                    }
                    _ => restoring_factor(own, least),
                };
                if V::bits(restoring.0) == 0 {
                    continue;
                }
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
