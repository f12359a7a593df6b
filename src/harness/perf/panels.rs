//! Benchmark timings as the panels of figures.

use super::timing::Timing;
use crate::harness::output::distinct;
use crate::harness::output::kernel_names::{kernel_name, variant_name};
use crate::harness::output::plot::{Axis, Mark, Panel, Series, Style};
use crate::harness::output::spread::Spread;
use crate::lanes::Engine;
use crate::workloads::{Implementation, Kernel, Label};
use crate::{Backend, Isa, Mode, Variant};

/// How an implementation is drawn.
fn legend(implementation: Implementation, isa: Isa) -> (String, Style) {
    let lanes = implementation.engine(isa).map_or(1, Engine::width);
    let (label, colour) = match implementation {
        Implementation::Textbook => ("textbook".into(), 0x666666),
        Implementation::Kernels(Backend::OneLane) => ("one lane".into(), 0xD55E00),
        Implementation::Kernels(Backend::Scalar) => ("compiler-vectorised".into(), 0xE69F00),
        Implementation::Narrowed(_) => (format!("by hand, {lanes} lanes"), 0x56B4E9),
        Implementation::Kernels(Backend::Simd) => (format!("by hand, {lanes} lanes"), 0x332288),
    };
    (label, Style { colour, dash: &[] })
}

fn name(kernel: Kernel, variant: Variant) -> String {
    variant_name(kernel, &variant.to_string()).into()
}

pub(super) fn same_panel(a: &Timing, b: &Timing) -> bool {
    (a.label.kernel, &a.label.data) == (b.label.kernel, &b.label.data)
}

/// A row for each variant, and in it a dot for each implementation.
pub(super) fn costs(timings: &[Timing], isa: Isa) -> Panel {
    let variants = distinct(timings.iter().map(|timing| timing.label.variant));
    let marks = |timing: &Timing| {
        let (Spread { median, low, high }, (label, style)) =
            (timing.spread(), legend(timing.label.implementation, isa));
        let row = -(variants.iter().take_while(|&&variant| variant != timing.label.variant).count() as f64);
        [(Mark::Dots, vec![[median, row]]), (Mark::Whisker, vec![[low, row], [high, row]])]
            .map(|(mark, points)| Series { label: label.clone(), style, mark, points })
    };
    let Label { kernel, data, .. } = &timings[0].label;
    let x = Axis::log(if *kernel == Kernel::Step { "ns per cell per stage" } else { "ns per cell" });
    Panel::series(
        &format!("{}: {data}", kernel_name(*kernel)),
        x,
        Axis::rows(variants.iter().map(|&variant| name(*kernel, variant)).collect()),
        timings.iter().flat_map(marks).collect(),
    )
}

/// The speed-up of the hand-vectorised code over one lane, against its lanes.
pub(super) fn speed_ups(timings: &[Timing], isa: Isa) -> Panel {
    let line = |variant: Variant| {
        let by_hand = timings
            .iter()
            .filter(|t| t.label.variant == variant && t.label.implementation != Backend::Scalar.into());
        let point = |timing: &Timing| {
            Some([
                timing.label.implementation.engine(isa)?.width() as f64,
                over_one_lane(timing, timings)?.median,
            ])
        };
        let mut points: Vec<_> = by_hand.filter_map(point).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let label = name(timings[0].label.kernel, variant);
        Series { label, style: Style::of(variant), mark: Mark::LineAndDots, points }
    };
    // The fixed axes cost what rcd does, and would hide its line.
    let shown = |variant: &Variant| {
        !matches!(variant.mode, Some(Mode::Xcd | Mode::Ycd | Mode::Zcd))
            && (variant.mode.is_none() || variant.reconstruction.is_none())
    };
    let mut lines: Vec<_> = distinct(timings.iter().map(|timing| timing.label.variant))
        .into_iter()
        .filter(shown)
        .map(line)
        .collect();
    let ticks = distinct(lines.iter().flat_map(|line| line.points.iter().map(|point| point[0])));
    let widest = ticks.iter().copied().fold(1.0, f64::max);
    lines.push(Series {
        label: "in proportion".into(),
        style: Style::EXACT,
        mark: Mark::Trace,
        points: vec![[1.0, 1.0], [widest, widest]],
    });
    let Label { kernel, data, .. } = &timings[0].label;
    Panel::series(
        &format!("{}: {data}", kernel_name(*kernel)),
        Axis { ticks, ..Axis::linear("lanes") },
        Axis::linear("speed-up over one lane"),
        lines,
    )
}

pub(super) fn over_one_lane(timing: &Timing, all: &[Timing]) -> Option<Spread> {
    timing.sibling(all, |label| label.implementation = Backend::OneLane.into()).map(|one| one.over(timing))
}
