//! Finds the cells that a stage must compute, so that the sweep can skip still gas.
//!
//! A cell is still if nothing that its update reads is disturbed. That depends on the field alone, and not
//! on earlier steps, vectors, bands or blocks. A still cell gets no flux even where its vector is computed,
//! so threads, processes and restarts change no bit.

use super::cell_set::{CellSet, Vectors};
use super::passes::advance::OutputRow;
use super::stage_inputs::StageInputs;
use super::strip::{Column, Strip};
use crate::kernels::stillness::{ALONG_X, Stillness};
use crate::law::{Law, Roles};
use crate::mesh::layout::GHOSTS;
use std::ops::Range;

/// A disturbed cell wakes so many rows on either side, and one cell along its own. With the cells that the
/// test itself looks at, that is as far as an update reads.
const ACROSS: isize = GHOSTS as isize - 1;
const _: () = assert!(ALONG_X + 1 == GHOSTS);

/// The layers that are kept, in a ring: a power of two above the five that decide on one.
const RING: usize = 8;

#[derive(Clone, Copy, Default)]
struct RowSurvey {
    /// The cells that fail the test of [`Stillness`].
    disturbed: CellSet,
    /// The cells that the stage computes.
    active: CellSet,
    /// The vectors that hold those, or their neighbours in the row.
    vectors: Vectors,
}

/// What one thread knows of the column that it sweeps.
pub(crate) struct StillGas<const D: usize> {
    is_skipped: bool,
    column: Column,
    /// The first layer whose active cells are not known yet.
    undecided: isize,
    rows: Vec<RowSurvey>,
}

impl<const D: usize> StillGas<D> {
    /// The rows beside a column that decide on its own.
    const ROW_MARGIN: isize = if D == 3 { ACROSS } else { 0 };

    pub fn new() -> Self {
        Self { is_skipped: false, column: Column::default(), undecided: 0, rows: Vec::new() }
    }

    /// Starts on a column.
    pub fn enter<L: Law<D>>(&mut self, inputs: &StageInputs<D, L>, column: &Column) {
        self.is_skipped = inputs.stillness.is_some();
        let Some(stillness) = inputs.stillness else { return };
        self.column = column.clone();
        self.undecided = column.layers.start;
        self.rows.resize(RING * (column.rows.len() + 2 * Self::ROW_MARGIN as usize), RowSurvey::default());
        let margin = layer_margin(inputs);
        for layer in column.layers.start - margin..column.layers.start + margin {
            self.survey(inputs, stillness, layer);
        }
    }

    /// Decides on the layers up to the one after this, whose cells need its traces.
    #[inline]
    pub fn advance_to<L: Law<D>>(&mut self, inputs: &StageInputs<D, L>, layer: isize) {
        let Some(stillness) = inputs.stillness else { return };
        while self.undecided < self.column.layers.end.min(layer + 2) {
            self.survey(inputs, stillness, self.undecided + layer_margin(inputs));
            self.decide(inputs, self.undecided);
            self.undecided += 1;
        }
    }

    /// The vectors of a strip whose traces and fluxes an active cell of the column needs.
    #[inline]
    pub fn needed(&self, strip: Strip<D>) -> Vectors {
        if !self.is_skipped {
            return Vectors::ALL;
        }
        let of = |row, layer| match self.column.rows.contains(&row) && self.column.layers.contains(&layer) {
            true => self.rows[self.place(row, layer)].vectors,
            false => Vectors::NONE,
        };
        let row = strip.row();
        let layer = strip.first[D - 1];
        let across_layers = of(row, layer - 1) | of(row, layer) | of(row, layer + 1);
        if D == 3 { across_layers | of(row - 1, layer) | of(row + 1, layer) } else { across_layers }
    }

    /// The runs of active cells in a strip of the column, whose first cell is 0 here.
    #[inline]
    pub fn active(&self, strip: Strip<D>) -> impl Iterator<Item = Range<usize>> {
        let cells = self.is_skipped.then(|| &self.rows[self.place(strip.row(), strip.first[D - 1])].active);
        let mut done = 0;
        std::iter::from_fn(move || {
            if done == strip.len {
                return None;
            }
            let run = match cells {
                Some(cells) => cells.run_from(done + 1).map(|run| run.start - 1..run.end - 1)?,
                None => 0..strip.len,
            };
            done = run.end;
            Some(run)
        })
    }

    /// Sets the still cells of a strip to what the stage makes of them without a flux. Returns their number.
    #[inline]
    pub fn keep<L: Law<D>>(&self, inputs: &StageInputs<D, L>, strip: Strip<D>, out: &mut OutputRow) -> u64 {
        if !self.is_skipped {
            return 0;
        }
        let mut count = 0;
        let mut from = 0;
        for active in self.active(strip).chain(std::iter::once(strip.len..strip.len)) {
            if from < active.start {
                keep_cells(inputs, strip, from..active.start, out);
                count += active.start - from;
            }
            from = active.end;
        }
        count as u64
    }

    #[inline]
    fn place(&self, row: isize, layer: isize) -> usize {
        let row = if D == 3 { (row - self.column.rows.start + Self::ROW_MARGIN) as usize } else { 0 };
        row * RING + layer.rem_euclid(RING as isize) as usize
    }

    fn survey<L: Law<D>>(&mut self, inputs: &StageInputs<D, L>, stillness: Stillness<L>, layer: isize) {
        let Column { block, rows, .. } = &self.column;
        for row in rows.start - Self::ROW_MARGIN..rows.end + Self::ROW_MARGIN {
            let Strip { first, len, .. } = Strip::<D>::new(block, row, layer, 0).with_halo();
            let place = self.place(row, layer);
            let cells = inputs.current.window_reaching(first, len);
            inputs.scheme.passes.find_disturbed(stillness, cells, len, &mut self.rows[place].disturbed);
        }
    }

    fn decide<L: Law<D>>(&mut self, inputs: &StageInputs<D, L>, layer: isize) {
        let margin = layer_margin(inputs);
        let own = CellSet::of(1..self.column.block.len() + 1);
        for row in self.column.rows.clone() {
            let mut disturbed = CellSet::default();
            for near_row in row - Self::ROW_MARGIN..row + Self::ROW_MARGIN + 1 {
                for near_layer in layer - margin..layer + margin + 1 {
                    disturbed = disturbed | self.rows[self.place(near_row, near_layer)].disturbed;
                }
            }
            let mut active = disturbed.widened() & own;
            wake_at_boundaries(inputs, Strip::new(&self.column.block, row, layer, 0), &mut active);
            let place = self.place(row, layer);
            self.rows[place].active = active;
            self.rows[place].vectors = active.widened().vectors();
        }
    }
}

/// The layers on either side that decide on one. A line has none.
fn layer_margin<const D: usize, L: Law<D>>(inputs: &StageInputs<D, L>) -> isize {
    if inputs.is_line { 0 } else { ACROSS }
}

/// Wakes the cells beside a given state that changes within the step. Their ghosts show only how it starts.
#[inline]
fn wake_at_boundaries<const D: usize, L: Law<D>>(
    inputs: &StageInputs<D, L>,
    strip: Strip<D>,
    active: &mut CellSet,
) {
    for side in inputs.ghosts.sides.iter().filter(|side| side.may_change_within_step()) {
        let axis = side.geometry.axis;
        let outermost = [0, inputs.current.grid().cells()[axis] as isize - 1][side.geometry.end];
        let offset = outermost - strip.first[axis];
        let beside = match axis {
            0 if (0..strip.len as isize).contains(&offset) => offset as usize..offset as usize + 1,
            1.. if offset == 0 => 0..strip.len,
            _ => continue,
        };
        for (face_number, i) in (side.geometry.face_number(strip.first)..).zip(beside) {
            if side.changes_within_step(face_number) {
                active.insert(i + 1);
            }
        }
    }
}

fn keep_cells<const D: usize, L: Law<D>>(
    inputs: &StageInputs<D, L>,
    strip: Strip<D>,
    cells: Range<usize>,
    out: &mut OutputRow,
) {
    let first = inputs.current.layout.index(strip.first);
    let weight = inputs.stage.weight;
    for k in 0..L::FIELDS {
        let row = k * out.stride + cells.start..k * out.stride + cells.end;
        let base = &inputs.base.data[first..][row.clone()];
        let current = &inputs.current.data[first..][row.clone()];
        let new = &mut out.values[row];
        if std::ptr::eq(base, current) {
            new.copy_from_slice(current);
        } else {
            for ((new, base), current) in new.iter_mut().zip(base).zip(current) {
                *new = base + weight * (current - base);
            }
        }
    }
}
