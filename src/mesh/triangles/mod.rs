//! Meshes of triangles: from Gmsh, from a box, or from a program's own lists.

pub(crate) mod boxed;
pub(crate) mod links;
pub(crate) mod order;
pub(crate) mod overlap;

use crate::error::Error;
use links::Pairing;
pub(crate) use links::{Border, Link};
use std::sync::Arc;

/// A point of the plane.
pub(crate) type Point = [f64; 2];

/// A named part of a mesh's boundary.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Curve {
    /// Its name.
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

/// A checked mesh of triangles. Cloning it is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Triangles(Arc<Linked>);

#[derive(Debug, PartialEq)]
struct Linked {
    /// Every triangle runs counterclockwise, and its edge `e` from corner `e` to the next.
    elements: Elements,
    links: Vec<[Link; 3]>,
    /// The edges of the boundary, curve by curve.
    borders: Vec<Border>,
    /// Each triangle's place in memory.
    slots: Vec<u32>,
    bounds: [[f64; 2]; 2],
    /// The cells of the grid that it was cut from, if it was.
    grid: Option<[usize; 2]>,
}

impl Triangles {
    /// The most triangles of a mesh.
    pub const MOST: usize = 50_000_000;

    /// Refuses a flat triangle, triangles or surfaces that overlap, and an edge of the boundary
    /// that is in no curve or in two.
    pub fn new(elements: Elements) -> Result<Self, Error> {
        Self::with_curves(elements, |_| true)
    }

    /// [`Triangles::new`] with only the curves that pass the test. A fault's message names those left out.
    pub fn with_curves(elements: Elements, keep: impl FnMut(&str) -> bool) -> Result<Self, Error> {
        Self::with_rest(elements, keep, None)
    }

    /// [`Triangles::with_curves`], with the remaining edges of the boundary in a curve named `rest`.
    pub(crate) fn with_rest(
        mut elements: Elements,
        mut keep: impl FnMut(&str) -> bool,
        rest: Option<&str>,
    ) -> Result<Self, Error> {
        let left_out: Vec<_> = elements.curves.extract_if(.., |curve| !keep(&curve.name)).collect();
        let pairing = Pairing::new(&mut elements).map_err(Error::Invalid)?;
        overlap::check(&elements, &pairing.unpaired().collect::<Vec<_>>()).map_err(Error::Invalid)?;
        elements.curves.extend(rest.and_then(|name| pairing.unnamed(&elements, name)));
        Self::linked(elements, pairing, &left_out, None)
    }

    /// A mesh that has been run on before. Earlier releases let surfaces overlap, and their
    /// checkpoints still open.
    #[cfg(feature = "cli")]
    pub(crate) fn stored(mut elements: Elements) -> Result<Self, Error> {
        let pairing = Pairing::new(&mut elements).map_err(Error::Invalid)?;
        Self::linked(elements, pairing, &[], None)
    }

    fn linked(
        elements: Elements,
        pairing: Pairing,
        left_out: &[Curve],
        grid: Option<[usize; 2]>,
    ) -> Result<Self, Error> {
        let (links, borders) = pairing.with_borders(&elements, left_out).map_err(Error::Invalid)?;
        let corners = elements.triangles.as_flattened().iter().map(|&node| elements.nodes[node as usize]);
        let bounds = corners.fold([[f64::INFINITY, f64::NEG_INFINITY]; 2], |bounds, x| {
            [0, 1].map(|a| [x[a].min(bounds[a][0]), x[a].max(bounds[a][1])])
        });
        let slots =
            order::along_hilbert_curve((0..links.len()).map(|n| centroid(elements.corners(n))), bounds);
        Ok(Self(Arc::new(Linked { elements, links, borders, slots, bounds, grid })))
    }

    /// Its nodes, its triangles, now counterclockwise, and its curves.
    pub fn elements(&self) -> &Elements {
        &self.0.elements
    }

    /// The number of triangles.
    pub fn cell_count(&self) -> usize {
        self.0.links.len()
    }

    /// The least and the greatest x, then y.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.0.bounds
    }

    /// The corners of a triangle, counterclockwise.
    pub fn corners(&self, cell: usize) -> [[f64; 2]; 3] {
        self.0.elements.corners(cell)
    }

    /// The centroid of a triangle.
    pub fn centre(&self, cell: usize) -> [f64; 2] {
        centroid(self.corners(cell))
    }

    /// The area of a triangle.
    pub fn area(&self, cell: usize) -> f64 {
        area(self.corners(cell))
    }

    /// The mean over the domain of one value per triangle.
    pub fn mean(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let weighted = values.into_iter().enumerate().map(|(n, value)| (value * self.area(n), self.area(n)));
        let (sum, area) = weighted.fold((0.0, 0.0), |sums, own| (sums.0 + own.0, sums.1 + own.1));
        sum / area
    }

    pub(crate) fn links(&self, cell: usize) -> [Link; 3] {
        self.0.links[cell]
    }

    pub(crate) fn borders(&self) -> &[Border] {
        &self.0.borders
    }

    /// The numbers of a curve's borders.
    pub(crate) fn borders_of(&self, curve: usize) -> std::ops::Range<usize> {
        let before = |curve| self.0.borders.partition_point(|border| (border.curve as usize) < curve);
        before(curve)..before(curve + 1)
    }

    /// The two ends of an edge, with the triangle on its left.
    pub(crate) fn edge(&self, cell: usize, edge: usize) -> [Point; 2] {
        let corners = self.corners(cell);
        [corners[edge], corners[(edge + 1) % 3]]
    }

    pub(crate) fn slot(&self, cell: usize) -> usize {
        self.0.slots[cell] as usize
    }

    /// The cells of the grid that it was cut from, if it was.
    pub(crate) fn grid(&self) -> Option<[usize; 2]> {
        self.0.grid
    }
}

impl Elements {
    fn corners(&self, cell: usize) -> [Point; 3] {
        self.triangles[cell].map(|node| self.nodes[node as usize])
    }
}

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// `from + share step`.
pub(crate) fn moved(from: Point, share: f64, step: Point) -> Point {
    [from[0] + share * step[0], from[1] + share * step[1]]
}

pub(crate) fn centroid([a, b, c]: [Point; 3]) -> Point {
    [0, 1].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0)
}

/// Below 0 if the corners run clockwise.
pub(crate) fn area([a, b, c]: [Point; 3]) -> f64 {
    let (u, v) = (minus(b, a), minus(c, a));
    0.5 * (u[0] * v[1] - u[1] * v[0])
}

/// The weights of the corners that give a point.
pub(crate) fn barycentric([a, b, c]: [Point; 3], x: Point) -> [f64; 3] {
    let whole = area([a, b, c]);
    [[x, b, c], [a, x, c], [a, b, x]].map(|part| area(part) / whole)
}

/// The unit normal to the right of an edge, and its length.
pub(crate) fn normal([from, to]: [Point; 2]) -> (Point, f64) {
    let [x, y] = minus(to, from);
    let length = (x * x + y * y).sqrt();
    ([y / length, -x / length], length)
}
