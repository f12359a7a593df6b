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
        "mode" | "modes" => Mode::NAMES.into(),
        "direction" => Direction::NAMES.into(),
        "reconstruction" => Reconstruction::NAMES.into(),
        "preset" => crate::case::Preset::NAMES.into(),
        "flux" => Flux::NAMES.into(),
        "integrator" => Integrator::NAMES.into(),
        "backend" => Backend::NAMES.into(),
        "isa" => Isa::NAMES.into(),
        "sampling" => Sampling::NAMES.into(),
        "variable" => Quantity::NAMES.into(),
        "kind" => PlotKind::NAMES.into(),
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
