//! One side of the grid: its boundary, evaluated no more often than it changes.

use super::boundary::Course;
use super::error::Flaw;
use super::field::GHOSTS;
use super::{Boundary, Error, Grid, Problem};
use crate::kernels::{Component, Law, Roles, Transport};

/// For how many steps one look ahead tells which lines stay as they are.
const STEPS_AHEAD: u32 = 32;

/// How the ghosts of a line are filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Periodic,
    Outflow,
    Wall,
    Given,
    Outlet,
}

/// The ends of the lines along one axis. Lines are numbered with x fastest, and also run through
/// the ghosts of the axes before, which sets the corners.
pub(super) struct Side<const D: usize, L: Law<D>> {
    pub grid: Grid<D>,
    pub law: L,
    pub axis: usize,
    /// Along that axis.
    pub gravity: f64,
    /// 0 for the lower end and 1 for the upper.
    pub end: usize,
    pub boundary: Boundary<D, L>,
    pub course: Course<D, L>,
    pub kinds: Vec<Kind>,
    /// From the face outward. Empty if the side gives none.
    pub states: Vec<[L::State<f64>; GHOSTS]>,
    /// Of each line that ends in an outlet. Empty if the side has none.
    pub pressures: Vec<f64>,
    /// The lines that may change during `window`. The others are up to date.
    pub changing: Vec<usize>,
    /// The greatest Courant number per time of those others.
    pub settled_rate: f64,
    /// Counts the evaluations.
    pub revision: u64,
    window: [f64; 2],
    steps_left: u32,
}

/// Where a line ends.
#[derive(Clone, Copy)]
pub(super) struct Site<const D: usize> {
    /// The first ghost cell.
    pub cell: [isize; D],
    /// The centre of the boundary face; for a corner, of the nearest.
    pub face: [f64; D],
    pub is_corner: bool,
}

impl<const D: usize, L: Law<D>> Side<D, L> {
    pub fn new(problem: &Problem<D, L>, axis: usize, end: usize) -> Result<Self, Error> {
        let is_unused = axis > 0 && problem.grid.is_line();
        let boundary = if is_unused { Boundary::Outflow } else { problem.boundaries[axis][end].clone() };
        let plain = match boundary {
            Boundary::Periodic => Some(Kind::Periodic),
            Boundary::Outflow => Some(Kind::Outflow),
            Boundary::Wall => Some(Kind::Wall),
            _ if boundary.any(|part| matches!(part, Boundary::Periodic)) => {
                return Err(Error::Invalid("a segment cannot be periodic, only a whole side".into()));
            }
            _ => None,
        };
        let lines = Self::lines(&problem.grid, axis);
        let given = if boundary.any(|part| matches!(part, Boundary::Given(_))) { lines } else { 0 };
        let outlets = if boundary.any(|part| matches!(part, Boundary::Outlet(_))) { lines } else { 0 };
        if outlets > 0 && L::ENERGY.is_none() {
            return Err(Error::Invalid(
                "an outlet needs a law with an energy, whose pressure can be set".into(),
            ));
        }
        Ok(Self {
            pressures: vec![f64::NAN; outlets],
            grid: problem.grid,
            law: problem.gas,
            axis,
            gravity: problem.gravity[axis],
            end,
            course: boundary.course(),
            boundary,
            kinds: vec![plain.unwrap_or(Kind::Given); lines],
            states: vec![[fields!(_k => f64::NAN); GHOSTS]; given],
            changing: (0..if plain.is_some() { 0 } else { lines }).collect(),
            settled_rate: 0.0,
            revision: 0,
            window: [f64::NEG_INFINITY, f64::INFINITY],
            steps_left: 0,
        })
    }

    /// Whether every face is of one kind, always, and gives no state.
    pub fn is_plain(&self) -> bool {
        matches!(self.boundary, Boundary::Periodic | Boundary::Outflow | Boundary::Wall)
    }

    /// The ghost layers along axis `a` that the lines along `axis` also cover.
    fn margin(axis: usize, a: usize) -> usize {
        if a < axis { GHOSTS } else { 0 }
    }

    fn lines(grid: &Grid<D>, axis: usize) -> usize {
        (0..D).filter(|&a| a != axis).map(|a| grid.cells()[a] + 2 * Self::margin(axis, a)).product()
    }

    /// The number of the line through `cell`.
    #[inline]
    pub fn line(&self, cell: [isize; D]) -> usize {
        (0..D).rev().filter(|&a| a != self.axis).fold(0, |line, a| {
            let margin = Self::margin(self.axis, a);
            line * (self.grid.cells()[a] + 2 * margin) + (cell[a] + margin as isize) as usize
        })
    }

    pub fn site(&self, mut line: usize) -> Site<D> {
        let cells = self.grid.cells();
        let cell: [isize; D] = std::array::from_fn(|a| {
            if a == self.axis {
                return [-1, cells[a] as isize][self.end];
            }
            let margin = Self::margin(self.axis, a);
            let index = line % (cells[a] + 2 * margin);
            line /= cells[a] + 2 * margin;
            index as isize - margin as isize
        });
        let nearest: [isize; D] = std::array::from_fn(|a| cell[a].clamp(0, cells[a] as isize - 1));
        let mut face = self.grid.position(nearest);
        face[self.axis] = self.grid.bounds()[self.axis][self.end];
        Site { cell, face, is_corner: (0..D).any(|a| a != self.axis && cell[a] != nearest[a]) }
    }

    fn ghost(&self, site: Site<D>, layer: usize) -> [isize; D] {
        let mut cell = site.cell;
        cell[self.axis] += [-1, 1][self.end] * layer as isize;
        cell
    }

    /// The state that the boundary gives in the first ghost cell, if any.
    pub fn state(&self, site: Site<D>, time: f64) -> Option<L::Primitive<f64>> {
        let Boundary::Given(state) = self.boundary.at(site.face, time)? else { return None };
        Some(state(self.grid.position(site.cell), time))
    }

    /// The Courant number per time of that state; 0 without one that is physical.
    pub fn rate(&self, site: Site<D>, time: f64) -> f64 {
        let state = self.state(site, time).filter(|w| !site.is_corner && Flaw::of::<D, L>(w).is_none());
        state.map_or(0.0, |w| self.law.rate(self.law.conserved(w), self.grid.per_length()))
    }

    /// Whether a ghost of this kind is more than a copy or a mirror image.
    #[inline]
    pub fn adjusts(&self, kind: Kind) -> bool {
        kind == Kind::Outlet || (kind == Kind::Wall && self.gravity != 0.0)
    }

    /// Finishes such a ghost. `values` starts at its first field, and the others follow at this `stride`.
    pub fn adjust(&self, line: usize, layer: usize, values: &mut [f64], stride: usize) {
        match self.kinds[line] {
            Kind::Outlet => self.impose_pressure(line, values, stride),
            _ => self.add_weight(layer, values, stride),
        }
    }

    /// Gives the copy of a line's last cell the outlet's pressure, if a wave can carry that inside.
    fn impose_pressure(&self, line: usize, values: &mut [f64], stride: usize) {
        let Transport { velocity, speed, .. } =
            self.law.transport::<f64>(fields!(k => values[k * stride]), self.axis);
        if [-velocity, velocity][self.end] < speed {
            self.set_pressure(values, stride, |_, _| self.pressures[line]);
        }
    }

    /// Adds to a mirrored cell's pressure the weight of the gas between it and its image. The mirror
    /// alone would put a kink into an atmosphere at rest, and set it moving.
    fn add_weight(&self, layer: usize, values: &mut [f64], stride: usize) {
        let distance = [-1.0, 1.0][self.end] * (2 * layer + 1) as f64 * self.grid.spacing()[self.axis];
        self.set_pressure(values, stride, |rho, p| (p + rho * self.gravity * distance).max(0.01 * p));
    }

    /// `new` is given the density and the old pressure.
    fn set_pressure(&self, values: &mut [f64], stride: usize, new: impl Fn(f64, f64) -> f64) {
        if let Some(energy) = L::ENERGY {
            let mut w = self.law.primitive(fields!(k => values[k * stride]));
            w[energy] = new(w[L::DENSITY], w[energy]);
            values[energy * stride] = self.law.conserved(w)[energy];
        }
    }

    fn evaluate(&mut self, line: usize, time: f64, step: u64) -> Result<(), Error> {
        let (site, axis, side) = (self.site(line), self.axis, self.end);
        self.revision += 1;
        let gap = || Error::Gap { axis, side, position: site.face.into(), time };
        self.kinds[line] = match self.boundary.at(site.face, time).ok_or_else(gap)? {
            Boundary::Given(state) => {
                for layer in 0..GHOSTS {
                    let cell = self.ghost(site, layer);
                    let x = self.grid.position(cell);
                    let w = state(x, time);
                    if let Some(flaw) = Flaw::of::<D, L>(&w) {
                        return Err(Error::Boundary { axis, side, fault: flaw.at(&cell, &x, step, time) });
                    }
                    self.states[line][layer] = self.law.conserved(w);
                }
                Kind::Given
            }
            Boundary::Outlet(pressure) => {
                let value = pressure(site.face, time);
                if !(value > 0.0 && value.is_finite()) {
                    let fault =
                        Flaw { component: Component::ENERGY, value }.at(&site.cell, &site.face, step, time);
                    return Err(Error::Boundary { axis, side, fault });
                }
                self.pressures[line] = value;
                Kind::Outlet
            }
            Boundary::Wall => Kind::Wall,
            _ => Kind::Outflow,
        };
        Ok(())
    }

    /// Brings every line to this time.
    pub fn update(&mut self, time: f64, step: u64) -> Result<(), Error> {
        if !(self.window[0]..=self.window[1]).contains(&time) {
            self.unsettle();
        }
        (0..self.changing.len()).try_for_each(|n| self.evaluate(self.changing[n], time, step))?;
        if matches!(self.course, Course::Steady) {
            self.settle(time, |_, _| true);
        }
        Ok(())
    }

    fn unsettle(&mut self) {
        self.changing.clear();
        self.changing.extend(0..self.kinds.len());
        (self.window, self.settled_rate, self.steps_left) = ([f64::NEG_INFINITY, f64::INFINITY], 0.0, 0);
    }

    /// Evaluates the lines that pass the test for the last time. One that is at fault is left for
    /// its stage to report.
    fn settle(&mut self, time: f64, is_constant: impl Fn(&Self, Site<D>) -> bool) {
        let mut changing = std::mem::take(&mut self.changing);
        changing.retain(|&line| {
            let site = self.site(line);
            let settled = is_constant(self, site) && self.evaluate(line, time, 0).is_ok();
            if settled {
                self.settled_rate = self.settled_rate.max(self.rate(site, time));
            }
            !settled
        });
        self.changing = changing;
    }

    /// Finds the lines that may change during the next steps. That saves work, and changes no bit.
    pub fn look_ahead(&mut self, time: f64, dt: f64) {
        let Course::Bounded(forecast) = &self.course else { return };
        if self.steps_left > 0 && self.window[0] <= time && time + 2.0 * dt <= self.window[1] {
            self.steps_left -= 1;
            return;
        }
        let (forecast, window) = (forecast.clone(), [time, time + f64::from(STEPS_AHEAD) * dt]);
        self.unsettle();
        self.settle(time, |side, site| {
            (0..GHOSTS).all(|layer| {
                forecast(site.face, side.grid.position(side.ghost(site, layer)), window).is_constant()
            })
        });
        (self.window, self.steps_left) = (window, STEPS_AHEAD);
    }
}
