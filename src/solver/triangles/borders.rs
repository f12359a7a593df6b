//! The boundary of a mesh of triangles: its ghost cells, and the states outside its edges.

use super::blocks::{LANES, start};
use super::curves::{BoundaryEdge, CurvePatch};
use super::donors::Donor;
use super::frame::{to_global, to_local};
use super::tables::{Cluster, ClusterBorder, Tables, trace_items};
use super::topology::{GHOSTS_PER_BORDER, Topology, ghost_slot};
use crate::error::Error;
use crate::law::{Law, Roles};
use crate::mesh::Triangles;
use crate::mesh::triangles::{Point, dot, minus};
use crate::methods::Flux;
use crate::solver::boundary::geometry::PatchGeometry;
use crate::solver::boundary::ghost_states::{BoundaryKind, Normal};
use crate::solver::boundary::hydrostatic::Polytrope;
use crate::solver::boundary::patch::BoundaryPatch;
use crate::solver::field::Field;
use crate::solver::problem::Problem;
use std::collections::HashMap;

/// Out of the domain, in the frame of an edge.
const OUTWARD: Normal = Normal::at(0, 1);

pub(super) struct MeshBoundary<L: Law<2>> {
    pub sides: Vec<BoundaryPatch<2, L, CurvePatch>>,
    gravity: Point,
    /// By border.
    outside: Vec<Exterior<L>>,
}

/// What lies outside an edge during a stage.
#[derive(Clone, Copy)]
struct Exterior<L: Law<2>> {
    /// At its Gauss points. A wall has none, as it mirrors the traces.
    states: [L::State<f64>; 2],
    /// Whether they are made from the edge's donors.
    uses_donors: bool,
}

/// An edge and its condition, during a stage.
#[derive(Clone, Copy)]
struct BoundaryEdgeState<'a, L: Law<2>> {
    side: &'a BoundaryPatch<2, L, CurvePatch>,
    face_number: usize,
    edge: &'a BoundaryEdge,
    gravity: Point,
}

impl<L: Law<2>> MeshBoundary<L> {
    pub fn new(problem: &Problem<2, L, Triangles>, topology: Topology) -> Result<Self, Error> {
        let side =
            |(curve, boundary)| BoundaryPatch::new(CurvePatch::new(topology, curve), problem.gas, boundary);
        let sides = problem.boundaries.iter().cloned().enumerate().map(side).collect::<Result<_, _>>()?;
        let unset = Exterior { states: [fields!(|_k| f64::NAN); 2], uses_donors: false };
        Ok(Self { sides, gravity: problem.gravity, outside: vec![unset; topology.mesh.borders().len()] })
    }

    /// Tells each patch which of its cells are donors.
    pub fn enlist_donors(&self, tables: &mut Tables) {
        let mut borders_of_slot: HashMap<usize, Vec<usize>> = HashMap::new();
        for geometry in self.sides.iter().map(|side| &side.geometry) {
            for (border, edge) in (geometry.first_border..).zip(&geometry.edges) {
                edge.donors
                    .iter()
                    .for_each(|donor| borders_of_slot.entry(donor.slot).or_default().push(border));
            }
        }
        tables.set_donors(&borders_of_slot, L::FIELDS);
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
            for side in &self.sides {
                for (face_number, edge) in side.geometry.edges.iter().enumerate() {
                    let (face, border) = (
                        BoundaryEdgeState { side, face_number, edge, gravity: self.gravity },
                        side.geometry.first_border + face_number,
                    );
                    let atmosphere = face.atmosphere(field);
                    for depth in depths.clone() {
                        let ghost = face.ghost(depth, atmosphere, field);
                        field.store(start(ghost_slot(field.grid(), border, depth), L::FIELDS), ghost);
                    }
                    if depths.start == 0 {
                        self.outside[border] = face.outside(atmosphere, field);
                    }
                }
            }
        }
        Ok(())
    }

    /// Sets the traces outside a patch's borders, which run against those inside.
    pub fn fill_traces(&self, cluster: &Cluster, mesh: &Triangles, flux: Flux, traces: &mut [f64]) {
        let sensor = (trace_items(L::FIELDS) - 1) * LANES;
        for &ClusterBorder { border, inner, outer } in &cluster.borders {
            let side = &self.sides[mesh.borders()[border].curve as usize];
            let face_number = border - side.geometry.first_border;
            let (edge, kind) = (&side.geometry.edges[face_number], side.kinds[face_number]);
            for (point, outside) in self.outside[border].states.into_iter().enumerate() {
                let inside = fields!(|k| traces[inner + (point * L::FIELDS + k) * LANES]);
                let local = || [inside, outside].map(|q| to_local::<f64, L>(q, edge.normal));
                let is_closed = kind.is_wall()
                    || (kind == BoundaryKind::Diode && OUTWARD.lets_in(&side.law, flux, local()));
                let q = if is_closed { mirrored::<L>(kind, edge, inside) } else { outside };
                (0..L::FIELDS).for_each(|k| traces[outer + ((1 - point) * L::FIELDS + k) * LANES] = q[k]);
            }
            traces[outer + sensor] = 0.0;
        }
        // A sharp flux never damps an eddy in gas at rest. Among the donors, it would hold their mean
        // apart from the edge's state, and the pressure would drift for ever. So they take HLL.
        if flux.resolves_contact() {
            for donor in cluster.donors.iter().filter(|donor| self.outside[donor.border].uses_donors) {
                (0..3).for_each(|edge| {
                    traces[donor.traces + edge * trace_items(L::FIELDS) * LANES + sensor] = 1.0
                });
            }
        }
    }
}

/// Applies a rule in an edge's own frame.
fn locally<L: Law<2>>(
    edge: &BoundaryEdge,
    q: L::State<f64>,
    rule: impl FnOnce(L::State<f64>) -> L::State<f64>,
) -> L::State<f64> {
    to_global::<f64, L>(rule(to_local::<f64, L>(q, edge.normal)), edge.normal)
}

fn mirrored<L: Law<2>>(kind: BoundaryKind, edge: &BoundaryEdge, q: L::State<f64>) -> L::State<f64> {
    locally::<L>(edge, q, |q| kind.mirrored::<2, L>(q, 0))
}

#[inline]
fn in_slot<L: Law<2>>(field: &Field<2, L, Triangles>, slot: usize) -> L::State<f64> {
    field.load(start(slot, L::FIELDS))
}

impl<L: Law<2>> BoundaryEdgeState<'_, L> {
    fn kind(&self) -> BoundaryKind {
        self.side.kinds[self.face_number]
    }

    fn atmosphere(&self, field: &Field<2, L, Triangles>) -> Polytrope {
        if self.gravity == [0.0; 2] {
            return Polytrope(0.0);
        }
        // The edge's own cell is the first donor.
        let donors = &self.edge.donors;
        let others = donors[1..].iter().map(|donor| {
            (in_slot(field, donor.slot), dot(self.gravity, minus(donor.centre, donors[0].centre)))
        });
        Polytrope::fitted(field.law(), in_slot(field, donors[0].slot), others)
    }

    /// What an open edge makes of the state just inside it.
    fn across(&self, q: L::State<f64>) -> L::State<f64> {
        match self.kind() {
            BoundaryKind::Outflow => q,
            _ => locally::<L>(self.edge, q, |q| self.side.outside(self.face_number, q, OUTWARD)),
        }
    }

    fn ghost(&self, depth: usize, atmosphere: Polytrope, field: &Field<2, L, Triangles>) -> L::State<f64> {
        let (Self { edge, .. }, law) = (self, field.law());
        let q = in_slot(field, edge.sources[depth]);
        // From the cell to the edge, and again from there to its image.
        let fall = dot(minus(edge.points[depth], edge.ends[0]), edge.normal) * dot(self.gravity, edge.normal);
        match self.kind() {
            BoundaryKind::Given => *self.side.given(self.face_number, depth),
            kind if kind.is_wall() => atmosphere.continued(law, mirrored::<L>(kind, edge, q), 2.0 * fall),
            _ => atmosphere.continued(law, self.across(atmosphere.continued(law, q, fall)), fall),
        }
    }

    fn outside(&self, atmosphere: Polytrope, field: &Field<2, L, Triangles>) -> Exterior<L> {
        let (Self { side, face_number, edge, gravity }, law) = (*self, field.law());
        if !self.kind().is_open() {
            let given = |point| side.given(face_number, GHOSTS_PER_BORDER + point);
            let state = |point| {
                if self.kind() == BoundaryKind::Given { *given(point) } else { fields!(|_k| f64::NAN) }
            };
            return Exterior { states: [0, 1].map(state), uses_donors: false };
        }
        let average = |donor: &Donor| in_slot(field, donor.slot);
        if gravity == [0.0; 2] {
            return self.beyond_donors(average);
        }
        let middle = side.geometry.face(face_number).centre;
        let moved = |q, from, to| atmosphere.continued(law, q, dot(gravity, minus(to, from)));
        let Exterior { states, uses_donors } = self.beyond_donors(|donor| {
            moved(atmosphere.at_centroid(law, average(donor), donor.variance(gravity)), donor.centre, middle)
        });
        let at_point = |point: usize| moved(states[point], middle, edge.points[GHOSTS_PER_BORDER + point]);
        Exterior { states: [0, 1].map(at_point), uses_donors }
    }

    /// What lies outside the middle of an open edge, given the state there that each donor stands for.
    fn beyond_donors(&self, state: impl Fn(&Donor) -> L::State<f64>) -> Exterior<L> {
        let own = state(&self.edge.donors[0]);
        let uses_donors = !OUTWARD.is_outrun(&self.side.law, to_local::<f64, L>(own, self.edge.normal));
        let others = if uses_donors { &self.edge.donors[1..] } else { &[] };
        // Differences keep a uniform flow exactly uniform.
        let mean = others.iter().fold(own, |mean, donor| {
            let q = state(donor);
            fields!(|k| mean[k] + donor.weight * (q[k] - own[k]))
        });
        Exterior { states: [self.across(mean); 2], uses_donors }
    }
}
