//! What can be plotted.

use super::Stored;
use crate::error::{Error, Result};
use crate::exact::riemann::Side;
use crate::output::flow::Scalar;

named_enum! {
    pub(crate) enum Quantity("variable") {
        Rho = "rho",
        U = "u",
        V = "v",
        W = "w",
        P = "p",
        Speed = "speed",
        Mach = "mach",
        Temperature = "temperature",
        Entropy = "entropy",
        Vorticity = "vorticity",
    }
}

impl Quantity {
    pub fn label(self) -> &'static str {
        match self {
            Self::Rho => "density",
            Self::U => "velocity along x",
            Self::V => "velocity along y",
            Self::W => "velocity along z",
            Self::P => "pressure",
            Self::Mach => "Mach number",
            Self::Temperature => "temperature, p / ρ",
            Self::Entropy => "entropy, ln p − γ ln ρ",
            Self::Speed | Self::Vorticity => self.name(),
        }
    }

    /// Its value in one state, unless it needs the neighbours.
    fn at(self, gamma: f64, rho: f64, velocity: [f64; 3], p: f64) -> Option<f64> {
        let speed = velocity.iter().map(|u| u * u).sum::<f64>().sqrt();
        Some(match self {
            Self::Rho => rho,
            Self::U => velocity[0],
            Self::V => velocity[1],
            Self::W => velocity[2],
            Self::P => p,
            Self::Speed => speed,
            Self::Mach => speed / (gamma * p / rho).sqrt(),
            Self::Temperature => p / rho,
            Self::Entropy => p.ln() - gamma * rho.ln(),
            Self::Vorticity => return None,
        })
    }

    /// How it follows from a shock tube's exact solution, which says nothing of a cross flow.
    pub(super) fn in_tube(self, gamma: f64) -> Option<impl Fn(Side) -> f64> {
        let value = move |w: Side| self.at(gamma, w.rho, [w.u, 0.0, 0.0], w.p).unwrap_or(f64::NAN);
        (![Self::V, Self::W, Self::Vorticity].contains(&self)).then_some(value)
    }

    /// Vorticity is its z component in 2D, and its magnitude in 3D.
    pub(super) fn of(self, stored: &Stored) -> Result<Scalar> {
        let ([rho, velocity @ .., p], gamma) = (&stored.primitives[..], stored.case.gas.gamma) else {
            unreachable!("a state has four variables or five")
        };
        if self == Self::W && velocity.len() < 3 {
            return Err(Error::Input("the run has no z axis, and so no `w`".into()));
        }
        let curl = |a: usize, b: usize| {
            velocity[b].derivative(a).zip(velocity[a].derivative(b)).map(|(first, second)| first - second)
        };
        let pointwise = |n: usize| {
            self.at(
                gamma,
                rho.values[n],
                [0, 1, 2].map(|a| velocity.get(a).map_or(0.0, |u| u.values[n])),
                p.values[n],
            )
        };
        let values = match (0..rho.values.len()).map(pointwise).collect() {
            Some(values) => values,
            None if velocity.len() == 2 => curl(0, 1).collect(),
            None => {
                curl(0, 1).zip(curl(1, 2)).zip(curl(2, 0)).map(|((z, x), y)| x.hypot(y).hypot(z)).collect()
            }
        };
        Ok(Scalar { cells: rho.cells.clone(), bounds: rho.bounds.clone(), values })
    }
}

/// The magnitude of the gradient.
pub(super) fn steepness(field: &Scalar) -> Scalar {
    let mut values = vec![0.0_f64; field.values.len()];
    for axis in 0..field.cells.len() {
        values.iter_mut().zip(field.derivative(axis)).for_each(|(value, slope)| *value = value.hypot(slope));
    }
    Scalar { cells: field.cells.clone(), bounds: field.bounds.clone(), values }
}
