//! What the textbook forms of the weights share. It has no arithmetic in common with the kernels.

use super::weights::Weno;
use std::array::from_fn;

pub(crate) trait TextbookWeights {
    /// The slope and curvature of one field, computed as the method's paper writes them. The tests
    /// hold `blend` to it, and the benchmarks time it as a baseline.
    fn textbook(parameters: Weno, d: [f64; 4]) -> [f64; 2];
}

/// The nonlinear weights of Jiang and Shu (1996), from the linear ones and the smoothness indicators.
#[inline]
pub(crate) fn normalised_weights<const N: usize>(
    linear: [f64; N],
    indicators: [f64; N],
    epsilon: f64,
) -> [f64; N] {
    let raw: [f64; N] = from_fn(|n| linear[n] / (indicators[n] + epsilon).powi(2));
    let sum: f64 = raw.iter().sum();
    raw.map(|w| w / sum)
}

/// The slope and curvature of the left, centre and right parabolas, and their indicators.
#[inline]
pub(super) fn candidates(d: [f64; 4]) -> ([[f64; 2]; 3], [f64; 3]) {
    let candidates = [
        [d[0] / 2.0 - 2.0 * d[1], d[0] / 2.0 - d[1]],
        [(d[2] - d[1]) / 2.0, (d[2] + d[1]) / 2.0],
        [2.0 * d[2] - d[3] / 2.0, d[3] / 2.0 - d[2]],
    ];
    (candidates, candidates.map(|[slope, curvature]| slope * slope + 13.0 / 3.0 * curvature * curvature))
}
