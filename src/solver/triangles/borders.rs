//! The boundary of a mesh of triangles: its ghost cells, and the states outside its edges.

use super::blocks::{LANES, start};
use super::frame::{rate, to_global, to_local};
use super::tables::{Opening, trace_items};
use super::topology::{GHOSTS_PER_BORDER, Topology, ghost_slot};
use crate::kernels::stencil::GAUSS;
use crate::kernels::{Law, Roles};
use crate::mesh::{Border, Point, Triangles, centroid, dot, minus, moved, normal};
use crate::solver::rim::{Rim, Site};
use crate::solver::side::{Kind, Side};
use crate::solver::{Error, Fault, Field, Problem};

/// One edge of a curve.
struct Edge {
    border: Border,
    ends: [Point; 2],
    normal: Point,
    /// The centroids of its ghosts, then its Gauss points.
    points: [Point; GHOSTS_PER_BORDER + 2],
    /// The slots that the ghosts are images of.
    sources: [usize; GHOSTS_PER_BORDER],
}

pub(in crate::solver) struct CurveRim {
    mesh: Triangles,
    curve: usize,
    first_border: usize,
    /// None if the curve is periodic.
    edges: Vec<Edge>,
}

impl CurveRim {
    fn new(topology: Topology, curve: usize) -> Self {
        let (mesh, borders) = (topology.mesh, topology.mesh.borders_of(curve));
        let edge = |&border @ Border { cell, edge, .. }: &Border| {
            let ends = mesh.edge(cell, edge);
            let [a, b, c] = topology.sector(cell, edge).map(|placed| centroid(placed.corners));
            let [first, second] =
                [-GAUSS, GAUSS].map(|offset| moved(ends[0], 0.5 + offset, minus(ends[1], ends[0])));
            let [next, last] = [1, 2].map(|turn| topology.beside(cell, (edge + turn) % 3).slot);
            Edge {
                border,
                ends,
                normal: normal(ends).0,
                points: [a, b, c, first, second],
                sources: [mesh.slot(cell), next, last],
            }
        };
        let edges =
            mesh.borders()[borders.clone()].iter().filter(|_| !topology.periodic[curve]).map(edge).collect();
        Self { mesh: mesh.clone(), curve, first_border: borders.start, edges }
    }

    fn name(&self) -> String {
        self.mesh.elements().curves[self.curve].name.clone()
    }
}

impl Rim<2> for CurveRim {
    const DEPTH: usize = GHOSTS_PER_BORDER + 2;

    fn lines(&self) -> usize {
        self.edges.len()
    }

    fn site(&self, line: usize) -> Site<2> {
        let Edge { ends: [from, to], points, .. } = self.edges[line];
        Site {
            line,
            cell: [0; 2],
            ghost: points[0],
            face: moved(from, 0.5, minus(to, from)),
            is_corner: false,
        }
    }

    fn point(&self, site: Site<2>, layer: usize) -> Point {
        self.edges[site.line].points[layer]
    }

    fn neighbours(&self, site: Site<2>) -> impl Iterator<Item = Site<2>> {
        let [from, to] = self.edges[site.line].ends;
        let along @ [x, y] = minus(to, from);
        [-1.0, 1.0].into_iter().flat_map(move |share| {
            let beside =
                Site { face: moved(site.face, share, along), ghost: moved(site.ghost, share, along), ..site };
            [beside, Site { ghost: moved(site.ghost, share, [y, -x]), ..site }]
        })
    }

    fn rate<L: Law<2>>(&self, law: &L, site: Site<2>, q: L::State<f64>) -> f64 {
        rate_in(&self.mesh, self.edges[site.line].border.cell, law, q)
    }

    fn cell(&self, site: Site<2>, _: usize) -> Vec<isize> {
        vec![self.edges[site.line].border.cell as isize]
    }

    fn unphysical(&self, fault: Fault) -> Error {
        Error::Curve { number: self.curve, name: self.name(), fault: fault.into() }
    }

    fn gap(&self, position: Vec<f64>, time: f64) -> Error {
        Error::CurveGap { number: self.curve, name: self.name(), position, time }
    }
}

/// The Courant number per time of a state in a triangle.
pub(super) fn rate_in<L: Law<2>>(mesh: &Triangles, cell: usize, law: &L, q: L::State<f64>) -> f64 {
    let edges = [0, 1, 2].map(|edge| normal(mesh.edge(cell, edge)));
    rate::<f64, L>(law, q, edges.map(|edge| edge.0), edges.map(|edge| 0.5 * edge.1 / mesh.area(cell)))
}

pub(super) struct Borders<L: Law<2>> {
    pub sides: Vec<Side<2, L, CurveRim>>,
    gravity: Point,
}

fn reflected<L: Law<2>>(q: L::State<f64>, normal: Point) -> L::State<f64> {
    let local = to_local::<f64, L>(q, normal);
    to_global::<f64, L>(fields!(k => if L::role(k).is_along(0) { -local[k] } else { local[k] }), normal)
}

/// What an outflow or an outlet makes of a state inside.
fn let_out<L: Law<2>>(side: &Side<2, L, CurveRim>, line: usize, q: L::State<f64>) -> L::State<f64> {
    if side.kinds[line] != Kind::Outlet {
        return q;
    }
    let outward = side.law.transport::<f64>(to_local::<f64, L>(q, side.rim.edges[line].normal), 0);
    side.at_outlet(line, q, outward.velocity - outward.speed)
}

impl<L: Law<2>> Borders<L> {
    pub fn new(problem: &Problem<2, L, Triangles>, topology: Topology) -> Result<Self, Error> {
        let side = |(curve, boundary)| Side::new(CurveRim::new(topology, curve), problem.gas, boundary);
        let sides = problem.boundaries.iter().cloned().enumerate().map(side).collect::<Result<_, _>>()?;
        Ok(Self { sides, gravity: problem.gravity })
    }

    fn edges(&self) -> impl Iterator<Item = (&Side<2, L, CurveRim>, usize, &Edge)> {
        self.sides
            .iter()
            .flat_map(|side| side.rim.edges.iter().enumerate().map(move |(line, edge)| (side, line, edge)))
    }

    pub fn fill_ghosts(
        &mut self,
        field: &mut Field<2, L, Triangles>,
        time: f64,
        step: u64,
    ) -> Result<(), Error> {
        self.sides.iter_mut().try_for_each(|side| side.update(time, step))?;
        // At a corner, a deeper ghost is the image of another edge's first.
        for depths in [0..1, 1..GHOSTS_PER_BORDER] {
            for (side, line, edge) in self.edges() {
                for depth in depths.clone() {
                    let q = field.load(start(edge.sources[depth], L::FIELDS));
                    let ghost = match side.kinds[line] {
                        Kind::Given => *side.given(line, depth),
                        Kind::Wall if self.gravity == [0.0; 2] => reflected::<L>(q, edge.normal),
                        Kind::Wall => {
                            let distance = 2.0 * dot(minus(edge.points[depth], edge.ends[0]), edge.normal);
                            side.with_weight(
                                reflected::<L>(q, edge.normal),
                                distance * dot(self.gravity, edge.normal),
                            )
                        }
                        _ => let_out(side, line, q),
                    };
                    field.store(
                        start(ghost_slot(&side.rim.mesh, side.rim.first_border + line, depth), L::FIELDS),
                        ghost,
                    );
                }
            }
        }
        Ok(())
    }

    /// Sets the traces outside these borders, which run against those inside.
    pub fn fill_traces(&self, openings: &[Opening], field: &Field<2, L, Triangles>, traces: &mut [f64]) {
        for &Opening { border, inner, outer } in openings {
            let side = &self.sides[field.grid().borders()[border].curve as usize];
            let line = border - side.rim.first_border;
            let edge = &side.rim.edges[line];
            for point in 0..2 {
                let q = match side.kinds[line] {
                    Kind::Given => *side.given(line, GHOSTS_PER_BORDER + point),
                    Kind::Wall => reflected::<L>(
                        fields!(k => traces[inner + (point * L::FIELDS + k) * LANES]),
                        edge.normal,
                    ),
                    // The first ghost is the cell's average, which damps what the trace alone would let grow.
                    _ => field.load(start(ghost_slot(field.grid(), border, 0), L::FIELDS)),
                };
                (0..L::FIELDS).for_each(|k| traces[outer + ((1 - point) * L::FIELDS + k) * LANES] = q[k]);
            }
            traces[outer + (trace_items(L::FIELDS) - 1) * LANES] = 0.0;
        }
    }
}
