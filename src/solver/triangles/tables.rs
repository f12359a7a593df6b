//! What the passes need of the geometry, worked out once.
//!
//! A cell's stencil is its three neighbours and theirs: nine cells, in three sectors. It follows from
//! the connections alone, so no tie or numbering can change it. Beyond the boundary it holds mirror images.

use super::blocks::{LANES, allocate, put, start};
use super::fit::{self, FIT_ITEMS};
use crate::lanes::aligned::Aligned;
use crate::mesh::{Point, Triangles, dot, minus, moved, normal};
use crate::solver::Error;

pub(super) const STENCIL: usize = 9;

/// A cell's shape: the outward unit normal of each edge; each edge's length over twice the area, which
/// is negative if the edge's flux points inward; and the square root of the area.
pub(super) const NORMALS: usize = 0;
pub(super) const REACHES: usize = 6;
pub(super) const SIZE: usize = 9;
pub(super) const SHAPE_ITEMS: usize = 10;

/// The images of a border's own cell, and of that cell's other two neighbours.
pub(super) const GHOSTS_PER_BORDER: usize = 3;

/// For each edge of a cell: the states at its two Gauss points, then Quirk's sensor.
pub(super) const fn trace_items(fields: usize) -> usize {
    2 * fields + 1
}

/// A triangle of a stencil: where its averages are kept, and where it lies.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub slot: usize,
    pub corners: [Point; 3],
}

/// A mesh, with some of its sides joined.
#[derive(Clone, Copy)]
pub(super) struct Topology<'a> {
    pub mesh: &'a Triangles,
    /// Whether each curve is periodic.
    pub periodic: &'a [bool],
}

/// The cells, up to a whole block. The last one fills it.
pub(super) fn padded(mesh: &Triangles) -> usize {
    mesh.cell_count().next_multiple_of(LANES)
}

pub(super) fn ghost_slot(mesh: &Triangles, border: usize, depth: usize) -> usize {
    padded(mesh) + GHOSTS_PER_BORDER * border + depth
}

/// Where the traces of an edge start. Those outside a border follow the cells', as first edges.
pub(super) fn trace_start(slot: usize, edge: usize, fields: usize) -> usize {
    start(slot, 3 * trace_items(fields)) + edge * trace_items(fields) * LANES
}

fn mirrored(corners: [Point; 3], edge: [Point; 2]) -> [Point; 3] {
    let (n, _) = normal(edge);
    corners.map(|x| moved(x, -2.0 * dot(minus(x, edge[0]), n), n))
}

impl Topology<'_> {
    /// The triangle across an edge and its own edge there; or else the border.
    pub fn across(self, cell: usize, edge: usize) -> Result<(usize, usize), usize> {
        self.mesh.links(cell)[edge].across().or_else(|border| {
            let curve = self.mesh.borders()[border].curve as usize;
            if !self.periodic[curve] {
                return Err(border);
            }
            let [own, opposite] = [curve, curve ^ 1].map(|curve| self.mesh.borders_of(curve).start);
            let partner = self.mesh.borders()[opposite + border - own];
            Ok((partner.cell, partner.edge))
        })
    }

    /// What moves the triangle across an edge to lie beside it: nothing, unless the edge is periodic.
    fn shift(self, (cell, edge): (usize, usize), (other, back): (usize, usize)) -> Point {
        minus(self.mesh.edge(cell, edge)[0], self.mesh.edge(other, back)[1])
    }

    /// The triangle across an edge, or the cell's image.
    pub fn beside(self, cell: usize, edge: usize) -> Placed {
        let mesh = self.mesh;
        match self.across(cell, edge) {
            Ok((other, back)) => {
                let shift = self.shift((cell, edge), (other, back));
                Placed { slot: mesh.slot(other), corners: mesh.corners(other).map(|x| moved(x, 1.0, shift)) }
            }
            Err(border) => Placed {
                slot: ghost_slot(mesh, border, 0),
                corners: mirrored(mesh.corners(cell), mesh.edge(cell, edge)),
            },
        }
    }

    /// That, and the two triangles beyond it.
    pub fn sector(self, cell: usize, edge: usize) -> [Placed; 3] {
        let [second, third] = [1, 2].map(|turn| match self.across(cell, edge) {
            Ok((other, back)) => {
                let (Placed { slot, corners }, shift) =
                    (self.beside(other, (back + turn) % 3), self.shift((cell, edge), (other, back)));
                Placed { slot, corners: corners.map(|x| moved(x, 1.0, shift)) }
            }
            Err(border) => Placed {
                slot: ghost_slot(self.mesh, border, turn),
                corners: mirrored(self.beside(cell, (edge + turn) % 3).corners, self.mesh.edge(cell, edge)),
            },
        });
        [self.beside(cell, edge), second, third]
    }
}

/// By slot, and by edge in the order of the slots.
pub(crate) struct Tables {
    /// The number of each slot's triangle.
    pub(super) cells: Vec<u32>,
    /// Where each cell of a stencil starts in a field.
    pub(super) stencils: Vec<u32>,
    pub(super) fits: Aligned,
    pub(super) shapes: Aligned,
    /// Where the fluxes through a cell's edges start.
    pub(super) edges: Vec<u32>,
    /// Where an edge's traces start: those that its normal points away from, then the others.
    pub(super) sides: Vec<u32>,
    pub(super) normals: Aligned,
}

impl Tables {
    pub(super) fn new(topology: Topology, fields: usize) -> Result<Self, Error> {
        let (mesh, slots) = (topology.mesh, padded(topology.mesh));
        let open = mesh.borders().iter().filter(|border| !topology.periodic[border.curve as usize]).count();
        let edge_count = (3 * mesh.cell_count() + open) / 2;
        if (slots + mesh.borders().len() + LANES) * 3 * trace_items(fields) > u32::MAX as usize {
            return Err(Error::Invalid("the mesh is too large for a law with so many fields".into()));
        }
        let mut cells = vec![0; mesh.cell_count()];
        (0..mesh.cell_count()).for_each(|cell| cells[mesh.slot(cell)] = cell as u32);
        let mut tables = Self {
            stencils: vec![0; slots * STENCIL],
            fits: allocate(slots, FIT_ITEMS)?,
            shapes: allocate(slots, SHAPE_ITEMS)?,
            edges: vec![0; slots * 3],
            sides: vec![0; edge_count.next_multiple_of(LANES) * 2],
            normals: allocate(edge_count, 2)?,
            cells,
        };
        let mut next_edge = 0;
        for slot in 0..slots {
            let own = slot.min(mesh.cell_count() - 1);
            let cell = tables.cells[own] as usize;
            let sectors = [0, 1, 2].map(|edge| topology.sector(cell, edge));
            let starts = sectors.map(|sector| sector.map(|placed| start(placed.slot, fields) as u32));
            put(&mut tables.stencils, slot, starts.as_flattened());
            put(
                &mut tables.fits,
                slot,
                &fit::weights(mesh.corners(cell), sectors.map(|sector| sector.map(|placed| placed.corners))),
            );

            let (mut shape, mut edges) = ([mesh.area(cell).sqrt(); SHAPE_ITEMS], [0; 3]);
            for edge in 0..3 {
                let (n, length) = normal(mesh.edge(cell, edge));
                let other = topology.across(cell, edge).map(|(other, back)| (mesh.slot(other), back));
                // An edge belongs to the first of its cells.
                let owner = other.ok().filter(|&other| other < (own, edge));
                shape[NORMALS + 2 * edge..][..2].copy_from_slice(&n);
                shape[REACHES + edge] = if owner.is_some() { -0.5 } else { 0.5 } * length / mesh.area(cell);
                edges[edge] = match owner.or((slot > own).then_some((own, edge))) {
                    Some((slot, edge)) => tables.edges[start(slot, 3) + edge * LANES],
                    None => {
                        let (outer, back) = other.unwrap_or_else(|border| (slots + border, 0));
                        let sides = [trace_start(slot, edge, fields), trace_start(outer, back, fields)]
                            .map(|start| start as u32);
                        // The last edge also fills its block.
                        let end = if next_edge + 1 == edge_count {
                            edge_count.next_multiple_of(LANES)
                        } else {
                            next_edge + 1
                        };
                        for number in next_edge..end {
                            put(&mut tables.sides, number, &sides);
                            put(&mut tables.normals, number, &n);
                        }
                        next_edge += 1;
                        start(next_edge - 1, fields) as u32
                    }
                };
            }
            put(&mut tables.shapes, slot, &shape);
            put(&mut tables.edges, slot, &edges);
        }
        Ok(tables)
    }

    /// With those that fill the last block.
    pub(super) fn edge_slots(&self) -> usize {
        self.sides.len() / 2
    }
}
