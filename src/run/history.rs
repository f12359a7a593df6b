//! What each step of a run did.

use crate::solver::Step;

/// One row per step: its number, time, length and residual, then the totals.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct History {
    pub dimensions: usize,
    pub values: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub step: f64,
    pub time: f64,
    pub dt: f64,
    pub residual: f64,
    pub totals: &'a [f64],
}

impl History {
    pub fn width(dimensions: usize) -> usize {
        4 + dimensions + 2
    }

    /// An empty history with room for about this many steps, so that stepping seldom allocates.
    pub fn new(dimensions: usize, steps: f64) -> Self {
        Self {
            dimensions,
            values: Vec::with_capacity((4.0 * steps).min(1e5) as usize * Self::width(dimensions)),
        }
    }

    pub fn push<const D: usize>(&mut self, step: &Step<D>) {
        self.values
            .extend([step.number as f64, step.time, step.dt, step.residual].iter().chain(step.totals.iter()));
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        let rows = self.values.chunks_exact(Self::width(self.dimensions));
        rows.map(|row| Row { step: row[0], time: row[1], dt: row[2], residual: row[3], totals: &row[4..] })
    }

    /// All but the last step, which is cut short, as is its residual.
    pub fn whole_steps(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows().take(self.rows().len().saturating_sub(1))
    }
}
