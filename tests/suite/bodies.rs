//! Seeing and measuring a body: `rcd plot --window` and `--curve`.

use crate::support::*;

fn force(printed: &str) -> [f64; 2] {
    ["x = ", "y = "].map(|start| {
        let rest = printed.lines().last().unwrap().split_once(start).unwrap().1;
        rest.split(',').next().unwrap().parse().unwrap()
    })
}

/// The pressure behind the shock of a 10 degree wedge at Mach 2 is 1.7066 (NACA Report 1135).
#[test]
fn the_force_on_a_wedge_is_that_of_its_shock() {
    let sandbox = Sandbox::new();
    sandbox.ok("run wedge --preset fast --threads 1 --out run");
    let [x, y] = force(&sandbox.ok("plot run --curve RAMP --out ramp.svg"));
    let [along, p, length] = ["x", "p", "length"].map(|name| sandbox.column("ramp.csv", name));
    assert!(along.is_sorted(), "the edges follow one another");
    let on_slope = along.iter().zip(&p).filter(|(x, _)| **x > 0.2).map(|(_, &p)| p);
    assert!(farthest(&Vec::from_iter(on_slope), 1.7066) < 0.02);
    let [flat, slope] = [false, true].map(|is_slope| {
        along.iter().zip(&length).filter(|(x, _)| (**x > 0.0) == is_slope).map(|pair| pair.1).sum::<f64>()
    });
    let (sin, cos) = 10.0_f64.to_radians().sin_cos();
    let exact = [1.7066 * slope * sin, -1.7066 * slope * cos - flat];
    assert!(
        (x / exact[0] - 1.0).abs() < 0.01 && (y / exact[1] - 1.0).abs() < 0.01,
        "{x} {y} against {exact:?}"
    );
}

fn plate(pressure: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plate.msh", include_bytes!("../data/meshes/plate-4.1.msh"));
    let case = format!(
        "end_time = 0\n[grid]\nmesh = 'plate.msh'\n[initial]\nrho = '1 + x'\np = '{pressure}'\n\
         [boundary]\nhole = 'wall'\ndefault = 'wall'"
    );
    sandbox.write("case.toml", case);
    sandbox.ok("run case.toml --out run");
    sandbox
}

#[test]
fn an_even_pressure_exerts_no_force_on_a_closed_curve() {
    let sandbox = plate("7");
    let printed = sandbox.ok("plot run --curve hole --variable p,mach");
    assert!(force(&printed).iter().all(|part| part.abs() < 1e-14), "{printed}");
    let file = printed.lines().nth(1).unwrap();
    assert!((sandbox.column(file, "length").iter().sum::<f64>() - 1.6).abs() < 1e-14);
    assert_eq!(
        [sandbox.column(file, "piece"), sandbox.column(file, "mach")].map(|all| farthest(&all, 0.0)),
        [0.0; 2]
    );
    // The files are ours, and so are replaced.
    sandbox.ok("plot run --curve hole --variable p,mach");
}

/// The first and the last contour that a figure's title gives.
fn levels(sandbox: &Sandbox, options: &str) -> [f64; 2] {
    let svg = sandbox.text(sandbox.ok(&format!("plot run --kind contours --levels 1000 {options}")).trim());
    let words = svg.split_once("contours from ").unwrap().1.split('<').next().unwrap();
    let (first, last) = words.trim().split_once(" to ").unwrap();
    [first, last].map(|level| level.parse().unwrap())
}

#[test]
fn a_window_shows_only_its_own_part() {
    let sandbox = Sandbox::new();
    let case = "end_time = 0\n[grid]\nx = [-1, 1]\ny = [0, 1]\ncells = [40, 20]\n[initial]\n\
        rho = '2 + x + 10 * y'\np = 1\n[boundary]\ndefault = 'wall'";
    sandbox.write("case.toml", case);
    for shape in ["boxes", "triangles"] {
        sandbox.ok(&format!("run case.toml --shape {shape} --out run --overwrite"));
        let [low, high] = levels(&sandbox, "--window -0.5,0,0.2,0.4");
        assert!((low - 3.5).abs() < 0.3 && (high - 6.0).abs() < 0.3, "{shape}: {low} to {high}");
        // A window may reach past the domain, or be smaller than a cell.
        for options in
            ["-9,9,0.5,9", "0.011,0.012,0.501,0.502", "0,1", "0,1 --at y=0.5", "0,1,0,1 --kind schlieren"]
        {
            let file = sandbox.ok(&format!("plot run --window {options}"));
            assert!(roxmltree::Document::parse(&sandbox.text(file.lines().next().unwrap())).is_ok());
        }
    }
}

#[test]
fn a_curve_or_a_window_that_the_run_lacks_is_refused() {
    let sandbox = plate("1");
    sandbox.ok("run sod --steps 0 --out line");
    for (arguments, words) in [
        ("run --curve holes", &["--curve", "did you mean `hole`"][..]),
        ("run --curve hole --kind map", &["--curve", "--kind"]),
        ("run --curve hole --window 5,6,0,1", &["no edge of `HOLE`"]),
        ("run --window 5,6,0,1", &["outside the run", "from 0 to 2"]),
        ("run --window 1,0,0,1", &["--window", "rising"]),
        ("run --window 0,1,0", &["--window", "rising"]),
        ("line --curve x_min", &["triangles", "--at"]),
    ] {
        sandbox.fails(&format!("plot {arguments}"), 2, words);
    }
    assert!(!sandbox.path("run/plots").exists());
}
