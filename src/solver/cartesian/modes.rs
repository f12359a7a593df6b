//! Which passes reconstruct a row in each mode.

use super::passes::RowPasses;
use super::passes::weno::{PassBasis, WenoPass};
use super::rows::{Eigenbases, Marks, NO_MARKS, Tile, Traces, blank_traces};
use crate::kernels::direction::Direction;
use crate::law::Law;
use crate::mesh::grid::Grid;
use crate::solver::field::Stencils;
use crate::solver::operator::OperatorInputs;
use crate::solver::scaling::Scales;
use crate::solver::scheme::{Decomposition, Scheme};
use std::ops::Range;

/// The scheme, with what it needs to know of a grid.
#[derive(Clone, Copy)]
pub(crate) struct GridScheme<const D: usize, L: Law<D>> {
    pub common: Scheme<D, L>,
    pub passes: &'static dyn RowPasses<D, L>,
    pub spacing: [f64; D],
    pub per_length: [f64; D],
    is_line: bool,
    /// What the direction's differences are divided by.
    direction_spacing: [f64; D],
}

impl<const D: usize, L: Law<D>> GridScheme<D, L> {
    pub fn new(
        passes: &'static dyn RowPasses<D, L>,
        inputs: &OperatorInputs<D, L, Grid<D>>,
        scales: Scales,
    ) -> Self {
        let grid = inputs.mesh;
        Self {
            common: Scheme::new(inputs.law, inputs.settings, scales),
            passes,
            spacing: grid.spacing(),
            per_length: grid.per_length(),
            is_line: grid.is_line(),
            direction_spacing: scales.spacing(grid, inputs.settings.direction),
        }
    }
}

/// The buffers of one row's reconstruction.
pub(crate) struct RowReconstruction<const D: usize, L: Law<D>> {
    pub traces: Traces<D, L>,
    /// The cells that the hybrid mode decomposed.
    pub rough: Marks,
    /// The cells that the limiter changed; until it has run, those that it must look at.
    pub limited: Marks,
    rough_traces: Traces<D, L>,
    rotation: Rotation<D, L>,
}

/// The buffers of a rotated decomposition.
struct Rotation<const D: usize, L: Law<D>> {
    bases: Box<Eigenbases<D, L>>,
    tile: Box<Tile>,
    tied: Marks,
    tied_traces: Traces<D, L>,
}

impl<const D: usize, L: Law<D>> RowReconstruction<D, L> {
    pub fn new() -> Self {
        Self {
            traces: blank_traces(),
            rough: NO_MARKS,
            limited: NO_MARKS,
            rough_traces: blank_traces(),
            rotation: Rotation {
                bases: Eigenbases::blank(),
                tile: Tile::blank(),
                tied: NO_MARKS,
                tied_traces: blank_traces(),
            },
        }
    }

    /// Sets the limited traces of the first `len` cells of the window.
    pub fn run(&mut self, scheme: &GridScheme<D, L>, cells: Stencils<D, L>, len: usize) {
        let (GridScheme { common, passes, .. }, Self { traces, rough, limited, rough_traces, rotation }) =
            (scheme, self);
        let (law, settings) = (common.law, &common.settings);
        *limited = NO_MARKS;
        let mut along = |basis, bases: &mut Eigenbases<D, L>| {
            let tile = &mut *rotation.tile;
            passes.reconstruct(
                basis,
                WenoPass { scheme: common, cells, bases, tile, traces, suspect: limited },
                0..len,
            )
        };
        match settings.mode.decomposition() {
            Decomposition::None => along(PassBasis::Conserved, &mut rotation.bases),
            Decomposition::PerFace => {
                passes.linearise(law, cells, 0..len, &mut rotation.bases);
                (0..passes.axes()).for_each(|axis| along(PassBasis::OwnFaces(axis), &mut rotation.bases));
            }
            Decomposition::AlongAxis(axis) => {
                passes.linearise(law, cells, 0..len, &mut rotation.bases);
                along(PassBasis::Axis(axis), &mut rotation.bases);
            }
            Decomposition::Rotated => rotation.run(scheme, cells, 0..len, traces, limited),
            Decomposition::WhereRough => {
                passes.reconstruct_smooth(common, cells, len, rough, limited, traces);
                for span in marked_spans(rough, 0..len, passes.width()) {
                    rotation.run(scheme, cells, span.clone(), rough_traces, limited);
                    passes.merge(rough, span, rough_traces, traces);
                }
            }
        }
        passes.limit(common, cells, len, traces, limited);
        if settings.flux.resolves_contact() && passes.axes() > 1 {
            passes.sense_shocks(law, cells, len, traces);
        }
    }

    /// Finds the directions of a row, and nothing else.
    pub fn orient(&mut self, scheme: &GridScheme<D, L>, cells: Stencils<D, L>, len: usize) {
        self.rotation.orient(scheme, cells, 0..len);
    }
}

impl<const D: usize, L: Law<D>> Rotation<D, L> {
    fn orient(&mut self, scheme: &GridScheme<D, L>, cells: Stencils<D, L>, span: Range<usize>) {
        scheme.passes.orient(
            &scheme.common,
            scheme.direction_spacing,
            cells,
            span,
            &mut self.bases,
            &mut self.tied,
        );
    }

    fn run(
        &mut self,
        scheme: &GridScheme<D, L>,
        cells: Stencils<D, L>,
        span: Range<usize>,
        traces: &mut Traces<D, L>,
        suspect: &mut Marks,
    ) {
        let GridScheme { common, passes, .. } = scheme;
        passes.linearise(common.law, cells, span.clone(), &mut self.bases);
        if !scheme.is_line {
            self.orient(scheme, cells, span.clone());
        }
        let Self { bases, tile, tied, tied_traces } = self;
        let mut along = |how, span, traces: &mut Traces<D, L>| {
            passes.reconstruct(how, WenoPass { scheme: common, cells, bases, tile, traces, suspect }, span)
        };
        // A line has one direction, also where its density is flat.
        along(if scheme.is_line { PassBasis::Axis(0) } else { PassBasis::Rotated }, span.clone(), traces);
        if D == 3 && common.settings.direction == Direction::Tensor {
            // Where eigenvalues tie, only the conserved variables favour no direction.
            for span in marked_spans(tied, span, passes.width()) {
                along(PassBasis::Conserved, span.clone(), tied_traces);
                passes.merge(tied, span, tied_traces, traces);
            }
        }
    }
}

/// The runs of consecutive vectors in `span` that hold a mark.
fn marked_spans(marks: &Marks, span: Range<usize>, width: usize) -> impl Iterator<Item = Range<usize>> {
    let (end, mut vectors) = (span.end, span.step_by(width));
    std::iter::from_fn(move || {
        let start = vectors.find(|&i| marks[i] != 0)?;
        Some(start..vectors.find(|&i| marks[i] == 0).unwrap_or(end))
    })
}

/// How many of the cells `1..=len`, those inside the halo, are marked.
pub(crate) fn count_marked(marks: &Marks, len: usize, width: usize) -> u64 {
    // Only the entry at the start of a vector is ever set, and this sum is vectorised.
    let (last, lane) = (len / width * width, len % width);
    let before: u32 = marks[..last].iter().map(|bits| bits.count_ones()).sum();
    u64::from(before + (u32::from(marks[last]) & ((2 << lane) - 1)).count_ones() - u32::from(marks[0] & 1))
}
