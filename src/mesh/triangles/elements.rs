//! The lists that a mesh of triangles is made from.

use super::plane::Point;

/// The most triangles of a mesh.
pub(super) const MOST_TRIANGLES: usize = 50_000_000;

/// A named part of a mesh's boundary.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Curve {
    /// The name by which its boundary condition is given.
    pub name: String,
    /// The two nodes of each edge, in either order.
    pub edges: Vec<[u32; 2]>,
}

/// The lists that a mesh is made from, not yet checked.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Elements {
    /// The position of each node.
    pub nodes: Vec<[f64; 2]>,
    /// The three nodes of each triangle, in either orientation.
    pub triangles: Vec<[u32; 3]>,
    /// Each edge of the boundary must lie in one of these.
    pub curves: Vec<Curve>,
}

impl Elements {
    pub(super) fn corners(&self, cell: usize) -> [Point; 3] {
        self.triangles[cell].map(|node| self.nodes[node as usize])
    }
}
