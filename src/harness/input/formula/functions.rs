//! The functions of one argument.

/// How a function can be bounded, and how far its argument may move while it stays near a parabola.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Behaviour {
    Negation,
    /// Monotone, and changes its slope over distances of 1.
    Exponential,
    /// Monotone, and changes its slope over the distance from 0.
    Logarithmic,
    /// Monotone, and changes its slope over the greater of those two.
    Flattening,
    /// Monotone, and constant between jumps.
    Stairs,
    Abs,
    Cosh,
    Sin,
    Cos,
    Tan,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Function {
    pub value: fn(f64) -> f64,
    pub shape: Behaviour,
}

pub(super) const NEGATION: Function = Function { value: |x| -x, shape: Behaviour::Negation };

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// The names, with the usual one first.
pub(crate) const FUNCTIONS: [(&[&str], Function); 26] = {
    const fn f(shape: Behaviour, value: fn(f64) -> f64) -> Function {
        Function { value, shape }
    }
    use Behaviour::*;
    [
        (&["sin"], f(Sin, f64::sin)),
        (&["cos"], f(Cos, f64::cos)),
        (&["tan"], f(Tan, f64::tan)),
        (&["asin", "arcsin"], f(Exponential, f64::asin)),
        (&["acos", "arccos"], f(Exponential, f64::acos)),
        (&["atan", "arctan"], f(Flattening, f64::atan)),
        (&["sinh"], f(Exponential, f64::sinh)),
        (&["cosh"], f(Cosh, f64::cosh)),
        (&["tanh"], f(Exponential, f64::tanh)),
        (&["asinh", "arcsinh"], f(Flattening, f64::asinh)),
        (&["acosh", "arccosh"], f(Flattening, f64::acosh)),
        (&["atanh", "arctanh"], f(Exponential, f64::atanh)),
        (&["exp"], f(Exponential, f64::exp)),
        (&["log", "ln"], f(Logarithmic, f64::ln)),
        (&["log2"], f(Logarithmic, f64::log2)),
        (&["log10"], f(Logarithmic, f64::log10)),
        (&["sqrt"], f(Logarithmic, f64::sqrt)),
        (&["cbrt"], f(Logarithmic, f64::cbrt)),
        (&["erf"], f(Exponential, libm::erf)),
        (&["erfc"], f(Exponential, libm::erfc)),
        (&["abs", "fabs"], f(Abs, f64::abs)),
        (&["floor"], f(Stairs, f64::floor)),
        (&["ceil"], f(Stairs, f64::ceil)),
        (&["round"], f(Stairs, f64::round_ties_even)),
        (&["sign", "sgn"], f(Stairs, sign)),
        (&["heaviside"], f(Stairs, |x| 0.5 + 0.5 * sign(x))),
    ]
};
