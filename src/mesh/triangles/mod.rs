//! Meshes of triangles: from Gmsh, from a box, or from a program's own lists.

mod boxed;
pub(crate) mod elements;
mod geometry;
mod gmsh;
pub(crate) mod linked;
pub(crate) mod links;
pub(crate) mod order;
mod overlap;
pub(crate) mod plane;
