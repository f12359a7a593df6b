//! What all nonlinear weights share: their parameters, the three candidate parabolas, and a trait.
//!
//! Each blend takes `N` fields that share their weights, from the sum of their indicators. `N` is
//! 1 except for the two shear waves in 3D.
//!
//! The weights neither underflow nor overflow while differences stay under about 1e50 √ε.

use crate::lanes::Lanes;

/// The parameters of the nonlinear weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weno {
    /// The linear weight of the central stencil; the one-sided ones have 1.
    pub central_weight: f64,
    /// Added to each smoothness indicator.
    pub epsilon: f64,
}

impl Default for Weno {
    fn default() -> Self {
        Self { central_weight: 100.0, epsilon: 1e-40 }
    }
}

/// `slope x + curvature (x² - 1/12)` on the cell `-1/2 ≤ x ≤ 1/2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parabola<T> {
    /// The coefficient of `x`.
    pub slope: T,
    /// The coefficient of `x² - 1/12`.
    pub curvature: T,
}

/// [`Weno`] with its constants worked out.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct WenoConstants {
    pub epsilon: f64,
    pub central_weight: f64,
    /// Puts the smallest possible weight near 1e-200, whatever ε is.
    pub unit: f64,
    /// `unit` times the square root of the central weight.
    pub central_unit: f64,
}

impl WenoConstants {
    #[inline(always)]
    pub fn new(Weno { central_weight, epsilon }: Weno) -> Self {
        let unit = 1e-100 / epsilon / epsilon;
        Self { epsilon, central_weight, unit, central_unit: unit * central_weight.sqrt() }
    }

    /// The left, centre and right candidates, doubled; and their indicators plus ε, so quadrupled.
    #[inline(always)]
    pub fn candidates<V: Lanes, const N: usize>(
        self,
        fields: [[V; 4]; N],
    ) -> ([[Parabola<V>; 3]; N], [V; 3]) {
        let candidates = array!(N, |n| {
            let [far_left, left, right, far_right] = fields[n];
            let (left2, right2) = (left + left, right + right);
            let (bend_left, bend_right) = (far_left - left2, far_right - right2);
            [
                Parabola { slope: bend_left - left2, curvature: bend_left },
                Parabola { slope: right - left, curvature: right + left },
                Parabola { slope: right2 - bend_right, curvature: bend_right },
            ]
        });
        let indicators = array!(3, |s| {
            let mut sum = V::splat(4.0 * self.epsilon);
            unroll!(N, |n| {
                let Parabola { slope, curvature } = candidates[n][s];
                sum = (V::splat(13.0 / 3.0) * curvature).mul_add(curvature, slope.mul_add(slope, sum));
            });
            sum
        });
        (candidates, indicators)
    }
}

/// A way to weigh the candidates along an axis. `methods.rs` lists them.
pub(crate) trait NonlinearWeights {
    /// Whether [`Weno::central_weight`] has any effect.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a case warns of it"))]
    const HAS_CENTRAL_WEIGHT: bool = false;
    /// Whether it stands for the central WENO blend on triangles, which have no lines of cells.
    const IS_FOR_TRIANGLES: bool = false;

    /// Each field gives the averages of the cells at -2, -1, 1 and 2, minus that of the cell itself.
    fn blend<V: Lanes, const N: usize>(constants: WenoConstants, fields: [[V; 4]; N]) -> [Parabola<V>; N];

    /// The slope and curvature of one field, computed as the method's paper writes them. The tests
    /// hold `blend` to it, and the benchmarks time it as a baseline.
    fn textbook(parameters: Weno, d: [f64; 4]) -> [f64; 2];
}
