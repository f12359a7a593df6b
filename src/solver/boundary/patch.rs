//! One side of the domain: its boundary, evaluated no more often than it changes.

use super::conditions::{Boundary, Course};
use super::geometry::{GridRim, Rim, Site};
use super::ghost_states::{Kind, Normal, Reservoir};
use crate::error::{Error, Fault, Flaw, Subject};
use crate::law::component::{Component, Role};
use crate::law::system::{Law, Roles};

/// For how many steps one look ahead tells which lines stay as they are.
const STEPS_AHEAD: u32 = 32;

/// How a fault names an inlet's two values.
const TOTAL_PRESSURE: Component = Component::new(Role::Energy, "energy", "total_pressure");
const TOTAL_TEMPERATURE: Component = Component::new(Role::Energy, "energy", "total_temperature");

/// The kind of a boundary that has no values to evaluate.
fn plain_kind<const D: usize, L: Law<D>>(boundary: &Boundary<D, L>) -> Option<Kind> {
    match boundary {
        Boundary::Periodic => Some(Kind::Periodic),
        Boundary::Outflow => Some(Kind::Outflow),
        Boundary::Diode => Some(Kind::Diode),
        Boundary::Wall => Some(Kind::Wall),
        Boundary::LineTied => Some(Kind::LineTied),
        Boundary::Given(_) | Boundary::Outlet(_) | Boundary::Inlet(_) => None,
        Boundary::Segments(_) | Boundary::Foreseen(_) => None,
    }
}

pub(crate) struct Side<const D: usize, L: Law<D>, R = GridRim<D>> {
    pub rim: R,
    pub law: L,
    pub boundary: Boundary<D, L>,
    pub course: Course<D, L>,
    pub kinds: Vec<Kind>,
    /// Line by line. Empty if the side gives none.
    states: Vec<L::State<f64>>,
    /// Of each line that ends in an inlet, or in an outlet, which has only a pressure. Empty if
    /// the side has neither.
    reservoirs: Vec<Reservoir>,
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
        let plain = plain_kind(&boundary);
        let has_field = crate::solver::cartesian::divergence::components::<D, L>().is_some();
        let refusal = if plain.is_none() && boundary.any(|part| matches!(part, Boundary::Periodic)) {
            Some("a segment cannot be periodic, only a whole side")
        } else if boundary.sets_pressure() && L::ENERGY.is_none() {
            Some("an outlet or an inlet needs a law with an energy, whose pressure can be set")
        } else if !has_field && boundary.any(|part| matches!(part, Boundary::LineTied)) {
            Some("a line-tied wall needs a law with a magnetic field")
        } else {
            None
        };
        if let Some(refusal) = refusal {
            return Err(Error::Invalid(refusal.into()));
        }
        let lines = rim.lines();
        let given = if boundary.any(|part| matches!(part, Boundary::Given(_))) { lines } else { 0 };
        let unset = Reservoir { total_pressure: f64::NAN, total_temperature: f64::NAN };
        Ok(Self {
            reservoirs: vec![unset; if boundary.sets_pressure() { lines } else { 0 }],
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
        plain_kind(&self.boundary).is_some()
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

    /// The state just outside an open face, given the one just inside.
    pub fn outside(&self, line: usize, q: L::State<f64>, normal: Normal) -> L::State<f64> {
        match self.kinds[line] {
            Kind::Diode => normal.diode::<D, L>(q),
            Kind::Outlet => normal.outlet(&self.law, q, self.reservoirs[line].total_pressure),
            Kind::Inlet => normal.inlet(&self.law, q, self.reservoirs[line]),
            _ => q,
        }
    }

    fn evaluate(&mut self, line: usize, time: f64, step: u64) -> Result<(), Error> {
        let (site, rim) = (self.rim.site(line), &self.rim);
        self.revision += 1;
        let unphysical = |flaw: Flaw, layer, x: [f64; D]| {
            let is_total = [TOTAL_PRESSURE, TOTAL_TEMPERATURE].contains(&flaw.component);
            let fault = flaw.at(&rim.cell(site, layer), &x, step, time);
            rim.unphysical(Fault { subject: if is_total { Subject::Inlet } else { fault.subject }, ..fault })
        };
        let positive = |component, value: f64| match value > 0.0 && value.is_finite() {
            true => Ok(value),
            false => Err(unphysical(Flaw { component, value }, 0, site.face)),
        };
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
                    self.reservoirs[line].total_pressure =
                        positive(Component::ENERGY, pressure(site.face, time))?;
                    Kind::Outlet
                }
                Boundary::Inlet(reservoir) => {
                    let Reservoir { total_pressure, total_temperature } = reservoir(site.face, time);
                    self.reservoirs[line] = Reservoir {
                        total_pressure: positive(TOTAL_PRESSURE, total_pressure)?,
                        total_temperature: positive(TOTAL_TEMPERATURE, total_temperature)?,
                    };
                    Kind::Inlet
                }
                other => plain_kind(other).expect("`at` resolves segments"),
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
