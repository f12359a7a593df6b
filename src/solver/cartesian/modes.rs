//! Which passes reconstruct a row in each mode.

use super::passes::Passes;
use super::passes::trace::Decomposition;
use super::passes::weno::WenoPass;
use super::rows::{Eigenbases, Marks, NO_MARKS, Stencils, Tile, Traces, blank_traces};
use crate::kernels::positivity::Limiting;
use crate::law::Law;
use crate::solver::problem::Problem;
use crate::solver::scaling::{FieldConstants, Scales};
use crate::solver::settings::{Direction, Mode, Settings};
use std::ops::Range;

/// Everything that is fixed for a run.
#[derive(Clone, Copy)]
pub(crate) struct Scheme<const D: usize, L: Law<D>> {
    pub passes: &'static dyn Passes<D, L>,
    pub settings: Settings,
    pub law: L,
    pub spacing: [f64; D],
    pub per_length: [f64; D],
    pub line: bool,
    pub limiting: Limiting,
    pub negligible: L::State<f64>,
    weights: FieldConstants<D, L>,
    /// What the direction's differences are divided by.
    direction_spacing: [f64; D],
}

impl<const D: usize, L: Law<D>> Scheme<D, L> {
    pub fn new(
        passes: &'static dyn Passes<D, L>,
        problem: &Problem<D, L>,
        settings: &Settings,
        scales: Scales,
    ) -> Self {
        let settings = *settings;
        Self {
            passes,
            settings,
            law: problem.gas,
            spacing: problem.grid.spacing(),
            negligible: scales.negligible::<D, L>(),
            weights: scales.weights(&settings),
            direction_spacing: scales.spacing(&problem.grid, settings.direction),
            per_length: problem.grid.per_length(),
            limiting: Limiting::Faces,
            line: problem.grid.is_line(),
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
    pub fn run(&mut self, scheme: &Scheme<D, L>, cells: Stencils<D, L>, len: usize) {
        let Scheme { passes, settings, law, .. } = *scheme;
        let Self { traces, rough, limited, rough_traces, rotation } = self;
        *limited = NO_MARKS;
        let mut along = |how, bases: &mut Eigenbases<D, L>| {
            let (weights, tile) = (&scheme.weights, &mut *rotation.tile);
            passes.reconstruct(
                how,
                WenoPass {
                    law,
                    reconstruction: settings.reconstruction,
                    weights,
                    cells,
                    bases,
                    tile,
                    traces,
                    suspect: limited,
                },
                0..len,
            )
        };
        match settings.mode {
            Mode::Ncd => along(Decomposition::None, &mut rotation.bases),
            Mode::Scd | Mode::Xcd | Mode::Ycd | Mode::Zcd => {
                passes.linearise(law, cells, 0..len, &mut rotation.bases);
                match settings.mode {
                    Mode::Xcd => along(Decomposition::Axis(0), &mut rotation.bases),
                    Mode::Ycd => along(Decomposition::Axis(1), &mut rotation.bases),
                    Mode::Zcd => along(Decomposition::Axis(2), &mut rotation.bases),
                    _ => (0..passes.axes())
                        .for_each(|axis| along(Decomposition::OwnFaces(axis), &mut rotation.bases)),
                }
            }
            Mode::Rcd => rotation.run(scheme, cells, 0..len, traces, limited),
            Mode::Hybrid => {
                passes.reconstruct_smooth(law, settings.smooth_below, cells, len, [rough, limited], traces);
                for span in marked_spans(rough, 0..len, passes.width()) {
                    rotation.run(scheme, cells, span.clone(), rough_traces, limited);
                    passes.merge(rough, span, rough_traces, traces);
                }
            }
        }
        passes.limit(law, scheme.limiting, cells, len, traces, limited);
        if settings.flux.resolves_contact() && passes.axes() > 1 {
            passes.sense_shocks(law, cells, len, traces);
        }
    }

    /// Finds the directions of a row, and nothing else.
    pub fn orient(&mut self, scheme: &Scheme<D, L>, cells: Stencils<D, L>, len: usize) {
        self.rotation.orient(scheme, cells, 0..len);
    }
}

impl<const D: usize, L: Law<D>> Rotation<D, L> {
    fn orient(&mut self, scheme: &Scheme<D, L>, cells: Stencils<D, L>, span: Range<usize>) {
        scheme.passes.orient(
            scheme.law,
            (scheme.settings.direction, scheme.direction_spacing),
            cells,
            span,
            &mut self.bases,
            &mut self.tied,
        );
    }

    fn run(
        &mut self,
        scheme: &Scheme<D, L>,
        cells: Stencils<D, L>,
        span: Range<usize>,
        traces: &mut Traces<D, L>,
        suspect: &mut Marks,
    ) {
        let Scheme { passes, settings, law, .. } = *scheme;
        passes.linearise(law, cells, span.clone(), &mut self.bases);
        if !scheme.line {
            self.orient(scheme, cells, span.clone());
        }
        let Self { bases, tile, tied, tied_traces } = self;
        let mut along = |how, span, traces: &mut Traces<D, L>| {
            passes.reconstruct(
                how,
                WenoPass {
                    law,
                    reconstruction: settings.reconstruction,
                    weights: &scheme.weights,
                    cells,
                    bases,
                    tile,
                    traces,
                    suspect,
                },
                span,
            )
        };
        // A line has one direction, also where its density is flat.
        along(
            if scheme.line { Decomposition::Axis(0) } else { Decomposition::Rotated },
            span.clone(),
            traces,
        );
        if D == 3 && settings.direction == Direction::Tensor {
            // Where eigenvalues tie, only the conserved variables favour no direction.
            for span in marked_spans(tied, span, passes.width()) {
                along(Decomposition::None, span.clone(), tied_traces);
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
