//! The third-order WENO blends of Balsara et al. (2009), and fifth-order weights for the same candidates.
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

impl Weno {
    /// Blends the three parabolas along an axis. Each field gives the averages of the cells at
    /// -2, -1, 1 and 2, minus that of the cell itself.
    #[inline(always)]
    pub fn along_axis<V: Lanes, const N: usize>(self, fields: [[V; 4]; N]) -> [Parabola<V>; N] {
        WenoConstants::new(self).along_axis(fields)
    }

    /// The same with fifth-order WENO-Z weights, which have no `central_weight`.
    #[inline(always)]
    pub fn fifth_order<V: Lanes, const N: usize>(self, fields: [[V; 4]; N]) -> [Parabola<V>; N] {
        WenoConstants::new(self).fifth_order(fields)
    }

    /// Blends the four candidates for the `xy` coefficient of a plane, given the blended
    /// parabolas along its axes and the differences to the diagonal neighbours, in the order
    /// (-,-), (+,-), (-,+), (+,+).
    #[inline(always)]
    pub fn cross_term<V: Lanes, const N: usize>(
        self,
        x: [Parabola<V>; N],
        y: [Parabola<V>; N],
        diagonals: [[V; 4]; N],
    ) -> [V; N] {
        WenoConstants::new(self).cross_term(x, y, diagonals)
    }
}

/// [`Weno`] with its constants worked out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WenoConstants {
    epsilon: f64,
    /// Puts the smallest possible weight near 1e-200, whatever ε is.
    unit: f64,
    central_unit: f64,
}

impl WenoConstants {
    #[inline(always)]
    pub fn new(Weno { central_weight, epsilon }: Weno) -> Self {
        let unit = 1e-100 / epsilon / epsilon;
        Self { epsilon, unit, central_unit: unit * central_weight.sqrt() }
    }

    #[inline(always)]
    pub fn of_order<V: Lanes, const N: usize, const FIFTH: bool>(
        self,
        fields: [[V; 4]; N],
    ) -> [Parabola<V>; N] {
        if FIFTH { self.fifth_order(fields) } else { self.along_axis(fields) }
    }

    /// The left, centre and right candidates, doubled; and their indicators plus ε, so quadrupled.
    #[inline(always)]
    fn candidates<V: Lanes, const N: usize>(self, fields: [[V; 4]; N]) -> ([[Parabola<V>; 3]; N], [V; 3]) {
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

    /// Borges et al. (2008), eq. 28: each face's value from its own weights, then the parabola
    /// through both.
    #[inline(always)]
    pub fn fifth_order<V: Lanes, const N: usize>(self, fields: [[V; 4]; N]) -> [Parabola<V>; N] {
        let (c, (candidates, [left, centre, right])) = (V::splat, self.candidates(fields));
        // 1 + τ / (IS + ε), multiplied through by all three indicators.
        let (tau, scaled) = ((left - right).abs(), c(self.unit) * centre);
        let (w_left, w_right) = ((left + tau) * (scaled * right), (right + tau) * (scaled * left));
        let w_centre = (centre + tau) * (c(6.0 * self.unit) * left * right);
        let (w_left3, w_right3) = (c(3.0) * w_left, c(3.0) * w_right);
        let (upper_sum, lower_sum) = (w_left + w_centre + w_right3, w_right + w_centre + w_left3);
        array!(N, |n| {
            // Twelve times each candidate's values on the faces.
            let upper = array!(3, |s| c(3.0).mul_add(candidates[n][s].slope, candidates[n][s].curvature));
            let lower = array!(3, |s| c(3.0).mul_neg_add(candidates[n][s].slope, candidates[n][s].curvature));
            let upper = w_right3.mul_add(upper[2], w_left.mul_add(upper[0], w_centre * upper[1])) / upper_sum;
            let lower = w_left3.mul_add(lower[0], w_right.mul_add(lower[2], w_centre * lower[1])) / lower_sum;
            Parabola { slope: c(1.0 / 12.0) * (upper - lower), curvature: c(0.25) * (upper + lower) }
        })
    }

    #[inline(always)]
    pub fn along_axis<V: Lanes, const N: usize>(self, fields: [[V; 4]; N]) -> [Parabola<V>; N] {
        let (candidates, [left, centre, right]) = self.candidates(fields);
        // Multiplying each weight through by the other two indicators leaves one division.
        let centre = V::splat(self.unit) * centre;
        let (r_left, r_right) = (centre * right, centre * left);
        let r_centre = V::splat(self.central_unit) * left * right;
        let (w_left, w_centre, w_right) = (r_left * r_left, r_centre * r_centre, r_right * r_right);
        let scale = V::splat(0.5) / (w_left + w_right + w_centre);
        array!(N, |n| {
            let [l, c, r] = candidates[n];
            Parabola {
                slope: scale * w_left.mul_add(l.slope, w_right.mul_add(r.slope, w_centre * c.slope)),
                curvature: scale
                    * w_left.mul_add(l.curvature, w_right.mul_add(r.curvature, w_centre * c.curvature)),
            }
        })
    }

    #[inline(always)]
    pub fn cross_term<V: Lanes, const N: usize>(
        self,
        x: [Parabola<V>; N],
        y: [Parabola<V>; N],
        diagonals: [[V; 4]; N],
    ) -> [V; N] {
        let mut shared = V::splat(self.epsilon);
        unroll!(N, |n| {
            let bends = x[n].curvature.mul_add(x[n].curvature, y[n].curvature * y[n].curvature);
            shared = V::splat(4.0).mul_add(bends, shared);
        });
        let candidates = array!(N, |n| {
            let bend = x[n].curvature + y[n].curvature;
            let (rising, falling) = (x[n].slope + y[n].slope, x[n].slope - y[n].slope);
            let d = diagonals[n];
            [d[0] - bend + rising, bend - d[1] + falling, bend - d[2] - falling, d[3] - bend - rising]
        });
        let indicator = array!(4, |s| {
            let mut sum = shared;
            unroll!(N, |n| sum = candidates[n][s].mul_add(candidates[n][s], sum));
            sum
        });
        // One division serves two opposite corners.
        let common = array!(2, |s| shared / (indicator[s] * indicator[3 - s]));
        let w = array!(4, |s| {
            let ratio = common[s.min(3 - s)] * indicator[3 - s];
            ratio * ratio
        });
        let total = (w[0] + w[3]) + (w[1] + w[2]);
        array!(N, |n| {
            let c = candidates[n];
            (w[0].mul_add(c[0], w[3] * c[3]) + w[1].mul_add(c[1], w[2] * c[2])) / total
        })
    }
}
