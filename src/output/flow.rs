//! A field of any law and dimension, as the writers and the measures see it.

use crate::kernels::Roles;
use crate::solver::Variable;
use crate::{Field, Law};

pub(crate) trait Flow {
    fn cells(&self) -> Vec<usize>;
    fn bounds(&self) -> Vec<[f64; 2]>;
    fn variables(&self) -> Vec<Variable>;
    fn divergence(&self) -> Option<f64>;
    /// One of those variables in every cell, along x first.
    fn primitive(&self, variable: Variable) -> Box<dyn Iterator<Item = f64> + '_>;
    /// The conserved variables, cell by cell.
    fn conserved(&self) -> Box<dyn Iterator<Item = f64> + '_>;

    fn scalar(&self, variable: Variable) -> Scalar {
        Scalar { cells: self.cells(), bounds: self.bounds(), values: self.primitive(variable).collect() }
    }
}

impl<const D: usize, L: Law<D>> Flow for Field<D, L> {
    fn variables(&self) -> Vec<Variable> {
        L::COMPONENTS.iter().filter_map(|component| Variable::of(component.role)).collect()
    }
    fn divergence(&self) -> Option<f64> {
        self.divergence()
    }
    fn cells(&self) -> Vec<usize> {
        self.grid().cells().into()
    }
    fn bounds(&self) -> Vec<[f64; 2]> {
        self.grid().bounds().into()
    }
    fn primitive(&self, variable: Variable) -> Box<dyn Iterator<Item = f64> + '_> {
        let k = self.variables().iter().position(|&own| own == variable).expect("a variable of this law");
        Box::new(self.grid().indices().map(move |cell| self.primitive(cell)[k]))
    }
    fn conserved(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(
            self.grid()
                .indices()
                .map(|cell| self.conserved(cell))
                .flat_map(|q| (0..L::FIELDS).map(move |k| q[k])),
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
        (0..self.cells.len()).rev().filter(|axis| !keep.contains(axis)).fold(self.clone(), |field, axis| {
            let (n, stride) = (self.cells[axis], self.stride(axis));
            field.between(axis, [(n - 1) / 2 * stride, n / 2 * stride], 0.5)
        })
    }

    /// The cut at a position along an axis, interpolated between the centres on either side.
    pub fn cut(&self, axis: usize, position: f64) -> Self {
        let (n, stride) = (self.cells[axis], self.stride(axis));
        let index = ((position - self.bounds[axis][0]) / self.spacing(axis) - 0.5).clamp(0.0, (n - 1) as f64);
        self.between(axis, [index as usize, index.ceil() as usize].map(|i| i * stride), index.fract())
    }

    /// Without an axis, from the layers at two offsets and the share of the second.
    fn between(&self, axis: usize, [first, second]: [usize; 2], share: f64) -> Self {
        let (stride, mut cells, mut bounds) = (self.stride(axis), self.cells.clone(), self.bounds.clone());
        let slabs = self.values.chunks(cells.remove(axis) * stride);
        bounds.remove(axis);
        let values = slabs
            .flat_map(|slab| {
                (0..stride).map(move |i| (1.0 - share) * slab[first + i] + share * slab[second + i])
            })
            .collect();
        Self { cells, bounds, values }
    }

    /// The derivative along an axis: central, and one-sided at the ends.
    pub fn derivative(&self, axis: usize) -> impl Iterator<Item = f64> {
        let (count, stride, spacing) = (self.cells[axis], self.stride(axis), self.spacing(axis));
        (0..self.values.len()).map(move |n| {
            let [back, ahead] = [self.index(axis, n) > 0, self.index(axis, n) + 1 < count].map(usize::from);
            (self.values[n + ahead * stride] - self.values[n - back * stride])
                / ((back + ahead).max(1) as f64 * spacing)
        })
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
