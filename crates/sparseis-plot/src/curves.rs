//! Panels of curves.

use plotters::prelude::*;

use crate::axes::{self, Axis};
use crate::canvas::{Area, Drawn};
use crate::glyphs::width;
use crate::text::{INK, LABEL_SIZE, fitted, font, heading};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// Curves with at most this many points have them marked.
const MOST_MARKED: usize = 24;

type Point = (f64, f64);

/// A panel of curves on common axes, with a legend.
#[derive(Clone, Debug)]
pub struct Curves {
    title: String,
    x_label: String,
    y_label: String,
    lines: Vec<(String, Vec<Point>)>,
    log_x: bool,
    log_y: bool,
}

impl Curves {
    /// A panel with no curve yet.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let (title, x_label, y_label) = (title.into(), x_label.into(), y_label.into());
        Self { title, x_label, y_label, lines: Vec::new(), log_x: false, log_y: false }
    }

    /// Adds a curve through (x, y) points, which breaks where one is not finite. An empty label
    /// keeps it out of the legend.
    pub fn line(mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.lines.push((label.into(), points.into_iter().collect()));
        self
    }

    /// Makes the horizontal axis logarithmic. Points that are not positive are left out.
    pub fn log_x(self) -> Self {
        Self { log_x: true, ..self }
    }

    /// Makes the vertical axis logarithmic. Points that are not positive are left out.
    pub fn log_y(self) -> Self {
        Self { log_y: true, ..self }
    }

    pub(crate) fn draw(&self, area: &Area) -> Drawn {
        let scaled = |value: f64, log: bool| if log { value.log10() } else { value };
        let placed = |&(x, y): &Point| (scaled(x, self.log_x), scaled(y, self.log_y));
        let lines: Vec<Vec<Point>> =
            self.lines.iter().map(|(_, points)| points.iter().map(placed).collect()).collect();
        let points = || lines.iter().flatten().filter(|(x, y)| x.is_finite() && y.is_finite());
        let x = axis_around(&self.x_label, points().map(|point| point.0), self.log_x);
        let y = axis_around(&self.y_label, points().map(|point| point.1), self.log_y);

        let area = heading(area, &self.title, 19)?.margin(0, 0, 0, 28);
        let chart = axes::draw(&area, &x, &y, true)?;
        let frame = chart.plotting_area().strip_coord_spec();
        let (left, top) = frame.get_base_pixel();
        let outside = |point: &Point| !x.span.contains(&point.0) || !y.span.contains(&point.1);
        let mut drawn = Vec::new();
        for (line, colour) in lines.iter().zip(COLOURS.iter().cycle()) {
            for stretch in line.split(outside) {
                let pixels = stretch.iter().map(|point| chart.backend_coord(point));
                let pixels: Vec<_> = pixels.map(|(x, y)| (x - left, y - top)).collect();
                stroke(&frame, &pixels, colour)?;
                for &pixel in pixels.iter().filter(|_| line.len() <= MOST_MARKED) {
                    frame.draw(&Circle::new(pixel, 3, colour.filled()))?;
                }
                drawn.extend(pixels);
            }
        }
        self.draw_legend(&frame, &drawn)?;
        axes::outline(&frame)
    }

    /// Draws the legend in the corner where it hides the fewest points.
    fn draw_legend(&self, frame: &Area, drawn: &[(i32, i32)]) -> Drawn {
        const ROW: i32 = 19;
        let (frame_width, frame_height) = frame.dim_in_pixel();
        let style = font(LABEL_SIZE - 1);
        let entries: Vec<_> = (self.lines.iter().zip(COLOURS.iter().cycle()))
            .filter(|((label, _), _)| !label.is_empty())
            .map(|((label, _), colour)| (fitted(label, LABEL_SIZE - 1, frame_width - 56), colour))
            .take(((frame_height as i32 - 20) / ROW) as usize)
            .collect();
        let widths =
            entries.iter().map(|(label, _)| width(label, f64::from(LABEL_SIZE - 1)) as i32);
        let Some(widest) = widths.max() else { return Ok(()) };

        let (width, height) = (widest + 42, ROW * entries.len() as i32 + 8);
        let (right, bottom) = (frame_width as i32 - width - 6, frame_height as i32 - height - 6);
        let hidden = |&(x, y): &(i32, i32)| {
            let under =
                |p: &&(i32, i32)| (x..x + width).contains(&p.0) && (y..y + height).contains(&p.1);
            drawn.iter().filter(under).count()
        };
        let corners = [(right, 6), (right, bottom), (6, 6), (6, bottom)];
        let (x, y) = corners.into_iter().min_by_key(hidden).unwrap_or(corners[0]);
        let bounds = [(x, y), (x + width, y + height)];
        frame.draw(&Rectangle::new(bounds, WHITE.mix(0.85).filled()))?;
        frame.draw(&Rectangle::new(bounds, INK.mix(0.3)))?;
        for (row, (label, colour)) in (0..).zip(&entries) {
            let y = y + 6 + ROW * row;
            stroke(frame, &[(x + 6, y + 7), (x + 28, y + 7)], colour)?;
            frame.draw_text(label, &style, (x + 35, y))?;
        }
        Ok(())
    }
}

/// A line two pixels wide, made of thin ones because plotters smooths only those.
fn stroke(frame: &Area, pixels: &[(i32, i32)], colour: &RGBColor) -> Drawn {
    [(0, 0), (1, 0), (0, 1)].into_iter().try_for_each(|(dx, dy)| {
        let path: Vec<_> = pixels.iter().map(|(x, y)| (x + dx, y + dy)).collect();
        frame.draw(&PathElement::new(path, colour))
    })
}

fn axis_around(label: &str, values: impl Iterator<Item = f64>, logarithmic: bool) -> Axis {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    let margin = 0.04 * (high - low);
    Axis { logarithmic, ..Axis::new(label, low - margin, high + margin) }
}
