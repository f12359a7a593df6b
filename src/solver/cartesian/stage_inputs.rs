//! What a Runge-Kutta stage reads and writes, and where in memory that lies.

use super::fallback::{Repairs, Troubled};
use super::ghosts::Ghosts;
use super::modes::Scheme;
use super::passes::advance::{Reduction, Upcoming};
use super::rows::FaceRow;
use crate::error::Error;
use crate::kernels::stencil::points_per_face;
use crate::lanes::window::RADIUS;
use crate::law::{Law, MAX_FIELDS, Roles};
use crate::mesh::grid::Grid;
use crate::solver::boundary::ghost_states::{BoundaryKind, Normal};
use crate::solver::field::{Field, GHOSTS, Layout};
use crate::solver::parallel::communicator::{WORDS, World};
use crate::solver::sources::SourceTerms;
use crate::solver::time::stage::Stage;
use std::ops::Range;

/// What a stage reads.
pub(crate) struct StageInputs<'a, const D: usize, L: Law<D>> {
    pub scheme: &'a Scheme<D, L>,
    pub ghosts: &'a Ghosts<D, L>,
    pub base: &'a Field<D, L>,
    pub current: &'a Field<D, L>,
    pub sources: &'a SourceTerms<D, L, Grid<D>>,
    pub troubled: &'a Troubled<D>,
    pub stage: Stage,
}

/// What a stage found in one layer. Kept per layer, so no sum depends on the bands.
#[derive(Clone, Copy)]
pub(crate) struct Statistics<const D: usize, L: Law<D>> {
    pub reduction: Reduction<D, L>,
    pub limited: u64,
    pub rough: u64,
    /// Their energy is per volume.
    pub repairs: Repairs,
}

impl<const D: usize, L: Law<D>> Statistics<D, L> {
    pub fn empty() -> Self {
        Self { reduction: Reduction::empty(), limited: 0, rough: 0, repairs: Repairs::default() }
    }

    /// With those of the other processes.
    pub fn across(self, world: World) -> Result<Self, Error> {
        /// The words before the sums.
        const HEAD: usize = WORDS - MAX_FIELDS;
        let pack =
            |Self { reduction: Reduction { physical, rate, residual, sums }, limited, rough, repairs }| {
                let counts =
                    [limited, rough, repairs.first_order_cells, repairs.floored_cells].map(|n| n as f64);
                let head: [[f64; 4]; HEAD / 4] =
                    [[f64::from(physical), rate, residual, repairs.added_energy], counts];
                let mut words = [0.0; WORDS];
                words[..HEAD].copy_from_slice(head.as_flattened());
                (0..L::FIELDS).for_each(|k| words[HEAD + k] = sums[k]);
                words
            };
        let unpack = |words @ [physical, rate, residual, added_energy, ..]: [f64; WORDS]| {
            let [limited, rough, first_order_cells, floored_cells] =
                std::array::from_fn(|n| words[4 + n] as u64);
            Self {
                reduction: Reduction {
                    physical: physical == 1.0,
                    rate,
                    residual,
                    sums: fields!(|k| words[HEAD + k]),
                },
                limited,
                rough,
                repairs: Repairs { first_order_cells, floored_cells, added_energy },
            }
        };
        world.reduce(pack(self), |a, b| pack(Self::total(&[a, b].map(unpack)))).map(unpack)
    }

    /// The parts are added in order, so that the sums do not depend on who computed them.
    pub fn total(parts: &[Self]) -> Self {
        parts.iter().fold(Self::empty(), |mut total, part| {
            total.reduction.absorb(&part.reduction);
            total.limited += part.limited;
            total.rough += part.rough;
            total.repairs = total.repairs.plus(1.0, part.repairs);
            total
        })
    }
}

/// The part of the new field, and of the tallies, that one thread owns.
pub(crate) struct Band<'a, const D: usize, L: Law<D>> {
    pub first_layer: usize,
    pub values: &'a mut [f64],
    pub statistics: &'a mut [Statistics<D, L>],
}

impl<'a, const D: usize, L: Law<D>> Band<'a, D, L> {
    /// `statistics` are those of all layers.
    pub fn new(
        field: &'a mut Field<D, L>,
        layers: Range<usize>,
        statistics: &'a mut [Statistics<D, L>],
    ) -> Self {
        let values = &mut field.data[(GHOSTS + layers.start) * field.layout.strides[D - 1]..];
        Self { first_layer: layers.start, values, statistics: &mut statistics[layers] }
    }

    pub fn layers(&self) -> Range<isize> {
        self.first_layer as isize..(self.first_layer + self.statistics.len()) as isize
    }

    /// Where a cell lies in `values`.
    pub fn index(&self, layout: Layout<D>, cell: [isize; D]) -> usize {
        layout.index(cell) - (GHOSTS + self.first_layer) * layout.strides[D - 1]
    }

    pub fn statistics(&mut self, run: Strip<D>) -> &mut Statistics<D, L> {
        &mut self.statistics[run.first[D - 1] as usize - self.first_layer]
    }

    /// The bands before and from a layer of the grid.
    pub fn split(self, layout: Layout<D>, layer: usize) -> [Self; 2] {
        let count = layer - self.first_layer;
        let (values, statistics) =
            (self.values.split_at_mut(count * layout.strides[D - 1]), self.statistics.split_at_mut(count));
        [
            Self { first_layer: self.first_layer, values: values.0, statistics: statistics.0 },
            Self { first_layer: layer, values: values.1, statistics: statistics.1 },
        ]
    }
}

/// The cells along x that the passes take at once.
#[derive(Clone, Copy)]
pub(crate) struct Strip<const D: usize> {
    pub first: [isize; D],
    pub len: usize,
    /// The number of its row within its column's layer.
    pub slot: usize,
}

impl<const D: usize> Strip<D> {
    pub fn new(block: &Range<isize>, row: isize, layer: isize, slot: usize) -> Self {
        let mut first = [row; D];
        (first[0], first[D - 1]) = (block.start, layer);
        Self { first, len: block.len(), slot }
    }

    /// Whether its layer is even or odd.
    pub fn parity(self) -> usize {
        (self.first[D - 1] & 1) as usize
    }
}

impl<const D: usize, L: Law<D>> StageInputs<'_, D, L> {
    /// The next row's stencils reach `RADIUS` layers on, and the update follows a layer behind.
    pub fn upcoming<'a>(&'a self, band: &'a Band<D, L>, run: Strip<D>) -> Upcoming<'a> {
        let layout = self.current.layout;
        let (next, layer) = (layout.index(run.first) + layout.strides[1], layout.strides[D - 1]);
        let written = (band.index(layout, run.first) + layout.strides[1]).saturating_sub(layer);
        let rows = [
            (&*self.current.data, next + RADIUS * layer),
            (&self.base.data, next - layer),
            (band.values, written),
        ];
        Upcoming { rows, field_stride: layout.field_stride }
    }

    /// Amends the traces below and above a run's faces along an axis, at troubled cells and at closed faces.
    pub fn amend(
        &self,
        axis: usize,
        run @ Strip { first, len, .. }: Strip<D>,
        sides: [&mut FaceRow<D, L>; 2],
    ) {
        let (count, [below, above]) = (self.current.grid().cells()[axis] as isize, sides);
        if self.stage.fallback.is_some() {
            self.troubled.lower_order(self.current, axis, run, [below, above]);
        }
        if axis == 0 {
            let kind = |end| self.ghosts.kinds(0, end, first, 1)[0];
            if first[0] == 0 && kind(0).can_close() {
                self.mirror(kind(0), Normal::at(0, 0), (above, 1), (below, 0), 1);
            }
            if first[0] + len as isize == count && kind(1).can_close() {
                self.mirror(kind(1), Normal::at(0, 1), (below, len), (above, len + 1), 1);
            }
        } else if first[axis] == 0 || first[axis] == count {
            let (end, inside, outside) =
                if first[axis] == 0 { (0, &*above, below) } else { (1, &*below, above) };
            let mut i = 1;
            for like in self.ghosts.kinds(axis, end, first, len).chunk_by(|a, b| a == b) {
                if like[0].can_close() {
                    self.mirror(like[0], Normal::at(axis, end), (inside, i), (outside, i), like.len());
                }
                i += like.len();
            }
        }
    }

    /// Makes the traces outside `len` faces the mirror images of those inside; at a diode, only
    /// where gas would enter. Mirrored ghost cells alone would leak where density is flat, because
    /// the paper's direction is not mirrored there.
    fn mirror(
        &self,
        kind: BoundaryKind,
        normal: Normal,
        (inside, from): (&FaceRow<D, L>, usize),
        (outside, to): (&mut FaceRow<D, L>, usize),
        len: usize,
    ) {
        let Scheme { law, settings, passes, .. } = self.scheme;
        for (inside, outside) in
            inside.points.iter().zip(&mut outside.points).take(points_per_face(passes.axes()))
        {
            for i in 0..len {
                let q = inside.load::<f64>(from + i);
                if kind.is_wall() || normal.lets_in(law, settings.flux, [q, outside.load::<f64>(to + i)]) {
                    outside.store::<f64>(to + i, kind.mirrored::<D, L>(q, normal.axis));
                }
            }
        }
    }
}
