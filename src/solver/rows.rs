//! The cache-sized buffers that carry one row of cells from pass to pass.

use crate::kernels::reconstruct::Slots;
use crate::kernels::stencil::{Faces, MAX_POINTS, Stencil};
use crate::kernels::{Linearisation, State};
use crate::lanes::{Lanes, MAX_WIDTH, window::Window};
use std::ops::Range;

/// The most cells along x that a sweep takes at once.
pub(crate) const BLOCK: usize = 254;

/// A block, a halo cell at each end, and room for a shifted last vector. It is an odd number of
/// cache lines, so that consecutive rows use different cache sets.
const CAPACITY: usize = BLOCK + 2 + MAX_WIDTH;

/// One value per cell of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Row(pub [f64; CAPACITY]);

impl Row {
    pub const BLANK: Self = Self([1.0; CAPACITY]);

    #[inline(always)]
    pub fn load<V: Lanes>(&self, i: usize) -> V {
        V::load(&self.0[i..i + V::WIDTH])
    }

    #[inline(always)]
    pub fn store<V: Lanes>(&mut self, i: usize, value: V) {
        value.store(&mut self.0[i..i + V::WIDTH]);
    }
}

pub(crate) type StateRow<const D: usize> = State<Row, D>;

impl<const D: usize> StateRow<D> {
    pub(crate) const BLANK: Self = Self { rho: Row::BLANK, momentum: [Row::BLANK; D], energy: Row::BLANK };

    #[inline(always)]
    pub(crate) fn load<V: Lanes>(&self, i: usize) -> State<V, D> {
        state!(k => self[k].load(i))
    }

    #[inline(always)]
    pub(crate) fn store<V: Lanes>(&mut self, i: usize, value: State<V, D>) {
        unroll!(k < D + 2 => { self[k].store(i, value[k]) });
    }
}

/// One face of each cell.
pub(crate) struct FaceRow<const D: usize> {
    /// The states at its Gauss points.
    pub points: [StateRow<D>; MAX_POINTS],
    /// Above 0 where a strong shock's front runs across the face. Only HLLC sets and reads it.
    pub shock: Row,
}

pub(crate) fn blank_face<const D: usize>() -> Box<FaceRow<D>> {
    Box::new(FaceRow { points: [StateRow::BLANK; MAX_POINTS], shock: Row::BLANK })
}

/// The lower and upper face along each axis; boxed, so that the sweep can keep one by a swap.
pub(crate) type Traces<const D: usize> = [[Box<FaceRow<D>>; 2]; D];

pub(crate) fn blank_traces<const D: usize>() -> Traces<D> {
    std::array::from_fn(|_| [blank_face(), blank_face()])
}

/// The same with the boxes' addresses read once, rather than again after each store.
pub(crate) type Unboxed<'a, const D: usize> = [[&'a mut FaceRow<D>; 2]; D];

#[inline(always)]
pub(crate) fn unboxed<const D: usize>(traces: &mut Traces<D>) -> Unboxed<'_, D> {
    traces.each_mut().map(|[lower, upper]| [&mut **lower, &mut **upper])
}

/// The slots of as many cells as fit in half of a first-level cache.
#[repr(align(64))]
pub(crate) struct Tile([f64; 2048]);

impl Tile {
    pub fn blank() -> Box<Self> {
        Box::new(Self([1.0; _]))
    }

    /// A power of two, and so whole vectors.
    const fn cells<const D: usize>() -> usize {
        1 << (size_of::<Self>() / size_of::<f64>() / Slots::<D>::PER_LANE).ilog2()
    }

    /// Cuts a span into parts that fit.
    pub fn parts<const D: usize>(span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let (end, cells) = (span.end, const { Self::cells::<D>() });
        span.step_by(cells).map(move |start| start..end.min(start + cells))
    }

    /// The slots of the vector that starts at cell `i` of the row.
    #[inline(always)]
    pub fn slots<V: Lanes, const D: usize>(&mut self, i: usize) -> Slots<'_, D> {
        let first = i % const { Self::cells::<D>() } / V::WIDTH * V::WIDTH;
        Slots(&mut self.0[first * Slots::<D>::PER_LANE..][..V::WIDTH * Slots::<D>::PER_LANE])
    }
}

/// What a row's decompositions are taken about.
pub(crate) struct Bases<const D: usize> {
    pub about: Linearisation<Row, D>,
    pub frames: [[Row; D]; D],
}

impl<const D: usize> Bases<D> {
    pub fn blank() -> Box<Self> {
        let about = Linearisation { velocity: [Row::BLANK; D], scalars: [Row::BLANK; 5] };
        Box::new(Self { about, frames: [[Row::BLANK; D]; D] })
    }
}

/// Marks some cells of a row, as bits of the entry at the start of each vector.
pub(crate) type Marks = [u8; CAPACITY];
pub(crate) const NO_MARKS: Marks = [0; CAPACITY];

/// A buffer or window, seen from the vector that starts at this cell.
pub(crate) struct At<T>(pub T, pub usize);

impl<V: Lanes, const D: usize> Stencil<V, D> for At<Window<'_, D>> {
    #[inline(always)]
    fn value(&self, field: usize, offset: [isize; D]) -> V {
        self.0.load(self.1, field, offset)
    }
}

impl<V: Lanes, const D: usize, const A: usize> Faces<V, A> for At<&mut Unboxed<'_, D>> {
    #[inline(always)]
    fn set(&mut self, axis: usize, side: usize, point: usize, field: usize, value: V) {
        self.0[axis][side].points[point][field].store(self.1, value);
    }
}
