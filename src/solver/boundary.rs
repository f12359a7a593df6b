//! Boundary conditions, applied through ghost cells.

use super::error::{Fault, Variable};
use super::field::GHOSTS;
use super::{Error, Field, Grid, Problem};
use crate::kernels::{Gas, Primitive};
use std::sync::Arc;

/// A function of position and time.
pub type SpaceTime<T, const D: usize> = Arc<dyn Fn([f64; D], f64) -> T + Send + Sync>;

/// What lies beyond one side of the grid.
#[derive(Clone)]
#[non_exhaustive]
pub enum Boundary<const D: usize> {
    /// The opposite side, which must be periodic too.
    Periodic,
    /// A copy of the nearest cell.
    Outflow,
    /// A slip wall.
    Wall,
    /// A state, evaluated at the centres of the ghost cells.
    Given(SpaceTime<Primitive<f64, D>, D>),
    /// The first of these that applies at the centre of the boundary face. None may be periodic.
    Segments(Vec<Segment<D>>),
}

/// Part of a boundary.
#[derive(Clone)]
pub struct Segment<const D: usize> {
    /// Where and when it applies.
    pub applies: SpaceTime<bool, D>,
    /// The condition there.
    pub boundary: Boundary<D>,
}

impl<const D: usize> Boundary<D> {
    /// A state given as a function of position and time.
    pub fn given(state: impl Fn([f64; D], f64) -> Primitive<f64, D> + Send + Sync + 'static) -> Self {
        Self::Given(Arc::new(state))
    }

    /// The condition at a point, with segments resolved.
    fn at(&self, point: &impl Fn() -> [f64; D], time: f64) -> Option<&Self> {
        let Self::Segments(segments) = self else { return Some(self) };
        let x = point();
        segments.iter().find(|s| (s.applies)(x, time))?.boundary.at(point, time)
    }

    fn has_periodic_segment(&self) -> bool {
        let periodic =
            |s: &Segment<D>| matches!(s.boundary, Self::Periodic) || s.boundary.has_periodic_segment();
        matches!(self, Self::Segments(segments) if segments.iter().any(periodic))
    }
}

/// Fills ghost cells, and remembers which boundary faces were walls.
pub(crate) struct Ghosts<const D: usize> {
    grid: Grid<D>,
    gas: Gas,
    boundaries: [[Boundary<D>; 2]; D],
    /// Per axis and side, one entry per boundary face.
    walls: [[Vec<bool>; 2]; D],
}

impl<const D: usize> Ghosts<D> {
    pub fn new(problem: &Problem<D>) -> Result<Self, Error> {
        if problem.boundaries.as_flattened().iter().any(Boundary::has_periodic_segment) {
            return Err(Error::Invalid("a segment cannot be periodic, only a whole side".into()));
        }
        let faces = |axis: usize| vec![false; problem.grid.cell_count() / problem.grid.cells()[axis]];
        let walls = std::array::from_fn(|axis| [faces(axis), faces(axis)]);
        Ok(Self { grid: problem.grid, gas: problem.gas, boundaries: problem.boundaries.clone(), walls })
    }

    /// The number of the face, among those of one side, that is in line with `cell`.
    fn face(&self, axis: usize, cell: [isize; D]) -> usize {
        let cells = self.grid.cells();
        (0..D).rev().filter(|&a| a != axis).fold(0, |n, a| n * cells[a] + cell[a] as usize)
    }

    /// Whether each of `len` boundary faces, from the one in line with `first` on, is a wall.
    pub fn walls(&self, axis: usize, side: usize, first: [isize; D], len: usize) -> &[bool] {
        &self.walls[axis][side][self.face(axis, first)..][..len]
    }

    /// Fills the axes in turn, each over the ghosts of those before it, which sets the corners.
    pub fn fill(&mut self, field: &mut Field<D>, time: f64, step: u64) -> Result<(), Error> {
        let cells = self.grid.cells().map(|n| n as isize);
        for axis in 0..D {
            let margin = |a: usize| if a < axis { GHOSTS as isize } else { 0 };
            let mut cell: [isize; D] = std::array::from_fn(|a| -margin(a));
            'lines: loop {
                self.fill_line(field, axis, cell, time, step)?;
                for a in (0..D).filter(|&a| a != axis) {
                    cell[a] += 1;
                    if cell[a] < cells[a] + margin(a) {
                        continue 'lines;
                    }
                    cell[a] = -margin(a);
                }
                break;
            }
        }
        Ok(())
    }

    /// Fills the ghosts at both ends of the line along `axis` through `cell`.
    fn fill_line(
        &mut self,
        field: &mut Field<D>,
        axis: usize,
        mut cell: [isize; D],
        time: f64,
        step: u64,
    ) -> Result<(), Error> {
        let cells = self.grid.cells().map(|n| n as isize);
        // A corner takes the segment of the nearest face.
        let nearest: [isize; D] = std::array::from_fn(|a| cell[a].clamp(0, cells[a] - 1));
        let face = self.face(axis, nearest);
        let mut conditions = self.boundaries[axis].each_ref();
        for side in 0..2 {
            let point = || {
                let mut x = self.grid.position(nearest);
                x[axis] = self.grid.bounds()[axis][side];
                x
            };
            let gap = || Error::Gap { axis, side, position: point().into(), time };
            conditions[side] = conditions[side].at(&point, time).ok_or_else(gap)?;
            self.walls[axis][side][face] = matches!(conditions[side], Boundary::Wall);
        }
        let n = cells[axis];
        cell[axis] = 0;
        let (origin, stride, field_stride) =
            (field.layout.index(cell), field.layout.strides[axis], field.layout.field_stride);
        let index = |i: isize| origin.wrapping_add_signed(i * stride as isize);
        // Layer by layer, so that a grid thinner than the ghosts reads those already filled.
        for layer in 0..GHOSTS as isize {
            for side in 0..2 {
                let inward = |depth: isize| if side == 0 { depth } else { n - 1 - depth };
                cell[axis] = inward(-1 - layer);
                let source = match conditions[side] {
                    Boundary::Periodic => inward(n - 1 - layer),
                    Boundary::Outflow => inward(0),
                    Boundary::Wall => inward(layer),
                    Boundary::Given(state) => {
                        let x = self.grid.position(cell);
                        let w = state(x, time);
                        if let Some((variable, value)) = Variable::at_fault(&w) {
                            let fault =
                                Fault { cell: cell.into(), position: x.into(), step, time, variable, value };
                            return Err(Error::Boundary { axis, side, fault });
                        }
                        field.set(cell, self.gas.conserved(w));
                        continue;
                    }
                    Boundary::Segments(_) => unreachable!("resolved above"),
                };
                let (from, to) = (index(source), index(cell[axis]));
                for k in 0..D + 2 {
                    let value = field.data[from + k * field_stride];
                    let flip = k == axis + 1 && matches!(conditions[side], Boundary::Wall);
                    field.data[to + k * field_stride] = if flip { -value } else { value };
                }
            }
        }
        Ok(())
    }
}
