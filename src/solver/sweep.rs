//! One Runge-Kutta stage over a band of layers.
//!
//! A layer is a row in 2D and a plane in 3D. The sweep cuts its band into columns that fit the
//! cache and marches each along the last axis, keeping only the traces and fluxes of two layers.

use super::field::{GHOSTS, Layout};
use super::ghosts::Ghosts;
use super::modes::{Reconstruction, Scheme, count_marked};
use super::passes::{Output, Survey, Upcoming, Update};
use super::rows::{BLOCK, FaceRow, StateRow, Tile, blank_face};
use super::side::Kind;
use super::{Field, Grid, Mode};
use crate::kernels::stencil::points_per_face;
use crate::lanes::window::RADIUS;
use std::ops::Range;

/// The most rows along y in a column of a 3D grid.
const COLUMN_ROWS: usize = 64;

/// What a stage reads: it computes `base + weight (current + dt L(current) - base)`.
pub(crate) struct Stage<'a, const D: usize> {
    pub scheme: &'a Scheme<D>,
    pub ghosts: &'a Ghosts<D>,
    pub base: &'a Field<D>,
    pub current: &'a Field<D>,
    pub weight: f64,
    pub dt: f64,
    /// The last stage also reduces the new field.
    pub last: bool,
}

/// What a stage found in one layer. Kept per layer, so no sum depends on the bands.
#[derive(Clone, Copy)]
pub(crate) struct Tally<const D: usize> {
    pub survey: Survey<D>,
    pub limited: u64,
    pub rough: u64,
}

impl<const D: usize> Tally<D> {
    pub const EMPTY: Self = Self { survey: Survey::EMPTY, limited: 0, rough: 0 };
}

/// The part of the new field, and of the tallies, that one thread owns.
pub(crate) struct Band<'a, const D: usize> {
    pub first_layer: usize,
    pub values: &'a mut [f64],
    pub tallies: &'a mut [Tally<D>],
}

impl<const D: usize> Band<'_, D> {
    /// Where a cell lies in `values`.
    fn index(&self, layout: Layout<D>, cell: [isize; D]) -> usize {
        layout.index(cell) - (GHOSTS + self.first_layer) * layout.strides[D - 1]
    }
}

/// One thread's buffers.
pub(crate) struct Sweeper<const D: usize> {
    row: Reconstruction<D>,
    /// Per axis after x, the upper traces of the rows before: one row, or one layer for the last.
    below: [Vec<Box<FaceRow<D>>>; D],
    /// Per axis, the fluxes through the lower faces of the rows of an even and an odd layer.
    fluxes: [[Vec<StateRow<D>>; 2]; D],
}

/// Cuts `0..len` into the fewest near-equal ranges of at most `most`.
pub(crate) fn pieces(len: usize, most: usize) -> impl Iterator<Item = Range<isize>> {
    let count = len.div_ceil(most);
    (0..count).map(move |n| (n * len / count) as isize..((n + 1) * len / count) as isize)
}

impl<const D: usize> Sweeper<D> {
    fn rows_per_layer(grid: &Grid<D>) -> usize {
        if D == 3 { grid.cells()[1].min(COLUMN_ROWS) + 1 } else { 1 }
    }

    pub fn new(grid: &Grid<D>) -> Self {
        let rows = Self::rows_per_layer(grid);
        Self {
            row: Reconstruction::new(),
            below: std::array::from_fn(|axis| {
                (0..if axis == D - 1 { rows } else { axis }).map(|_| blank_face()).collect()
            }),
            fluxes: std::array::from_fn(|_| [vec![StateRow::BLANK; rows], vec![StateRow::BLANK; rows]]),
        }
    }

    /// About how many bytes [`Sweeper::new`] takes.
    pub fn bytes(grid: &Grid<D>) -> usize {
        let rows = Self::rows_per_layer(grid);
        size_of::<Tile>()
            + (6 * D + 2 + rows) * size_of::<FaceRow<D>>()
            + 2 * D * rows * size_of::<StateRow<D>>()
    }

    pub fn sweep(&mut self, stage: &Stage<D>, band: &mut Band<D>) {
        if band.tallies.is_empty() {
            return;
        }
        band.tallies.fill(Tally::EMPTY);
        let cells = stage.current.grid().cells();
        for rows in pieces(if D == 3 { cells[1] } else { 1 }, COLUMN_ROWS) {
            for block in pieces(cells[0], BLOCK) {
                self.march(stage, band, block, rows.clone());
            }
        }
    }

    /// Sweeps one column. In 2D, `rows` is `0..1` and stands for no axis.
    fn march(&mut self, stage: &Stage<D>, band: &mut Band<D>, block: Range<isize>, rows: Range<isize>) {
        let layers = band.first_layer as isize..(band.first_layer + band.tallies.len()) as isize;
        let (len, halo, width) = (block.len(), D as isize - 2, stage.scheme.passes.width());
        for layer in layers.start - 1..=layers.end {
            for row in rows.start - halo..rows.end + halo {
                let (in_layers, in_rows) = (layers.contains(&layer), rows.contains(&row));
                if !in_layers && !in_rows {
                    continue;
                }
                let mut first = [row; D];
                (first[0], first[D - 1]) = (block.start - 1, layer);
                self.row.run(stage.scheme, stage.current.window(first, len + 2), len + 2);
                first[0] = block.start;
                let slot = (row - rows.start).max(0) as usize;
                if in_layers && in_rows {
                    let tally = &mut band.tallies[(layer - layers.start) as usize];
                    tally.limited += count_marked(&self.row.limited, len, width);
                    if stage.scheme.settings.mode == Mode::Hybrid {
                        tally.rough += count_marked(&self.row.rough, len, width);
                    }
                    self.flux_along_row(stage, band, first, len, slot);
                }
                if D == 3 && in_layers {
                    self.flux_between_rows(stage, 1, first, len, slot, row >= rows.start);
                }
                if in_rows {
                    self.flux_between_rows(stage, D - 1, first, len, slot, layer >= layers.start);
                    if layer > layers.start {
                        first[D - 1] -= 1;
                        self.update(stage, band, first, len, slot);
                    }
                }
            }
        }
    }

    fn flux_along_row(
        &mut self,
        stage: &Stage<D>,
        band: &Band<D>,
        first: [isize; D],
        len: usize,
        slot: usize,
    ) {
        let [lower, upper] = &mut self.row.traces[0];
        if first[0] == 0 && stage.ghosts.kinds(0, 0, first, 1) == [Kind::Wall] {
            mirror(0, (lower, 1), (upper, 0));
        }
        if first[0] as usize + len == stage.current.grid().cells()[0]
            && stage.ghosts.kinds(0, 1, first, 1) == [Kind::Wall]
        {
            mirror(0, (upper, len), (lower, len + 1));
        }
        let flux = &mut self.fluxes[0][parity(first)][slot];
        // The next row's stencils reach `RADIUS` layers on, and the update follows a layer behind.
        let layout = stage.current.layout;
        let (next, layer) = (layout.index(first) + layout.strides[1], layout.strides[D - 1]);
        let written = (band.index(layout, first) + layout.strides[1]).saturating_sub(layer);
        let rows = [
            (&*stage.current.data, next + RADIUS * layer),
            (&stage.base.data, next - layer),
            (band.values, written),
        ];
        let upcoming = Upcoming { rows, field_stride: layout.field_stride };
        stage.scheme.passes.flux(stage.scheme.gas, 0, len + 1, [upper, lower], upcoming, flux);
    }

    /// Computes the flux through the row's lower face if `needed`, and keeps its upper traces.
    fn flux_between_rows(
        &mut self,
        stage: &Stage<D>,
        axis: usize,
        first: [isize; D],
        len: usize,
        slot: usize,
        needed: bool,
    ) {
        let [lower, upper] = &mut self.row.traces[axis];
        let below = &mut self.below[axis][if axis == D - 1 { slot } else { 0 }];
        if needed {
            let walls = |side| {
                stage
                    .ghosts
                    .kinds(axis, side, first, len)
                    .iter()
                    .zip(1..)
                    .filter(|(kind, _)| **kind == Kind::Wall)
            };
            if first[axis] == 0 {
                walls(0).for_each(|(_, i)| mirror(axis, (lower, i), (below, i)));
            } else if first[axis] as usize == stage.current.grid().cells()[axis] {
                walls(1).for_each(|(_, i)| mirror(axis, (below, i), (lower, i)));
            }
            let flux = &mut self.fluxes[axis][parity(first)][slot];
            let Scheme { passes, gas, .. } = *stage.scheme;
            passes.flux(gas, axis, len + 1, [below, lower], Upcoming::default(), flux);
        }
        std::mem::swap(below, upper);
    }

    fn update(&self, stage: &Stage<D>, band: &mut Band<D>, first: [isize; D], len: usize, slot: usize) {
        let Scheme { passes, gas, spacing, per_length, .. } = *stage.scheme;
        let own = parity(first);
        let update = Update {
            base: stage.base.window(first, len),
            current: stage.current.window(first, len),
            weight: stage.weight,
            factors: spacing.map(|h| stage.dt / (h * (2 * points_per_face(D)) as f64)),
            fluxes: std::array::from_fn(|axis| {
                let flux = &self.fluxes[axis];
                match axis {
                    0 => [&flux[own][slot], &flux[own][slot]],
                    _ if axis == D - 1 => [&flux[own][slot], &flux[1 - own][slot]],
                    _ => [&flux[own][slot], &flux[own][slot + 1]],
                }
            }),
        };
        let (layout, layer) = (stage.current.layout, first[D - 1] as usize - band.first_layer);
        let start = band.index(layout, first);
        // The overhang lands on the next block or on ghosts, and both are written later.
        let mut out = Output(&mut band.values[start..], layout.field_stride);
        passes.update(&update, len, &mut out);
        let survey = passes.survey(gas, stage.last.then_some(per_length), update.base, &out, len);
        band.tallies[layer].survey.absorb(&survey);
    }
}

fn parity<const D: usize>(cell: [isize; D]) -> usize {
    (cell[D - 1] & 1) as usize
}

/// Makes the trace outside a wall the mirror image of the one inside. Mirrored ghost cells alone
/// would leak where density is flat, because the paper's direction is not mirrored there.
fn mirror<const D: usize>(
    axis: usize,
    (inside, i): (&FaceRow<D>, usize),
    (outside, o): (&mut FaceRow<D>, usize),
) {
    for point in 0..points_per_face(D) {
        let mut state = inside[point].load::<f64>(i);
        state.momentum[axis] = -state.momentum[axis];
        outside[point].store(o, state);
    }
}
