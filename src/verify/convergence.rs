//! The study of errors on a sequence of grids.

use super::findings::Findings;
use super::published::{Published, Row};
use super::study::Convergence;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::exact::{radial::Radial, riemann::Side};
use crate::output::flow::Scalar;
use crate::output::plot::{self, Axis, Figure, Mark, Panel, Series};
use crate::output::table::{Cell, Digits, Table};
use crate::run::converge::{self, Level};
use crate::run::outcome::{Outcome, Variant};
use crate::solver::Initial;

const NORMS: [&str; 2] = ["l1", "linf"];

pub(super) fn findings(
    case: &Case,
    variants: &[Variant],
    plan: &Convergence,
    run: &mut dyn FnMut(&Case, Variant) -> Result<Outcome>,
) -> Result<Findings> {
    let radial = plan.radial.map(|shells| radial(case, shells)).transpose()?;
    let mut finest = Vec::new();
    let levels = converge::levels(case, &plan.cells, variants, &mut |case, variant| {
        let mut outcome = run(case, variant)?;
        if let Some(radial) = &radial {
            let values =
                case.frame::<3>()?.sample(|x| radial.density(x.iter().map(|x| x * x).sum::<f64>().sqrt()));
            outcome.exact = Some(Scalar { values, ..outcome.density.clone() });
            finest.extend((plan.cells.iter().max() == case.cells.0.first()).then(|| outcome.clone()));
        }
        Ok(outcome)
    })?;
    let paper = plan.paper.as_ref().map(Published::read).transpose()?;
    let published = |level: &Level| -> Option<&Row> {
        paper.as_ref()?.rows().find(|row| {
            row.text("mode") == level.variant.to_string() && row.number("cells") == Some(level.cells as f64)
        })
    };

    let (mut findings, mut table) = (Findings::default(), Table::new("convergence"));
    for level in &levels {
        let (mut row, id) = (level.row(), level.variant.id());
        findings.measure(format!("{id}.{}.steps", level.cells), level.steps as f64);
        for (n, norm) in NORMS.iter().enumerate() {
            findings.measure(format!("{id}.{}.{norm}", level.cells), level.errors[n]);
            // The finest grid's order is written last.
            findings.measure(format!("{id}.{norm}_order"), level.orders[n]);
        }
        if paper.is_some() {
            let figure = |column| published(level).and_then(|row| row.number(column));
            let deviation = |n: usize| figure(NORMS[n]).map(|theirs| level.errors[n] / theirs - 1.0);
            row.extend([
                ("paper_l1", Cell::number(figure("l1"), Digits::Scientific(2))),
                ("l1_deviation", Cell::number(deviation(0), Digits::Percent)),
                ("paper_linf", Cell::number(figure("linf"), Digits::Scientific(2))),
                ("linf_deviation", Cell::number(deviation(1), Digits::Percent)),
                ("paper_l1_order", Cell::number(figure("l1_order"), Digits::Fixed(2))),
                ("paper_linf_order", Cell::number(figure("linf_order"), Digits::Fixed(2))),
                ("paper_seconds", Cell::number(figure("cpu_seconds"), Digits::Fixed(1))),
            ]);
        }
        table.push(row);
    }
    findings.tables.push(table);

    let rings = |n: usize| {
        let theirs = converge::series(&levels, |level| {
            [level.cells as f64, published(level).and_then(|row| row.number(NORMS[n])).unwrap_or(f64::NAN)]
        });
        let theirs =
            theirs.into_iter().filter(|series| series.points.iter().any(|point| point[1].is_finite()));
        theirs
            .enumerate()
            .map(|(number, series)| Series {
                label: format!("{}, paper", series.label),
                mark: Mark::Rings(number),
                ..series
            })
            .collect()
    };
    findings.figures.push(converge::figure(
        &format!("{}: convergence at t = {}", case.name, case.end_time),
        &levels,
        plan.slope,
        rings,
    ));
    let cost = converge::series(&levels, |level| [level.seconds, level.errors[0]]);
    if let Some(target) = plan.target {
        let mut table = Table::new("target");
        for (variant, series) in variants.iter().zip(&cost) {
            let seconds = time_to_reach(&series.points, target);
            findings.measure(format!("{}.seconds_to_target", variant.id()), seconds);
            table.push([
                ("mode", Cell::text(variant)),
                ("l1", Cell::number(target, Digits::Scientific(0))),
                ("seconds", Cell::number(seconds, Digits::Fixed(3))),
            ]);
        }
        findings.tables.push(table);
    }
    findings.figures.push(Figure {
        name: "cost".into(),
        title: format!(
            "{}: error against time spent ({} threads, {})",
            case.name,
            case.settings.thread_count(),
            crate::lanes::isa()
        ),
        panels: vec![Panel::series("", Axis::log("seconds"), Axis::log("L1 error in density"), cost)],
    });
    findings.figures.extend(along_axis(&finest));
    Ok(findings)
}

/// Interpolates, in logarithms, between the two grids nearest to the target error.
fn time_to_reach(cost: &[[f64; 2]], target: f64) -> Option<f64> {
    let pair = cost.windows(2).find(|pair| pair[1][1] <= target).or(cost.windows(2).last())?;
    let ([t0, e0], [t1, e1]) = (pair[0], pair[1]);
    Some(t0 * (t1 / t0).powf((target / e0).ln() / (e1 / e0).ln()))
}

/// The radial solution of a case whose initial data is symmetric about the origin.
fn radial(case: &Case, shells: usize) -> Result<Radial> {
    let (Initial::Function(initial), 2..=100_000) = (case.problem::<3>()?.initial, shells) else {
        return Err(Error::Input(
            "`radial` needs 2 to 100000 shells, and initial data given by formulas".into(),
        ));
    };
    let state = |r| initial([r, 0.0, 0.0]);
    Ok(Radial::solve(case.gas.gamma, case.bounds[0][1], shells, case.end_time, |r| Side {
        rho: state(r).rho,
        u: state(r).velocity[0],
        p: state(r).p,
    }))
}

/// The first row of cells, which in an octant runs along the x axis.
fn along_axis(runs: &[Outcome]) -> Option<Figure> {
    let row = |field: &Scalar| Scalar {
        cells: field.cells[..1].into(),
        bounds: field.bounds[..1].into(),
        values: field.values[..field.cells[0]].into(),
    };
    let (first, rows) = (runs.first()?, runs.iter().map(|run| row(&run.density)).collect::<Vec<_>>());
    let plotted: Vec<_> = runs
        .iter()
        .zip(&rows)
        .map(|(run, row)| (run.variant.to_string(), run.variant.style(), row))
        .collect();
    let title = format!(
        "{}, {} cells: density beside the x axis; \"exact\" is the radial solution, averaged over the same cells",
        first.case.name, first.case.cells
    );
    Some(Figure {
        name: "profile".into(),
        title,
        panels: vec![plot::profile("", &plotted, first.exact.as_ref().map(row).as_ref())],
    })
}
