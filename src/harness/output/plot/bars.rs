//! Hatched bars, which can be told apart without their colours.

use super::canvas::Canvas;
use super::geometry::clip;
use super::style::Style;

pub(super) const BAR_HEIGHT: f64 = 26.0;

const RISING: [f64; 2] = [1.0, -1.0];
const FALLING: [f64; 2] = [1.0, 1.0];
const UPRIGHT: [f64; 2] = [0.0, 1.0];
const LEVEL: [f64; 2] = [1.0, 0.0];

/// The directions of the lines of each pattern. Later numbers repeat them at another pitch.
const PATTERNS: [&[[f64; 2]]; 6] =
    [&[RISING], &[UPRIGHT], &[FALLING], &[LEVEL], &[RISING, FALLING], &[UPRIGHT, LEVEL]];
const PITCHES: [f64; 3] = [7.0, 3.5, 12.0];

/// Paints a bar between two points of one height. The hatching of number 0 has no lines.
pub(super) fn paint_bar(canvas: &Canvas, ends: [[f64; 2]; 2], height: f64, colour: u32, hatching: usize) {
    let [[left, middle], [right, _]] = ends;
    let top = middle - 0.5 * height;
    let bottom = middle + 0.5 * height;
    let outline = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
    canvas.polygon(&outline, colour);
    if let Some(number) = hatching.checked_sub(1) {
        let pitch = PITCHES[number / PATTERNS.len() % PITCHES.len()];
        let reach = right - left + height;
        let lines = (reach / pitch) as i32;
        for &[dx, dy] in PATTERNS[number % PATTERNS.len()] {
            for line in -lines..=lines {
                let offset = (f64::from(line) + 0.5) * pitch / dx.hypot(dy);
                let through = [left - offset * dy, middle + offset * dx];
                let whole = [-reach, reach].map(|along| [through[0] + along * dx, through[1] + along * dy]);
                for piece in clip(&whole, [[left, right], [top, bottom]]) {
                    canvas.line(&piece, Style::solid(0x333333), 0.6);
                }
            }
        }
    }
    canvas.line(&outline, Style::EXACT, 0.7);
}
