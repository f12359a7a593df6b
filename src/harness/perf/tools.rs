//! The outside programs that performance tracking runs.

use crate::harness::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Runs a command, and returns its standard output or an error that quotes its complaint.
pub(super) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|e| Error::Input(format!("cannot run `{program}`, which this command needs: {e}")))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<_> = complaint.lines().collect();
        return Err(Error::Input(format!(
            "`{program}` failed:\n{}",
            lines[lines.len().saturating_sub(30)..].join("\n")
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Without optional locks, git does not so much as refresh its index.
pub(super) fn git(root: &Path) -> Command {
    let mut command = Command::new("git");
    command.arg("--no-optional-locks").current_dir(root);
    command
}

/// The source tree that holds the current folder.
pub(super) fn checkout() -> Result<PathBuf> {
    let here = std::env::current_dir().unwrap_or_default();
    let root = here.ancestors().find(|folder| folder.join("benches/probe.rs").is_file());
    root.map(Path::to_owned).ok_or_else(|| {
        Error::Input("this command builds the source: run it in a checkout of rcd-weno".into())
    })
}

/// The checkout's commit, marked if its code has changed since.
pub(super) fn commit() -> Result<String> {
    let root = checkout()?;
    let changes = output(git(&root).args([
        "status",
        "--porcelain",
        "--",
        "src",
        "benches/*.rs",
        "Cargo.toml",
        "Cargo.lock",
    ]))?;
    Ok(output(git(&root).args(["rev-parse", "--short=12", "HEAD"]))?
        + if changes.is_empty() { "" } else { "-dirty" })
}
