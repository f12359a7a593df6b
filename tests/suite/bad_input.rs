//! Mistakes exit 2 before anything is computed or written, and name their place and cause.

use crate::support::*;

#[test]
fn mistakes_in_a_case_name_file_line_and_key() {
    let sandbox = Sandbox::new();
    let doubling: String = (0..40).map(|n| format!("a{} = 'a{n} + a{n}'\n", n + 1)).collect();
    let chain: String = (0..5000).map(|n| format!("a{n} = 'a{} + x'\n", n + 1)).collect();
    let mistakes: &[(&str, &str, &[&str])] = &[
        ("end_time", "end_tiem", &[":1:", "`end_tiem`", "did you mean `end_time`"]),
        ("cells =", "cels =", &[":8:", "`grid.cels`", "did you mean `cells`"]),
        ("u = \"drift\"", "w = 1", &[":16:", "`initial.w`", "unknown key"]),
        ("type = \"wall\"", "typ = \"wall\"", &[":22:", "did you mean `type`"]),
        ("sqrt", "sqr", &[":11:", "`define.radius`", "did you mean `sqrt`"]),
        ("if(radius", "if(radus", &[":15:", "`initial.rho`", "did you mean `radius`"]),
        ("drift = -0.5", "drift = 'a'\na = '2 * drift'", &[":12:", "cycle", "a -> drift -> a"]),
        ("drift = -0.5", "drift = 1\nT = 2", &[":13:", "built in"]),
        ("drift = -0.5", "drift = 1\nDrift = 2", &["letter case"]),
        ("drift = -0.5", "drift = 1\ncfl = 0.1", &[":13:", "`define.cfl`", "top of the file"]),
        ("drift = -0.5", "drift = 1\nv = 2", &[":13:", "belongs in [initial]"]),
        ("y_max = \"wall\"", "y_max = 'wall'\ncfl = 0.1", &[":24:", "top of the file"]),
        ("p = 1.0\n", "p = 1\npressure = 2\n", &[":18:", "means the same"]),
        ("p = 1.0\n", "p = 'E'\n", &[":17:", "unknown variable `E`"]),
        ("p = 1.0\n", "p = 'x0'\n", &[":17:", "choose from"]),
        ("p = 1.0\n", "p = 'rho^gamma'\n", &[":17:", "[define]"]),
        ("p = 1.0\n", "p = if(x<0.5,1,0.1)\n", &[":17:", "need quotes"]),
        ("p = 1.0\n", "p = if(x<1,1,2)\n", &[":17:", "need quotes"]),
        ("p = 1.0\n", "file = \"data\\init.npy\"\n", &[":17:", "backslash"]),
        ("[12, 6]", "['nx', 6]", &[":8:", "comes from the grid"]),
        ("\"scd\"", "\"sdc\"", &[":3:", "`mode`", "did you mean `scd`"]),
        ("\"scd\"", "\"zcd\"", &[":3:", "z axis"]),
        ("\"scd\"", "scd", &[":3:", "quotes"]),
        ("x_max = \"outflow\"", "x_max = \"periodic\"", &[":21:", "`boundary.x_max`", "one side only"]),
        ("x_max = \"outflow\"", "x_max = \"outlow\"", &[":21:", "did you mean `outflow`"]),
        ("x_max = \"outflow\"", "", &[":19:", "`x_max` is missing"]),
        (
            "{ type = \"wall\" }",
            "{ where = 'x > 0.5', type = 'wall' }",
            &[":22:", "`boundary.y_min`", "gap at x = 0.25"],
        ),
        ("x <= 1/6", "sqrt(x) < 0.5", &[":22:", "NaN"]),
        ("[-1.0, 1.0]", "[1, -1]", &[":6:", "`grid.x`", "reversed"]),
        ("gamma = 1.4", "gamma = 1", &[":2:", "`gamma`", "above 1"]),
        ("gamma = 1.4", "cfl = 0", &[":2:", "`cfl`", "above 0"]),
        ("gamma = 1.4", "cfl = nan", &[":2:", "`cfl`", "finite"]),
        ("[12, 6]", "[12.5, 6]", &[":8:", "whole"]),
        ("p = 1.0\n", "p = 'x'\n", &[":17:", "`initial.p`", "p = -0.916667 in cell (0, 0) at x = -0.916667"]),
        ("u = \"drift\"", "u = 'log(x)'", &[":16:", "`initial.u`", "NaN in cell (0, 0)"]),
        ("rho = 1.4", "rho = -1", &[":20:", "`boundary.x_min.rho`", "cell (-1, 0)"]),
        ("y_max = \"wall\"", "y_max = 'wall'\n[exact]\nrho = 'sqrt(x)'", &[":25:", "`exact.rho`", "NaN"]),
        ("0.02", "0,02", &[":1:", "decimal comma"]),
        ("0.02", "'0,02'", &[":1:", "decimal comma"]),
        ("[0.0, 1.0]", "[0, 1,5]", &[":7:", "decimal comma"]),
        ("rho = 1.4", "rho = 1,4", &[":20:", "decimal comma"]),
        ("[12, 6]", "[1000000, 1000000]", &[":8:", "GB of memory"]),
        ("[12, 6]", "[1e18, 1e18]", &[":8:", "GB of memory"]),
        ("drift = -0.5", &format!("drift = 0\na0 = 'x'\n{doubling}"), &["expands", "limit"]),
        ("drift = -0.5", &format!("drift = 0\n{chain}a5000 = 1"), &["nested", "limit"]),
        ("drift = -0.5", &format!("drift = {}", "[".repeat(10_000)), &[":12:"]),
        ("drift = -0.5", &"# padding\n".repeat(200_000), &["limit of 1 MiB"]),
    ];
    for (from, to, words) in mistakes {
        assert!(CASE.contains(from));
        sandbox.write("case.toml", CASE.replacen(from, to, 1));
        sandbox.fails("run case.toml --out out", 2, &[&["case.toml"], *words].concat());
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn mistakes_on_the_command_line_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    for (arguments, cause) in [
        ("run vortx", "did you mean `vortex`"),
        ("run missing.toml", "missing.toml"),
        ("run sod --mode rdc", "did you mean `rcd`"),
        ("run sod --mode zcd", "z axis"),
        ("run sod --cells 4x4x4", "2 axes"),
        ("run sod --mode rcd/scd", "already made"),
        ("run sod --cells 0x4", "above 0"),
        ("run sod --cfl 0,5", "decimal comma"),
        ("run sod --cfl -1", "above 0"),
        ("run sod --epsilon 0", "epsilon"),
        ("run sod --threads 0", "threads"),
        ("run vortex --set pis=1", "did you mean `psi`"),
        ("run sod --out file/run", "cannot write"),
        ("run sod --out o --snapshot-interval 1e-9", "limit"),
        ("converge sedov --cells 8,16", "[exact]"),
        ("converge sod --cells 0,8", "above 0"),
        ("compare sod --modes ncd,zcd", "z axis"),
        ("verify vortx", "did you mean `vortex`"),
        ("verify riemann --out file/results", "cannot write"),
        ("resume nowhere", "checkpoint"),
        ("cases sodd", "did you mean `sod`"),
    ] {
        sandbox.fails(arguments, 2, &[cause]);
    }
}

#[test]
fn a_wrong_array_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", case_from_file());
    let ones = 1f64.to_le_bytes().repeat(288);
    for (bytes, cause) in [
        (npy("<f8", false, "(4, 12, 6)", &ones), "the shape is (4, 12, 6), but the grid needs (4, 6, 12)"),
        (npy("<f8", false, "(4, 6, 12)", &ones[..2000]), "cut short"),
        (npy("<f8", false, "(4, 6, 12)", &ones)[..40].to_vec(), "cut short"),
        (npy("<i8", false, "(4, 6, 12)", &ones), "float32 or float64"),
        (npy("<f8", false, "(99999999999, 99999999999)", &ones), "header"),
        (
            npy("<f8", false, "(4, 6, 12)", &[&ones[8..], &f64::NAN.to_le_bytes()].concat()),
            "p = NaN in cell (11, 5)",
        ),
        (b"rho,u,v,p".to_vec(), "not a .npy file"),
    ] {
        sandbox.write("state.npy", bytes);
        sandbox.fails("run case.toml", 2, &["case.toml:15:", "state.npy", cause]);
    }
}

#[test]
fn a_breakdown_exits_1_and_leaves_no_finished_run() {
    let sandbox = Sandbox::new();
    sandbox.fails(
        "run sod --end-time 1000 --dt 500 --out a",
        1,
        &["broke down", "in cell (", "at x =", "step 1"],
    );
    sandbox.write("case.toml", CASE.replace("p = 1.0 }", "p = '1 - 100 * t' }"));
    sandbox.fails("run case.toml --dt 0.003 --out b", 1, &["x_min", "pressure", "step 4"]);
    assert!(!sandbox.path("a/summary.json").exists() && !sandbox.path("b/final.npy").exists());
    assert_eq!(sandbox.text("b/history.csv").lines().count(), 4);
}
