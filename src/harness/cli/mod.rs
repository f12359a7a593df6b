//! The `rcd` command, for a program that has registered methods of its own. Nothing else prints.

mod args;
mod completions;
mod contests;
mod perf;
mod plot;
mod runs;
mod terminal;
mod values;
mod verify;

use super::error::Error;
use super::system::launcher;
use args::{Cli, Command};
use clap::Parser;
use std::process::ExitCode;
use terminal::{Exit, FINE, Terminal, complain};

/// Runs the command given on the command line, as `rcd` does, and returns its exit status.
pub fn main() -> ExitCode {
    let parsed = Cli::try_parse();
    let (joined, leave) = launcher::join(match &parsed {
        Ok(cli) => matches!(
            cli.command,
            Command::Cases { .. } | Command::Completions { .. } | Command::Perf(args::Perf::Export { .. })
        ),
        Err(usage) => !usage.use_stderr() || std::env::args_os().len() == 1,
    });
    let terminal = Terminal::new(launcher::world().rank() == 0);
    let status = match (joined, parsed) {
        (Ok(()), Err(usage)) => leave(usage.exit_code() as u8, true, &|| drop(usage.print())),
        (joined, parsed) => {
            let outcome = joined.and_then(|()| parsed.map_or(FINE, |cli| execute(cli.command, &terminal)));
            let printed = terminal.finish();
            match outcome.and_then(|code| printed.map(|()| code)) {
                Ok(code) => leave(code, false, &|| {}),
                Err(error) => {
                    let status = if matches!(error, Error::Input(_)) { 2 } else { 1 };
                    leave(status, !error.is_elsewhere(), &|| complain(&format!("error: {error}")))
                }
            }
        }
    };
    ExitCode::from(status)
}

fn execute(command: Command, terminal: &Terminal) -> Exit {
    match command {
        Command::Run(args) => runs::run(args, terminal),
        Command::Resume(args) => runs::resume(&args, terminal),
        _ if launcher::world().size() > 1 => Err(Error::Input(
            "only `run` and `resume` can share their work among processes; start this \
             command without the launcher"
                .into(),
        )),
        Command::Compare(args) => contests::compare(&args, terminal),
        Command::Converge(args) => contests::converge(&args, terminal),
        Command::Score(args) => contests::score(&args, terminal),
        Command::Plot(args) => plot::plot(args, terminal),
        Command::Completions { shell } => {
            terminal.print(&completions::script(shell));
            FINE
        }
        Command::Cases { name } => runs::cases(name.as_deref(), terminal),
        Command::Block { cells, ranks } => runs::largest_block(&cells, ranks as usize, terminal),
        Command::Verify(args) => verify::verify(&args, terminal),
        Command::Bench { out, isa } => perf::bench(out.as_deref(), isa, terminal),
        Command::Profile(args) => perf::profile(&args, terminal),
        Command::Perf(command) => perf::perf(command, terminal),
    }
}
