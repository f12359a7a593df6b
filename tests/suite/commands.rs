//! The commands, and the files that they write.

use crate::support::*;
use std::process::Stdio;

#[test]
fn every_built_in_case_runs_to_its_end() {
    let sandbox = Sandbox::new();
    let list = sandbox.ok("cases");
    let names: Vec<_> = list.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert!(names.len() >= 17);
    for name in names {
        let text = sandbox.ok(&format!("cases {name}"));
        assert!(
            include_str!("../../docs/gallery.md").contains(&format!("rcd run {name} ")),
            "{name} is not in the gallery"
        );
        sandbox.write("mine.toml", &text);
        let cells = text.lines().find_map(|line| line.strip_prefix("cells = "));
        let is_line = cells.is_some_and(|cells| !cells.contains(',') || cells.ends_with(" 1]"));
        let smaller = match cells {
            // The studies run these to their own end.
            None => "--end-time 0.2",
            _ if is_line => "--cells 100",
            Some(cells) if cells.matches(',').count() == 2 => "--cells 12",
            _ if name == "rayleigh-taylor" => "--cells 16",
            _ => "--cells 48",
        };
        let summary = sandbox.json(&format!("run mine.toml {smaller} --out {name} --threads 1"));
        assert!(
            summary["finished"] == true && summary["l1"].as_f64().is_none_or(|l1| l1 < 0.15),
            "{name}: {summary}"
        );
        let svg = sandbox.text(&format!("{name}/density.svg"));
        roxmltree::Document::parse(&svg).unwrap();
        assert_eq!(svg.contains("contours"), !is_line, "{name}");
    }
}

#[test]
fn a_run_writes_the_documented_keys_and_columns() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("run vortex --cells 16x8 --steps 3 --out run");
    assert_eq!(
        summary,
        serde_json::from_str::<serde_json::Value>(&sandbox.text("run/summary.json")).unwrap()
    );
    let keys = "case mode backend isa threads cells steps time seconds ns_per_cell_stage limited_cells retried_steps l1 linf";
    assert!(keys.split(' ').all(|key| !summary[key].is_null()), "{summary}");
    let cost = summary["seconds"].as_f64().unwrap() * 1e9 / (3.0 * 3.0 * 128.0);
    assert!((cost / summary["ns_per_cell_stage"].as_f64().unwrap() - 1.0).abs() < 1e-12);
    assert!(
        sandbox
            .text("run/history.csv")
            .starts_with("step,time,dt,residual,mass,momentum_x,momentum_y,energy\n1,")
    );
    sandbox.ok("converge wave --cells 16,8 --modes ncd,rcd --out orders");
    assert!(
        sandbox.text("orders/convergence.csv").starts_with("mode,cells,l1,l1_order,linf,linf_order,seconds")
    );
}

#[test]
fn compare_shows_that_ncd_oscillates() {
    let table = Sandbox::new().json("compare lax --cells 200x1 --modes ncd,scd");
    assert!(
        table[0]["wiggle"].as_f64() > table[1]["wiggle"].as_f64() && table[1]["l1"].as_f64() < Some(0.02),
        "{table}"
    );
}

#[test]
fn a_name_stays_text() {
    let sandbox = Sandbox::new();
    let sod = sandbox.ok("cases sod");
    for (name, in_csv) in [("<b>&\"x\"", "<b>&\"x\""), ("=1+1", "'=1+1")] {
        sandbox.write("case.toml", format!("name = '{name}'\n{sod}"));
        assert_eq!(sandbox.json("run case.toml --cells 8x4 --out out --overwrite")["case"], name);
        sandbox.ok("compare case.toml --cells 8x1 --out out");
        sandbox.ok("converge case.toml --cells 8,16 --out out");
        for file in ["density.svg", "compare.svg", "convergence.svg"] {
            let text = sandbox.text(&format!("out/{file}"));
            let svg = roxmltree::Document::parse(&text).unwrap();
            assert!(
                svg.descendants()
                    .any(|node| node.has_tag_name("text") && node.text().unwrap().contains(name)),
                "{file}"
            );
        }
        roxmltree::Document::parse(&sandbox.text("out/final.vti")).unwrap();
        let mut table = csv::Reader::from_path(sandbox.path("out/compare.csv")).unwrap();
        assert_eq!(&table.records().next().unwrap().unwrap()[0], in_csv);
        assert!(!sandbox.text("out/compare.md").contains("<b>"));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in ["cases", "run sod --steps 1", "--help"] {
        let (sandbox, (reader, writer)) = (Sandbox::new(), std::io::pipe().unwrap());
        drop(reader);
        let output = sandbox.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn version_1_records_are_stored_plotted_and_exported() {
    let sandbox = Sandbox::new();
    let record = include_str!("../data/record-v1.json");
    for cpu in ["first CPU", "first CPU", "<other>"] {
        sandbox.write("results/bench/timings.json", record.replace("Example CPU", cpu));
        sandbox.ok("perf record --timings-only");
    }
    assert_eq!(sandbox.ok("perf trend").lines().count(), 1 + 3 * 2);
    let svg = sandbox.text("perf-history/trend.svg");
    assert!(
        svg.contains("record; first CPU")
            && svg.contains("record; &lt;other&gt;")
            && roxmltree::Document::parse(&svg).is_ok()
    );
    let export: serde_json::Value = serde_json::from_str(&sandbox.ok("perf export")).unwrap();
    assert!(
        export[0]["name"] == "step/vortex-200x200/rcd/simd"
            && export[0]["unit"] == "ns/cell"
            && export[0]["value"] == 74.0
    );
    for (bad, cause) in [
        (record[..100].to_owned(), "damaged"),
        (record.replace("74.0", "0"), "damaged"),
        (record.replace("\"format_version\": 1", "\"format_version\": 9"), "newer rcd"),
    ] {
        sandbox.write("bad.json", bad);
        sandbox.fails("perf check --baseline bad.json", 2, &["bad.json", cause]);
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn several_processes_are_refused_without_mpi() {
    let sandbox = Sandbox::new();
    let launched = [("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")];
    let refused = sandbox.command("run sod --out copies").envs(launched).output().unwrap();
    assert!(
        refused.status.code() == Some(2)
            && String::from_utf8_lossy(&refused.stderr).contains("--features mpi")
    );
    assert!(!sandbox.path("copies").exists());
    assert!(
        sandbox
            .command("run sod --steps 1")
            .envs(launched)
            .env("RCD_APART", "1")
            .output()
            .unwrap()
            .status
            .success()
    );
}
