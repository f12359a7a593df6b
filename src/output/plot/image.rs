//! Colour maps, as PNG images to go inside an SVG.

use super::Axis;
use super::scale::Scale;
use crate::output::flow::Scalar;
use base64::Engine;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Palette {
    /// Viridis, which also reads in grey.
    Rising,
    /// Blue through white to red, for values of both signs.
    Signed,
    Grey,
}

#[derive(Clone, Debug)]
pub(crate) struct Colouring {
    pub palette: Palette,
    /// The colour bar's, with its range.
    pub axis: Axis,
}

impl Palette {
    fn colour(self, share: f64) -> [u8; 3] {
        match self {
            Self::Rising => colorous::VIRIDIS.eval_continuous(share).as_array(),
            Self::Signed => colorous::RED_BLUE.eval_continuous(1.0 - share).as_array(),
            Self::Grey => [(255.0 * share).round() as u8; 3],
        }
    }

    /// An indexed image of these shares of the range, given from the top left, as a `data:` address.
    fn image(self, [width, height]: [usize; 2], shares: impl Iterator<Item = f64>) -> String {
        let (mut bytes, pixels) =
            (Vec::new(), shares.map(|share| (255.0 * share).round() as u8).collect::<Vec<_>>());
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..=255).flat_map(|n| self.colour(f64::from(n) / 255.0)).collect::<Vec<_>>());
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .expect("one pixel per cell, into memory");
        format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
    }

    pub(super) fn bar(self) -> String {
        self.image([1, 256], (0..=255).rev().map(|n| f64::from(n) / 255.0))
    }

    /// One pixel per cell.
    pub(super) fn map(self, plane: &Scalar, scale: &Scale) -> String {
        self.image(
            [plane.cells[0], plane.cells[1]],
            plane.values.chunks(plane.cells[0]).rev().flatten().map(|&value| scale.map(value)),
        )
    }
}
