//! Figures: what they show. The submodules lay them out and draw them with plotters.

mod canvas;
mod geometry;
mod image;
mod layout;
mod scale;
mod style;

use super::files;
use super::flow::{Scalar, range};
use super::table::{Cell, Table};
use crate::format::{AXES, Short};
use crate::harness::error::Result;
pub(crate) use image::{Colouring, Palette};
use std::path::Path;
pub(crate) use style::Style;

/// Contours are thinned until the file is no larger.
const MAX_BYTES: usize = 1_400_000;

/// The lower and upper bound along x, then along y.
pub(crate) type PlotWindow = [[f64; 2]; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub log: bool,
    /// Fitted to the data if not given.
    pub range: Option<[f64; 2]>,
    /// Chosen from the range if empty.
    pub ticks: Vec<f64>,
    /// If any, the axis has a row for each, at 0, -1, -2 and so on.
    pub names: Vec<String>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn rows(names: Vec<String>) -> Self {
        Self { range: Some([0.4 - names.len() as f64, 0.6]), names, ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Line,
    /// A thin line, for a dense signal.
    Trace,
    LineAndDots,
    Dots,
    /// The spread of a point of the series of the same label.
    Whisker,
    /// Hollow, for published values. Each number has its own size, so that equal values nest.
    Rings(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub label: String,
    pub style: Style,
    pub mark: Mark,
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Series(Vec<Series>),
    /// Isolines of a plane, drawn to scale.
    Contours {
        plane: Scalar,
        levels: Vec<f64>,
        style: Style,
    },
    /// A colour for each cell of a plane, drawn to scale with a bar.
    Map {
        plane: Scalar,
        colouring: Colouring,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub content: Content,
}

impl Panel {
    pub fn series(title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x, y, content: Content::Series(series) }
    }

    /// Contours in the plane of a field's first two long axes, through the middle of the third.
    pub fn contours(
        title: &str,
        field: &Scalar,
        levels: &[f64],
        style: Style,
        window: Option<PlotWindow>,
    ) -> Self {
        let axes = &field.long_axes()[..2];
        let plane = field.section(axes);
        let cut = (0..field.cells.len()).find(|axis| !axes.contains(axis));
        let cut = cut.map_or(String::new(), |a| {
            format!(" ({} = {})", AXES[a], Short(0.5 * (field.bounds[a][0] + field.bounds[a][1])))
        });
        let bounds = window.unwrap_or([plane.bounds[0], plane.bounds[1]]);
        Self::plane(
            format!("{title}{cut}"),
            [axes[0], axes[1]],
            bounds,
            Content::Contours { plane, levels: levels.into(), style },
        )
    }

    /// Contours or a map, over these axes and bounds.
    pub fn plane(title: String, axes: [usize; 2], bounds: PlotWindow, content: Content) -> Self {
        let [x, y] = [0, 1].map(|a| Axis { range: Some(bounds[a]), ..Axis::linear(AXES[axes[a]]) });
        Self { title, x, y, content }
    }
}

/// `count` equal levels from the first to the last of `ends`.
pub(crate) fn levels(count: usize, ends: [f64; 2]) -> Vec<f64> {
    (0..count).map(|n| ends[0] + (ends[1] - ends[0]) * n as f64 / (count - 1).max(1) as f64).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub panels: Vec<Panel>,
}

impl Figure {
    /// The density of some runs: a profile if the grid is a line, else contours at common levels.
    pub fn density(
        name: &str,
        title: &str,
        runs: &[(String, Style, &Scalar)],
        exact: Option<&Scalar>,
    ) -> Self {
        let axes = runs[0].2.long_axes();
        if axes.len() < 2 {
            return Self {
                name: name.into(),
                title: format!("{title}: density"),
                panels: vec![profile("", runs, exact)],
            };
        }
        let [low, high] = range(runs.iter().flat_map(|run| run.2.section(&axes[..2]).range()));
        // Rounding noise on a uniform field is not worth a contour.
        let flat = high - low <= 1e-12 * high;
        let levels = if flat {
            Vec::new()
        } else {
            levels(30, [low + (high - low) / 60.0, high - (high - low) / 60.0])
        };
        let what = match levels[..] {
            [first, .., last] => format!("30 density contours from {} to {}", Short(first), Short(last)),
            _ => format!("the density is uniform, {}", Short(low)),
        };
        let panels = runs
            .iter()
            .map(|(label, style, field)| Panel::contours(label, field, &levels, *style, None))
            .collect();
        Self { name: name.into(), title: format!("{title}: {what}"), panels }
    }

    /// Variants of one mode share its style. Each later one takes a style that the figure does not use.
    fn restyle(&mut self) {
        let lines = self.panels.iter_mut().flat_map(|panel| {
            if let Content::Series(all) = &mut panel.content { &mut all[..] } else { &mut [] }
        });
        let mut lines: Vec<_> = lines.filter(|series| !matches!(series.mark, Mark::Rings(_))).collect();
        let used: Vec<_> = lines.iter().map(|series| series.style).collect();
        let (mut spares, mut given) =
            (Style::spares().filter(|style| !used.contains(style)).cycle(), Vec::<(String, Style)>::new());
        for series in &mut lines {
            if let Some((_, style)) = given.iter().find(|(label, _)| *label == series.label) {
                series.style = *style;
                continue;
            } else if given.iter().any(|(_, style)| *style == series.style) {
                series.style = spares.next().unwrap_or(series.style);
            }
            given.push((series.label.clone(), series.style));
        }
    }

    fn svg(&self) -> String {
        let (mut figure, mut tolerance) = (self.clone(), 0.12);
        figure.restyle();
        loop {
            let svg = layout::draw(&figure, tolerance);
            let has_map = self.panels.iter().any(|panel| matches!(panel.content, Content::Map { .. }));
            if svg.len() <= MAX_BYTES || has_map || tolerance > 1000.0 {
                return svg;
            }
            tolerance *= 1.5;
        }
    }

    /// Writes the SVG, and the plotted points as CSV unless one of the `tables` has the same name.
    pub fn write(&self, folder: &Path, tables: &[Table]) -> Result<()> {
        files::write(&folder.join(format!("{}.svg", self.name)), &self.svg())?;
        let lines = self.panels.iter().flat_map(|panel| {
            let all = if let Content::Series(all) = &panel.content { &all[..] } else { &[] };
            all.iter().filter(|series| series.mark != Mark::Whisker).map(move |series| {
                ([&panel.title, &series.label].map(|text| Cell::text(text).csv()), &series.points)
            })
        });
        if lines.clone().next().is_none() || tables.iter().any(|table| table.name == self.name) {
            return Ok(());
        }
        files::write_with(&folder.join(format!("{}.csv", self.name)), |file| {
            let mut writer = csv::Writer::from_writer(file);
            writer.write_record(["panel", "series", "x", "y"])?;
            for ([panel, label], points) in lines {
                points.iter().try_for_each(|[x, y]| {
                    writer.write_record([&panel, &label, &format!("{x:?}"), &format!("{y:?}")])
                })?;
            }
            writer.flush()
        })
    }
}

/// The density of some runs along the middle line, over the exact one.
pub(crate) fn profile(title: &str, runs: &[(String, Style, &Scalar)], exact: Option<&Scalar>) -> Panel {
    let line = |label: &str, style, field: &Scalar| Series {
        label: label.into(),
        style,
        mark: Mark::Line,
        points: field.profile().1,
    };
    let exact = exact.map(|field| line("exact", Style::EXACT, field));
    let series = exact
        .into_iter()
        .chain(runs.iter().map(|(label, style, field)| line(label, *style, field)))
        .collect();
    Panel::series(title, Axis::linear(AXES[runs[0].2.profile().0]), Axis::linear("density"), series)
}
