//! Where the faces of one side of the domain lie.

use crate::error::{Error, Fault};
use crate::law::Law;
use crate::mesh::grid::Grid;
use crate::solver::field::GHOSTS;

/// One face of a side.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryFace<const D: usize> {
    /// The number of the face, and of the line of cells that ends there.
    pub face_number: usize,
    /// The first ghost cell, and its centre.
    pub cell: [isize; D],
    pub ghost: [f64; D],
    /// The centre of the boundary face; for a corner, of the nearest.
    pub centre: [f64; D],
    pub is_corner: bool,
}

pub(crate) trait PatchGeometry<const D: usize> {
    /// At how many points beyond a face a given state is needed.
    const DEPTH: usize;

    fn face_count(&self) -> usize;
    fn face(&self, face_number: usize) -> BoundaryFace<D>;
    /// One of those points. The first is the site's ghost.
    fn point(&self, face: BoundaryFace<D>, layer: usize) -> [f64; D];
    /// The sites a cell away in each direction in which the flow can vary.
    fn neighbours(&self, face: BoundaryFace<D>) -> impl Iterator<Item = BoundaryFace<D>>;
    /// The Courant number per time of a state in the ghost.
    fn rate<L: Law<D>>(&self, law: &L, face: BoundaryFace<D>, q: L::State<f64>) -> f64;
    /// The indices by which a fault names that point's cell.
    fn cell(&self, face: BoundaryFace<D>, layer: usize) -> Vec<isize>;
    fn unphysical(&self, fault: Fault) -> Error;
    fn gap(&self, position: Vec<f64>, time: f64) -> Error;
}

/// The ends of a grid's lines along one axis. Lines are numbered with x fastest, and also run
/// through the ghosts of the axes before, which sets the corners.
#[derive(Clone, Copy)]
pub(crate) struct GridPatch<const D: usize> {
    pub grid: Grid<D>,
    pub axis: usize,
    /// 0 for the lower end and 1 for the upper.
    pub end: usize,
}

impl<const D: usize> GridPatch<D> {
    /// The ghost layers along axis `a` that the lines also cover.
    fn margin(&self, a: usize) -> usize {
        if a < self.axis { GHOSTS } else { 0 }
    }

    /// The number of the line through `cell`.
    #[inline]
    pub fn face_number(&self, cell: [isize; D]) -> usize {
        (0..D).rev().filter(|&a| a != self.axis).fold(0, |face_number, a| {
            let margin = self.margin(a);
            face_number * (self.grid.cells()[a] + 2 * margin) + (cell[a] + margin as isize) as usize
        })
    }

    fn ghost(&self, face: BoundaryFace<D>, layer: usize) -> [isize; D] {
        let mut cell = face.cell;
        cell[self.axis] += [-1, 1][self.end] * layer as isize;
        cell
    }
}

impl<const D: usize> PatchGeometry<D> for GridPatch<D> {
    const DEPTH: usize = GHOSTS;

    fn face_count(&self) -> usize {
        (0..D).filter(|&a| a != self.axis).map(|a| self.grid.cells()[a] + 2 * self.margin(a)).product()
    }

    fn face(&self, face_number: usize) -> BoundaryFace<D> {
        let (cells, mut rest) = (self.grid.cells(), face_number);
        let cell: [isize; D] = std::array::from_fn(|a| {
            if a == self.axis {
                return [-1, cells[a] as isize][self.end];
            }
            let margin = self.margin(a);
            let index = rest % (cells[a] + 2 * margin);
            rest /= cells[a] + 2 * margin;
            index as isize - margin as isize
        });
        let nearest: [isize; D] =
            std::array::from_fn(|a| cell[a].clamp(self.grid.span(a).start, self.grid.span(a).end - 1));
        let mut centre = self.grid.position(nearest);
        centre[self.axis] = self.grid.bounds()[self.axis][self.end];
        let is_corner = (0..D).any(|a| a != self.axis && cell[a] != nearest[a]);
        BoundaryFace { face_number, cell, ghost: self.grid.position(cell), centre, is_corner }
    }

    fn point(&self, face: BoundaryFace<D>, layer: usize) -> [f64; D] {
        self.grid.position(self.ghost(face, layer))
    }

    fn neighbours(&self, own: BoundaryFace<D>) -> impl Iterator<Item = BoundaryFace<D>> {
        let axes = (0..D).filter(|&axis| self.grid.span(axis).len() > 1);
        axes.flat_map(|axis| [(axis, -1), (axis, 1)]).map(move |(axis, step)| {
            let mut face = own;
            face.cell[axis] += step;
            face.ghost = self.grid.position(face.cell);
            if axis != self.axis {
                face.centre[axis] = face.ghost[axis];
            }
            face
        })
    }

    fn rate<L: Law<D>>(&self, law: &L, _: BoundaryFace<D>, q: L::State<f64>) -> f64 {
        law.rate::<f64>(q, self.grid.per_length())
    }

    fn cell(&self, face: BoundaryFace<D>, layer: usize) -> Vec<isize> {
        (0..D).map(|a| self.ghost(face, layer)[a] - self.grid.span(a).start).collect()
    }

    fn unphysical(&self, fault: Fault) -> Error {
        Error::Boundary { axis: self.axis, side: self.end, fault }
    }

    fn gap(&self, position: Vec<f64>, time: f64) -> Error {
        Error::Gap { axis: self.axis, side: self.end, position, time }
    }
}
