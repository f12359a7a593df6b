//! Cartesian grids, and meshes of triangles from Gmsh, from a box or from a program's own lists.

pub(crate) mod gmsh;
pub(crate) mod grid;
pub(crate) mod triangles;

pub use triangles::{Curve, Elements, Triangles};
