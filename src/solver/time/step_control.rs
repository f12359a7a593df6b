//! The length of the next step, from the interior and from what the boundaries and the source will do.

use crate::error::Error;
use crate::lanes::Fields;
use crate::law::component::Role;
use crate::law::system::{Law, Roles};
use crate::solver::boundary::conditions::{Boundary, Course, Outlook, Span};
use crate::solver::boundary::geometry::{Rim, Site};
use crate::solver::boundary::patch::Side;
use crate::solver::parallel::communicator::World;
use crate::solver::sources::Resolves;

/// A given state sets the step once its Courant number would be this many times the interior's. One
/// that is little faster than the gas beside it soon shows in the interior, and is stable till then.
const SLACK: f64 = 1.25;

/// An abrupt change of under this share of a state does not count.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// A switch within this share of the time so far is taken to have just happened.
const INSTANT: f64 = 1e-12;

/// What sets a step. Sides are numbered x_min, x_max, y_min, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Interior,
    /// The speed of a state that this side gives.
    Speed(usize),
    /// A change in this side.
    Change(usize),
    /// A change in the source.
    Source,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub dt: f64,
    pub limit: Limit,
    /// The greatest Courant number per time at the start, given states included.
    pub rate: f64,
    /// When the first stage takes the boundaries: the start, or just after a switch there.
    pub opening: f64,
}

/// The terms that a step must meet.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub time: f64,
    /// No boundary is asked about a later time.
    pub end_time: f64,
    /// The Courant number; infinite for a fixed step.
    pub cfl: f64,
    /// Each process has some of the faces, and all take the same step.
    pub world: World,
}

impl Terms {
    fn instant(self) -> f64 {
        (INSTANT * self.time).max(1e-280)
    }

    /// The first and the last time that the stages of a step ask about.
    fn times(self, opening: f64, dt: f64) -> [f64; 2] {
        [opening, (self.time + dt).min(self.end_time).max(opening)]
    }
}

impl Pace {
    /// Shortens the step `dt`, which suits the interior's `rate`, as far as the sides and the source need.
    pub(crate) fn new<const D: usize, L: Law<D>, R: Rim<D>>(
        sides: &mut [Side<D, L, R>],
        source: Option<&Resolves>,
        terms: Terms,
        dt: f64,
        rate: f64,
    ) -> Result<Self, Error> {
        sides.iter_mut().for_each(|side| side.look_ahead(terms.time, dt));
        let instant = terms.instant();
        let interior = Self { dt, limit: Limit::Interior, rate, opening: terms.time };
        Ok(match interior.shortened(sides, source, terms)? {
            pace if pace.dt >= instant || !matches!(pace.limit, Limit::Change(_) | Limit::Source) => pace,
            _ => {
                let pace = Self { opening: terms.time + instant.min(dt), ..interior }
                    .shortened(sides, source, terms)?;
                Self { dt: pace.dt.max(instant.min(dt)), ..pace }
            }
        })
    }

    fn shortened<const D: usize, L: Law<D>, R: Rim<D>>(
        mut self,
        sides: &[Side<D, L, R>],
        source: Option<&Resolves>,
        terms: Terms,
    ) -> Result<Self, Error> {
        let mut fastest = (0.0, 0);
        for (number, side) in sides.iter().enumerate() {
            let rates = side.changing.iter().map(|&line| side.rate(side.rim.site(line), self.opening));
            let rate = rates.fold(side.settled_rate, f64::max);
            fastest = if rate > fastest.0 { (rate, number) } else { fastest };
        }
        let [rate, number] = terms.world.first([-fastest.0, fastest.1 as f64])?;
        let fastest = (-rate, number as usize);
        self.rate = self.rate.max(fastest.0);
        if self.dt * fastest.0 > SLACK * terms.cfl {
            (self.dt, self.limit) = (terms.cfl / fastest.0, Limit::Speed(fastest.1));
        }
        let mut changing = f64::INFINITY;
        for (number, side) in sides.iter().enumerate() {
            for site in side.changing.iter().map(|&line| side.rim.site(line)).filter(|site| !site.is_corner) {
                let mut line = Line { side, site, terms, opening: self.opening, trusts_bounds: true };
                let mut dt = line.longest(self.dt);
                if dt < self.dt && line.is_false_alarm(dt) {
                    line.trusts_bounds = false;
                    dt = line.longest(self.dt);
                }
                if dt < self.dt {
                    (self.dt, changing) = (dt, number as f64);
                }
            }
        }
        [self.dt, changing] = terms.world.first([self.dt, changing])?;
        if changing.is_finite() {
            self.limit = Limit::Change(changing as usize);
        }
        if let Some(resolves) = source {
            let dt = longest(self.dt, |dt| resolves(terms.times(self.opening, dt)));
            // Bounds that object again just after a switch cannot decide, and would stall the run.
            if dt < self.dt && (self.opening == terms.time || dt > 2.0 * terms.instant()) {
                (self.dt, self.limit) = (dt, Limit::Source);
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
struct Line<'a, const D: usize, L: Law<D>, R> {
    side: &'a Side<D, L, R>,
    site: Site<D>,
    terms: Terms,
    opening: f64,
    trusts_bounds: bool,
}

impl<const D: usize, L: Law<D>, R: Rim<D>> Line<'_, D, L, R> {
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
            (self.segment(self.site, time), self.side.state(self.site, time))
        };
        let is_as_at_first = |n: f64| {
            let ((segment, state), (first, at_first)) = (seen(n), seen(0.5));
            segment == first
                && state.zip(at_first).is_none_or(|(a, b)| (0..L::PRIMITIVES).all(|k| a[k] == b[k]))
        };
        matches!(self.side.course, Course::Bounded(_))
            && self.terms.time + 8.0 * unit <= self.terms.end_time
            && [2.0, 4.0, 6.0].iter().all(|n| !self.allows(self.terms.time + n * unit, (n + 2.0) * unit))
            && [1.000_001, 2.0, 3.0, 5.0, 7.0].into_iter().all(is_as_at_first)
    }

    /// Whether the stages of a step of `dt` see all that happens here, and stay stable.
    fn allows(&self, opening: f64, dt: f64) -> bool {
        let (Self { side, site, terms, .. }, most) = (self, SLACK * self.terms.cfl);
        let times = terms.times(opening, dt);
        let outlook = match &side.course {
            Course::Bounded(forecast) if self.trusts_bounds => forecast(site.face, site.ghost, times),
            _ => self.sampled(times),
        };
        let is_slow = || {
            [0.5 * (times[0] + times[1]), times[1]].iter().all(|&time| dt * side.rate(*site, time) <= most)
        };
        let is_smooth = |span: Span| span.rough <= NEGLIGIBLE * span.low.abs();
        match outlook {
            Outlook::Passive => true,
            Outlook::Outlet(p) => is_smooth(p),
            Outlook::Inlet(totals) => is_smooth(totals.total_pressure) && is_smooth(totals.total_temperature),
            Outlook::Switches => self.is_passed_by_an_edge(times) && is_slow(),
            Outlook::Given(w) => {
                let fastest = side.law.conserved(Fields::from_fn(|k| {
                    if k == L::DENSITY { w[k].low } else { w[k].magnitude() }
                }));
                self.is_resolved(w, opening)
                    && (dt * side.rim.rate(&side.law, *site, fastest) <= most || is_slow())
            }
        }
    }

    /// An abrupt change needs no shorter step if it only brings what a neighbour holds already:
    /// a front that moves by less than a cell is resolved as well as the grid can.
    fn is_resolved(&self, w: L::Primitive<Span>, time: f64) -> bool {
        let Some(now) = self.side.state(self.site, time) else { return true };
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
                    .rim
                    .neighbours(self.site)
                    .filter_map(|site| self.side.state(site, time))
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
        let after = self.segment(self.site, end);
        after != self.segment(self.site, start)
            && self.side.rim.neighbours(self.site).any(|site| self.segment(site, start) == after)
    }

    fn segment(&self, site: Site<D>, time: f64) -> Option<*const Boundary<D, L>> {
        self.side.boundary.at(site.face, time).map(std::ptr::from_ref)
    }

    /// The outlook of closures, which can only be sampled: smooth if near the parabola through
    /// the stages' three times.
    fn sampled(&self, [start, end]: [f64; 2]) -> Outlook<D, L> {
        let count = (1024.0 * (end - start) / self.terms.end_time).ceil().max(4.0);
        let time = |share: f64| if share == 1.0 { end } else { start + share * (end - start) };
        let (shares, first) =
            ((1..=count as u32).map(|n| f64::from(n) / count), self.segment(self.site, start));
        if shares.clone().chain([0.5]).any(|share| self.segment(self.site, time(share)) != first) {
            return Outlook::Switches;
        }
        let state = |share: f64| self.side.state(self.site, time(share));
        let (Some(a), Some(b), Some(c)) = (state(0.0), state(0.5), state(1.0)) else {
            return Outlook::Passive;
        };
        let mut spans = <L::Primitive<Span>>::from_fn(|k| Span::point(a[k]));
        for (s, w) in shares.filter_map(|share| Some((share, state(share)?))) {
            for k in 0..L::PRIMITIVES {
                let ([a, b, c, value], span) = ([a, b, c, w].map(|w| w[k]), &mut spans[k]);
                let parabola = a + s * (c - a) + 2.0 * s * (1.0 - s) * (2.0 * b - a - c);
                let rough = span.rough.max((value - parabola).abs());
                *span = Span { low: span.low.min(value), high: span.high.max(value), rough };
            }
        }
        let judged = |span: Span| Span {
            rough: if span.rough > 0.02 * span.width() { span.width() } else { 0.0 },
            ..span
        };
        Outlook::Given(Fields::from_fn(|k| judged(spans[k])))
    }
}
