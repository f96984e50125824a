//! One chart as SVG: lines or dots, with bands for intervals and spreads.

use super::results::{Estimate, Interval};
use super::text::{number, tick};
use plotters::prelude::*;
use std::ops::Range;

/// Okabe and Ito's colours, which colour-blind readers can tell apart; their yellow is darkened to show on white.
pub const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 130, 20),
    RGBColor(60, 60, 60),
];
/// The library draws on whole pixels, so the chart is drawn this much larger than it is shown.
const SCALE: u32 = 4;
/// With more points than this, a line has no markers.
const FEW_POINTS: usize = 25;
/// Axes cannot be worked out for values beyond this.
const LARGEST: f64 = 1e150;

#[derive(Default)]
pub struct Chart {
    pub title: String,
    pub note: String,
    pub x_label: String,
    pub y_label: String,
    /// If the x axis has names, the one at each whole number.
    pub categories: Vec<String>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Default)]
pub struct Line {
    pub label: String,
    pub points: Vec<Point>,
    pub style: Style,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Style {
    #[default]
    Joined,
    /// Points that have no order.
    Apart,
    /// So many that they overlap.
    Cloud,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: Interval,
    pub spread: Option<[f64; 2]>,
}

impl Point {
    pub fn exact(x: f64, value: f64) -> Self {
        Point { x, y: Interval { value, low: f64::NAN, high: f64::NAN }, spread: None }
    }

    pub fn of(x: f64, estimate: Estimate) -> Self {
        Point { x, y: estimate.mean, spread: estimate.spread }
    }
}

/// What fits along the x axis.
const AXIS_LETTERS: usize = 72;

fn shortened(name: &str, most: usize) -> String {
    if name.chars().count() <= most.max(3) {
        name.into()
    } else {
        name.chars().take(most.max(3) - 1).chain(['…']).collect()
    }
}

fn is_drawable(value: f64) -> bool {
    value.abs() < LARGEST
}

fn axis(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values
        .filter(|&value| is_drawable(value))
        .fold((LARGEST, -LARGEST), |(low, high), it| (low.min(it), high.max(it)));
    let size = low.abs().max(high.abs());
    match high - low {
        ..0.0 => 0.0..1.0,
        width if width <= (size * 1e-9).max(1e-12) => low - size.max(1.0) / 2.0..high + size.max(1.0) / 2.0,
        width => low - width * margin..high + width * margin,
    }
}

impl Chart {
    pub fn svg(&self) -> Result<String, Box<dyn std::error::Error>> {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let xs = axis(points().map(|point| point.x), if self.categories.is_empty() { 0.02 } else { 0.2 });
        let ys = axis(
            points().flat_map(|&Point { y, spread, .. }| {
                [y.value, y.low, y.high].into_iter().chain(spread.into_iter().flatten())
            }),
            0.06,
        );
        let are_whole = points().all(|point| point.x.fract() == 0.0);
        let x_tick = |&x: &f64| match self.categories.get(x.round() as usize) {
            _ if are_whole && (x - x.round()).abs() > 1e-6 => String::new(),
            Some(name) if x > -0.5 => shortened(name, AXIS_LETTERS / self.categories.len()),
            _ if self.categories.is_empty() => tick(x),
            _ => String::new(),
        };
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (560 * SCALE, 320 * SCALE)).into_drawing_area();
            let label_width = 22
                + 6 * number(ys.start).len().max(number(ys.end).len()).min(16) as u32
                + if self.y_label.is_empty() { 0 } else { 16 };
            let mut builder = ChartBuilder::on(&area);
            builder
                .margin(10 * SCALE)
                .margin_right(20 * SCALE)
                .x_label_area_size(40 * SCALE)
                .y_label_area_size(label_width * SCALE);
            let mut chart = builder.build_cartesian_2d(xs, ys)?;
            let font = ("sans-serif", 15 * SCALE).into_font().color(&RGBColor(84, 96, 110));
            let mut mesh = chart.configure_mesh();
            mesh.disable_x_mesh().max_light_lines(0).bold_line_style(RGBColor(229, 233, 238).stroke_width(SCALE));
            mesh.axis_style(RGBColor(176, 185, 195).stroke_width(SCALE))
                .set_all_tick_mark_size(4 * SCALE)
                .label_style(font);
            mesh.x_labels(self.categories.len().max(8) + 2)
                .y_labels(7)
                .x_label_formatter(&x_tick)
                .y_label_formatter(&|&y| tick(y));
            mesh.x_desc(&self.x_label).y_desc(&self.y_label).draw()?;
            for (line, colour) in self.lines.iter().zip(PALETTE.into_iter().cycle()) {
                let shown: Vec<_> =
                    line.points.iter().filter(|point| is_drawable(point.x) && is_drawable(point.y.value)).collect();
                for (is_spread, opacity) in [(true, 0.09), (false, 0.18)] {
                    let ends = |point: &Point| if is_spread { point.spread } else { Some([point.y.low, point.y.high]) };
                    let banded = shown.iter().filter_map(|point| {
                        Some((point.x, ends(point).filter(|ends| ends.iter().all(|&end| is_drawable(end)))?))
                    });
                    let banded: Vec<_> = banded.collect();
                    if self.categories.is_empty() && line.style == Style::Joined && banded.len() > 1 {
                        let outline = banded
                            .iter()
                            .map(|&(x, [_, high])| (x, high))
                            .chain(banded.iter().rev().map(|&(x, [low, _])| (x, low)));
                        chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), colour.mix(opacity))])?;
                    } else {
                        let stroke = colour.mix(1.7 * opacity).stroke_width(if banded.len() > FEW_POINTS {
                            SCALE
                        } else {
                            8 * SCALE
                        });
                        chart.draw_series(
                            banded.iter().map(|&(x, [low, high])| PathElement::new([(x, low), (x, high)], stroke)),
                        )?;
                    }
                }
                let means: Vec<_> = shown.iter().map(|point| (point.x, point.y.value)).collect();
                let (radius, fill) = if line.style == Style::Cloud {
                    (2 * SCALE, colour.mix(0.35))
                } else {
                    (3 * SCALE, colour.mix(1.0))
                };
                if means.len() <= FEW_POINTS || line.style != Style::Joined {
                    chart.draw_series(means.iter().map(|&at| Circle::new(at, radius, fill.filled())))?;
                }
                if line.style == Style::Joined {
                    chart.draw_series([PathElement::new(means, colour.stroke_width(2 * SCALE))])?;
                }
            }
            area.present()?;
        }
        Ok(svg)
    }
}
