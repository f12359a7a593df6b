//! A study file with any one value replaced runs whole, or is refused by its line.

use crate::support::Sandbox;
use proptest::prelude::*;

/// Every kind and key, on grids of a few cells. Each `<…>` is a value that the test may replace.
const STUDY: &str = r#"title = <"All">
order = <3>
[[part]]
name = <"a">
case = <"sod">
cells = <[6, 4]>
end_time = <0.05>
modes = <["scd", "rcd/tensor"]>
checks.c = <"scd.l1 < 1">
[part.kind.flow]
measures = [<"l1">, { front = <0.2> }, { difference = <1> }, { residual_level = <0> }, <"noise">]
window = [<[0, 1]>, [<0>, <1>]]
paper = <"vortex">
contours = { count = <3>, range = [<0.2>, <0.8>], zoom = <[[0, 1], [0, 1]]>, apart = <true> }
profile.zooms = [[[<0>, <1>], [<0>, <1>]]]
residuals = <[["scd"]]>
[[part]]
name = <"b">
case = "vortex"
end_time = <0>
set = { psi = <4> }
modes = [<"ncd">]
kind.convergence = { cells = [<4>, <6>], slope = <3>, target = <1e-3> }
[[part]]
case = <"plane-shock">
cells = <"4x4">
end_time = 0.01
modes = ["rcd"]
kind.sweep = { vary = <"angle">, label = <"x">, values = <[0, 30]>, measures = <["l1"]>, log = <true> }
[[part]]
name = "d"
case = "wave"
cells = <4>
end_time = 0
modes = <["rcd"]>
kind.timing = { backends = <["simd"]>, rounds = <1> }
"#;

const VALUES: [&str; 24] = [
    "0",
    "1",
    "-1",
    "0.5",
    "2",
    "1e-300",
    "-1e308",
    "nan",
    "inf",
    "true",
    "''",
    "'x'",
    "'RCD'",
    "'1/2'",
    "'l1'",
    "'4x1'",
    "[]",
    "[[]]",
    "[0, 0]",
    "[1, 0]",
    "[[0, 0], [1, 1]]",
    "{}",
    "{ front = 1 }",
    "['zcd']",
];

/// Runs the study with some values replaced, and returns how many parts it stored.
fn run(edits: &[(usize, &str)]) -> Result<usize, String> {
    let pieces = STUDY.replace("l1 < 1", "l1 ≤ 1");
    let piece = |(n, text): (usize, &str)| {
        edits.iter().find(|edit| 2 * edit.0 + 1 == n).map_or(text, |edit| edit.1).to_owned()
    };
    let text = pieces.split(['<', '>']).enumerate().map(piece).collect::<String>().replace('≤', "<");
    let sandbox = Sandbox::new();
    sandbox.write("all.toml", text);
    let output = sandbox.command("verify all.toml --threads 1").output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    match output.status.code() {
        // A check may fail.
        Some(0 | 1) => Ok(stdout.lines().filter(|line| line.starts_with("== ")).count()),
        Some(2) => Err(stderr),
        _ => panic!("{stderr}"),
    }
}

#[test]
fn the_unchanged_study_runs() {
    assert_eq!(run(&[]).unwrap(), 4);
}

proptest! {
    #![proptest_config(super::seeded(500))]

    #[test]
    fn a_study_runs_whole_or_is_refused_by_line(
        edit in (0..STUDY.matches('>').count(), prop::sample::select(&VALUES[..])),
    ) {
        match run(&[edit]) {
            Ok(parts) => prop_assert_eq!(parts, 4),
            Err(error) => prop_assert!(error.contains(".toml:"), "{error}"),
        }
    }
}
