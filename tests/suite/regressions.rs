//! `rcd perf check` from end to end, in a small repository. Scripts stand in for cargo and valgrind, and
//! give as their counts and times the number in the source's file `cost`.

use crate::support::{Reply, Sandbox};
use std::process::Command;

/// Leaves a probe that holds the cost, and a timer that answers with it. With a file `rest`, that cost is of
/// the pass `flux` alone, and the step takes so much more.
const CARGO: &str = r#"target=$4/release; mkdir -p "$target"
source=$(sed -n 's/^path = "\(.*\)"/\1/p' Cargo.toml); cost=$(cat "${source:-.}/cost")
rest=$(cat "${source:-.}/rest" 2>/dev/null || echo 0)
echo "$cost $rest $(cat "${source:-.}/more" 2>/dev/null)" > "$target/rcd-probe"
answer="$((cost + rest))e-6"; [ "$rest" = 0 ] || answer="$answer flux=${cost}e-6 weights=${rest}e-6"
printf '#!/bin/sh\necho some-isa\nwhile read steps; do echo %s; done\n' "$answer" > "$target/rcd-timer"
chmod +x "$target/rcd-timer""#;

/// Counts two benchmarks, of which only the second has that cost; and a third if the file `more` names one.
const VALGRIND: &str = r#"[ "$1" = --version ] && exit
dumps=${3#--callgrind-out-file=}; read cost rest more < "$6"
echo "totals: 500" | tee "$dumps.3" > "$dumps.1"
cat > "$dumps.2" <<END
fn=(1) sweep
cfn=(2) rcd_weno::lanes::pass::flux::native
calls=1 0
0 $cost
fn=(2)
0 $((cost - 10))
+1 10
cfn=(3) rcd_weno::lanes::pass::weights::native
calls=1 0
* $rest
fn=(3)
0 $rest
totals: $((cost + rest))
END
printf 'some-isa\nrustc 1\nsteady 10\n'
if [ "$rest" = 0 ]; then echo 'changed 10'; else echo 'step/changed 10'; fi
[ -z "$more" ] || echo "$more 10""#;

fn repository(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.script("bin/cargo", CARGO);
    sandbox.script("bin/valgrind", VALGRIND);
    for file in ["benches/probe.rs", "Cargo.toml", "Cargo.lock"] {
        sandbox.write(file, "");
    }
    sandbox.write("cost", "1000");
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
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
    let sandbox = repository(&[]);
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
    let sandbox = repository(&[]);
    for (cost, code, verdict) in [(1000, 0, "no slower"), (800, 0, "faster"), (1100, 1, "SLOWER")] {
        let reply = with_cost(&sandbox, cost, "check --rev HEAD --time --markdown");
        let rows: Vec<_> = reply.out.lines().filter(|line| line.starts_with("| 126x80 ")).collect();
        assert!(reply.code == code && !rows.is_empty(), "{}{}", reply.out, reply.err);
        assert!(rows.iter().all(|row| row.contains(verdict)), "{}", reply.out);
    }
}

#[test]
fn a_slower_pass_is_named_though_its_step_is_within_the_threshold() {
    let sandbox = repository(&[("rest", "15000")]);
    let counts = with_cost(&sandbox, 1100, "check --rev HEAD --markdown");
    let rows: Vec<_> = counts.out.lines().filter(|line| line.contains("REGRESSION")).collect();
    assert!(counts.code == 1 && rows.len() == 1, "{}{}", counts.out, counts.err);
    assert!(rows[0].contains("instructions in flux") && rows[0].contains("+10.0%"), "{}", counts.out);

    let time = with_cost(&sandbox, 1100, "check --rev HEAD --time --markdown");
    let mut slower = time.out.lines().filter(|line| line.contains("SLOWER")).peekable();
    assert!(time.code == 1 && slower.peek().is_some(), "{}{}", time.out, time.err);
    assert!(slower.all(|row| row.contains("flux")), "{}", time.out);
    assert!(["| scd", "| fast", "| 62x12x12"].iter().all(|trial| time.out.contains(trial)), "{}", time.out);

    // The same work in another pass.
    sandbox.write("rest", "14900");
    for how in ["", "--time"] {
        assert_eq!(with_cost(&sandbox, 1100, &format!("check --rev HEAD {how}")).code, 0, "{how}");
    }
}

#[test]
fn a_new_benchmark_passes_and_is_named() {
    let sandbox = repository(&[]);
    assert_eq!(with_cost(&sandbox, 1000, "record --counts-only --baseline").code, 0);
    sandbox.write("more", "teno5");
    for against in ["", "--rev HEAD"] {
        let reply = with_cost(&sandbox, 1000, &format!("check {against}"));
        assert!(reply.code == 0 && reply.out.contains("teno5"), "{}{}", reply.out, reply.err);
    }
}
