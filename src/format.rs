//! How messages write numbers, points and the sides of a box.

use std::fmt;

/// The names of the axes.
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) fn side_name(axis: usize, side: usize) -> String {
    format!("{}_{}", AXES[axis], ["min", "max"][side])
}

/// A point, with the name of each axis.
pub(crate) struct Position<'a>(pub &'a [f64]);

impl fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> =
            AXES.iter().zip(self.0).map(|(axis, &x)| format!("{axis} = {}", Short(x))).collect();
        f.write_str(&parts.join(", "))
    }
}

/// A number to six significant digits, with an exponent only where it needs one.
pub(crate) struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.5e}", self.0).parse().unwrap_or(self.0);
        if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
            write!(f, "{rounded}")
        } else {
            write!(f, "{rounded:e}")
        }
    }
}
