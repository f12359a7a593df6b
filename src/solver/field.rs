//! Cell averages on a mesh, as a struct of arrays.

use super::cartesian::rows::Stencils;
use super::operator::Mesh;
use crate::error::Error;
use crate::lanes::MAX_WIDTH;
use crate::lanes::aligned::Aligned;
use crate::lanes::window::{RADIUS, Window};
use crate::law::{Gas, Law, Roles};
use crate::mesh::grid::Grid;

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
        Self { field_stride, strides, len: len + 2 * MAX_WIDTH, anchor: GHOSTS - 1 }
    }

    #[inline]
    pub fn index(&self, cell: [isize; D]) -> usize {
        (0..D).map(|a| (cell[a] + GHOSTS as isize) as usize * self.strides[a]).sum()
    }
}

/// The cell averages of a flow.
#[derive(Clone, Debug)]
pub struct Field<const D: usize, L: Law<D> = Gas, M: Mesh<D> = Grid<D>> {
    grid: M,
    law: L,
    pub(crate) layout: Layout<D>,
    pub(crate) data: Aligned,
}

impl<const D: usize, L: Law<D>, M: Mesh<D>> Field<D, L, M> {
    pub(crate) fn new(grid: M, law: L) -> Result<Self, Error> {
        let layout = grid.layout(L::FIELDS);
        let data = Aligned::new(layout.len, layout.anchor).map_err(|_| {
            Error::Invalid(format!(
                "the grid needs {:.1} GB of memory, which is not to be had",
                layout.len as f64 * 24e-9
            ))
        })?;
        Ok(Self { grid, law, layout, data })
    }

    /// The same conserved variables, as a state of another law.
    pub(crate) fn under(self, law: L) -> Self {
        Self { law, ..self }
    }

    /// The law that it is a state of.
    pub fn law(&self) -> &L {
        &self.law
    }

    /// The grid, or other mesh.
    pub fn grid(&self) -> &M {
        &self.grid
    }

    /// The conserved variables of a cell. Panics outside the grid.
    pub fn conserved(&self, cell: M::Cell) -> L::State<f64> {
        self.load(self.grid.offset(cell, self.layout.strides))
    }

    /// The primitive variables of a cell. Panics outside the grid.
    pub fn primitive(&self, cell: M::Cell) -> L::Primitive<f64> {
        self.law.primitive(self.conserved(cell))
    }

    /// The density of every cell: along x first, or in the order of the triangles.
    pub fn density(&self) -> Vec<f64> {
        self.cells().map(|cell| self.conserved(cell)[L::DENSITY]).collect()
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = M::Cell> {
        (0..self.grid.cell_count()).map(|n| self.grid.cell(n))
    }

    /// Sets the `n`th cell.
    pub(crate) fn set_nth(&mut self, n: usize, state: L::State<f64>) {
        self.store(self.grid.offset(self.grid.cell(n), self.layout.strides), state);
    }

    #[inline]
    pub(crate) fn load(&self, index: usize) -> L::State<f64> {
        fields!(|k| self.data[index + k * self.layout.field_stride])
    }

    #[inline]
    pub(crate) fn store(&mut self, index: usize, state: L::State<f64>) {
        (0..L::FIELDS).for_each(|k| self.data[index + k * self.layout.field_stride] = state[k]);
    }
}

impl<const D: usize, L: Law<D>> Field<D, L> {
    #[inline]
    pub(crate) fn get(&self, cell: [isize; D]) -> L::State<f64> {
        self.load(self.layout.index(cell))
    }

    #[inline]
    pub(crate) fn set(&mut self, cell: [isize; D], state: L::State<f64>) {
        self.store(self.layout.index(cell), state);
    }

    /// The stencils of `len` cells along x from `first`.
    pub(crate) fn window(&self, first: [isize; D], len: usize) -> Stencils<'_, D, L> {
        Window::new(&self.data, self.layout.index(first), len, self.layout.field_stride, self.layout.strides)
    }
}
