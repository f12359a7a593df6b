//! Finds surfaces that cover one area without sharing an edge.

use super::elements::Elements;
use super::plane::{area, centroid};
use crate::format::Short;

/// Refuses a mesh in which the centroid of a triangle on the `boundary` lies in another triangle too.
///
/// Every triangle runs counterclockwise and the inner edges cancel, so the boundary winds around a
/// point once for each triangle that covers it. A plate of no thickness covers nothing, and passes.
pub(crate) fn check(elements: &Elements, boundary: &[u32]) -> Result<(), String> {
    let mut points: Vec<_> =
        boundary.iter().map(|&edge| centroid(elements.corners(edge as usize / 3))).collect();
    points.sort_unstable_by(|a, b| a[1].total_cmp(&b[1]));
    let mut windings = vec![0; points.len()];
    for &edge in boundary {
        let [from, to] = elements.ends(edge).map(|node| elements.nodes[node as usize]);
        let (low, high, turn) = if from[1] < to[1] { (from, to, 1) } else { (to, from, -1) };
        // The edge crosses the ray along x from each point that is level with it, and to its left.
        let [first, end] = [low, high].map(|end| points.partition_point(|point| point[1] < end[1]));
        for n in (first..end).filter(|&n| area([low, high, points[n]]) > 0.0) {
            windings[n] += turn;
        }
    }
    let Some(n) = windings.iter().position(|&winding| winding > 1) else { return Ok(()) };
    let [x, y] = points[n].map(Short);
    Err(format!(
        "two surfaces overlap at ({x}, {y}); if one is a hole, cut it out of the other, as \
         with BooleanDifference"
    ))
}
