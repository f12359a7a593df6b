//! The choices and constants of the scheme, as the passes on any mesh read them.

use super::scaling::Scales;
use super::settings::{Mode, Settings};
use crate::kernels::positivity::Limiting;
use crate::kernels::reconstruction::weights::{Weno, WenoConstants};
use crate::law::{Law, Roles};

/// Everything that is fixed during a stage, whatever the mesh.
#[derive(Clone, Copy)]
pub(crate) struct Scheme<const D: usize, L: Law<D>> {
    pub law: L,
    pub settings: Settings,
    pub limiting: Limiting,
    /// The changes of each field that are too small to be made.
    pub negligible: L::State<f64>,
    /// The weights' constants for each conserved variable, and for each wave. Their ε follows its units.
    pub conserved: L::State<WenoConstants>,
    pub waves: L::State<WenoConstants>,
}

impl<const D: usize, L: Law<D>> Scheme<D, L> {
    pub fn new(law: L, settings: Settings, scales: Scales) -> Self {
        let of =
            |role| WenoConstants::new(Weno { epsilon: scales.epsilon(&settings, role), ..settings.weno });
        Self {
            law,
            settings,
            limiting: Limiting::Faces,
            negligible: scales.negligible::<D, L>(),
            conserved: fields!(|k| of(L::role(k))),
            waves: fields!(|k| of(L::wave_units(k))),
        }
    }
}

/// What a [`Mode`] asks of the passes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decomposition {
    /// The conserved variables are reconstructed.
    None,
    /// One decomposition for each direction of the faces.
    PerFace,
    /// One decomposition, along this axis.
    AlongAxis(usize),
    /// One decomposition, along the cell's own direction.
    Rotated,
    /// A rotated one in rough cells, and a linear reconstruction in the others.
    WhereRough,
}

impl Mode {
    #[inline]
    pub(crate) fn decomposition(self) -> Decomposition {
        match self {
            Self::Ncd => Decomposition::None,
            Self::Scd => Decomposition::PerFace,
            Self::Rcd => Decomposition::Rotated,
            Self::Xcd => Decomposition::AlongAxis(0),
            Self::Ycd => Decomposition::AlongAxis(1),
            Self::Zcd => Decomposition::AlongAxis(2),
            Self::Hybrid => Decomposition::WhereRough,
        }
    }
}
