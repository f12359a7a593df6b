//! Where the values of a field lie in memory.

use crate::lanes::MAX_WIDTH;
use crate::lanes::window::RADIUS;

/// Ghost layers: the stencil of the first cell outside the grid.
pub(crate) const GHOSTS: usize = RADIUS + 1;

/// Where values lie in memory. On a grid, each row along x holds all its values of one field, then of the
/// next, so a range of layers along the last axis is one slice that a thread can own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout<const D: usize> {
    pub field_stride: usize,
    pub strides: [usize; D],
    pub len: usize,
    /// The index that starts a cache line. On a grid it is the first cell that a row reconstructs, the
    /// ghost at -1. The loads along y and z then do not straddle two.
    pub anchor: usize,
}

impl<const D: usize> Layout<D> {
    /// The layout of a grid with these cells.
    pub fn new(cells: [usize; D], fields: usize) -> Self {
        // Room for a last vector that overhangs, in an odd number of cache lines.
        let field_stride = ((GHOSTS + cells[0] + MAX_WIDTH - 1).div_ceil(8) | 1) * 8;
        let mut strides = [1; D];
        let mut len = fields * field_stride;
        for axis in 1..D {
            strides[axis] = len;
            len *= cells[axis] + 2 * GHOSTS;
        }
        Self { field_stride, strides, len: len + 2 * MAX_WIDTH, anchor: GHOSTS - 1 }
    }

    #[inline]
    pub fn index(&self, cell: [isize; D]) -> usize {
        (0..D).map(|a| (cell[a] + GHOSTS as isize) as usize * self.strides[a]).sum()
    }
}

/// On triangles, a block holds so many values of its first item, then as many of the next, and so on.
pub(crate) const LANES: usize = MAX_WIDTH;

/// Where the first item of cell `i` lies, with so many `items` to a cell.
#[inline(always)]
pub(crate) const fn start(i: usize, items: usize) -> usize {
    i / LANES * LANES * items + i % LANES
}

/// The images of a border's own cell, and of that cell's other two neighbours.
pub(crate) const GHOSTS_PER_BORDER: usize = 3;
