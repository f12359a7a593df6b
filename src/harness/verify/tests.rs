use super::study::Study;
use super::{VerifyRequest, verify};
use crate::harness::case::Options;
use crate::harness::input::source::SourceText;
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
fn run(edits: &[(usize, &str)]) -> Result<usize, crate::Error> {
    let pieces = STUDY.replace("l1 < 1", "l1 ≤ 1");
    let piece = |(n, text): (usize, &str)| {
        edits.iter().find(|edit| 2 * edit.0 + 1 == n).map_or(text, |edit| edit.1).to_owned()
    };
    let text = pieces.split(['<', '>']).enumerate().map(piece).collect::<String>().replace('≤', "<");
    let study = Study::parse(
        &SourceText::new("all.toml", text),
        &Options { threads: Some(1), ..Options::default() },
    )?;
    let (folder, mut parts) = (tempfile::tempdir().unwrap(), 0);
    verify(
        &VerifyRequest { studies: vec![study], full: false, out: folder.path(), command: String::new() },
        &(),
        &mut |_| parts += 1,
    )?;
    Ok(parts)
}

#[test]
fn the_unchanged_study_runs() {
    assert_eq!(run(&[]).unwrap(), 4);
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn a_study_runs_whole_or_is_refused_by_line(edit in (0..STUDY.matches('>').count(), prop::sample::select(&VALUES[..]))) {
        match run(&[edit]) {
            Ok(parts) => prop_assert_eq!(parts, 4),
            Err(error) => prop_assert!(error.to_string().contains(".toml:"), "{error}"),
        }
    }
}
