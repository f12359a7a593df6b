//! The part of a run that a plot shows.

use crate::format::{AXES, Short};
use crate::harness::error::{Error, Result};
use crate::mesh::triangles::plane::Point;

/// The bounds along a plot's first axis, and along its second. Without those it has the whole of that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ViewWindow {
    pub first: [f64; 2],
    pub second: Option<[f64; 2]>,
}

impl ViewWindow {
    pub(super) fn holds(self, [x, y]: Point) -> bool {
        let is_within = |[low, high]: [f64; 2], x: f64| (low..=high).contains(&x);
        is_within(self.first, x) && self.second.is_none_or(|bounds| is_within(bounds, y))
    }

    /// Its bounds in the plane of two axes, cut to those of the `domain`.
    pub(super) fn in_plane(self, axes: [usize; 2], domain: &[[f64; 2]]) -> Result<[[f64; 2]; 2]> {
        Ok([
            overlap(self.first, axes[0], domain)?,
            overlap(self.second.unwrap_or(domain[axes[1]]), axes[1], domain)?,
        ])
    }

    /// Its bounds on a line along an axis, cut to those of the `domain`.
    pub(super) fn on_line(self, axis: usize, domain: &[[f64; 2]]) -> Result<[f64; 2]> {
        overlap(self.second.filter(|_| axis > 0).unwrap_or(self.first), axis, domain)
    }
}

fn overlap([low, high]: [f64; 2], axis: usize, domain: &[[f64; 2]]) -> Result<[f64; 2]> {
    let [least, most] = domain[axis];
    if high <= least || most <= low {
        let [least, most] = [least, most].map(Short);
        let problem =
            format!("--window lies outside the run, whose {} is from {least} to {most}", AXES[axis]);
        return Err(Error::Input(problem));
    }
    Ok([low.max(least), high.min(most)])
}
