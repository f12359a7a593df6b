//! What is added to the rates of change besides the fluxes: gravity, and sources.

use super::boundary::conditions::SpaceTime;
use crate::error::Error;
use crate::law::{Gas, Law, Role, Roles};
use crate::mesh::geometry::Geometry;
use std::sync::Arc;

/// Whether the stages of a step see all that a source does between these times.
pub(crate) type ResolvesSource = Arc<dyn Fn([f64; 2]) -> bool + Send + Sync>;

/// What is added to the rate of change of each conserved variable. It is averaged over a cell by
/// two-point Gauss quadrature along each axis (three points on a triangle), or
/// taken at the centre with [`Sampling::Point`](crate::Sampling::Point).
#[derive(Clone)]
pub struct Source<const D: usize, L: Law<D> = Gas> {
    rate: SpaceTime<L::State<f64>, D>,
    is_steady: bool,
    pub(crate) resolves: Option<ResolvesSource>,
}

impl<const D: usize, L: Law<D>> Source<D, L> {
    /// A function of position and time. It is asked only two or three times in a step, so a pulse
    /// that is shorter than a step needs a fixed `dt`.
    pub fn new(rate: impl Fn([f64; D], f64) -> L::State<f64> + Send + Sync + 'static) -> Self {
        Self { rate: Arc::new(rate), is_steady: false, resolves: None }
    }

    /// A function of position alone, which is evaluated once.
    pub fn steady(rate: impl Fn([f64; D]) -> L::State<f64> + Send + Sync + 'static) -> Self {
        Self { is_steady: true, ..Self::new(move |x, _| rate(x)) }
    }
}

pub(crate) struct SourceTerms<const D: usize, L: Law<D>, M> {
    gravity: [f64; D],
    /// Whether gravity or the law itself acts on the state.
    has_force: bool,
    source: Option<Source<D, L>>,
    /// A steady source's average in each cell.
    stored: Vec<L::State<f64>>,
    mesh: M,
    gauss_points: usize,
}

impl<const D: usize, L: Law<D>, M: Geometry<D>> SourceTerms<D, L, M> {
    /// A source is averaged over a cell with so many Gauss points along each axis.
    pub fn new(
        mesh: M,
        law: &L,
        gravity: [f64; D],
        source: Option<Source<D, L>>,
        gauss_points: usize,
        time: f64,
    ) -> Result<Self, Error> {
        for (axis, &g) in gravity.iter().enumerate() {
            Error::require_within("gravity", g, -1e300, 1e300)?;
            if g != 0.0 && L::COMPONENTS.iter().all(|c| c.role != Role::Momentum(axis)) {
                return Err(Error::Invalid("gravity needs a law with a momentum along it".into()));
            }
        }
        let mut sources = Self {
            gravity,
            has_force: gravity != [0.0; D] || law.source::<f64>(fields!(|_k| 1.0)).is_some(),
            source,
            stored: Vec::new(),
            mesh,
            gauss_points,
        };
        if let Some(source) = sources.source.as_ref().filter(|source| source.is_steady) {
            sources.stored =
                (0..sources.mesh.own_count()).map(|n| sources.average(source, n, time)).collect();
        }
        sources.check(time).map(|()| sources)
    }

    /// Whether the problem has gravity or a source.
    pub fn is_driven(&self) -> bool {
        self.gravity != [0.0; D] || self.source.is_some()
    }

    pub fn resolves(&self) -> Option<&ResolvesSource> {
        self.source.as_ref()?.resolves.as_ref()
    }

    fn average(&self, source: &Source<D, L>, n: usize, time: f64) -> L::State<f64> {
        self.stored.get(n).copied().unwrap_or_else(|| {
            self.mesh.quadrature(self.mesh.index(n), self.gauss_points).fold(
                fields!(|_k| 0.0),
                |sum, (x, weight)| {
                    let rate = (source.rate)(x, time);
                    fields!(|k| sum[k] + weight * rate[k])
                },
            )
        })
    }

    /// Refuses a source that is not finite at this time.
    pub fn check(&self, time: f64) -> Result<(), Error> {
        let Some(source) = &self.source else { return Ok(()) };
        for n in 0..self.mesh.own_count() {
            let rate = self.average(source, n, time);
            if let Some(field) = (0..L::FIELDS).find(|&k| !rate[k].is_finite()) {
                let (name, position) =
                    (L::COMPONENTS[field].total, self.mesh.centroid(self.mesh.index(n)).into());
                return Err(Error::Source { field, name, value: rate[field], position, time });
            }
        }
        Ok(())
    }

    /// The gravity, if that or the law itself acts on the state.
    pub fn force(&self) -> Option<[f64; D]> {
        self.has_force.then_some(self.gravity)
    }

    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// Whether anything but the fluxes changes the cells.
    pub fn acts(&self) -> bool {
        self.has_force || self.has_source()
    }

    /// Whether there is a source, and it depends on position alone.
    pub fn is_steady(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.is_steady)
    }

    pub fn is_taken_at_centres(&self) -> bool {
        self.gauss_points == 1
    }

    /// The source at a point; 0 without one.
    pub fn rate(&self, x: [f64; D], time: f64) -> L::State<f64> {
        self.source.as_ref().map_or(fields!(|_k| 0.0), |source| (source.rate)(x, time))
    }

    /// Adds the source of the `n`th cell during a `span` of time to its fields, which lie `stride` apart.
    pub fn add_source(&self, n: usize, time: f64, span: f64, values: &mut [f64], stride: usize) {
        if let Some(source) = &self.source {
            let rate = self.average(source, n, time);
            (0..L::FIELDS).for_each(|k| values[k * stride] += span * rate[k]);
        }
    }
}
