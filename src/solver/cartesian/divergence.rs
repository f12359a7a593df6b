//! How well a magnetic field keeps its constraints.

use crate::law::{Law, Role};
use crate::mesh::grid::signed;
use crate::solver::field::Field;

/// The number of the field's component along each axis, if the law has one.
pub(crate) fn components<const D: usize, L: Law<D>>() -> Option<[usize; 3]> {
    let [x, y, z] = [0, 1, 2].map(|axis| L::COMPONENTS.iter().position(|c| c.role == Role::Magnetic(axis)));
    Some([x?, y?, z?])
}

pub(crate) fn ratio([errors, squares]: [f64; 2]) -> f64 {
    if squares > 0.0 { (errors / squares).sqrt() } else { 0.0 }
}

impl<const D: usize, L: Law<D>> Field<D, L> {
    /// The root mean square of ∇·B times the finest spacing, over that of B; `None` without a field
    /// in the law. It takes central differences, in the cells that have both neighbours.
    pub fn divergence(&self) -> Option<f64> {
        self.divergence_sums().map(ratio)
    }

    /// The sums of those squares. A block's ghosts must hold the cells of the blocks beside it.
    pub(crate) fn divergence_sums(&self) -> Option<[f64; 2]> {
        let (components, layout, grid) = (components::<D, L>()?, self.layout, self.grid());
        let (per_length, is_long): (_, [bool; D]) =
            (grid.per_length(), std::array::from_fn(|a| grid.span(a).len() > 2));
        let finest = (0..D).filter(|&a| is_long[a]).map(|a| per_length[a]).fold(f64::MIN_POSITIVE, f64::max);
        let inner: [_; D] = std::array::from_fn(|a| {
            let (whole, margin) = (grid.span(a), isize::from(is_long[a]));
            (whole.start + margin).max(0)..(whole.end - margin).min(grid.cells()[a] as isize)
        });
        let (len, mut errors, mut squares) = (inner[0].len(), 0.0, 0.0);
        let firsts = (0..grid.cell_count()).step_by(grid.cells()[0]).map(|n| signed(grid.cell(n)));
        for first in firsts.filter(|cell| (1..D).all(|a| inner[a].contains(&cell[a]))) {
            let starts =
                components.map(|k| layout.index(first) + inner[0].start as usize + k * layout.field_stride);
            let row = |start: usize| &self.data[start..][..len];
            let own = starts.map(row);
            let beside: [_; D] = std::array::from_fn(|a| {
                let step = if is_long[a] { layout.strides[a] } else { 0 };
                (row(starts[a] - step), row(starts[a] + step), 0.5 * per_length[a] / finest)
            });
            for i in 0..len {
                let rises = beside.iter().zip(is_long).filter(|(_, is_long)| *is_long);
                errors += rises
                    .map(|((behind, ahead, weight), _)| weight * (ahead[i] - behind[i]))
                    .sum::<f64>()
                    .powi(2);
                squares += own.iter().map(|b| b[i] * b[i]).sum::<f64>();
            }
        }
        Some([errors, squares])
    }
}

/// What is wrong with a field that a run starts from.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, Default)]
pub(crate) struct FieldFaults {
    /// The number of a side with a `wall` that the field runs into.
    pub crossed_wall: Option<usize>,
    /// Whether it has a divergence that the grid's error cannot account for.
    pub diverges: bool,
}

/// A part of the field under this share of its strength is rounding error.
#[cfg(feature = "cli")]
const ROUNDING: f64 = 1e-10;

#[cfg(feature = "cli")]
impl<const D: usize, L: Law<D>> super::ghosts::Ghosts<D, L> {
    /// The field's ghosts must be filled. Every process must ask.
    pub fn field_faults(&self, field: &Field<D, L>) -> FieldFaults {
        let Some(components) = components::<D, L>() else { return FieldFaults::default() };
        let strength =
            |cell| components.map(|k| field.conserved(cell)[k].abs()).into_iter().fold(0.0, f64::max);
        let world = field.grid().world();
        let Ok([strength]) = world.greatest([field.cells().map(strength).fold(0.0, f64::max)]) else {
            return FieldFaults::default();
        };
        let exceeds = |sizes| {
            world.greatest(sizes).is_ok_and(|[size, error]: [f64; 2]| size > error + ROUNDING * strength)
        };
        FieldFaults {
            crossed_wall: self
                .sides
                .iter()
                .position(|side| exceeds(field.at_walls(side, components[side.geometry.axis]))),
            diverges: exceeds(field.net_outflow(components)),
        }
    }
}

#[cfg(feature = "cli")]
impl<const D: usize, L: Law<D>> Field<D, L> {
    /// The greatest value of the field `normal` on a side's walls, by linear extrapolation; and the
    /// greatest second difference there, which bounds the error of that.
    fn at_walls(
        &self,
        side: &crate::solver::boundary::patch::BoundaryPatch<D, L>,
        normal: usize,
    ) -> [f64; 2] {
        use crate::solver::{boundary::geometry::PatchGeometry, boundary::ghost_states::BoundaryKind};
        let (axis, inward) = (side.geometry.axis, [1, -1][side.geometry.end]);
        let walls =
            (0..side.kinds.len()).filter(|&face_number| side.kinds[face_number] == BoundaryKind::Wall);
        let faces = walls.map(|face_number| side.geometry.face(face_number)).filter(|face| !face.is_corner);
        faces.fold([0.0; 2], |[value, error], face| {
            let [a, b, c] = [1, 2, 3].map(|depth| {
                let mut cell = face.cell;
                cell[axis] += inward * depth.min(self.grid().cells()[axis] as isize);
                self.get(cell)[normal]
            });
            [(1.5 * a - 0.5 * b).abs().max(value), (a - 2.0 * b + c).abs().max(error)]
        })
    }

    /// The greatest mean of Δx ∇·B over a box of cells, and the most that the grid's error can explain.
    ///
    /// At an oblique front the terms of the divergence do not cancel cell by cell, but they do over a
    /// box, but for its corners. So the bound is a share of the terms' magnitudes. In one dimension
    /// nothing can cancel, and a box is one cell.
    fn net_outflow(&self, components: [usize; 3]) -> [f64; 2] {
        const EXPLAINED: f64 = 0.3;
        let (grid, per_length) = (self.grid(), self.grid().per_length());
        let long: Vec<_> = (0..D).filter(|&a| grid.span(a).len() > 2).collect();
        let finest = long.iter().map(|&a| per_length[a]).fold(0.0, f64::max);
        let width = if long.len() > 1 { 8 } else { 1 };
        let counts = grid.cells().map(|n| n.div_ceil(width));
        let mut boxes = vec![[0.0; 2]; counts.iter().product()];
        let is_inner = |cell: &[isize; D]| {
            long.iter().all(|&a| [-1, 1].iter().all(|step| grid.span(a).contains(&(cell[a] + step))))
        };
        for cell in grid.indices().map(signed).filter(is_inner) {
            let [net, gross] = &mut boxes[(0..D).fold(0, |n, a| n * counts[a] + cell[a] as usize / width)];
            for &axis in &long {
                let [behind, ahead] = [-1, 1].map(|step| {
                    let mut beside = cell;
                    beside[axis] += step;
                    self.get(beside)[components[axis]]
                });
                let term = 0.5 * (ahead - behind) * per_length[axis] / finest;
                (*net, *gross) = (*net + term, *gross + term.abs());
            }
        }
        let greatest = |part: usize| {
            boxes.iter().map(|sums| sums[part].abs()).fold(0.0, f64::max)
                / width.pow(long.len() as u32) as f64
        };
        [greatest(0), EXPLAINED * greatest(1)]
    }
}
