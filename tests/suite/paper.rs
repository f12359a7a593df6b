//! The paper's problems, against an independent implementation. The finer grids and the long
//! runs are checked by `rcd verify`.

use crate::support::*;
use rcd_weno::Mode;

#[test]
fn the_vortex_matches_the_independent_implementation() {
    let sandbox = Sandbox::new();
    let mut checked = 0;
    let tables = [
        include_str!("../../verification/reference/independent-vortex.csv"),
        include_str!("../../verification/reference/independent-schemes.csv"),
    ];
    for line in tables.iter().flat_map(|table| table.lines().skip(1)) {
        let [ref choices @ .., sampling, cells, steps, l1, linf] = line.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        if cells.parse::<usize>().unwrap() <= 100 {
            let run = format!(
                "run vortex --mode {} --sampling {sampling} --cells {cells} --threads 1",
                choices.join("/")
            );
            let summary = sandbox.json(&run);
            assert_eq!(summary["steps"].to_string(), steps, "{line}");
            // Far from the vortex rounding picks the direction, and weno5z lets that move these errors.
            let is_scattered = choices.starts_with(&["rcd", "weno5z"]) && cells == "40";
            if is_scattered {
                let nudged = |n| sandbox.json(&format!("{run} --set nudge={n}"))["l1"].as_f64().unwrap();
                let errors: Vec<_> = (0..16).map(nudged).collect();
                let mean = errors.iter().sum::<f64>() / 16.0;
                let scatter = (errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / 15.0).sqrt();
                assert!(
                    (l1.parse::<f64>().unwrap() - mean).abs() < 3.0 * scatter && scatter < 5e-3 * mean,
                    "{line}: {errors:?}"
                );
            }
            for (key, expected) in [("l1", l1), ("linf", linf)].into_iter().skip(is_scattered.into()) {
                assert!(
                    (summary[key].as_f64().unwrap() / expected.parse::<f64>().unwrap() - 1.0).abs() < 1e-3,
                    "{line}: {summary}"
                );
            }
            checked += 1;
        }
    }
    assert_eq!(checked, 18 + 16);
}

#[test]
fn the_double_mach_reflection_runs_in_every_mode() {
    let problem = built_in::<2>("double-mach", "120x30");
    for settings in variants(2) {
        let solver = solve(&problem, &settings, TO_THE_END);
        let foot = (0..120).rfind(|&i| solver.field().conserved([i, 0]).rho > 4.7).unwrap();
        assert!((problem.grid.centre([foot, 0])[0] - 3.82).abs() < 2.0 / 30.0, "{settings:?}: cell {foot}");
    }
}

#[test]
fn the_shock_reflection_reaches_the_exact_state() {
    let sandbox = Sandbox::new();
    for mode in Mode::available(2) {
        let summary = sandbox.json(&format!(
            "run shock-reflection --cells 80x20 --end-time 3 --mode {mode} --out {mode} --threads 1"
        ));
        // The error is of first order, so half as many cells along each axis would fail this.
        assert!(summary["l1"].as_f64().unwrap() < 0.02, "{summary}");
    }
    // The exact line ends at the published density behind the reflected shock.
    let table = sandbox.json("compare shock-reflection --cells 4x100 --end-time 0 --modes ncd");
    assert!((table[0]["linf"].as_f64().unwrap() - (2.6872 - 1.0)).abs() < 1e-4, "{table}");
}
