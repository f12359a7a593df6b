//! The parser of formulas, and their interval bounds.

use proptest::prelude::*;
use rcd_weno::internals::ParsedFormula;

/// The value at x = 3.
fn value(text: &str) -> Result<f64, String> {
    ParsedFormula::new(text).map(|formula| formula.at(3.0, 0.0))
}

#[test]
fn formulas_read_as_in_python() {
    for (text, expected) in [
        ("1/6", 1.0 / 6.0),
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("2**x**2", 512.0),
        ("1e-3 + .5", 0.501),
        ("1E+2", 100.0),
        ("8/4/2", 1.0),
        ("8 - 4 - 2", 2.0),
        ("2 * -x", -6.0),
        ("mod(-1, x)", 2.0),
        ("mod(1, -x)", -2.0),
        ("mod(6, -x)", 0.0),
        ("log(exp(2))", 2.0),
        ("0 < x < 2", 0.0),
        ("2 < x <= 3", 1.0),
        ("not x > 4 and x == 3", 1.0),
        ("1 or 0 and 0", 1.0),
        ("IF(X != 3, 1, 2)", 2.0),
        ("if(x > 0, 1, sqrt(-x))", 1.0),
        ("min(4, x, 5)", 3.0),
        ("max(1,2)", 2.0),
        ("atan2(x, 0)", std::f64::consts::FRAC_PI_2),
        ("floor(-.5)", -1.0),
        ("−x", -3.0),
        ("-x² + (x - 1)³ + 10⁻¹", -0.9),
        ("1d-3 + 2D0", 2.001),
        ("ln(1) + log2(8) + log10(100)", 5.0),
        ("pow(x, 2) + hypot(x, 4)", 14.0),
        ("sign(-x) + sign(0) + where(x > 1, 5, 7)", 4.0),
        ("heaviside(x) + heaviside(-x) + heaviside(0) + heaviside(x - 3, 1)", 2.5),
        ("erf(1)", 0.842_700_792_949_714_9),
        ("max(0.5,1,x)", 3.0),
    ] {
        assert_eq!(value(text), Ok(expected), "{text}");
    }
}

#[test]
fn a_row_of_points_has_the_bits_of_each_point_alone() {
    let operators = ["+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"];
    let pairs = ["atan2", "hypot", "min", "max", "mod"];
    let mut texts =
        vec![String::from("3"), "t".into(), "x".into(), "-x^2 + sin(t)^2 * sin(x) - cos(x)".into()];
    texts.push("if(x > t, sqrt(x), log(x)) + if(t, x, 2) + if(sqrt(x + 3), 1, 2)".into());
    texts.extend(operators.map(|operator| format!("x {operator} (t * sqrt(x + 3)) - (t {operator} 2)")));
    texts.extend(pairs.map(|name| format!("{name}(x, t) + {name}(sqrt(x + 3), x)")));
    texts.extend(ParsedFormula::functions().iter().map(|name| format!("{name}(x) - {name}(t)")));
    // More than one row, and no whole number of them.
    let points: Vec<_> = (-150..=150).map(|n| [f64::from(n) / 32.0]).collect();
    for text in texts {
        let formula = ParsedFormula::new(&text).unwrap();
        let row = formula.in_row(&points, 0.5);
        assert_eq!(row.len(), points.len());
        for ([x], in_row) in points.iter().zip(row) {
            let alone = formula.at(*x, 0.5);
            assert!(
                in_row.to_bits() == alone.to_bits() || (in_row.is_nan() && alone.is_nan()),
                "{text} at {x}"
            );
        }
    }
}

#[test]
fn a_program_can_replace_the_initial_formulas_of_a_case() {
    let mut problem = crate::support::built_in::<2>("sod", "8x1");
    let rcd_weno::solver::Initial::Function(own) = problem.initial.clone() else { panic!("not a function") };
    problem.initial =
        rcd_weno::solver::Initial::Function(std::sync::Arc::new(move |[x, y]| own([1.0 - x, y])));
    let density = rcd_weno::Solver::new(&problem, &Default::default()).unwrap().field().density();
    assert_eq!([density[0], density[7]], [0.125, 1.0]);
}

#[test]
fn nothing_hides_a_nan() {
    for text in [
        "sqrt(-x) < 1",
        "if(sqrt(-x), 1, 2)",
        "min(sqrt(-x), 1)",
        "sqrt(-x)^0",
        "not sqrt(-x)",
        "sqrt(-x) or 1",
    ] {
        assert!(value(text).unwrap().is_nan(), "{text}");
    }
}

#[test]
fn mistakes_are_named() {
    for (text, cause) in [
        ("0,5", "decimal comma"),
        ("sin(0,5)", "decimal comma"),
        ("min(0,5, x)", "decimal comma"),
        ("(0,5)", "decimal comma"),
        ("2x", "operator"),
        ("sqr(x)", "did you mean `sqrt`"),
        ("sinc(x)", "the functions are"),
        ("sin²(x)", "`sin(x)^2`"),
        ("tnah(x)", "did you mean `tanh`"),
        ("(x", "`)`"),
        ("x = 1", "`==`"),
        ("", "expected a number"),
        ("1.2.3", "not a number"),
        ("if(x, 1)", "takes 3"),
        (&"(".repeat(100_000), "limit"),
        (&"-".repeat(100_000), "limit"),
        (&("x+".repeat(100_000) + "x"), "limit"),
    ] {
        assert!(value(text).unwrap_err().contains(cause), "{cause}");
    }
}

#[test]
fn each_limit_itself_is_allowed() {
    let brackets = |n: usize| format!("{}x{}", "(".repeat(n), ")".repeat(n));
    let additions = |n: usize| "x+".repeat(n) + "x";
    assert!(value(&brackets(200)).is_ok() && value(&additions(2000)).is_ok());
    assert!([brackets(201), additions(2001)].iter().all(|text| value(text).unwrap_err().contains("limit")));
}

/// Formulas of t, from every operator and function.
fn formulas() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["t", "t", "(t - 1)", "0", "2", "3", "(-1)", "0.5", "(7 * t)"][..])
        .prop_map(String::from);
    leaf.prop_recursive(3, 12, 3, |part| {
        let functions: Vec<_> = ParsedFormula::functions().into_iter().chain(["-"]).collect();
        let operators = &["+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"][..];
        let pairs = &["atan2", "hypot", "min", "max", "mod"][..];
        prop_oneof![
            (prop::sample::select(functions), part.clone()).prop_map(|(f, a)| format!("({f}({a}))")),
            (prop::sample::select(operators), part.clone(), part.clone())
                .prop_map(|(o, a, b)| format!("({a} {o} {b})")),
            (prop::sample::select(pairs), part.clone(), part.clone())
                .prop_map(|(f, a, b)| format!("{f}({a}, {b})")),
            (part.clone(), part.clone(), part).prop_map(|(c, a, b)| format!("if({c}, {a}, {b})")),
        ]
    })
}

proptest! {
    #![proptest_config(super::seeded(20_000))]

    #[test]
    fn bounds_hold_every_value(
        text in formulas(),
        from in 0.01..3.0,
        length in prop::sample::select(&[1e-3, 0.1, 2.0][..]),
    ) {
        let formula = ParsedFormula::new(&text).unwrap();
        let [low, high] = formula.bounds([from, from + length]);
        for value in (0..=32).map(|n| formula.at(0.0, from + length * f64::from(n) / 32.0)) {
            let slack = 1e-12 * value.abs().min(1e300);
            let within = low - slack <= value && value <= high + slack;
            prop_assert!(within || !(high - low).is_finite(), "{value} is outside {low} to {high}");
        }
    }
}

proptest! {
    #![proptest_config(super::seeded(2000))]

    #[test]
    fn no_text_panics(text in r"\PC{0,30}|([0-9.e()x,+*/^<=!-]|if|min|not| or |é){0,30}") {
        if let Err(message) = value(&text) {
            prop_assert!(!message.is_empty());
        }
    }

    #[test]
    fn printed_numbers_read_back(number in proptest::num::f64::NORMAL) {
        prop_assert_eq!(value(&format!("{number:e}")), Ok(number));
    }
}
