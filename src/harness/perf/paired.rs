//! Student's paired test on the logarithms of ratios of times.

/// The numbers of pairs at which a verdict is sought, each with the t of a 99% interval.
pub(super) const LOOKS: [(usize, f64); 6] =
    [(6, 4.032), (12, 3.106), (20, 2.861), (30, 2.756), (50, 2.680), (80, 2.640)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Slower,
    Fine,
    Faster,
    Inconclusive,
}

/// The growth in time, as a share, and its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub change: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub fn new(ratios: &[f64], t: f64) -> Self {
        let count = ratios.len() as f64;
        let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / count;
        let variance = ratios.iter().map(|ratio| (ratio.ln() - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let margin = t * (variance / count).sqrt();
        Self { change: mean.exp_m1(), low: (mean - margin).exp_m1(), high: (mean + margin).exp_m1() }
    }

    /// Two builds of one source differ a little in their layout, so a change must be over the
    /// `threshold` for sure. To pass, twice the threshold must be ruled out.
    pub fn verdict(self, threshold: f64) -> Verdict {
        match self {
            _ if self.low > threshold => Verdict::Slower,
            _ if self.high < -threshold => Verdict::Faster,
            _ if self.high < 2.0 * threshold => Verdict::Fine,
            _ => Verdict::Inconclusive,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Estimate, LOOKS, Verdict};

    #[test]
    fn the_interval_is_students() {
        // The logarithms have a mean of 0.1 and a standard error of 0.01.
        let spread = 0.01 * 5.0_f64.sqrt();
        let estimate = Estimate::new(
            &[-1.0, 1.0, -1.0, 1.0, -1.0, 1.0].map(|sign| f64::exp(0.1 + sign * spread)),
            LOOKS[0].1,
        );
        assert!(
            (estimate.low.ln_1p() - 0.05968).abs() < 1e-9 && (estimate.high.ln_1p() - 0.14032).abs() < 1e-9
        );
    }

    #[test]
    fn noise_is_never_taken_for_a_verdict() {
        for (level, noise, verdict) in [
            (1.1, 0.01, Verdict::Slower),
            (1.0, 0.01, Verdict::Fine),
            (0.8, 0.01, Verdict::Faster),
            (1.1, 0.2, Verdict::Inconclusive),
            (1.0, 0.2, Verdict::Inconclusive),
        ] {
            let ratios = [-1.0, 1.0, -0.5, 0.5, 0.0, 0.0].map(|scatter| level + noise * scatter);
            assert_eq!(Estimate::new(&ratios, LOOKS[0].1).verdict(0.03), verdict);
        }
    }
}
