//! What an axis shows.

/// The lower and upper bound along x, then along y.
pub(crate) type PlotWindow = [[f64; 2]; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub log: bool,
    /// Fitted to the data if not given.
    pub range: Option<[f64; 2]>,
    /// Chosen from the range if empty.
    pub ticks: Vec<f64>,
    /// If any, the axis has a row for each, at 0, -1, -2 and so on.
    pub names: Vec<String>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn rows(names: Vec<String>) -> Self {
        Self { range: Some([0.4 - names.len() as f64, 0.6]), names, ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }
}
