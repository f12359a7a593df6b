//! The shape of a case's cells.

use crate::Triangles;
use crate::harness::output::vtk;

named_enum! {
    /// The shape of the cells.
    #[derive(Default)]
    pub enum Shape("shape") {
        /// The cells of a Cartesian grid.
        #[default]
        Boxes = "boxes",
        /// Triangles.
        Triangles = "triangles",
    }
}

impl Shape {
    /// The extension of its VTK files.
    pub(crate) fn vtk_extension(self) -> &'static str {
        match self {
            Self::Boxes => vtk::IMAGE,
            Self::Triangles => vtk::UNSTRUCTURED,
        }
    }

    /// The shape of a case with this mesh, or with none.
    pub(crate) fn of(mesh: Option<&Triangles>) -> Self {
        mesh.map_or(Self::Boxes, |_| Self::Triangles)
    }
}
