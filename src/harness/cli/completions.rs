//! `completions`.

use super::args::Cli;
use crate::harness::input::source::embedded_folder;
use crate::harness::run::view::{PlotKind, Quantity};
use crate::{Backend, Direction, Flux, Integrator, Isa, Mode, Reconstruction, Sampling};
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};

/// Our own parsers take more than these names, so only the completions are given the lists.
fn with_choices(arg: Arg) -> Arg {
    let names: Vec<_> = match arg.get_id().as_str() {
        "mode" | "modes" => Mode::names(),
        "direction" => Direction::names(),
        "reconstruction" => Reconstruction::names(),
        "preset" => crate::case::Preset::names(),
        "flux" => Flux::names(),
        "integrator" => Integrator::names(),
        "backend" => Backend::names(),
        "isa" => Isa::names(),
        "sampling" => Sampling::names(),
        "variable" => Quantity::names(),
        "kind" => PlotKind::names(),
        "name" => embedded_folder("cases").iter().map(|case| case.0).collect(),
        _ => return arg,
    };
    arg.value_parser(PossibleValuesParser::new(names))
}

pub(super) fn script(shell: clap_complete::Shell) -> String {
    let mut command = Cli::command().mut_subcommands(|command: Command| command.mut_args(with_choices));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "rcd", &mut script);
    String::from_utf8_lossy(&script).into()
}
