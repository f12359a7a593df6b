//! The length of the next step, from the interior and from what the boundaries and the source will do.

use crate::error::Error;
use crate::lanes::Fields;
use crate::law::{Law, Role, Roles};
use crate::solver::boundary::conditions::{Boundary, BoundaryBounds, Interval, TimeDependence};
use crate::solver::boundary::geometry::{BoundaryFace, PatchGeometry};
use crate::solver::boundary::patch::BoundaryPatch;
use crate::solver::parallel::communicator::World;
use crate::solver::sources::ResolvesSource;

/// A given state sets the step once its Courant number would be this many times the interior's. One
/// that is little faster than the gas beside it soon shows in the interior, and is stable till then.
const SLACK: f64 = 1.25;

/// An abrupt change of under this share of a state does not count.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// A switch within this share of the time so far is taken to have just happened.
const INSTANT: f64 = 1e-12;

/// What sets a step. Sides are numbered x_min, x_max, y_min, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StepLimit {
    Interior,
    /// The speed of a state that this side gives.
    Speed(usize),
    /// A change in this side.
    Change(usize),
    /// A change in the source.
    Source,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeStep {
    pub dt: f64,
    pub limit: StepLimit,
    /// The greatest Courant number per time at the start, given states included.
    pub rate: f64,
    /// When the first stage takes the boundaries: the start, or just after a switch there.
    pub opening: f64,
}

/// The terms that a step must meet.
#[derive(Clone, Copy)]
pub(crate) struct StepConstraints {
    pub time: f64,
    /// No boundary is asked about a later time.
    pub end_time: f64,
    /// The Courant number; infinite for a fixed step.
    pub cfl: f64,
    /// Each process has some of the faces, and all take the same step.
    pub world: World,
}

impl StepConstraints {
    fn instant(self) -> f64 {
        (INSTANT * self.time).max(1e-280)
    }

    /// The first and the last time that the stages of a step ask about.
    fn times(self, opening: f64, dt: f64) -> [f64; 2] {
        [opening, (self.time + dt).min(self.end_time).max(opening)]
    }
}

impl TimeStep {
    /// Shortens the step `dt`, which suits the interior's `rate`, as far as the sides and the source need.
    pub(crate) fn new<const D: usize, L: Law<D>, R: PatchGeometry<D>>(
        sides: &mut [BoundaryPatch<D, L, R>],
        source: Option<&ResolvesSource>,
        terms: StepConstraints,
        dt: f64,
        rate: f64,
    ) -> Result<Self, Error> {
        sides.iter_mut().for_each(|side| side.look_ahead(terms.time, dt));
        let instant = terms.instant();
        let interior = Self { dt, limit: StepLimit::Interior, rate, opening: terms.time };
        Ok(match interior.shortened(sides, source, terms)? {
            time_step
                if time_step.dt >= instant
                    || !matches!(time_step.limit, StepLimit::Change(_) | StepLimit::Source) =>
            {
                time_step
            }
            _ => {
                let time_step = Self { opening: terms.time + instant.min(dt), ..interior }
                    .shortened(sides, source, terms)?;
                Self { dt: time_step.dt.max(instant.min(dt)), ..time_step }
            }
        })
    }

    fn shortened<const D: usize, L: Law<D>, R: PatchGeometry<D>>(
        mut self,
        sides: &[BoundaryPatch<D, L, R>],
        source: Option<&ResolvesSource>,
        terms: StepConstraints,
    ) -> Result<Self, Error> {
        let mut fastest = (0.0, 0);
        for (number, side) in sides.iter().enumerate() {
            let rates = side
                .changing
                .iter()
                .map(|&face_number| side.rate(side.geometry.face(face_number), self.opening));
            let rate = rates.fold(side.settled_rate, f64::max);
            fastest = if rate > fastest.0 { (rate, number) } else { fastest };
        }
        let [rate, number] = terms.world.first([-fastest.0, fastest.1 as f64])?;
        let fastest = (-rate, number as usize);
        self.rate = self.rate.max(fastest.0);
        if self.dt * fastest.0 > SLACK * terms.cfl {
            (self.dt, self.limit) = (terms.cfl / fastest.0, StepLimit::Speed(fastest.1));
        }
        let mut changing = f64::INFINITY;
        for (number, side) in sides.iter().enumerate() {
            for face in side
                .changing
                .iter()
                .map(|&face_number| side.geometry.face(face_number))
                .filter(|face| !face.is_corner)
            {
                let mut face_number =
                    FaceConstraint { side, face, terms, opening: self.opening, trusts_bounds: true };
                let mut dt = face_number.longest(self.dt);
                if dt < self.dt && face_number.is_false_alarm(dt) {
                    face_number.trusts_bounds = false;
                    dt = face_number.longest(self.dt);
                }
                if dt < self.dt {
                    (self.dt, changing) = (dt, number as f64);
                }
            }
        }
        [self.dt, changing] = terms.world.first([self.dt, changing])?;
        if changing.is_finite() {
            self.limit = StepLimit::Change(changing as usize);
        }
        if let Some(resolves) = source {
            let dt = longest(self.dt, |dt| resolves(terms.times(self.opening, dt)));
            // Bounds that object again just after a switch cannot decide, and would stall the run.
            if dt < self.dt && (self.opening == terms.time || dt > 2.0 * terms.instant()) {
                (self.dt, self.limit) = (dt, StepLimit::Source);
            }
        }
        Ok(self)
    }
}

/// The longest step up to `most` that is allowed.
fn longest(most: f64, allows: impl Fn(f64) -> bool) -> f64 {
    if allows(most) {
        return most;
    }
    // The bit patterns of positive numbers are in order, so this lands on a switch.
    let (mut low, mut high) = (0, most.to_bits());
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        *(if allows(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
    }
    f64::from_bits(low)
}

/// One face of a side.
struct FaceConstraint<'a, const D: usize, L: Law<D>, R> {
    side: &'a BoundaryPatch<D, L, R>,
    face: BoundaryFace<D>,
    terms: StepConstraints,
    opening: f64,
    trusts_bounds: bool,
}

impl<const D: usize, L: Law<D>, R: PatchGeometry<D>> FaceConstraint<'_, D, L, R> {
    /// The longest step up to `most` that this face allows.
    fn longest(&self, most: f64) -> f64 {
        longest(most, |dt| self.allows(self.opening, dt))
    }

    /// Whether the bounds keep objecting past a step of `dt` while nothing happens. They cannot
    /// decide a comparison of two things that move together, and would stall the run.
    fn is_false_alarm(&self, dt: f64) -> bool {
        let unit = dt.max(self.terms.instant());
        let seen = |n: f64| {
            let time = self.terms.time + n * unit;
            (self.segment(self.face, time), self.side.state(self.face, time))
        };
        let is_as_at_first = |n: f64| {
            let ((segment, state), (first, at_first)) = (seen(n), seen(0.5));
            segment == first
                && state.zip(at_first).is_none_or(|(a, b)| (0..L::PRIMITIVES).all(|k| a[k] == b[k]))
        };
        matches!(self.side.time_dependence, TimeDependence::Bounded(_))
            && self.terms.time + 8.0 * unit <= self.terms.end_time
            && [2.0, 4.0, 6.0].iter().all(|n| !self.allows(self.terms.time + n * unit, (n + 2.0) * unit))
            && [1.000_001, 2.0, 3.0, 5.0, 7.0].into_iter().all(is_as_at_first)
    }

    /// Whether the stages of a step of `dt` see all that happens here, and stay stable.
    fn allows(&self, opening: f64, dt: f64) -> bool {
        let (Self { side, face, terms, .. }, most) = (self, SLACK * self.terms.cfl);
        let times = terms.times(opening, dt);
        let bounds = match &side.time_dependence {
            TimeDependence::Bounded(bounds_in_time) if self.trusts_bounds => {
                bounds_in_time(face.centre, face.ghost, times)
            }
            _ => self.sampled(times),
        };
        let is_slow = || {
            [0.5 * (times[0] + times[1]), times[1]].iter().all(|&time| dt * side.rate(*face, time) <= most)
        };
        let is_smooth = |span: Interval| span.rough <= NEGLIGIBLE * span.low.abs();
        match bounds {
            BoundaryBounds::Passive => true,
            BoundaryBounds::Outlet(p) => is_smooth(p),
            BoundaryBounds::Inlet(totals) => {
                is_smooth(totals.total_pressure) && is_smooth(totals.total_temperature)
            }
            BoundaryBounds::Switches => self.is_passed_by_an_edge(times) && is_slow(),
            BoundaryBounds::Given(w) => {
                let fastest = side.law.conserved(Fields::from_fn(|k| {
                    if k == L::DENSITY { w[k].low } else { w[k].magnitude() }
                }));
                self.is_resolved(w, opening)
                    && (dt * side.geometry.rate(&side.law, *face, fastest) <= most || is_slow())
            }
        }
    }

    /// An abrupt change needs no shorter step if it only brings what a neighbour holds already:
    /// a front that moves by less than a cell is resolved as well as the grid can.
    fn is_resolved(&self, w: L::Primitive<Interval>, time: f64) -> bool {
        let Some(now) = self.side.state(self.face, time) else { return true };
        let energy = self.side.law.energy::<f64>(self.side.law.conserved(now));
        (0..L::PRIMITIVES).all(|k| {
            let size = match L::role(k) {
                Role::Momentum(_) => (energy / now[L::DENSITY]).sqrt(),
                Role::Magnetic(_) => energy.sqrt(),
                _ => now[k].abs(),
            };
            let span = w[k];
            span.rough <= NEGLIGIBLE * size || {
                let around = self
                    .side
                    .geometry
                    .neighbours(self.face)
                    .filter_map(|face| self.side.state(face, time))
                    .map(|w| w[k]);
                let (low, high) = around
                    .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (v.min(low), v.max(high)));
                let margin = 0.1 * (high - low);
                low - margin <= span.low && span.high <= high + margin
            }
        })
    }

    /// The same for segments: the one that takes over must hold a neighbour already.
    fn is_passed_by_an_edge(&self, [start, end]: [f64; 2]) -> bool {
        let after = self.segment(self.face, end);
        after != self.segment(self.face, start)
            && self.side.geometry.neighbours(self.face).any(|face| self.segment(face, start) == after)
    }

    fn segment(&self, face: BoundaryFace<D>, time: f64) -> Option<*const Boundary<D, L>> {
        self.side.boundary.at(face.centre, time).map(std::ptr::from_ref)
    }

    /// The outlook of closures, which can only be sampled: smooth if near the parabola through
    /// the stages' three times.
    fn sampled(&self, [start, end]: [f64; 2]) -> BoundaryBounds<D, L> {
        let count = (1024.0 * (end - start) / self.terms.end_time).ceil().max(4.0);
        let time = |share: f64| if share == 1.0 { end } else { start + share * (end - start) };
        let (shares, first) =
            ((1..=count as u32).map(|n| f64::from(n) / count), self.segment(self.face, start));
        if shares.clone().chain([0.5]).any(|share| self.segment(self.face, time(share)) != first) {
            return BoundaryBounds::Switches;
        }
        let state = |share: f64| self.side.state(self.face, time(share));
        let (Some(a), Some(b), Some(c)) = (state(0.0), state(0.5), state(1.0)) else {
            return BoundaryBounds::Passive;
        };
        let mut spans = <L::Primitive<Interval>>::from_fn(|k| Interval::point(a[k]));
        for (s, w) in shares.filter_map(|share| Some((share, state(share)?))) {
            for k in 0..L::PRIMITIVES {
                let ([a, b, c, value], span) = ([a, b, c, w].map(|w| w[k]), &mut spans[k]);
                let parabola = a + s * (c - a) + 2.0 * s * (1.0 - s) * (2.0 * b - a - c);
                let rough = span.rough.max((value - parabola).abs());
                *span = Interval { low: span.low.min(value), high: span.high.max(value), rough };
            }
        }
        let judged = |span: Interval| Interval {
            rough: if span.rough > 0.02 * span.width() { span.width() } else { 0.0 },
            ..span
        };
        BoundaryBounds::Given(Fields::from_fn(|k| judged(spans[k])))
    }
}
