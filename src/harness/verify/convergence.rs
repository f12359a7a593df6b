//! The study of errors on a sequence of grids.

use super::findings::Findings;
use super::study::Convergence;
use crate::harness::case::{Case, CaseMesh};
use crate::harness::error::Result;
use crate::harness::exact::radial::Radial;
use crate::harness::output::flow::Scalar;
use crate::harness::output::plot::{self, Axis, Figure, Mark, Panel, Series};
use crate::harness::output::table::{Cell, Digits, Table};
use crate::harness::run::converge::{self, Level};
use crate::harness::run::outcome::Outcome;
use crate::harness::run::with_exact::WithExact;
use crate::{Gas, Law};
use std::rc::Rc;

const NORMS: [&str; 2] = ["l1", "linf"];

/// What the errors are measured against, in a case without an exact solution.
pub(super) enum Substitute {
    Radial(Rc<Radial>),
    /// The density of a run on a grid that refines every other.
    Fine(Scalar),
}

pub(super) fn findings(
    case: &Case,
    plan: &Convergence,
    substitute: Option<Substitute>,
    run: converge::Batch,
) -> Result<Findings> {
    let mut finest = Vec::new();
    let levels = converge::levels(case, &plan.cells, &mut |case| {
        let mut outcomes = run(case)?;
        if let Some(substitute) = &substitute {
            let values = match substitute {
                Substitute::Radial(radial) => with_types!(case, sampled(radial, case))?,
                Substitute::Fine(fine) => coarsened(fine, &case.cells.0),
            };
            outcomes.iter_mut().for_each(|run| {
                run.with_exact = Some(WithExact { exact: run.density.with(values.clone()), other: None })
            });
        }
        if let Some(Substitute::Radial(_)) = substitute {
            finest.clone_from(&outcomes);
        }
        Ok(outcomes)
    })?;
    if levels.is_empty() {
        return Ok(Findings::default());
    }
    let published = |level: &Level, column: &str| {
        plan.paper.as_ref()?.get(&format!("{}.{}.{column}", level.contestant.id(), level.cells))
    };

    let (mut findings, mut table) = (Findings::default(), Table::new("convergence"));
    findings.threads = case.settings.threads;
    for level in &levels {
        let (mut row, id) = (level.row(), level.contestant.id());
        findings.measure(format!("{id}.{}.steps", level.cells), level.steps.map(|steps| steps as f64));
        for (n, norm) in NORMS.iter().enumerate() {
            findings.measure(format!("{id}.{}.{norm}", level.cells), level.errors[n]);
            findings.measure(format!("{id}.{}.{norm}_order", level.cells), level.orders[n]);
            // The finest grid's order is written last.
            findings.measure(format!("{id}.{norm}_order"), level.orders[n]);
        }
        if plan.paper.is_some() {
            let figure = |column| published(level, column);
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
    findings.tables.extend([table, converge::repeats(&levels)]);

    let rings = |n: usize| {
        let theirs = converge::series(&levels, |level| {
            [level.cells as f64, published(level, NORMS[n]).unwrap_or(f64::NAN)]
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
        case.exact_variable(),
        &levels,
        plan.slope,
        rings,
    ));
    let mut cost = converge::series(&levels, |level| [level.seconds.median, level.errors[0]]);
    if let Some(target) = plan.target {
        let mut table = Table::new("target");
        for (line, series) in levels.chunk_by(|a, b| a.contestant == b.contestant).zip(&cost) {
            let contestant = line[0].contestant;
            // How another program's error goes on beyond its finest grid is not ours to guess.
            let may_extend = !contestant.is_program() || line[line.len() - 1].errors[0] <= target;
            let seconds = time_to_reach(&series.points, target).filter(|_| may_extend);
            findings.measure(format!("{}.seconds_to_target", contestant.id()), seconds);
            table.push([
                ("mode", Cell::text(contestant)),
                ("l1", Cell::number(target, Digits::Scientific(2))),
                ("seconds", Cell::number(seconds, Digits::Significant(3))),
            ]);
        }
        findings.tables.push(table);
    }
    cost.extend(levels.iter().map(|level| Series {
        label: level.contestant.to_string(),
        style: level.contestant.style(),
        mark: Mark::Whisker,
        points: vec![[level.seconds.low, level.errors[0]], [level.seconds.high, level.errors[0]]],
    }));
    findings.figures.push(Figure {
        name: "cost".into(),
        title: format!(
            "{}: error against time spent, with the quartiles of repeated runs ({}, {})",
            case.name,
            match case.settings.thread_count() {
                1 => "one thread".into(),
                count => format!("{count} threads"),
            },
            case.settings.isa.label()
        ),
        panels: vec![Panel::series(
            "",
            Axis::log("seconds"),
            Axis::log(&format!("L1 error in {}", case.exact_variable().word())),
            cost,
        )],
    });
    findings.figures.extend(along_axis(&finest));
    Ok(findings)
}

/// Interpolates, in logarithms, between the two grids nearest to the target error, if the error falls.
fn time_to_reach(cost: &[[f64; 2]], target: f64) -> Option<f64> {
    let pair = cost.windows(2).find(|pair| pair[1][1] <= target).or(cost.windows(2).last())?;
    let ([t0, e0], [t1, e1]) = (pair[0], pair[1]);
    (e1 < e0).then(|| t0 * (t1 / t0).powf((target / e0).ln() / (e1 / e0).ln()))
}

/// Refuses a case that the radial solution does not describe.
pub(super) fn check_radial(case: &Case) -> Result<(), &'static str> {
    if case.initial_along_x([0.0; 3]).is_none() || case.cells.0.contains(&1) {
        return Err("a radial solution needs two or three axes, and initial data given by formulas");
    }
    if !case.is_plain_gas() {
        return Err("a radial solution is for the Euler equations, without gravity or sources");
    }
    let oblique = if case.dimensions() == 2 { [0.6, 0.8, 0.0] } else { [0.48, 0.6, 0.64] };
    let reach = case.bounds[0][1];
    let is_round = |r: f64| {
        let states =
            [[r, 0.0, 0.0], [0.0, r, 0.0], oblique.map(|part| part * r)].map(|x| case.initial_along_x(x));
        let alike = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-9;
        states
            .iter()
            .flatten()
            .all(|w| states[0].is_some_and(|first| alike(w.rho, first.rho) && alike(w.p, first.p)))
    };
    // The radii are irrational, so that none lies on a jump.
    if reach > 0.0 && (1..100).all(|n| is_round(reach * f64::from(n) / (32.0 * std::f64::consts::PI))) {
        Ok(())
    } else {
        Err("a radial solution needs initial data that is physical, and symmetric about the origin")
    }
}

pub(super) fn radial(case: &Case, shells: usize) -> Radial {
    let state = |r| case.initial_along_x([r, 0.0, 0.0]).expect("reading the study found formulas");
    let corner = case.bounds.iter().map(|[low, high]| (low * low).max(high * high)).sum::<f64>().sqrt();
    Radial::solve(case.gas.gamma, case.dimensions() as i32, corner, shells, case.end_time, state)
}

fn sampled<const D: usize, L: Law<D> + From<Gas>, M: CaseMesh<D>>(
    radial: &Radial,
    case: &Case,
) -> Result<Vec<f64>> {
    Ok(case.frame::<D, L, M>()?.sample(|x| radial.density(x.iter().map(|x| x * x).sum::<f64>().sqrt())))
}

/// The averages of a fine field over the cells of a grid that it refines.
fn coarsened(fine: &Scalar, cells: &[usize]) -> Vec<f64> {
    let mut averages = vec![0.0; cells.iter().product()];
    let share = averages.len() as f64 / fine.values.len() as f64;
    for (n, value) in fine.values.iter().enumerate() {
        let index = |axis: usize| fine.index(axis, n) / (fine.cells[axis] / cells[axis]);
        averages[(0..cells.len()).rev().fold(0, |number, axis| number * cells[axis] + index(axis))] +=
            share * value;
    }
    averages
}

/// The first row of cells, which in a quadrant or an octant runs along the x axis.
fn along_axis(runs: &[Outcome]) -> Option<Figure> {
    let row = |field: &Scalar| {
        Scalar::on_grid(
            field.cells[..1].into(),
            field.bounds[..1].into(),
            field.interpolated().values[..field.cells[0]].into(),
        )
    };
    let (first, rows) = (runs.first()?, runs.iter().map(|run| row(&run.density)).collect::<Vec<_>>());
    let plotted: Vec<_> = runs
        .iter()
        .zip(&rows)
        .map(|(run, row)| (run.contestant.to_string(), run.contestant.style(), row))
        .collect();
    let title = format!(
        "{}: density beside the x axis; \"exact\" is the radial solution, averaged over the same cells",
        first.case.title()
    );
    Some(Figure {
        name: "profile".into(),
        title,
        panels: vec![plot::profile("", &plotted, first.exact_density().map(row).as_ref())],
    })
}
