//! Case files with meshes, and what their runs write.

use crate::support::*;

/// The unit square in two triangles, with gaps in its tags.
const SQUARE: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 \"Left Side\"\n\
    1 2 \"WALLS\"\n$EndPhysicalNames\n\
    $Nodes\n4\n10 0 0 0\n20 1 0 0\n35 1 1 0\n7 0 1 0\n$EndNodes\n$Elements\n6\n1 1 2 1 1 7 10\n\
    2 1 2 2 2 10 20\n\
    3 1 2 2 3 20 35\n4 1 2 2 4 35 7\n8 2 2 9 1 10 20 35\n99 2 2 9 1 10 7 35\n$EndElements\n";

const CASE: &str = "end_time = 0.1\n[grid]\nmesh = 'a mesh.msh'\n[initial]\nrho = '1 + x'\np = 1\n\
    [boundary]\n\
    'left side' = { rho = 1, u = 0.5, p = 1 }\nwalls = 'wall'\n";

#[test]
fn results_are_in_the_order_of_the_file_and_errors_go_by_area() {
    let sandbox = Sandbox::new();
    sandbox.write("case/a mesh.msh", SQUARE.replace("35 1 1 0", "35 1 3 0").replace('\n', "\r\n"));
    sandbox.write("case/case.toml", format!("{CASE}[exact]\nrho = 1"));
    let summary = sandbox.json("run case/case.toml --steps 0 --out out");
    // The areas are 3/2 and 1/2, and the centroids lie at x = 2/3 and 1/3.
    assert!((summary["l1"].as_f64().unwrap() - 7.0 / 12.0).abs() < 1e-14 && summary["triangles"] == 2);
    let density = sandbox.variables("out", 1).remove(0);
    assert!(
        density.len() == 8
            && (density[0] - 5.0 / 3.0).abs() < 1e-14
            && (density[1] - 4.0 / 3.0).abs() < 1e-14
    );
    roxmltree::Document::parse(&sandbox.text("out/final.vtu")).unwrap();

    sandbox.write("case/again.toml", CASE.replace("rho = '1 + x'\np = 1", "file = '../out/final.npy'"));
    sandbox.ok("run case/again.toml --steps 0 --out again");
    assert_eq!(sandbox.variables("again", 4)[0][..], density[..2]);
}

#[test]
fn a_checkpoint_needs_no_mesh_file_and_resumes_to_the_bit() {
    let sandbox = Sandbox::new();
    sandbox.write("a mesh.msh", include_bytes!("../data/meshes/plate-4.1-binary.msh"));
    sandbox.write(
        "case.toml",
        CASE.replace("'left side'", "'far field'").replace("walls = ", "30 = 'outflow'\nhole = "),
    );
    for (name, run) in
        [("file", "run case.toml --end-time 2"), ("box", "run quadrants --shape triangles --cells 9")]
    {
        sandbox.ok(&format!("{run} --snapshot-interval 0.02 --steps 12 --out {name}-whole"));
        sandbox.ok(&format!("{run} --snapshot-interval 0.02 --steps 5 --out {name}"));
    }
    std::fs::remove_file(sandbox.path("a mesh.msh")).unwrap();
    for name in ["file", "box"] {
        sandbox.ok(&format!("resume {name} --steps 12"));
        for file in ["final.npy", "final.vtu", "history.csv", "snapshots.pvd", "snapshot-00002.vtu"] {
            assert!(
                sandbox.bytes(&format!("{name}/{file}")) == sandbox.bytes(&format!("{name}-whole/{file}")),
                "{name} {file}"
            );
        }
    }
    for options in
        ["--variable vorticity,mach --snapshot 1", "--kind contours", "--kind schlieren", "--at y=0.5"]
    {
        sandbox.ok(&format!("plot file {options} --out plot.svg"));
        assert!(
            !sandbox.text("plot.svg").contains("\"NaN")
                && roxmltree::Document::parse(&sandbox.text("plot.svg")).is_ok()
        );
    }
    // A grid's run takes the folder's place whole.
    sandbox.ok("run sod --steps 1 --out box --overwrite");
    assert!(!sandbox.path("box/final.vtu").exists() && !sandbox.path("box/snapshot-00001.vtu").exists());
    assert_eq!(sandbox.json("compare wedge --steps 3 --out compared").as_array().unwrap().len(), 4);
}

#[test]
fn a_mesh_that_cannot_be_used_is_refused_with_its_place_and_a_remedy() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", CASE);
    for (from, to, words) in [
        (
            "99 2 2 9 1 10 7 35",
            "99 3 2 9 1 10 20 35 7",
            &["line 23", "element 99", "quadrilateral", "Recombine"][..],
        ),
        ("99 2 2", "99 9 2", &["line 23", "curved", "-order 1"]),
        ("99 2 2", "99 4 2", &["line 23", "3D", "gmsh -2"]),
        ("7 0 1 0", "7 0.5 0.5 0", &["triangle 2 of 2", "(0.5, 0.5)", "flat"]),
        ("7 0 1 0", "7 0.9 0.1 0", &["overlap", "(0, 0)"]),
        ("7 0 1 0", "7 0 1 2", &["(0, 1, 2)", "off the plane"]),
        ("7 0 1 0", "7 0 1,5 0", &["line 14", "1,5"]),
        ("3 1 2 2 3", "3 1 2 0 3", &["from (1, 0) to (1, 1)", "no boundary condition", "Physical Curve"]),
        ("3 1 2 2 3", "3 1 2 5 3", &["no boundary condition", "`5`"]),
        ("3 1 2 2 3 20 35", "3 1 2 2 3 10 35", &["WALLS", "inside the mesh"]),
        ("3 1 2 2 3 20 35", "3 1 2 2 3 7 10", &["both", "Left Side"]),
        ("10 7 35", "10 8 35", &["line 23", "node 8"]),
        ("10 7 35\n$EndElements\n", "10 7", &["line 23", "cut short"]),
        ("2.2 0 8", "4 0 8", &["2.2 and 4.1", "msh41"]),
        ("WALLS", "wall", &["case.toml:9", "no physical curve `walls`", "did you mean `wall`"]),
    ] {
        sandbox.write("a mesh.msh", SQUARE.replace(from, to));
        sandbox.fails("run case.toml --out out", 2, words);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn what_does_not_go_with_triangles_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a mesh.msh", SQUARE);
    sandbox.write("line.toml", LINE);
    for (text, words) in [
        (CASE.replace("a mesh", "none"), &["case.toml:3", "none.msh"][..]),
        (CASE.replace("'wall'", "'periodic'"), &["case.toml:9", "periodic"]),
        (CASE.replace("[grid]", "[grid]\ncells = [3, 3]"), &["grid.cells", "mesh"]),
        (CASE.replace("u = 0.5, p = 1", "p = 'x'"), &["left side.p", "boundary Left Side"]),
        (CASE.replace("'wall'", "{ where = 'y < 0.7', type = 'wall' }"), &["boundary WALLS", "gap"]),
        (format!("reconstruction = 'weno5z'\n{CASE}"), &["case.toml:1", "five cells"]),
    ] {
        sandbox.write("case.toml", text);
        sandbox.fails("run case.toml", 2, words);
    }
    sandbox.fails("run wedge --cells 10", 2, &["--cells", "-clscale"]);
    sandbox.fails("converge wedge --cells 10,20", 2, &["--cells", "shape"]);
    sandbox.fails("compare wedge --modes rcd/weno5z", 2, &["weno5z"]);
    sandbox.fails("run orszag-tang --shape triangles", 2, &["MHD"]);
    sandbox.fails("run wave-3d --shape triangles", 2, &["--shape", "no z"]);
    sandbox.fails("run line.toml --shape triangles", 2, &["--shape", "x and y"]);
    sandbox.fails("run wave --shape triangles --cells 6000", 2, &["limit of 50000000"]);
}

#[test]
fn default_takes_the_edges_that_have_no_entry() {
    let sandbox = Sandbox::new();
    let result = |mesh: &str, case: &str| {
        sandbox.write("a mesh.msh", mesh);
        sandbox.write("case.toml", format!("exact.rho = 1\n{case}"));
        number(&sandbox.json("run case.toml")["l1"])
    };
    let (expected, by_default) = (result(SQUARE, CASE), CASE.replace("walls =", "default ="));
    assert!(result(SQUARE, &by_default) == expected);
    assert!(
        result(&SQUARE.replace("3 1 2 2 3", "3 1 2 0 3"), &format!("{CASE}default = 'wall'")) == expected
    );
    assert!(result(SQUARE, &format!("{CASE}default = 'outflow'")) == expected);
    sandbox.write("case.toml", format!("exact.rho = 1\n{by_default}"));
    sandbox.ok("run case.toml --steps 1 --out out");
    assert_eq!(sandbox.json("resume out")["l1"], expected);
    // A curve of that name keeps its meaning, and takes no other edge.
    let named = SQUARE.replace("WALLS", "Default");
    assert!(result(&named, &by_default) == expected);
    sandbox.write("a mesh.msh", named.replace("3 1 2 2 3", "3 1 2 0 3"));
    sandbox.fails("run case.toml", 2, &["no boundary condition"]);
    sandbox.write("a mesh.msh", SQUARE);
    sandbox.write("case.toml", format!("{CASE}default = 'wal'"));
    sandbox.fails("run case.toml", 2, &["case.toml:10", "did you mean `wall`"]);
}

#[test]
fn surfaces_that_overlap_are_refused_and_those_that_touch_are_not() {
    use rcd_weno::mesh::{Curve, Elements};
    // The unit square, and a triangle with nodes of its own and a corner at this x.
    let beside = |x: f64| {
        let edges = vec![[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 4]];
        rcd_weno::Triangles::new(Elements {
            nodes: vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [x, 0.2], [x + 0.3, 0.5], [x, 0.8]],
            triangles: vec![[0, 1, 2], [0, 2, 3], [4, 5, 6]],
            curves: vec![Curve { name: "all".into(), edges }],
        })
    };
    for x in [0.1, 0.5, 0.85] {
        assert!(beside(x).unwrap_err().to_string().contains("two surfaces overlap"), "{x}");
    }
    assert!(beside(1.0).is_ok() && beside(2.0).is_ok() && beside(-0.3).is_ok());
}
