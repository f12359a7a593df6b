//! `rcd perf check` from end to end, in a small repository. Scripts stand in for cargo and valgrind, and
//! give as their counts and times the number in the source's file `cost`.

use crate::support::{Reply, Sandbox};
use std::process::Command;

/// Leaves a probe that holds the cost, and a timer that answers with it.
const CARGO: &str = r#"target=$4/release; mkdir -p "$target"
source=$(sed -n 's/^path = "\(.*\)"/\1/p' Cargo.toml); cost=$(cat "${source:-.}/cost")
echo "$cost" > "$target/rcd-probe"
printf '#!/bin/sh\necho some-isa\nwhile read steps; do echo %se-6; done\n' "$cost" > "$target/rcd-timer"
chmod +x "$target/rcd-timer""#;

/// Counts two benchmarks, of which only the second has that cost.
const VALGRIND: &str = r#"[ "$1" = --version ] && exit
dumps=${3#--callgrind-out-file=}
echo "totals: 500" > "$dumps.1"; echo "totals: $(cat "$6")" > "$dumps.2"
printf 'some-isa\nrustc 1\nsteady 10\nchanged 10\n'"#;

fn repository() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.script("bin/cargo", CARGO);
    sandbox.script("bin/valgrind", VALGRIND);
    for file in ["benches/probe.rs", "Cargo.toml", "Cargo.lock"] {
        sandbox.write(file, "");
    }
    sandbox.write("cost", "1000");
    let git = "git init -q && git add . && \
        git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm first";
    assert!(Command::new("sh").args(["-c", git]).current_dir(sandbox.path("")).status().unwrap().success());
    sandbox
}

fn with_cost(sandbox: &Sandbox, cost: u32, arguments: &str) -> Reply {
    sandbox.write("cost", cost.to_string());
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    Reply::of(sandbox.command(&format!("perf {arguments}")).env("PATH", path))
}

#[test]
fn more_instructions_fail_the_check_and_are_named() {
    let sandbox = repository();
    assert_eq!(with_cost(&sandbox, 1000, "record --counts-only --baseline").code, 0);
    for against in ["", "--rev HEAD"] {
        let same = with_cost(&sandbox, 1005, &format!("check {against}"));
        assert!(same.code == 0 && same.out.contains("0 moved"), "{}{}", same.out, same.err);
        let worse = with_cost(&sandbox, 1100, &format!("check {against} --markdown"));
        let row = worse.out.lines().find(|line| line.starts_with("| changed ")).expect(&worse.err);
        assert!(worse.code == 1 && row.contains("+10.0%") && row.contains("REGRESSION"), "{}", worse.out);
        assert!(!worse.out.contains("steady"));
        assert_eq!(with_cost(&sandbox, 1100, &format!("check {against} --threshold 20")).code, 0);
    }
}

#[test]
fn more_time_fails_the_check() {
    let sandbox = repository();
    for (cost, code, verdict) in [(1000, 0, "no slower"), (800, 0, "faster"), (1100, 1, "SLOWER")] {
        let reply = with_cost(&sandbox, cost, "check --rev HEAD --time --markdown");
        let rows: Vec<_> = reply.out.lines().filter(|line| line.starts_with("| 126x80 ")).collect();
        assert!(reply.code == code && !rows.is_empty(), "{}{}", reply.out, reply.err);
        assert!(rows.iter().all(|row| row.contains(verdict)), "{}", reply.out);
    }
}
