//! The averages as an array of structs.

use super::Vector;
use crate::Field;
use crate::solver::{GHOSTS, signed};

const MARGIN: isize = GHOSTS as isize;

/// A copy of a field, ghost cells included.
pub struct Cells {
    averages: Vec<Vector>,
    width: isize,
}

impl Cells {
    /// Copies a field whose ghosts are filled.
    pub fn new(field: &Field<2>) -> Self {
        let [nx, ny] = signed(field.grid().cells());
        let mut averages = Vec::with_capacity(((nx + 2 * MARGIN) * (ny + 2 * MARGIN)) as usize);
        for j in -MARGIN..ny + MARGIN {
            averages.extend((-MARGIN..nx + MARGIN).map(|i| vector(field, [i, j])));
        }
        Self { averages, width: nx + 2 * MARGIN }
    }

    /// The view from one cell.
    #[inline]
    pub fn around(&self, [i, j]: [isize; 2]) -> Block<'_> {
        Block { cells: self, centre: (j + MARGIN) * self.width + i + MARGIN }
    }
}

/// The averages around a cell.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    cells: &'a Cells,
    centre: isize,
}

impl Block<'_> {
    /// The average `i` cells along x and `j` along y.
    #[inline]
    pub fn at(self, i: isize, j: isize) -> Vector {
        self.cells.averages[(self.centre + j * self.cells.width + i) as usize]
    }
}

#[inline]
pub(super) fn vector(field: &Field<2>, cell: [isize; 2]) -> Vector {
    let q = field.get(cell);
    [q.rho, q.momentum[0], q.momentum[1], q.energy]
}
