//! One colour and dash per mode, in every figure.

use crate::{Direction, Mode, Variant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub colour: u32,
    /// Lengths of dashes and gaps in pixels; empty for a solid line.
    pub dash: &'static [u32],
}

impl Style {
    pub const EXACT: Self = Self { colour: 0x000000, dash: &[] };
    pub const OTHER_SOLVER: Self = Self { colour: 0xAA3377, dash: &[] };
    pub const GUIDE: Self = Self { colour: 0x666666, dash: &[3, 3] };

    /// Styles to tell apart lines that would otherwise share one.
    pub fn spares() -> impl Iterator<Item = Self> + Clone {
        Mode::ALL
            .iter()
            .map(|&mode| mode.into())
            .chain([Direction::Energy.into(), Direction::Tensor.into()])
            .map(Self::of)
    }

    /// Colours from the colour-blind-safe sets of Okabe and Ito, and of Paul Tol.
    pub fn of(variant: Variant) -> Self {
        if variant.mode.is_none() && variant.direction.is_none() {
            return Self::GUIDE;
        }
        let (mode, direction) = (variant.mode.unwrap_or_default(), variant.direction.unwrap_or_default());
        let (colour, dash): (u32, &[u32]) = match (mode, direction) {
            (Mode::Ncd, _) => (0xD55E00, &[2, 2]),
            (Mode::Scd, _) => (0x0072B2, &[7, 3]),
            (Mode::Rcd, Direction::Density) => (0x009E73, &[]),
            (Mode::Rcd, Direction::Energy) => (0x999933, &[4, 4]),
            (Mode::Rcd, Direction::Tensor) => (0x882255, &[11, 4]),
            (Mode::Xcd, _) => (0xE69F00, &[7, 2, 2, 2]),
            (Mode::Ycd, _) => (0xCC79A7, &[4, 2]),
            (Mode::Zcd, _) => (0x56B4E9, &[2, 4]),
            (Mode::Hybrid, _) => (0x332288, &[9, 2, 2, 2, 2, 2]),
        };
        Self { colour, dash }
    }
}
