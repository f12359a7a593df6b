//! The WENO reconstruction of a row: a tile at a time, with a loop for each step.

use super::{Decomposition, live};
use crate::kernels::reconstruct::{self, ALL_FACES, Projected};
use crate::kernels::{AlongAxis, Basis, Characteristic, Conserved, Frame, Linearisation, Rotated};
use crate::lanes::{Lanes, window::Window};
use crate::solver::Reconstruction;
use crate::solver::rows::{At, Bases, Marks, Tile, Traces, unboxed};
use crate::solver::units::FieldWeights;
use std::marker::PhantomData;
use std::ops::Range;

/// Makes the run-time choice of weights the constant `$name`.
macro_rules! with_order {
    ($name:ident = $reconstruction:expr => $body:expr) => {
        match $reconstruction {
            Reconstruction::Weno3 => {
                const $name: bool = false;
                $body
            }
            Reconstruction::Weno5z => {
                const $name: bool = true;
                $body
            }
        }
    };
}

/// The cells that a reconstruction reads, and the buffers that it writes.
pub(crate) struct Work<'a, const D: usize> {
    pub reconstruction: Reconstruction,
    pub weights: &'a FieldWeights<D>,
    pub cells: Window<'a, D>,
    pub bases: &'a Bases<D>,
    pub tile: &'a mut Tile,
    pub traces: &'a mut Traces<D>,
    /// Gains the cells that may need limiting.
    pub suspect: &'a mut Marks,
}

/// Gives the frame of each vector of cells.
trait Frames<const D: usize>: Copy {
    fn at<V: Lanes>(self, bases: &Bases<D>, i: usize) -> impl Frame<V, D>;

    #[inline(always)]
    fn basis<V: Lanes>(self, bases: &Bases<D>, i: usize) -> Characteristic<V, impl Frame<V, D>, D> {
        let about = Linearisation {
            velocity: array!(a < D => bases.about.velocity[a].load(i)),
            scalars: array!(s < 5 => bases.about.scalars[s].load(i)),
        };
        Characteristic { about, frame: self.at(bases, i) }
    }
}

impl<const D: usize, const AXIS: usize> Frames<D> for AlongAxis<AXIS> {
    #[inline(always)]
    fn at<V: Lanes>(self, _: &Bases<D>, _: usize) -> impl Frame<V, D> {
        self
    }
}

/// The blend is the same along every frame, so one stands for all and it is compiled once.
type Waves<V, const D: usize> = Characteristic<V, AlongAxis<0>, D>;

/// Each cell's own frame.
#[derive(Clone, Copy)]
struct Own;

impl<const D: usize> Frames<D> for Own {
    #[inline(always)]
    fn at<V: Lanes>(self, bases: &Bases<D>, i: usize) -> impl Frame<V, D> {
        Rotated { vectors: array!(a < D => array!(b < D => bases.frames[a][b].load::<V>(i))) }
    }
}

impl<const D: usize> Work<'_, D> {
    pub(super) fn run<V: Lanes, const A: usize>(mut self, how: Decomposition, span: Range<usize>) {
        match how {
            Decomposition::None => {
                for part in Tile::parts::<D>(span) {
                    self.blend_conserved::<V, A>(part.clone());
                    self.evaluate::<V, A, ALL_FACES>(part);
                }
            }
            Decomposition::Rotated => self.decompose::<V, A, ALL_FACES>(Own, span),
            Decomposition::Axis(axis) => {
                with_axis!(AXIS < D = axis => self.decompose::<V, A, ALL_FACES>(AlongAxis::<AXIS>, span))
            }
            Decomposition::OwnFaces(axis) => {
                with_axis!(AXIS < A = axis => self.decompose::<V, A, AXIS>(AlongAxis::<AXIS>, span))
            }
        }
    }

    fn decompose<V: Lanes, const A: usize, const FACES: usize>(
        &mut self,
        frames: impl Frames<D>,
        span: Range<usize>,
    ) {
        for part in Tile::parts::<D>(span) {
            self.project::<V, A>(frames, part.clone());
            self.blend::<V, A, Waves<V, D>>(part.clone());
            self.project_back::<V, A, FACES>(frames, part.clone());
            self.evaluate::<V, A, FACES>(part);
        }
    }

    fn project<V: Lanes, const A: usize>(&mut self, frames: impl Frames<D>, part: Range<usize>) {
        let (cells, bases, tile) = (self.cells, self.bases, &mut *self.tile);
        for_vectors!(i in part => {
            reconstruct::project::<V, D, A>(&frames.basis::<V>(bases, i), &At(cells, i), &mut tile.slots::<V, D>(i));
        });
    }

    fn blend<V: Lanes, const A: usize, B: Basis<V, D>>(&mut self, part: Range<usize>) {
        let weights = if B::HAS_SHEAR { &self.weights.waves } else { &self.weights.conserved };
        let tile = &mut *self.tile;
        with_order!(FIFTH = self.reconstruction => for_vectors!(i in part => {
            reconstruct::blend::<V, _, D, A, FIFTH>(weights, Projected::<B>(PhantomData), &mut tile.slots::<V, D>(i));
        }));
    }

    fn blend_conserved<V: Lanes, const A: usize>(&mut self, part: Range<usize>) {
        let (weights, cells, tile, span) =
            (&self.weights.conserved, self.cells, &mut *self.tile, part.clone());
        if const { !V::AUTO_VECTORISED } {
            with_order!(FIFTH = self.reconstruction => for_vectors!(i in span => {
                reconstruct::blend::<V, _, D, A, FIFTH>(weights, &At(cells, i), &mut tile.slots::<V, D>(i));
            }));
        } else {
            // Scalar code is faster by way of the slots: a cell's fields lie side by side there,
            // and the compiler vectorises across them.
            for_vectors!(i in span => {
                reconstruct::project::<V, D, A>(&Conserved, &At(cells, i), &mut tile.slots::<V, D>(i));
            });
            self.blend::<V, A, Conserved>(part);
        }
    }

    fn project_back<V: Lanes, const A: usize, const FACES: usize>(
        &mut self,
        frames: impl Frames<D>,
        part: Range<usize>,
    ) {
        let (bases, tile) = (self.bases, &mut *self.tile);
        for_vectors!(i in part => {
            reconstruct::project_back::<V, D, A, FACES>(&frames.basis::<V>(bases, i), &mut tile.slots::<V, D>(i));
        });
    }

    fn evaluate<V: Lanes, const A: usize, const FACES: usize>(&mut self, part: Range<usize>) {
        let (cells, tile, suspect) = (self.cells, &mut *self.tile, &mut *self.suspect);
        let mut faces = unboxed(self.traces);
        for_vectors!(i in part => {
            let slots = tile.slots::<V, D>(i);
            let gentle = reconstruct::evaluate::<V, D, A, FACES>(&slots, &At(cells, i), &mut At(&mut faces, i));
            suspect[i] |= (!V::bits(gentle) & live::<V>(0, V::WIDTH)) as u8;
        });
    }
}
