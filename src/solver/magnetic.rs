//! How well a magnetic field keeps its constraints.

use super::{Field, signed};
use crate::kernels::{Law, Role};

/// The number of the field's component along each axis, if the law has one.
pub(super) fn components<const D: usize, L: Law<D>>() -> Option<[usize; 3]> {
    let [x, y, z] = [0, 1, 2].map(|axis| L::COMPONENTS.iter().position(|c| c.role == Role::Magnetic(axis)));
    Some([x?, y?, z?])
}

pub(super) fn ratio([errors, squares]: [f64; 2]) -> f64 {
    if squares > 0.0 { (errors / squares).sqrt() } else { 0.0 }
}

impl<const D: usize, L: Law<D>> Field<D, L> {
    /// The root mean square of ∇·B times the finest spacing, over that of B; `None` without a field
    /// in the law. It takes central differences, in the cells that have both neighbours.
    pub fn divergence(&self) -> Option<f64> {
        self.divergence_sums().map(ratio)
    }

    /// The sums of those squares. A block's ghosts must hold the cells of the blocks beside it.
    pub(super) fn divergence_sums(&self) -> Option<[f64; 2]> {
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

#[cfg(feature = "cli")]
impl<const D: usize, L: Law<D>> super::Ghosts<D, L> {
    /// The number of a side with a wall that the magnetic field runs into, by over a tenth of its
    /// greatest strength along that side.
    pub fn crossed_wall(&self, field: &Field<D, L>) -> Option<usize> {
        let components = components::<D, L>()?;
        self.sides.iter().position(|side| {
            let (axis, inward) = (side.rim.axis, [1, -1][side.rim.end]);
            let walls = (0..side.kinds.len()).filter(|&line| side.kinds[line] == super::side::Kind::Wall);
            let (mut normal, mut strength) = (0.0_f64, 0.0_f64);
            for site in
                walls.map(|line| super::rim::Rim::site(&side.rim, line)).filter(|site| !site.is_corner)
            {
                let [first, second] = [1, 2].map(|depth| {
                    let mut cell = site.cell;
                    cell[axis] += inward * depth;
                    field.get(cell)
                });
                normal = normal.max((1.5 * first[components[axis]] - 0.5 * second[components[axis]]).abs());
                strength =
                    components.iter().map(|&k| first[k].abs().max(second[k].abs())).fold(strength, f64::max);
            }
            field
                .grid()
                .world()
                .greatest([normal, strength])
                .is_ok_and(|[normal, strength]| normal > 0.1 * strength)
        })
    }
}
