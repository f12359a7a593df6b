//! What a field and its sources need to know of any mesh.

use super::layout::Layout;
use std::fmt::Debug;

/// A cell is named by `D` indices here. A triangle has its number, and then 0.
pub(crate) trait Geometry<const D: usize>: Clone + Debug + PartialEq + Send + Sync + 'static {
    /// How many of a cell's indices count.
    const INDICES: usize;

    /// The number of cells in this process.
    fn own_count(&self) -> usize;
    /// The number of cells in all processes.
    fn whole_count(&self) -> usize;
    /// The `n`th cell, in the order of every file.
    fn index(&self, n: usize) -> [usize; D];
    /// The indices that a cell of this process has in the whole mesh.
    fn global_index(&self, index: [usize; D]) -> [usize; D];
    fn centroid(&self, index: [usize; D]) -> [f64; D];
    fn layout(&self, fields: usize) -> Layout<D>;
    /// Where a cell's first field lies, given the strides of the layout. Panics if there is no such cell.
    fn offset(&self, index: [usize; D], strides: [usize; D]) -> usize;
    /// The points and weights of a rule that is as exact as so many Gauss points per axis, or nearly.
    /// With 1 or 3, the first point is the centroid.
    fn quadrature(&self, index: [usize; D], gauss_points: usize) -> impl Iterator<Item = ([f64; D], f64)>;
}
