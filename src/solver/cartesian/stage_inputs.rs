//! What a stage reads on a grid, and how it amends the traces at boundaries.

use super::fallback::Troubled;
use super::ghosts::Ghosts;
use super::modes::GridScheme;
use super::passes::advance::Upcoming;
use super::rows::FaceRow;
use super::strip::Strip;
use crate::kernels::stencil::points_per_face;
use crate::lanes::window::RADIUS;
use crate::law::Law;
use crate::mesh::grid::Grid;
use crate::solver::boundary::ghost_states::{BoundaryKind, Normal};
use crate::solver::field::Field;
use crate::solver::parallel::band::Band;
use crate::solver::scheme::Scheme;
use crate::solver::sources::SourceTerms;
use crate::solver::statistics::Statistics;
use crate::solver::time::stage::Stage;

/// What a stage reads.
pub(crate) struct StageInputs<'a, const D: usize, L: Law<D>> {
    pub scheme: &'a GridScheme<D, L>,
    pub ghosts: &'a Ghosts<D, L>,
    pub base: &'a Field<D, L>,
    pub current: &'a Field<D, L>,
    pub sources: &'a SourceTerms<D, L, Grid<D>>,
    pub troubled: &'a Troubled<D>,
    pub stage: Stage,
}

/// Consecutive faces, by where their traces start in the row inside the grid and in the row outside.
struct FaceRange {
    inside: usize,
    outside: usize,
    len: usize,
}

impl<const D: usize, L: Law<D>> StageInputs<'_, D, L> {
    /// The next row's stencils reach `RADIUS` layers on, and the update follows a layer behind.
    pub fn upcoming<'a>(&'a self, band: &'a Band<Statistics<D, L>>, run: Strip<D>) -> Upcoming<'a> {
        let layout = self.current.layout;
        let (next, layer) = (layout.index(run.first) + layout.strides[1], layout.strides[D - 1]);
        let own = (run.layer() - band.first) * layer + run.offset_in_layer(layout);
        let written = (own + layout.strides[1]).saturating_sub(layer);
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
                self.mirror(
                    kind(0),
                    Normal::at(0, 0),
                    above,
                    below,
                    FaceRange { inside: 1, outside: 0, len: 1 },
                );
            }
            if first[0] + len as isize == count && kind(1).can_close() {
                self.mirror(
                    kind(1),
                    Normal::at(0, 1),
                    below,
                    above,
                    FaceRange { inside: len, outside: len + 1, len: 1 },
                );
            }
        } else if first[axis] == 0 || first[axis] == count {
            let (end, inside, outside) =
                if first[axis] == 0 { (0, &*above, below) } else { (1, &*below, above) };
            let mut i = 1;
            for like in self.ghosts.kinds(axis, end, first, len).chunk_by(|a, b| a == b) {
                if like[0].can_close() {
                    self.mirror(
                        like[0],
                        Normal::at(axis, end),
                        inside,
                        outside,
                        FaceRange { inside: i, outside: i, len: like.len() },
                    );
                }
                i += like.len();
            }
        }
    }

    /// Makes the traces outside some faces the mirror images of those inside; at a diode, only
    /// where gas would enter. Mirrored ghost cells alone would leak where density is flat, because
    /// the paper's direction is not mirrored there.
    fn mirror(
        &self,
        kind: BoundaryKind,
        normal: Normal,
        inside: &FaceRow<D, L>,
        outside: &mut FaceRow<D, L>,
        FaceRange { inside: from, outside: to, len }: FaceRange,
    ) {
        let GridScheme { common: Scheme { law, settings, .. }, passes, .. } = self.scheme;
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
