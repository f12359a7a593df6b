//! The `rcd` command.

fn main() -> std::process::ExitCode {
    rcd_weno::cli::main()
}
