//! Cell averages on a grid, as struct-of-arrays rows.

use super::grid::signed;
use super::{Error, Grid, rows::Cells};
use crate::kernels::{Gas, Law, Roles};
use crate::lanes::window::{RADIUS, Window};
use crate::lanes::{MAX_WIDTH, aligned::Aligned};

/// Ghost layers: the stencil of the first cell outside the grid.
pub(crate) const GHOSTS: usize = RADIUS + 1;

/// Where values lie in memory. Each row along x holds all its values of one field, then of the
/// next, so a range of layers along the last axis is one slice that a thread can own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout<const D: usize> {
    pub field_stride: usize,
    pub strides: [usize; D],
    pub len: usize,
}

impl<const D: usize> Layout<D> {
    pub fn new(grid: &Grid<D>, fields: usize) -> Self {
        let cells = grid.cells();
        // Room for a last vector that overhangs, in an odd number of cache lines.
        let field_stride = ((GHOSTS + cells[0] + MAX_WIDTH - 1).div_ceil(8) | 1) * 8;
        let mut strides = [1; D];
        let mut len = fields * field_stride;
        for axis in 1..D {
            strides[axis] = len;
            len *= cells[axis] + 2 * GHOSTS;
        }
        Self { field_stride, strides, len: len + 2 * MAX_WIDTH }
    }

    #[inline]
    pub fn index(&self, cell: [isize; D]) -> usize {
        (0..D).map(|a| (cell[a] + GHOSTS as isize) as usize * self.strides[a]).sum()
    }
}

/// The cell averages of a flow.
#[derive(Clone, Debug)]
pub struct Field<const D: usize, L: Law<D> = Gas> {
    grid: Grid<D>,
    law: L,
    pub(crate) layout: Layout<D>,
    /// The first cell that a row reconstructs, the ghost at -1, starts a cache line. The loads along
    /// y and z then do not straddle two.
    pub(crate) data: Aligned,
}

impl<const D: usize, L: Law<D>> Field<D, L> {
    pub(crate) fn new(grid: Grid<D>, law: L) -> Result<Self, Error> {
        let layout = Layout::new(&grid, L::FIELDS);
        let data = Aligned::new(layout.len, GHOSTS - 1).map_err(|_| {
            Error::Invalid(format!(
                "the grid needs {:.1} GB of memory, which is not to be had",
                layout.len as f64 * 24e-9
            ))
        })?;
        Ok(Self { grid, law, layout, data })
    }

    /// The law that it is a state of.
    pub fn law(&self) -> &L {
        &self.law
    }

    /// The grid.
    pub fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    /// The conserved variables of a cell. Panics outside the grid.
    pub fn conserved(&self, cell: [usize; D]) -> L::State<f64> {
        assert!((0..D).all(|a| cell[a] < self.grid.cells()[a]), "cell {cell:?} is outside the grid");
        self.get(signed(cell))
    }

    /// The primitive variables of a cell. Panics outside the grid.
    pub fn primitive(&self, cell: [usize; D]) -> L::Primitive<f64> {
        self.law.primitive(self.conserved(cell))
    }

    /// The density of every cell, along x first.
    pub fn density(&self) -> Vec<f64> {
        self.grid.indices().map(|cell| self.conserved(cell)[L::DENSITY]).collect()
    }

    #[inline]
    pub(crate) fn get(&self, cell: [isize; D]) -> L::State<f64> {
        let index = self.layout.index(cell);
        fields!(k => self.data[index + k * self.layout.field_stride])
    }

    #[inline]
    pub(crate) fn set(&mut self, cell: [isize; D], state: L::State<f64>) {
        let index = self.layout.index(cell);
        (0..L::FIELDS).for_each(|k| self.data[index + k * self.layout.field_stride] = state[k]);
    }

    /// The stencils of `len` cells along x from `first`.
    pub(crate) fn window(&self, first: [isize; D], len: usize) -> Cells<'_, D, L> {
        Window::new(&self.data, self.layout.index(first), len, self.layout.field_stride, self.layout.strides)
    }
}
