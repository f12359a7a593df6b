//! Meshes of triangles: from Gmsh or SU2, from a box, or from a program's own lists.

mod boxed;
pub(crate) mod elements;
pub(crate) mod file;
mod geometry;
mod gmsh;
pub(crate) mod linked;
pub(crate) mod links;
pub(crate) mod order;
mod overlap;
pub(crate) mod periodic;
pub(crate) mod plane;
#[cfg(feature = "cli")]
mod seams;
mod su2;
mod text;
