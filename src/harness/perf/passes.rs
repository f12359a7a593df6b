//! Where the time of a step goes, as a table and as stacked bars.

use super::measurement::Measurement;
use crate::harness::output::plot::{Axis, Figure, Mark, Panel, Series, Style};
use crate::harness::output::table::{Cell, Digits, Table};
use crate::harness::output::titles::data_title;
use crate::workloads::{Pass, Rates, Work};

const NAME: &str = "passes";

fn sum_of_passes(step: &Measurement) -> f64 {
    step.passes.iter().map(|(_, times)| times.spread.median).sum()
}

pub(super) fn table(steps: &[(&Measurement, Work)], rates: Rates, isa: &Cell) -> Table {
    let nanoseconds = |value: Option<f64>| Cell::number(value, Digits::Fixed(2));
    let mut table = Table::new(NAME);
    for (step, work) in steps {
        for (pass, times) in &step.passes {
            let operations = work.of(*pass);
            // Ghost cells, formulas and the sweep itself are plain scalar code, which is not counted.
            let bound = Some(rates.bound(operations)).filter(|bound| bound.seconds > 0.0);
            let bound_ns = bound.map(|bound| 1e9 * bound.seconds);
            let best = times.best.nanoseconds;
            let mut row = vec![
                ("mode", Cell::text(step.label.variant)),
                ("pass", Cell::text(pass.name())),
                ("ns_per_cell", nanoseconds(Some(times.spread.median))),
                ("share", Cell::number(times.spread.median / sum_of_passes(step), Digits::Fixed(3))),
                ("bound_ns", nanoseconds(bound_ns)),
                ("limited_by", Cell::text(bound.map_or("", |bound| bound.unit.name()))),
                ("best_ns_per_cell", nanoseconds(Some(best))),
                ("cycles_per_cell", Cell::number(times.cycles(), Digits::Fixed(1))),
                ("best_fraction", Cell::number(bound_ns.map(|bound| bound / best), Digits::Fixed(2))),
            ];
            let counts = operations.map(|count| Cell::number(count, Digits::Fixed(1)));
            row.extend(["adds", "multiplies", "divides", "roots", "loads", "stores"].into_iter().zip(counts));
            row.extend([
                ("step_ns_per_cell", nanoseconds(Some(step.times.spread.median))),
                ("disturbed", Cell::text(step.times.disturbance.map_or("", |why| why.words()))),
                ("data", Cell::text(&step.label.data)),
                ("backend", Cell::text(step.label.implementation.name())),
                ("isa", isa.clone()),
            ]);
            table.push(row);
        }
    }
    table
}

/// A pass's colour and the number of its hatching. The passes of the decomposition are the warm ones.
fn look(pass: Pass) -> (u32, usize) {
    match pass {
        Pass::Weights => (0x99DDFF, 0),
        Pass::Projection => (0xEE8866, 1),
        Pass::BackProjection => (0xFFAABB, 3),
        Pass::Eigenvectors => (0xEEDD88, 7),
        Pass::Direction => (0xFFCC66, 9),
        Pass::Evaluation => (0x77AADD, 2),
        Pass::Flux => (0x44BB99, 5),
        Pass::Update => (0xBBCC33, 4),
        Pass::Reduction => (0xCCDDAA, 6),
        Pass::LinearReconstruction => (0xBBCCEE, 13),
        Pass::Predictor => (0xCCBBEE, 15),
        Pass::Fit => (0xCCEEFF, 17),
        Pass::Limiter => (0xFFFFFF, 8),
        Pass::ShockSensor => (0xAAAA00, 11),
        Pass::Sources => (0xEEEEBB, 18),
        Pass::Stillness => (0xDDDDCC, 14),
        Pass::Boundaries => (0xBBBBBB, 10),
        Pass::Other => (0xEEEEEE, 12),
    }
}

pub(super) fn figure(steps: &[(&Measurement, Work)], machine: &str) -> Figure {
    let mut ends = vec![0.0; steps.len()];
    let mut series = Vec::new();
    for &pass in Pass::ALL {
        let mut points = Vec::new();
        for (row, (step, _)) in steps.iter().enumerate() {
            let Some((_, times)) = step.passes.iter().find(|(timed, _)| *timed == pass) else { continue };
            let start = ends[row];
            ends[row] += times.spread.median;
            points.extend([[start, -(row as f64)], [ends[row], -(row as f64)]]);
        }
        if !points.is_empty() {
            let (colour, hatching) = look(pass);
            let label = pass.name().replace('_', " ");
            series.push(Series { label, style: Style::solid(colour), mark: Mark::Bars(hatching), points });
        }
    }
    let longest = ends.into_iter().fold(0.0, f64::max);
    let x = Axis { range: Some([0.0, 1.03 * longest]), ..Axis::linear("time per cell and stage (ns)") };
    let y = Axis::rows(steps.iter().map(|(step, _)| step.label.variant.to_string()).collect());
    Figure {
        name: NAME.into(),
        title: format!("Time in each pass of a step, on {machine}"),
        panels: vec![Panel::series(&data_title(&steps[0].0.label.data), x, y, series)],
    }
}
