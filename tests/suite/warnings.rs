//! What runs, but not as it was meant, gets a warning; and nothing else does.

use crate::support::*;

#[test]
fn what_is_ignored_or_reinterpreted_is_named() {
    let sandbox = Sandbox::new();
    for (from, to, options, words) in [
        ("p = 1.0\n", "p = '1 + sqrt(gamma * T)'\n", "", &[":17:", "`T`", "the time"][..]),
        ("drift = -0.5", "r = 1\ndrift = '-R / 2'", "", &[":13:", "`R` is read as `r`"]),
        ("gamma = 1.4", "cfl = 0.5\ndt = 0.01", "", &[":2:", "`dt` fixes"]),
        ("gamma = 1.4", "direction = 'tensor'", "", &[":2:", "no effect"]),
        ("gamma = 1.4", "snapshot_interval = 0.01", "", &["snapshot", "--out"]),
        ("x <= 1/6", "x > 7", "", &[":22:", "applies at no face"]),
        ("where = \"x <= 1/6\", ", "", "", &[":22:", "earlier segment"]),
        ("y_max = \"wall\"", "y_max = 'wall'\n[exact]\nriemann = 0.3", "", &[":25:", "not uniform"]),
        ("drift = -0.5", "drift = 0\nspare = 1", "--set spare=2", &["--set", "no formula uses"]),
        ("", "", "--direction tensor", &["--direction", "no effect"]),
        ("", "", "--mode scd/tensor", &["scd/tensor", "no effect"]),
        ("", "", "--smooth-below 0.1", &["--smooth-below", "no effect"]),
        ("min(t / 0.01, 1)", "(0.001 < t < 0.002)", "--dt 0.01", &["x_min", "fixed step"]),
    ] {
        assert!(CASE.contains(from));
        sandbox.write("case.toml", CASE.replacen(from, to, 1));
        sandbox.fails(&format!("run case.toml {options}"), 0, &[&["warning"], words].concat());
    }
    sandbox.write("case.toml", LINE.replace("'outflow'", "'wall'").replace("0.2", "0.5"));
    sandbox.fails("run case.toml", 0, &["warning", "ends of the tube"]);
}

#[test]
fn an_unstable_step_is_named_with_the_limit() {
    let sandbox = Sandbox::new();
    for command in ["run wave --cfl 3", "run wave --dt 0.01", "compare wave --cfl 3 --modes rcd"] {
        sandbox.fails(&format!("{command} --steps 5"), 0, &["warning", "stable limit", "1.4"]);
    }
    sandbox.quiet("run wave --cfl 1.2 --steps 5");
    sandbox.quiet("run wave --dt 0.003 --steps 5");
}

#[test]
fn a_collapsing_step_is_named_with_its_cell_and_cause() {
    let sandbox = Sandbox::new();
    let heated = LINE.replace("x_min = 'outflow'", "x_min = { rho = 1, p = '1 + 1e9 * (t > 0.05)' }");
    sandbox.write("case.toml", heated);
    sandbox.fails("run case.toml --steps 60", 0, &["warning", "collapsed", "cell (", "at x = ", "pressure"]);
}

#[test]
fn sound_runs_are_quiet_and_say_that_nothing_is_saved() {
    let sandbox = Sandbox::new();
    for name in ["cold-jet", "galaxy-units", "late-inflow", "point-blast"] {
        sandbox.write("case.toml", stored_text(name));
        sandbox.quiet("run case.toml --steps 150 --threads 1");
    }
    sandbox.quiet("run sedov --cells 16 --mode scd");
    assert!(sandbox.ok("run sod --steps 1").contains("nothing; pass --out"));
}

#[test]
fn a_seam_is_named_unless_it_is_meant() {
    let sandbox = Sandbox::new();
    let mesh = include_str!("../data/meshes/seam.su2");
    let case = include_str!("../data/meshes/seam.toml");
    sandbox.write("seam.su2", mesh);
    sandbox.write("seam.toml", case);
    sandbox.fails("run seam.toml --steps 1", 0, &["warning", "coincide", "x = 1, y = 0.5", "merge"]);
    let plate = "MARKER_TAG= plate\nMARKER_ELEMS= 2\n3 1 2\n3 7 4\n";
    sandbox.write("seam.su2", mesh.replace("NMARK= 2", "NMARK= 3") + plate);
    sandbox.write("seam.toml", format!("{case}plate = 'wall'"));
    sandbox.quiet("run seam.toml --steps 1");
}

#[test]
fn a_strong_shock_along_long_cells_is_named() {
    let sandbox = Sandbox::with_case("long-cells");
    sandbox.fails("run case.toml --steps 1", 0, &["warning", "along x", "6 times as long", "corrugate"]);
    for sound in ["--cells 150x30", "--cells 600x6", "--set m=1.2"] {
        sandbox.quiet(&format!("run case.toml --steps 1 {sound}"));
    }
}
