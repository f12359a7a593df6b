//! `rcd profile`. Its times are not asserted, only which passes there are and what they count.

use crate::support::{Sandbox, number};
use rcd_weno::workloads::{Pass, Rates, Sample, Unit, seconds_by_pass};
use rcd_weno::{Backend, Mode};
use serde_json::Value;

fn row<'a>(rows: &'a Value, mode: &str, pass: &str) -> Option<&'a Value> {
    rows.as_array().unwrap().iter().find(|row| row["mode"] == mode && row["pass"] == pass)
}

#[test]
fn scd_projects_once_per_axis_and_ncd_never() {
    let sandbox = Sandbox::new();
    let rows = sandbox.json("profile vortex --cells 40x40 --steps 2 --modes ncd,scd,rcd --out passes");
    assert!(row(&rows, "ncd", "projection").is_none() && row(&rows, "scd", "direction").is_none());
    let [scd, rcd] = ["scd", "rcd"].map(|mode| row(&rows, mode, "projection").unwrap());
    // Twelve neighbours of four fields each, in a row of 42 cells and for 42 rows.
    assert!((number(&rcd["stores"]) - 48.0 * (42.0_f64 / 40.0).powi(2)).abs() < 1e-9, "{rcd}");
    assert!((number(&scd["stores"]) / number(&rcd["stores"]) - 2.0).abs() < 1e-12);
    for mode in ["ncd", "scd", "rcd"] {
        let own = rows.as_array().unwrap().iter().filter(|row| row["mode"] == mode);
        assert!((own.map(|row| number(&row["share"])).sum::<f64>() - 1.0).abs() < 1e-9);
        let update = row(&rows, mode, "update").unwrap();
        assert!(number(&update["stores"]) == 4.0 && number(&update["bound_ns"]) > 0.0, "{update}");
    }
    assert!(
        sandbox.text("passes/passes.csv").starts_with("mode,pass,ns_per_cell,share,bound_ns,limited_by,")
    );
    let svg = sandbox.text("passes/passes.svg");
    assert!(roxmltree::Document::parse(&svg).is_ok() && svg.contains("back projection"));
}

#[test]
fn every_law_and_mesh_has_a_bound_for_its_flux() {
    for (arguments, passes) in [
        ("sod --preset fast", &["predictor", "linear_reconstruction"][..]),
        ("alfven-wave-3d --cells 8x4x4 --backend one-lane", &["direction"]),
        ("vortex --cells 8x8 --shape triangles --backend scalar", &["fit"]),
        ("manufactured --cells 8x8", &["sources", "boundaries"]),
    ] {
        let rows = Sandbox::new().json(&format!("profile {arguments} --steps 3"));
        let mode = rows[0]["mode"].as_str().unwrap();
        assert!(passes.iter().all(|pass| row(&rows, mode, pass).is_some()), "{arguments}: {rows}");
        let flux = row(&rows, mode, "flux").unwrap();
        assert!(number(&flux["roots"]) >= 2.0 && flux["limited_by"] != "", "{arguments}: {flux}");
    }
}

#[test]
fn a_profile_that_cannot_be_taken_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.fails("profile sod --threads 2", 2, &["one thread"]);
    sandbox.fails("profile sod --modes rcd,rcd/llf", 2, &["twice"]);
    sandbox.fails("profile vortex --modes zcd", 2, &["zcd"]);
    sandbox.write("mine/passes.csv", "not,yours");
    sandbox.fails("profile sod --out mine", 2, &["passes.csv", "will not replace"]);
}

#[test]
fn only_the_thread_that_asks_is_profiled() {
    let sample = || Sample::new("flow", crate::support::built_in::<2>("vortex", "16x16")).unwrap();
    let step = || (sample().step(Mode::Rcd, Backend::Simd, 1).unwrap().run)();
    let of_others = seconds_by_pass(&mut || std::thread::scope(|scope| drop(scope.spawn(step))));
    let own = seconds_by_pass(&mut || step());
    assert!(of_others[Pass::Flux as usize] == 0.0 && own[Pass::Flux as usize] > 0.0);
}

#[test]
fn the_busiest_unit_sets_the_bound() {
    let rates = Rates([1.0, 1.0, 4.0, 8.0, 0.5, 2.0]);
    for (operations, unit, seconds) in [
        ([9.0, 8.0, 1.0, 0.0, 4.0, 1.0], Unit::Adder, 9.0),
        ([9.0, 8.0, 1.0, 1.0, 4.0, 1.0], Unit::Divider, 12.0),
        ([9.0, 8.0, 0.0, 0.0, 20.0, 1.0], Unit::Loads, 10.0),
        ([9.0, 8.0, 0.0, 0.0, 20.0, 6.0], Unit::Stores, 12.0),
    ] {
        let bound = rates.bound(operations);
        assert!(bound.unit == unit && bound.seconds == seconds, "{bound:?}");
    }
}
