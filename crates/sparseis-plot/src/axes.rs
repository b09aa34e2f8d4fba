//! Labelled axes around a panel.

use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::canvas::{Area, Canvas, Drawn};
use crate::text::{INK, LABEL_SIZE, fitted, font};

pub(crate) type Chart<'a, 'b> =
    ChartContext<'a, Canvas<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Pixels below a panel's frame, for tick labels and the axis label.
pub(crate) const BELOW: u32 = 50;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) label: String,
    /// The values at the left and right, or the bottom and top. It may descend.
    pub(crate) span: Range<f64>,
    /// Whether `span` holds decimal logarithms of the values.
    pub(crate) logarithmic: bool,
}

impl Axis {
    /// An axis whose span is widened or replaced if ticks could not be placed on it.
    pub(crate) fn new(label: &str, from: f64, to: f64) -> Self {
        let size = from.abs().max(to.abs());
        let span = if !(from - to).is_finite() || !(1e-100..1e100).contains(&size) {
            -1.0..1.0
        } else if (from - to).abs() < 1e-9 * size {
            from - 0.5 * size..from + 0.5 * size
        } else {
            from..to
        };
        Self { label: label.into(), span, logarithmic: false }
    }

    /// The axis across `cells` cells, the first centred on `first`.
    pub(crate) fn of_cells(label: &str, first: f64, step: f64, cells: usize) -> Self {
        Self::new(label, first - 0.5 * step, first + (cells as f64 - 0.5) * step)
    }

    pub(crate) fn reversed(&self) -> Self {
        Self { span: self.span.end..self.span.start, ..self.clone() }
    }

    fn tick(&self, at: f64) -> String {
        if self.logarithmic {
            return number(10f64.powf(at), 2);
        }
        let length = (self.span.end - self.span.start).abs();
        if at.abs() < 1e-9 * length {
            return number(0.0, 1);
        }
        number(at, (at.abs() / length).log10().max(0.0) as usize + 3)
    }
}

/// The shortest form of `value` rounded to `digits` significant digits.
pub(crate) fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs());
    let text = if plain { format!("{rounded}") } else { format!("{rounded:e}") };
    text.replace('-', "−")
}

/// Draws the ticks and labels, with grid lines or without.
pub(crate) fn draw<'a, 'b>(
    area: &'a Area<'b>,
    x: &Axis,
    y: &Axis,
    grid: bool,
) -> Drawn<Chart<'a, 'b>> {
    let (width, height) = area.dim_in_pixel();
    let mut chart = ChartBuilder::on(area)
        .margin_left(8)
        .margin_bottom(8)
        .x_label_area_size(BELOW - 8)
        .y_label_area_size(68)
        .build_cartesian_2d(x.span.clone(), y.span.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(INK.mix(if grid { 0.12 } else { 0.0 }))
        .axis_style(INK)
        .label_style(font(LABEL_SIZE - 1))
        .axis_desc_style(font(LABEL_SIZE))
        .x_labels((width as usize / 60).max(3))
        .y_labels((height as usize / 55).max(3))
        .x_label_formatter(&|&at| x.tick(at))
        .y_label_formatter(&|&at| y.tick(at))
        .x_desc(fitted(&x.label, LABEL_SIZE, width - 76))
        .y_desc(fitted(&y.label, LABEL_SIZE, height - BELOW))
        .draw()?;
    Ok(chart)
}

pub(crate) fn outline(area: &Area) -> Drawn {
    let (width, height) = area.dim_in_pixel();
    area.draw(&Rectangle::new([(0, 0), (width as i32 - 1, height as i32 - 1)], INK))
}
