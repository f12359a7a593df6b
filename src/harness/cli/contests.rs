//! `compare`, `converge` and `score`.

use super::args::{CaseArgs, CompareArgs, ConvergeArgs, ScoreArgs};
use super::runs::load;
use super::terminal::{Exit, FINE, Terminal};
use crate::format::Short;
use crate::harness::case::{Case, Options};
use crate::harness::error::{Error, Result};
use crate::harness::output::files::{self, FolderLock};
use crate::harness::output::ours;
use crate::harness::output::plot::Figure;
use crate::harness::output::sheet::Medium;
use crate::harness::output::table::{Cell, Table};
use crate::harness::run::contestant::Contestant;
use crate::harness::run::program_log::ProgramLog;
use crate::harness::run::{Monitor, batch, compare, converge, score};
use crate::{Mode, Variant};
use std::path::Path;

/// A folder that is held for one table and its figures.
struct OutputFolder<'a> {
    path: &'a Path,
    /// The name of the figure that only a shock tube gets.
    tube: Option<&'static str>,
    _lock: FolderLock,
}

impl<'a> OutputFolder<'a> {
    /// Takes the folder, if one is given, for the table and the figure of this name.
    fn claim(path: Option<&'a Path>, name: &str, tube: Option<&'static str>) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        tube.map_or(Ok(()), |tube| ours::check_all(path, tube, ours::FIGURE))?;
        ours::check_all(path, name, &[ours::TABLE, ours::FIGURE].concat())?;
        ours::check(&path.join("repeats.csv"))?;
        Ok(Some(Self { path, tube, _lock: files::claim_folder(path)? }))
    }

    fn write(self, tables: &[Table], figures: &[Figure]) -> Result<()> {
        // An earlier tube's figure would outlive the table that it belongs to.
        for (tube, extension) in self.tube.iter().flat_map(|tube| ours::FIGURE.iter().map(move |e| (tube, e)))
        {
            files::remove(&self.path.join(tube).with_extension(extension))?;
        }
        tables.iter().try_for_each(|table| table.write(self.path))?;
        figures.iter().try_for_each(|figure| figure.write(self.path, tables))
    }
}

pub(super) fn compare(args: &CompareArgs, terminal: &Terminal) -> Exit {
    let default = [Mode::Ncd, Mode::Scd, Mode::Rcd, Mode::Hybrid].map(Variant::from);
    let contestants = Contestant::listed(&args.modes, &default, args.solvers.programs()?)?;
    if args.extent.steps.is_some() && contestants.iter().any(|contestant| contestant.is_program()) {
        return Err(Error::Input(
            "--steps cannot be used with --solver, because job.json gives only a time; use --end-time".into(),
        ));
    }
    let options = Options { cells: args.extent.cells.clone(), ..args.case.options() };
    let case = load(&args.case, &options, &contestants, terminal)?;
    let out = OutputFolder::claim(args.case.out.as_deref(), "compare", Some(compare::TUBE))?;
    let case = batch::for_timing(&case, &case, &contestants)?;
    let result = compare::compare(&case, &contestants, args.extent.steps, terminal)?;
    show(&args.case, &case, &result.tables[0], &result.figures[0].title, terminal);
    out.map_or(Ok(()), |out| out.write(&result.tables, &result.figures))?;
    unless(&result.breakdowns)
}

pub(super) fn converge(args: &ConvergeArgs, terminal: &Terminal) -> Exit {
    let contestants = Contestant::listed(&args.modes, &[Variant::default()], args.solvers.programs()?)?;
    let case = load(&args.case, &args.case.options(), &contestants, terminal)?;
    if !case.has_exact() {
        return Err(Error::in_file(
            &case.source.path,
            "errors need an exact solution, and the case has no [exact] table",
        ));
    }
    let out = OutputFolder::claim(args.case.out.as_deref(), "convergence", None)?;
    let finest = case.refined(args.cells.iter().copied().fold(1, usize::max))?;
    let (case, mut programs) = (batch::for_timing(&case, &finest, &contestants)?, ProgramLog::default());
    let levels = converge::levels(&case, &args.cells, &mut |case| {
        let (remaining, rounds) = (programs.remaining(&contestants), batch::Rounds::Within(converge::BUDGET));
        programs
            .sift(&remaining, batch::in_turns(case, &remaining, None, rounds, terminal))
            .into_iter()
            .collect()
    })?;
    if !levels.is_empty() {
        let (mut table, isa) = (Table::new("convergence"), Cell::text(case.settings.isa.label()));
        levels.iter().for_each(|level| table.push(level.row().into_iter().chain([("isa", isa.clone())])));
        programs.annotate(&mut table);
        let title = format!("{}: convergence at t = {}", case.name, Short(case.end_time));
        let figure = converge::figure(&title, case.exact_variable(), &levels, 3.0, |_| Vec::new());
        show(&args.case, &case, &table, &title, terminal);
        out.map_or(Ok(()), |out| out.write(&[table, converge::repeats(&levels)], &[figure]))?;
    }
    unless(&Vec::from_iter(programs.messages()))
}

pub(super) fn score(args: &ScoreArgs, terminal: &Terminal) -> Exit {
    let case = Case::load(&args.case, &args.options())?;
    let warnings = case.warnings(&args.options(), &[Variant::default()]);
    warnings.iter().for_each(|warning| terminal.warn(warning));
    let (table, figures) = score::score(&case, &args.file)?;
    let out = OutputFolder::claim(args.out.as_deref(), "score", Some(score::SCORE_TUBE))?;
    terminal.print(&if args.json {
        files::to_json(&table.objects()[0])
    } else {
        let measures = table.only(|column| !["case", "time"].contains(&column));
        format!("{}\n{}", figures[0].title, measures.show(Medium::Terminal))
    });
    out.map_or(Ok(()), |out| out.write(&[table], &figures)).and(FINE)
}

fn unless(failures: &[String]) -> Exit {
    if failures.is_empty() { FINE } else { Err(Error::Failed(failures.join("\n"))) }
}

fn show(args: &CaseArgs, case: &Case, table: &Table, title: &str, terminal: &Terminal) {
    let (backend, isa, threads) =
        (case.settings.backend, case.settings.isa.label(), case.settings.thread_count());
    terminal.print(&if args.json {
        files::to_json(&table.objects())
    } else {
        let shown = table.only(|column| !["case", "isa"].contains(&column)).show(Medium::Terminal);
        format!("{title}; {backend} on {isa}, {threads} thread(s)\n{shown}")
    });
}
