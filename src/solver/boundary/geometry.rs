//! Where the faces of one side of the domain lie.

use crate::error::{Error, Fault};
use crate::law::system::Law;
use crate::mesh::grid::Grid;
use crate::solver::field::GHOSTS;

/// One face of a side.
#[derive(Clone, Copy)]
pub(crate) struct Site<const D: usize> {
    /// The number of the face, and of the line of cells that ends there.
    pub line: usize,
    /// The first ghost cell, and its centre.
    pub cell: [isize; D],
    pub ghost: [f64; D],
    /// The centre of the boundary face; for a corner, of the nearest.
    pub face: [f64; D],
    pub is_corner: bool,
}

pub(crate) trait Rim<const D: usize> {
    /// At how many points beyond a face a given state is needed.
    const DEPTH: usize;

    fn lines(&self) -> usize;
    fn site(&self, line: usize) -> Site<D>;
    /// One of those points. The first is the site's ghost.
    fn point(&self, site: Site<D>, layer: usize) -> [f64; D];
    /// The sites a cell away in each direction in which the flow can vary.
    fn neighbours(&self, site: Site<D>) -> impl Iterator<Item = Site<D>>;
    /// The Courant number per time of a state in the ghost.
    fn rate<L: Law<D>>(&self, law: &L, site: Site<D>, q: L::State<f64>) -> f64;
    /// The indices by which a fault names that point's cell.
    fn cell(&self, site: Site<D>, layer: usize) -> Vec<isize>;
    fn unphysical(&self, fault: Fault) -> Error;
    fn gap(&self, position: Vec<f64>, time: f64) -> Error;
}

/// The ends of a grid's lines along one axis. Lines are numbered with x fastest, and also run
/// through the ghosts of the axes before, which sets the corners.
#[derive(Clone, Copy)]
pub(crate) struct GridRim<const D: usize> {
    pub grid: Grid<D>,
    pub axis: usize,
    /// 0 for the lower end and 1 for the upper.
    pub end: usize,
}

impl<const D: usize> GridRim<D> {
    /// The ghost layers along axis `a` that the lines also cover.
    fn margin(&self, a: usize) -> usize {
        if a < self.axis { GHOSTS } else { 0 }
    }

    /// The number of the line through `cell`.
    #[inline]
    pub fn line(&self, cell: [isize; D]) -> usize {
        (0..D).rev().filter(|&a| a != self.axis).fold(0, |line, a| {
            let margin = self.margin(a);
            line * (self.grid.cells()[a] + 2 * margin) + (cell[a] + margin as isize) as usize
        })
    }

    fn ghost(&self, site: Site<D>, layer: usize) -> [isize; D] {
        let mut cell = site.cell;
        cell[self.axis] += [-1, 1][self.end] * layer as isize;
        cell
    }
}

impl<const D: usize> Rim<D> for GridRim<D> {
    const DEPTH: usize = GHOSTS;

    fn lines(&self) -> usize {
        (0..D).filter(|&a| a != self.axis).map(|a| self.grid.cells()[a] + 2 * self.margin(a)).product()
    }

    fn site(&self, line: usize) -> Site<D> {
        let (cells, mut rest) = (self.grid.cells(), line);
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
        let mut face = self.grid.position(nearest);
        face[self.axis] = self.grid.bounds()[self.axis][self.end];
        let is_corner = (0..D).any(|a| a != self.axis && cell[a] != nearest[a]);
        Site { line, cell, ghost: self.grid.position(cell), face, is_corner }
    }

    fn point(&self, site: Site<D>, layer: usize) -> [f64; D] {
        self.grid.position(self.ghost(site, layer))
    }

    fn neighbours(&self, own: Site<D>) -> impl Iterator<Item = Site<D>> {
        let axes = (0..D).filter(|&axis| self.grid.span(axis).len() > 1);
        axes.flat_map(|axis| [(axis, -1), (axis, 1)]).map(move |(axis, step)| {
            let mut site = own;
            site.cell[axis] += step;
            site.ghost = self.grid.position(site.cell);
            if axis != self.axis {
                site.face[axis] = site.ghost[axis];
            }
            site
        })
    }

    fn rate<L: Law<D>>(&self, law: &L, _: Site<D>, q: L::State<f64>) -> f64 {
        law.rate::<f64>(q, self.grid.per_length())
    }

    fn cell(&self, site: Site<D>, layer: usize) -> Vec<isize> {
        (0..D).map(|a| self.ghost(site, layer)[a] - self.grid.span(a).start).collect()
    }

    fn unphysical(&self, fault: Fault) -> Error {
        Error::Boundary { axis: self.axis, side: self.end, fault }
    }

    fn gap(&self, position: Vec<f64>, time: f64) -> Error {
        Error::Gap { axis: self.axis, side: self.end, position, time }
    }
}
