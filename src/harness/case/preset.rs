//! Whole settings under one name.

use super::shape::Shape;
use crate::{Direction, Equations, Flux, Integrator, Mode, Reconstruction, Settings};

named_enum! {
    /// A mode, direction, reconstruction, flux, integrator and Courant number at once, and whether still gas
    /// is skipped.
    pub enum Preset("preset") {
        /// The paper's scheme, which is also the default.
        Paper = "paper",
        /// The quickest sound setting for the case's law and mesh.
        Fast = "fast",
    }
}

impl Preset {
    /// Its Courant number for an integrator, which need not be its own.
    pub(super) fn cfl(self, integrator: Integrator) -> f64 {
        match self {
            Self::Paper => Settings::default().cfl,
            Self::Fast => integrator.fast_cfl(),
        }
    }

    /// Makes its choices in these settings, but for the Courant number.
    pub(crate) fn apply(self, settings: &mut Settings, equations: Equations, shape: Shape) {
        let chosen = match self {
            Self::Paper => Settings::default(),
            Self::Fast => Settings {
                direction: Direction::Tensor,
                reconstruction: match shape {
                    Shape::Boxes => Reconstruction::Weno5z,
                    Shape::Triangles => Reconstruction::Weno3,
                },
                flux: match equations {
                    Equations::Euler => Flux::Hllc,
                    Equations::Mhd => Flux::Hlld,
                },
                integrator: match shape {
                    Shape::Boxes => Integrator::Ader,
                    Shape::Triangles => Integrator::Rk3,
                },
                skip_still: shape == Shape::Boxes,
                ..Settings::new(Mode::Hybrid)
            },
        };
        let Settings { mode, direction, reconstruction, flux, integrator, skip_still, .. } = chosen;
        *settings = Settings { mode, direction, reconstruction, flux, integrator, skip_still, ..*settings };
    }
}
