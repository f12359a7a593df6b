//! Where the faces of one patch of the boundary lie.

use crate::error::PatchName;
use crate::law::Law;

/// One face of a patch.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryFace<const D: usize> {
    /// Its number in its patch.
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
    /// One of the points beyond a face. The first is the centre of its ghost cell.
    fn point(&self, face: BoundaryFace<D>, layer: usize) -> [f64; D];
    /// The faces a cell away in each direction in which the flow can vary.
    fn neighbours(&self, face: BoundaryFace<D>) -> impl Iterator<Item = BoundaryFace<D>>;
    /// The Courant number per time of a state in the ghost.
    fn rate<L: Law<D>>(&self, law: &L, face: BoundaryFace<D>, q: L::State<f64>) -> f64;
    /// The indices by which a fault names the cell of such a point.
    fn cell(&self, face: BoundaryFace<D>, layer: usize) -> Vec<isize>;
    fn name(&self) -> PatchName;
}
