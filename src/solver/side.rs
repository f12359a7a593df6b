//! One side of the domain: its boundary, evaluated no more often than it changes.

use super::boundary::Course;
use super::error::Flaw;
use super::rim::{GridRim, Rim, Site};
use super::{Boundary, Error};
use crate::kernels::{Component, Law, Roles};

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
    /// By another process.
    Remote,
}

pub(super) struct Side<const D: usize, L: Law<D>, R = GridRim<D>> {
    pub rim: R,
    pub law: L,
    pub boundary: Boundary<D, L>,
    pub course: Course<D, L>,
    pub kinds: Vec<Kind>,
    /// Line by line. Empty if the side gives none.
    states: Vec<L::State<f64>>,
    /// Of each line that ends in an outlet. Empty if the side has none.
    pressures: Vec<f64>,
    /// The lines that may change during `window`. The others are up to date.
    pub changing: Vec<usize>,
    /// The greatest Courant number per time of those others.
    pub settled_rate: f64,
    /// Counts the evaluations.
    pub revision: u64,
    window: [f64; 2],
    steps_left: u32,
}

impl<const D: usize, L: Law<D>, R: Rim<D>> Side<D, L, R> {
    pub fn new(rim: R, law: L, boundary: Boundary<D, L>) -> Result<Self, Error> {
        let plain = match boundary {
            Boundary::Periodic => Some(Kind::Periodic),
            Boundary::Outflow => Some(Kind::Outflow),
            Boundary::Wall => Some(Kind::Wall),
            _ if boundary.any(|part| matches!(part, Boundary::Periodic)) => {
                return Err(Error::Invalid("a segment cannot be periodic, only a whole side".into()));
            }
            _ => None,
        };
        let lines = rim.lines();
        let given = if boundary.any(|part| matches!(part, Boundary::Given(_))) { lines } else { 0 };
        let outlets = if boundary.has_outlet() { lines } else { 0 };
        if outlets > 0 && L::ENERGY.is_none() {
            return Err(Error::Invalid(
                "an outlet needs a law with an energy, whose pressure can be set".into(),
            ));
        }
        Ok(Self {
            pressures: vec![f64::NAN; outlets],
            rim,
            law,
            course: boundary.course(),
            boundary,
            kinds: vec![plain.unwrap_or(Kind::Given); lines],
            states: vec![fields!(_k => f64::NAN); given * R::DEPTH],
            changing: (0..if plain.is_some() { 0 } else { lines }).collect(),
            settled_rate: 0.0,
            revision: 0,
            window: [f64::NEG_INFINITY, f64::INFINITY],
            steps_left: 0,
        })
    }

    /// A face of a block that another block lies beyond.
    pub fn remote(rim: R, law: L) -> Result<Self, Error> {
        let side = Self::new(rim, law, Boundary::Periodic)?;
        Ok(Self { kinds: vec![Kind::Remote; side.kinds.len()], ..side })
    }

    /// Whether every face is of one kind, always, and gives no state.
    pub fn is_plain(&self) -> bool {
        matches!(self.boundary, Boundary::Periodic | Boundary::Outflow | Boundary::Wall)
    }

    /// What a line that is [`Kind::Given`] holds at one of its points.
    #[inline]
    pub fn given(&self, line: usize, layer: usize) -> &L::State<f64> {
        &self.states[line * R::DEPTH + layer]
    }

    /// The state that the boundary gives in the first ghost cell, if any.
    pub fn state(&self, site: Site<D>, time: f64) -> Option<L::Primitive<f64>> {
        let Boundary::Given(state) = self.boundary.at(site.face, time)? else { return None };
        Some(state(site.ghost, time))
    }

    /// The Courant number per time of that state; 0 without one that is physical.
    pub fn rate(&self, site: Site<D>, time: f64) -> f64 {
        let state = self.state(site, time).filter(|w| !site.is_corner && Flaw::of::<D, L>(w).is_none());
        state.map_or(0.0, |w| self.rim.rate(&self.law, site, self.law.conserved(w)))
    }

    /// A state inside, with the outlet's pressure if a wave can carry that in. `lead` is by how much
    /// the gas outruns its fastest wave, on the way out.
    pub fn at_outlet(&self, line: usize, q: L::State<f64>, lead: f64) -> L::State<f64> {
        if lead < 0.0 { self.with_pressure(q, |_, _| self.pressures[line]) } else { q }
    }

    /// A mirrored state, under the weight of the gas between it and its image: `fall` is gravity times
    /// that distance. The mirror alone would put a kink into an atmosphere at rest, and set it moving.
    pub fn with_weight(&self, q: L::State<f64>, fall: f64) -> L::State<f64> {
        self.with_pressure(q, |rho, p| (p + rho * fall).max(0.01 * p))
    }

    /// `new` is given the density and the old pressure.
    fn with_pressure(&self, mut q: L::State<f64>, new: impl Fn(f64, f64) -> f64) -> L::State<f64> {
        if let Some(energy) = L::ENERGY {
            let mut w = self.law.primitive(q);
            w[energy] = new(w[L::DENSITY], w[energy]);
            q[energy] = self.law.conserved(w)[energy];
        }
        q
    }

    fn evaluate(&mut self, line: usize, time: f64, step: u64) -> Result<(), Error> {
        let (site, rim) = (self.rim.site(line), &self.rim);
        self.revision += 1;
        let unphysical =
            |flaw: Flaw, layer, x: [f64; D]| rim.unphysical(flaw.at(&rim.cell(site, layer), &x, step, time));
        self.kinds[line] =
            match self.boundary.at(site.face, time).ok_or_else(|| rim.gap(site.face.into(), time))? {
                Boundary::Given(state) => {
                    for layer in 0..R::DEPTH {
                        let x = rim.point(site, layer);
                        let w = state(x, time);
                        if let Some(flaw) = Flaw::of::<D, L>(&w) {
                            return Err(unphysical(flaw, layer, x));
                        }
                        self.states[line * R::DEPTH + layer] = self.law.conserved(w);
                    }
                    Kind::Given
                }
                Boundary::Outlet(pressure) => {
                    let value = pressure(site.face, time);
                    if !(value > 0.0 && value.is_finite()) {
                        return Err(unphysical(Flaw { component: Component::ENERGY, value }, 0, site.face));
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
            let site = self.rim.site(line);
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
            (0..R::DEPTH).all(|layer| forecast(site.face, side.rim.point(site, layer), window).is_constant())
        });
        (self.window, self.steps_left) = (window, STEPS_AHEAD);
    }
}
