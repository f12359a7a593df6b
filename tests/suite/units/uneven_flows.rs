//! Every kind of boundary beside flow that is not uniform: curved fields, eddies that leave, and backflow.

use super::stability::KINDS;
use crate::support::*;
use rcd_weno::internals::BoundaryKind;

/// What a kind of boundary is tried with, as `[boundary]` gives it.
struct Trials {
    /// Around a potential field.
    curved_field: CurvedField,
    /// At the end of a duct through which a vortex leaves, and into which the gas first flows back, if
    /// it lets gas through.
    duct_end: Option<&'static str>,
}

enum CurvedField {
    /// The field stays, between these sides.
    Stays(&'static str),
    /// This side cannot hold it, and the run must say so.
    Warns(&'static str),
}

/// A new kind needs an arm here.
fn trials(kind: BoundaryKind) -> Trials {
    use CurvedField::*;
    const GIVEN: &str =
        "default = { rho = 1, p = 'p0', bx = 'cos(k*x)*exp(-k*y)', by = '-sin(k*x)*exp(-k*y)' }";
    let (curved_field, duct_end) = match kind {
        BoundaryKind::LineTied => (Stays("default = 'line-tied'"), None),
        // The field runs along the arcade's sides.
        BoundaryKind::Wall => (Stays("default = 'line-tied'\nx_min = 'wall'\nx_max = 'wall'"), None),
        BoundaryKind::Periodic => {
            (Stays("default = 'line-tied'\nx_min = 'periodic'\nx_max = 'periodic'"), None)
        }
        BoundaryKind::Given => (Stays(GIVEN), Some("{ rho = 1, u = 'm', p = '1/1.4' }")),
        BoundaryKind::Outflow => (Warns("'outflow'"), Some("'outflow'")),
        BoundaryKind::Diode => (Warns("'diode'"), Some("'diode'")),
        BoundaryKind::Outlet => {
            (Warns("{ type = 'outflow', p = 'p0' }"), Some("{ type = 'outflow', p = '1/1.4' }"))
        }
        BoundaryKind::Inlet => (
            Warns("{ type = 'inlet', total_pressure = 'p0', total_temperature = 'p0' }"),
            Some("{ type = 'inlet', total_pressure = '1/1.4', total_temperature = '1/1.4' }"),
        ),
        BoundaryKind::Remote => unreachable!("tests/ranks.py holds it to the bits of a single process"),
    };
    Trials { curved_field, duct_end }
}

const RUN: &str = "run case.toml --threads 1 --out out --overwrite";

/// How far the arcade's density has moved from 1.
fn arcade(sides: &str, options: &str) -> f64 {
    let sandbox = Sandbox::new();
    let mut case = stored_text("arcade").replace("default = \"line-tied\"", sides);
    if sides.contains("periodic") {
        case = case.replace("x = [-1,1]", "x = [-2,2]").replace("[32,32]", "[64,32]");
    }
    // Noise for any growing mode to start from.
    sandbox
        .write("case.toml", case.replace("rho = 1\n", "rho = 1\nu = '1e-6 * sin(1e4 * x * x + 3e3 * y)'\n"));
    sandbox.quiet(&format!("{RUN} {options}"));
    farthest(&sandbox.variables("out", 8)[0], 1.0)
}

#[test]
fn a_curved_field_stays_or_the_run_says_that_it_will_not() {
    for kind in KINDS {
        match trials(kind).curved_field {
            CurvedField::Stays(sides) => {
                let early = arcade(sides, "--preset fast");
                let late = arcade(sides, "--preset fast --end-time 24");
                // The truncation error heats the gas steadily. A mode that grew would soon outrun that.
                assert!(early < 0.05 && late < 6.0 * 0.05, "{kind:?}: {early} {late}");
            }
            CurvedField::Warns(side) => {
                let sandbox = Sandbox::new();
                sandbox.write(
                    "case.toml",
                    format!("{}\ny_max = {side}", stored_text("arcade").replace("[0,2]", "[0,1]")),
                );
                sandbox.fails("run case.toml --steps 0", 0, &["warning", "curved at the open side y_max"]);
            }
        }
    }
}

#[test]
fn a_line_tied_field_gets_better_on_a_finer_grid() {
    for (preset, most) in [("fast", 0.005), ("paper", 0.1)] {
        let [coarse, fine] = [32, 64]
            .map(|cells| arcade("default = 'line-tied'", &format!("--preset {preset} --cells {cells}")));
        assert!(fine < most && fine < coarse / 2.5, "{preset}: {coarse} {fine}");
    }
}

/// The mean flux of mass in the duct at its end time, over that of the stream; and how far p / ρ^γ has moved.
fn duct(case: &str, options: &str) -> [f64; 2] {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", case);
    sandbox.quiet(&format!("{RUN} {options}"));
    let (count, pressure) = if options.contains("mhd") { (8, 4) } else { (4, 3) };
    let w = sandbox.variables("out", count);
    let flux = w[0].iter().zip(&w[1]).map(|(rho, u)| rho * u).sum::<f64>() / w[0].len() as f64;
    let entropy: Vec<_> = w[0].iter().zip(&w[pressure]).map(|(rho, p)| 1.4 * p / rho.powf(1.4)).collect();
    [flux / 0.1, farthest(&entropy, 1.0)]
}

fn with_end(end: &str) -> String {
    stored_text("vortex-through-outlet").replace("{type=\"outflow\",p=\"1/1.4\"}", end)
}

const METHODS: [&str; 4] = [
    "--cells 48 --preset fast",
    "--cells 32",
    "--cells 24 --preset fast --shape triangles",
    "--cells 32 --preset fast --equations mhd",
];

#[test]
fn a_vortex_leaves_an_outlet_and_the_stream_returns() {
    let [flux, entropy] = duct(&stored_text("vortex-through-outlet"), "--preset fast");
    assert!((flux - 1.0).abs() < 0.1 && entropy < 0.05, "{flux} {entropy}");
}

/// Runs the duct with every kind of end, from a start that is `changed`, for a `time` and for twice that.
fn duct_settles(changed: impl Fn(String) -> String, time: u32) {
    let mut wrong = Vec::new();
    for (kind, end) in KINDS.into_iter().filter_map(|kind| Some((kind, trials(kind).duct_end?))) {
        let case = changed(with_end(end));
        for method in METHODS {
            let at = |time| duct(&case, &format!("{method} --end-time {time}"));
            let [flux, entropy] = at(time);
            let is_settled = match kind {
                // These set no pressure, so any speed is steady. It must only not go on rising.
                BoundaryKind::Outflow | BoundaryKind::Diode => at(2 * time)[0].abs() < flux.abs() + 0.05,
                _ => (flux - 1.0).abs() < 0.1,
            };
            if !is_settled || entropy > 0.05 {
                wrong.push(format!("{kind:?} {method}: {flux} {entropy}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn an_eddy_leaves_every_open_end() {
    duct_settles(|case| case, 45);
}

/// The gas starts the wrong way, in an uneven jet.
#[test]
fn backflow_does_not_feed_itself() {
    duct_settles(|case| case.replace("m-f*y*10", "-m*(1+sin(6*y+1))").replace("a = 0.3", "a = 0"), 120);
}
