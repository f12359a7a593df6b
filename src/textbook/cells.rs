//! The averages as an array of structs.

use super::matrices::Vector;
use super::system::System;
use crate::Field;
use crate::mesh::grid::signed;
use crate::mesh::layout::GHOSTS;

const MARGIN: isize = GHOSTS as isize;

/// A copy of a field, ghost cells included.
pub struct Averages<const N: usize = 4> {
    averages: Vec<Vector<N>>,
    width: isize,
}

impl<const N: usize> Averages<N> {
    /// Copies a field whose ghosts are filled.
    pub fn new(field: &Field<2, impl System<N>>) -> Self {
        let [nx, ny] = signed(field.grid().cells());
        let mut averages = Vec::with_capacity(((nx + 2 * MARGIN) * (ny + 2 * MARGIN)) as usize);
        for j in -MARGIN..ny + MARGIN {
            averages.extend((-MARGIN..nx + MARGIN).map(|i| vector(field, [i, j])));
        }
        Self { averages, width: nx + 2 * MARGIN }
    }

    /// The view from one cell.
    #[inline]
    pub fn around(&self, [i, j]: [isize; 2]) -> Neighbourhood<'_, N> {
        Neighbourhood { cells: self, centre: (j + MARGIN) * self.width + i + MARGIN }
    }
}

/// The averages around a cell.
#[derive(Clone, Copy)]
pub struct Neighbourhood<'a, const N: usize = 4> {
    cells: &'a Averages<N>,
    centre: isize,
}

impl<const N: usize> Neighbourhood<'_, N> {
    /// The average `i` cells along x and `j` along y.
    #[inline]
    pub fn at(self, i: isize, j: isize) -> Vector<N> {
        self.cells.averages[(self.centre + j * self.cells.width + i) as usize]
    }
}

#[inline]
pub(super) fn vector<const N: usize>(field: &Field<2, impl System<N>>, cell: [isize; 2]) -> Vector<N> {
    let q = field.get(cell);
    std::array::from_fn(|k| q[k])
}
