//! Shares a stage among threads, and gathers its reductions.

use super::field::GHOSTS;
use super::sweep::{Band, Stage, Sweeper, Tally};
use super::{Field, Grid};

/// The cost of a decomposed cell in the hybrid mode, on top of a smooth cell's 1. Rough cells
/// come in thin lines, so each also drags its vector's other lanes through the costly branch.
const ROUGH_COST: u64 = 3;

/// A band of fewer cells is not worth waking a thread for.
const LEAST_CELLS: usize = 512;

/// One sweeper per band, and the latest tally of each layer.
pub(crate) struct Team<const D: usize> {
    sweepers: Vec<Sweeper<D>>,
    tallies: Vec<Tally<D>>,
}

impl<const D: usize> Team<D> {
    pub fn size(grid: &Grid<D>, threads: usize) -> usize {
        threads.min(grid.cells()[D - 1]).min(grid.cell_count().div_ceil(LEAST_CELLS))
    }

    pub fn new(grid: &Grid<D>, threads: usize) -> Self {
        Self {
            sweepers: (0..Self::size(grid, threads)).map(|_| Sweeper::new(grid)).collect(),
            tallies: vec![Tally::EMPTY; grid.cells()[D - 1]],
        }
    }

    /// Writes the stage's result to `out`. With several bands, call it inside the thread pool.
    pub fn run(&mut self, stage: &Stage<D>, out: &mut Field<D>) -> Tally<D> {
        let stride = out.layout.strides[D - 1];
        let band =
            Band { first_layer: 0, values: &mut out.data[GHOSTS * stride..], tallies: &mut self.tallies };
        share(stage, &mut self.sweepers, band);
        self.tallies.iter().fold(Tally::EMPTY, |mut total, layer| {
            total.survey.absorb(&layer.survey);
            total.limited += layer.limited;
            total.rough += layer.rough;
            total
        })
    }
}

fn share<const D: usize>(stage: &Stage<D>, sweepers: &mut [Sweeper<D>], mut band: Band<D>) {
    if let [sweeper] = sweepers {
        return sweeper.sweep(stage, &mut band);
    }
    let grid = stage.current.grid();
    let cells = (grid.cell_count() / grid.cells()[D - 1]) as u64;
    let fraction = (sweepers.len() / 2) as f64 / sweepers.len() as f64;
    let cut = balanced_cut(band.tallies.iter().map(|t| cells + ROUGH_COST * t.rough), fraction);
    let (first_team, second_team) = sweepers.split_at_mut(sweepers.len() / 2);
    let values = band.values.split_at_mut(cut * stage.current.layout.strides[D - 1]);
    let tallies = band.tallies.split_at_mut(cut);
    rayon::join(
        || {
            share(
                stage,
                first_team,
                Band { first_layer: band.first_layer, values: values.0, tallies: tallies.0 },
            )
        },
        || {
            share(
                stage,
                second_team,
                Band { first_layer: band.first_layer + cut, values: values.1, tallies: tallies.1 },
            )
        },
    );
}

/// How many layers hold the first `fraction` of the cost. One band per thread, cut by the cost of
/// the stage before, repeats fewer halo layers than many small bands would.
fn balanced_cut(costs: impl Iterator<Item = u64> + Clone, fraction: f64) -> usize {
    let mut left = fraction * costs.clone().sum::<u64>() as f64;
    costs
        .take_while(|&cost| {
            left -= cost as f64;
            left > -0.5 * cost as f64
        })
        .count()
}

#[cfg(test)]
mod tests {
    use super::balanced_cut;

    #[test]
    fn costly_layers_at_one_end_move_the_cut() {
        assert_eq!(balanced_cut([1; 100].into_iter(), 0.5), 50);
        assert_eq!(balanced_cut((0..100).map(|layer| if layer < 20 { 4 } else { 1 }), 0.5), 20);
    }
}
