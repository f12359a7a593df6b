//! `run`, `resume`, `compare`, `converge` and `cases`.

use super::args::{CaseArgs, CompareArgs, ConvergeArgs, ResumeArgs, RunArgs};
use super::{Exit, FINE, Terminal};
use crate::case::{Case, Options, source::embedded_folder};
use crate::error::{Error, Result, suggest};
use crate::output::table::{Cell, Table};
use crate::output::{files, plot::Figure};
use crate::run::outcome::{Outcome, Variant};
use crate::run::session::{Limits, Session, Summary};
use crate::run::{compare, converge};
use crate::solver::error::Short;
use crate::{Mode, lanes};
use signal_hook::{consts::SIGINT, consts::SIGTERM, flag};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) fn run(args: RunArgs, terminal: &Terminal) -> Exit {
    let options = Options {
        mode: args.mode,
        cells: args.extent.cells,
        snapshot_interval: args.snapshot_interval,
        ..args.case.options()
    };
    let (case, out) = (Case::load(&args.case.case, &options)?, args.case.out.as_deref());
    let signal = if out.is_some() { catch_signals()? } else { Arc::default() };
    drive(
        Session::start(case, out, args.overwrite, args.checkpoint_interval)?,
        args.extent.steps,
        &signal,
        args.case.json,
        terminal,
    )
}

pub(super) fn resume(args: &ResumeArgs, terminal: &Terminal) -> Exit {
    let signal = catch_signals()?;
    drive(
        Session::resume(&args.dir, args.threads, args.end_time, terminal)?,
        args.steps,
        &signal,
        args.json,
        terminal,
    )
}

/// Notes the number of an interrupting signal, so that the run can stop at a checkpoint. Signals
/// often come in pairs (`timeout` sends two), so a second one changes nothing.
fn catch_signals() -> Result<Arc<AtomicUsize>> {
    let caught = Arc::<AtomicUsize>::default();
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, caught.clone(), signal as usize)
            .map_err(|e| Error::Failed(format!("cannot catch signals: {e}")))?;
    }
    Ok(caught)
}

fn drive(
    session: Session,
    steps: Option<u64>,
    signal: &AtomicUsize,
    json: bool,
    terminal: &Terminal,
) -> Exit {
    let signal = || signal.load(Ordering::Relaxed);
    let Some(summary) = session.run(Limits { steps, interrupted: &|| signal() != 0 }, terminal)? else {
        return Ok(ExitCode::from(128 + signal() as u8));
    };
    terminal.print(&if json { files::to_json(&summary) } else { describe(&summary) });
    FINE
}

fn describe(summary: &Summary) -> String {
    let Summary {
        case,
        mode,
        direction,
        backend,
        isa,
        threads,
        steps,
        seconds,
        limited_cells,
        retried_steps,
        ..
    } = summary;
    let (cells, time) = (crate::case::Cells(summary.cells.clone()), Short(summary.time));
    let along = if mode.is_rotated() { format!(" along {direction}") } else { String::new() };
    let end = if summary.finished { "" } else { ", short of the end time" };
    let errors = summary
        .l1
        .zip(summary.linf)
        .map(|(l1, linf)| format!("error       L1 {l1:.4e}, Linf {linf:.4e} in density\n"));
    format!(
        "case        {case}, {cells} cells\n\
         method      {mode}{along}; {backend} on {isa}, {threads} thread(s)\n\
         reached     t = {time} in {steps} steps{end}\n\
         cost        {seconds:.3} s, {:.1} ns per cell per stage\n\
         decomposed  {:.1}% of cells\n\
         positivity  {limited_cells} cells limited, {retried_steps} steps redone\n{}",
        summary.ns_per_cell_stage,
        100.0 * summary.decomposed_share,
        errors.unwrap_or_default()
    )
}

/// The given variants, each once, or else the default ones.
fn variants(given: &[Variant], default: &[Mode]) -> Vec<Variant> {
    let distinct = given
        .iter()
        .enumerate()
        .filter(|(n, variant)| !given[..*n].contains(variant))
        .map(|(_, variant)| *variant);
    if given.is_empty() { default.iter().map(|&mode| mode.into()).collect() } else { distinct.collect() }
}

pub(super) fn compare(args: &CompareArgs, terminal: &Terminal) -> Exit {
    let case =
        Case::load(&args.case.case, &Options { cells: args.extent.cells.clone(), ..args.case.options() })?;
    let _claim = args.case.out.as_deref().map(files::claim_folder).transpose()?;
    let result = compare::compare(
        &case,
        &variants(&args.modes, &[Mode::Ncd, Mode::Scd, Mode::Rcd, Mode::Hybrid]),
        args.extent.steps,
        terminal,
    )?;
    present(&args.case, &case, &result.table, &result.figure, terminal)?;
    if result.breakdowns.is_empty() { FINE } else { Err(Error::Failed(result.breakdowns.join("\n"))) }
}

pub(super) fn converge(args: &ConvergeArgs, terminal: &Terminal) -> Exit {
    let case = Case::load(&args.case.case, &args.case.options())?;
    if !case.has_exact() {
        return Err(Error::in_file(
            &case.source.path,
            "errors need an exact solution, and the case has no [exact] table",
        ));
    }
    let _claim = args.case.out.as_deref().map(files::claim_folder).transpose()?;
    let variants = variants(&args.modes, &[case.settings.mode]);
    let levels = converge::levels(&case, &args.cells, &variants, &mut |case, variant| {
        Outcome::compute(case, variant, None, terminal)
    })?;
    let mut table = Table::new("convergence");
    levels
        .iter()
        .for_each(|level| table.push(level.row().into_iter().chain([("isa", Cell::text(lanes::isa()))])));
    let figure = converge::figure(
        &format!("{}: convergence at t = {}", case.name, Short(case.end_time)),
        &levels,
        3.0,
        |_| Vec::new(),
    );
    present(&args.case, &case, &table, &figure, terminal)
}

fn present(args: &CaseArgs, case: &Case, table: &Table, figure: &Figure, terminal: &Terminal) -> Exit {
    let heading = format!(
        "{}; {} on {}, {} thread(s)\n",
        figure.title,
        case.settings.backend,
        lanes::isa(),
        case.settings.thread_count()
    );
    terminal.print(&if args.json {
        table.json()
    } else {
        heading + &table.only(|column| !["case", "isa"].contains(&column)).terminal()
    });
    if let Some(out) = &args.out {
        table.write(out)?;
        figure.write(out, std::slice::from_ref(table))?;
    }
    FINE
}

pub(super) fn cases(name: Option<&str>, terminal: &Terminal) -> Exit {
    let all = embedded_folder("cases");
    let Some(name) = name else {
        // A case's first line is a comment that says what it is.
        let line = |(name, text): &(&str, &str)| {
            format!("{name:<19}{}\n", text.lines().next().unwrap_or("").trim_start_matches("# "))
        };
        terminal.print(&all.iter().map(line).collect::<String>());
        return FINE;
    };
    let unknown = || {
        Error::Input(format!(
            "there is no built-in case `{name}`{}",
            suggest(name, all.iter().map(|case| case.0))
        ))
    };
    terminal.print(all.iter().find(|case| case.0.eq_ignore_ascii_case(name)).ok_or_else(unknown)?.1);
    FINE
}
