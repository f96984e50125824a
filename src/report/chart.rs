//! One chart as SVG: lines, each with the band of its interval.

use super::results::Interval;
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

pub struct Chart {
    pub title: String,
    pub note: String,
    pub x_label: String,
    /// If the x axis has names, the one at each whole number.
    pub categories: Vec<String>,
    pub lines: Vec<Line>,
}

#[derive(Clone)]
pub struct Line {
    pub label: String,
    pub points: Vec<(f64, Interval)>,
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
        let xs = axis(points().map(|(x, _)| *x), if self.categories.is_empty() { 0.02 } else { 0.2 });
        let ys = axis(points().flat_map(|(_, y)| [y.value, y.low, y.high]), 0.06);
        let are_whole = points().all(|(x, _)| x.fract() == 0.0);
        let x_tick = |&x: &f64| match self.categories.get(x.round() as usize) {
            _ if are_whole && (x - x.round()).abs() > 1e-6 => String::new(),
            Some(name) if x > -0.5 => name.clone(),
            _ if self.categories.is_empty() => tick(x),
            _ => String::new(),
        };
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (560 * SCALE, 320 * SCALE)).into_drawing_area();
            let label_width = 22 + 6 * number(ys.start).len().max(number(ys.end).len()).min(16) as u32;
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
            mesh.x_desc(&self.x_label).draw()?;
            for (line, colour) in self.lines.iter().zip(PALETTE.into_iter().cycle()) {
                let shown: Vec<_> =
                    line.points.iter().filter(|(x, y)| is_drawable(*x) && is_drawable(y.value)).collect();
                let banded: Vec<_> = shown.iter().filter(|(_, y)| is_drawable(y.low) && is_drawable(y.high)).collect();
                if self.categories.is_empty() && banded.len() > 1 {
                    let outline =
                        banded.iter().map(|(x, y)| (*x, y.high)).chain(banded.iter().rev().map(|(x, y)| (*x, y.low)));
                    chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), colour.mix(0.18))])?;
                } else {
                    let bar = |&&&(x, y): &&&(f64, Interval)| {
                        PathElement::new([(x, y.low), (x, y.high)], colour.mix(0.3).stroke_width(8 * SCALE))
                    };
                    chart.draw_series(banded.iter().map(bar))?;
                }
                let means: Vec<_> = shown.iter().map(|(x, y)| (*x, y.value)).collect();
                let markers = means
                    .iter()
                    .filter(|_| means.len() <= FEW_POINTS)
                    .map(|&at| Circle::new(at, 3 * SCALE, colour.filled()));
                chart.draw_series(markers)?;
                chart.draw_series([PathElement::new(means.clone(), colour.stroke_width(2 * SCALE))])?;
            }
            area.present()?;
        }
        Ok(svg)
    }
}
