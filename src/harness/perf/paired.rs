//! Student's paired test on the logarithms of ratios of times.

/// The numbers of pairs at which a verdict is sought, each with the t of a 99% interval.
#[doc(hidden)]
pub const LOOKS: [(usize, f64); 6] =
    [(6, 4.032), (12, 3.106), (20, 2.861), (30, 2.756), (50, 2.680), (80, 2.640)];

#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Verdict {
    Slower,
    Fine,
    Faster,
    Inconclusive,
}

/// The growth in time, as a share, and its confidence interval.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Estimate {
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
