//! Panels that show an array as colours.

use ndarray::{Array2, ArrayRef2, s};
use plotters::prelude::{PathElement, RGBColor};

use crate::axes::{self, Axis};
use crate::canvas::{Area, Drawn};
use crate::colour::Scale;
use crate::percentile::{self, USUAL_CLIP};
use crate::text::heading;
use crate::{fk, resample};

const BAR_WIDTH: u32 = 76;
/// No colour scale has it.
const LINE: RGBColor = RGBColor(0, 130, 40);

/// A panel that shows an array: its first axis runs to the right and its second downwards.
/// Values that are not finite are green.
#[derive(Clone, Debug)]
pub struct Image {
    title: String,
    values: Array2<f32>,
    scale: Scale,
    x: Cells,
    y: Cells,
    /// The share of the second axis that is shown.
    shown: f64,
    /// The points of a line over it.
    line: Vec<(f64, f64)>,
}

/// What the cells along an axis stand for.
#[derive(Clone, Debug)]
struct Cells {
    label: String,
    first: f64,
    step: f64,
}

impl Cells {
    fn new(label: &str, first: f64, step: f64) -> Self {
        Self { label: label.into(), first, step }
    }

    fn axis(&self, count: usize) -> Axis {
        Axis::of_cells(&self.label, self.first, self.step, count)
    }

    /// Where a position is when `count` cells fill so many `pixels`, if it is among them.
    fn pixel(&self, position: f64, count: usize, pixels: u32) -> Option<i32> {
        let share = ((position - self.first) / self.step + 0.5) / count as f64;
        (0.0..1.0).contains(&share).then(|| (share * f64::from(pixels)) as i32)
    }
}

impl Image {
    /// A seismic section of (traces, samples), negative in blue and positive in red, clipped at the
    /// 99th percentile of its non-zero magnitudes. Without `dt` (seconds) the axis counts samples.
    pub fn section(title: &str, data: &ArrayRef2<f32>, dt: impl Into<Option<f64>>) -> Self {
        let y = match dt.into() {
            Some(dt) => Cells::new("Time (s)", 0.0, dt),
            None => Cells::new("Sample", 1.0, 1.0),
        };
        let scale = Scale::Signed { clip: percentile::of_magnitudes(data, USUAL_CLIP) };
        let x = Cells::new("Trace", 1.0, 1.0);
        Self {
            title: title.into(),
            values: data.to_owned(),
            scale,
            x,
            y,
            shown: 1.0,
            line: Vec::new(),
        }
    }

    /// The f-k amplitude spectrum of (traces, samples), over 50 dB below its peak and up to the
    /// highest frequency that matters. Events whose time grows with the trace index lie to the right.
    pub fn fk(title: &str, data: &ArrayRef2<f32>, dt: impl Into<Option<f64>>) -> Self {
        let values = fk::decibels(data);
        let (wavenumbers, frequencies) = (values.nrows() as f64, values.ncols() as f64);
        let x = Cells::new("Wavenumber (cycles/trace)", -0.5, 1.0 / wavenumbers);
        let y = match dt.into() {
            Some(dt) => Cells::new("Frequency (Hz)", 0.0, 0.5 / frequencies / dt),
            None => Cells::new("Frequency (cycles/sample)", 0.0, 0.5 / frequencies),
        };
        // The lower limit keeps an all-zero section dark.
        let peak = values.fold(-1500.0, |peak: f64, &value| peak.max(value.into()));
        let visible = |f: &usize| {
            values.column(*f).iter().any(|&v| f64::from(v) > peak - 0.8 * Scale::DECIBELS_SHOWN)
        };
        let highest = (0..values.ncols()).rfind(visible).unwrap_or(values.ncols());
        let shown = (1.15 * highest as f64 / frequencies).clamp(0.1, 1.0);
        Self {
            title: title.into(),
            values,
            scale: Scale::Decibels { peak },
            x,
            y,
            shown,
            line: Vec::new(),
        }
    }

    /// Any values, from the least in black to the greatest in yellow. Both axes count from zero
    /// until [`x_axis`](Self::x_axis) and [`y_axis`](Self::y_axis) name them.
    pub fn heat_map(title: &str, values: &ArrayRef2<f32>) -> Self {
        let finite = || values.iter().filter(|v| v.is_finite()).map(|&v| f64::from(v));
        let low = finite().reduce(f64::min).unwrap_or(0.0);
        let scale = Scale::Rising { low, high: finite().fold(low, f64::max) };
        let (x, y) = (Cells::new("", 0.0, 1.0), Cells::new("", 0.0, 1.0));
        Self {
            title: title.into(),
            values: values.to_owned(),
            scale,
            x,
            y,
            shown: 1.0,
            line: Vec::new(),
        }
    }

    /// Names the horizontal axis, with the position of the first cell and the step between cells.
    pub fn x_axis(self, label: &str, first: f64, step: f64) -> Self {
        Self { x: Cells::new(label, first, step), ..self }
    }

    /// Names the vertical axis, with the position of the top cell and the step between cells.
    pub fn y_axis(self, label: &str, first: f64, step: f64) -> Self {
        Self { y: Cells::new(label, first, step), ..self }
    }

    /// Colours the values as a section, clipped at this percentile of the non-zero magnitudes. Less
    /// shows fainter events, and 100 clips nothing.
    pub fn clipped(self, percent: f64) -> Self {
        Self {
            scale: Scale::Signed { clip: percentile::of_magnitudes(&self.values, percent) },
            ..self
        }
    }

    /// Draws a line over the image, through points in the units of its axes. It breaks at points that
    /// are outside the image or not finite.
    pub fn with_line(self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { line: points.into_iter().collect(), ..self }
    }

    /// Takes the colour scale of `other`, and for spectra its band, so that the two compare fairly.
    pub fn scaled_like(self, other: &Self) -> Self {
        Self { scale: other.scale, shown: other.shown, ..self }
    }

    pub(crate) fn draw(&self, area: &Area) -> Drawn {
        let rows = (self.shown * self.values.ncols() as f64).ceil() as usize;
        let values = self.values.slice(s![.., ..rows]);
        let area = heading(area, &self.title, 19)?;
        let (area, bar) = area.split_horizontally(area.dim_in_pixel().0 - BAR_WIDTH);
        let (x, y) = (self.x.axis(values.nrows()), self.y.axis(rows).reversed());
        let frame = axes::draw(&area, &x, &y, false)?.plotting_area().strip_coord_spec();

        if !values.is_empty() {
            let (width, height) = frame.dim_in_pixel();
            let smooth = !matches!(self.scale, Scale::Rising { .. });
            let pixels = resample::to_pixels(&values, (width as usize, height as usize), smooth);
            for ((x, y), &value) in pixels.indexed_iter() {
                frame.draw_pixel((x as i32, y as i32), &self.scale.colour(value))?;
            }
            let pixel = |&(across, down): &(f64, f64)| {
                Some((
                    self.x.pixel(across, values.nrows(), width)?,
                    self.y.pixel(down, rows, height)?,
                ))
            };
            for [from, to] in self.line.array_windows().map(|pair| pair.each_ref().map(pixel)) {
                if let Some(ends) = from.zip(to) {
                    frame.draw(&PathElement::new(<[_; 2]>::from(ends), LINE))?;
                }
            }
            self.scale.draw_bar(&bar)?;
        }
        axes::outline(&frame)
    }
}
