//! A field of any dimension, as the writers and the measures see it.

use crate::Field;

pub(crate) trait Flow {
    fn cells(&self) -> Vec<usize>;
    fn bounds(&self) -> Vec<[f64; 2]>;
    /// Primitive variable `k` (ρ, u, v, (w,) p) of every cell, along x first.
    fn primitive(&self, k: usize) -> Box<dyn Iterator<Item = f64> + '_>;
    /// The conserved variables, cell by cell.
    fn conserved(&self) -> Box<dyn Iterator<Item = f64> + '_>;

    fn scalar(&self, k: usize) -> Scalar {
        Scalar { cells: self.cells(), bounds: self.bounds(), values: self.primitive(k).collect() }
    }
}

impl<const D: usize> Flow for Field<D> {
    fn cells(&self) -> Vec<usize> {
        self.grid().cells().into()
    }
    fn bounds(&self) -> Vec<[f64; 2]> {
        self.grid().bounds().into()
    }
    fn primitive(&self, k: usize) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(self.grid().indices().map(move |cell| self.primitive(cell).variable(k)))
    }
    fn conserved(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(
            self.grid()
                .indices()
                .map(|cell| self.conserved(cell))
                .flat_map(|q| (0..D + 2).map(move |k| q[k])),
        )
    }
}

/// One value per cell, along x first.
#[derive(Clone, Debug)]
pub(crate) struct Scalar {
    pub cells: Vec<usize>,
    pub bounds: Vec<[f64; 2]>,
    pub values: Vec<f64>,
}

impl Scalar {
    pub fn spacing(&self, axis: usize) -> f64 {
        (self.bounds[axis][1] - self.bounds[axis][0]) / self.cells[axis] as f64
    }

    pub fn centre(&self, axis: usize, index: usize) -> f64 {
        self.bounds[axis][0] + (index as f64 + 0.5) * self.spacing(axis)
    }

    /// How far apart neighbours along `axis` are in `values`.
    pub fn stride(&self, axis: usize) -> usize {
        self.cells[..axis].iter().product()
    }

    /// The index along `axis` of the `n`th value.
    pub fn index(&self, axis: usize, n: usize) -> usize {
        n / self.stride(axis) % self.cells[axis]
    }

    /// The axes that have more than one cell.
    pub fn long_axes(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&axis| self.cells[axis] > 1).collect()
    }

    /// The section through the middle of every axis but those to `keep`. Where the middle falls
    /// between two cells, their mean.
    pub fn section(&self, keep: &[usize]) -> Self {
        (0..self.cells.len()).rev().filter(|axis| !keep.contains(axis)).fold(
            self.clone(),
            |mut field, axis| {
                let (n, stride) = (field.cells.remove(axis), self.stride(axis));
                field.bounds.remove(axis);
                let middle = |slab: &[f64], i: usize| {
                    0.5 * (slab[(n - 1) / 2 * stride + i] + slab[n / 2 * stride + i])
                };
                field.values = field
                    .values
                    .chunks(n * stride)
                    .flat_map(|slab| (0..stride).map(move |i| middle(slab, i)))
                    .collect();
                field
            },
        )
    }

    /// The first axis with more than one cell, and the positions and values along its middle line.
    pub fn profile(&self) -> (usize, Vec<[f64; 2]>) {
        let axis = self.long_axes().first().copied().unwrap_or(0);
        (
            axis,
            self.section(&[axis])
                .values
                .into_iter()
                .enumerate()
                .map(|(i, value)| [self.centre(axis, i), value])
                .collect(),
        )
    }

    pub fn range(&self) -> [f64; 2] {
        range(self.values.iter().copied())
    }
}

/// The least and the greatest value.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
}
