//! The command line: arguments to library calls. The only place that prints.

mod args;
mod completions;
mod perf;
mod plot;
mod runs;
mod signals;
mod terminal;
mod verify;

use crate::error::{Error, Result};
use args::{Cli, Command};
use clap::Parser;
use std::process::ExitCode;
use terminal::{Terminal, complain};

/// Runs the command given on the command line.
pub fn main() -> ExitCode {
    let terminal = Terminal::new();
    let outcome = match Cli::parse().command {
        Command::Run(args) => runs::run(args, &terminal),
        Command::Resume(args) => runs::resume(&args, &terminal),
        Command::Compare(args) => runs::compare(&args, &terminal),
        Command::Converge(args) => runs::converge(&args, &terminal),
        Command::Plot(args) => plot::plot(args, &terminal),
        Command::Completions { shell } => {
            terminal.print(&completions::script(shell));
            FINE
        }
        Command::Cases { name } => runs::cases(name.as_deref(), &terminal),
        Command::Verify(args) => verify::verify(&args, &terminal),
        Command::Bench { out, isa } => perf::bench(out.as_deref(), isa, &terminal),
        Command::Perf(command) => perf::perf(command, &terminal),
    };
    let printed = terminal.finish();
    match outcome.and_then(|code| printed.map(|()| code)) {
        Ok(code) => code,
        Err(error) => {
            complain(&format!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
        }
    }
}

type Exit = Result<ExitCode>;
const FINE: Exit = Ok(ExitCode::SUCCESS);
