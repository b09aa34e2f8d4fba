//! The transforms, sized from the data.

use sparseis_core::num_complex::Complex32;
use sparseis_core::{Error as OperatorError, LinearOperator, OperatorExt};
use sparseis_operators::fft::fast_len;
use sparseis_operators::{Curvelet, CurveletOptions, Fourier, Windows};
use strum::Display;

use crate::Error;

/// Solvers hold a few vectors of this many complex numbers.
const MOST_COEFFICIENTS: usize = 1 << 26;
/// For one, two and more axes: a window's side, the part of it that overlaps, and its padding. Those
/// multiply the coefficients along every axis, so more axes get less of them.
const WINDOWS: [(usize, usize, usize); 3] = [(32, 2, 2), (16, 2, 1), (12, 4, 1)];
/// The length of a window, in periods.
const PERIODS: f64 = 6.0;
/// The unknown traces around a line of windows. Several axes share them.
const MARGIN: usize = 8;

/// Where the data is taken to be sparse.
#[derive(Clone, Copy, PartialEq, Display)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Domain {
    WindowedFourier,
    Fourier,
    Curvelet,
}

/// The analysis of a transform. Its domain is the data's shape with a margin, which stays unknown, so
/// that events need not end at the edge or wrap around it.
pub(super) struct Frame {
    pub(super) analysis: Box<dyn LinearOperator<Domain = f32, Range = Complex32>>,
    pub(super) window: Option<Vec<usize>>,
}

impl Frame {
    /// For data of this `shape` and dominant `period`.
    pub(super) fn new(domain: Domain, shape: &[usize], period: f64) -> Result<Self, Error> {
        let axes = shape.len() - 1;
        let frame = match domain {
            Domain::WindowedFourier => windowed_fourier(shape, period),
            Domain::Fourier => fourier(shape, period),
            Domain::Curvelet if (1..=2).contains(&axes) => curvelet(shape, period),
            Domain::Curvelet => {
                let reason = format!("curvelet takes 1 or 2 spatial axes, and the data has {axes}");
                return Err(Error::invalid("transform", reason));
            }
        };
        let frame = frame.map_err(|error| Error::invalid("transform", error.to_string()))?;
        let count = frame.analysis.range_len();
        if count > MOST_COEFFICIENTS {
            let reason = format!(
                "{domain} needs {count} coefficients for this data, and the limit is 2^26; \
                 use smaller gathers or the default method and transform"
            );
            return Err(Error::invalid("transform", reason));
        }
        Ok(frame)
    }
}

fn windowed_fourier(shape: &[usize], period: f64) -> Result<Frame, OperatorError> {
    let (traces, overlap_divisor, padding) = WINDOWS[(shape.len() - 1).min(WINDOWS.len()) - 1];
    let shape = with_margin(shape, |len| len + MARGIN / (shape.len() - 1), 0);
    let (time, space) = shape.split_last().expect("a time axis");
    let is_short = |len: usize| space.len() > 1 && len < 2 * traces;
    let space: Vec<_> =
        space.iter().map(|&len| if is_short(len) { len } else { len.min(traces) }).collect();
    let samples = fast_len((PERIODS * period) as usize).min(*time);
    let window = [&space[..], &[samples]].concat();
    let overlap: Vec<_> = window
        .iter()
        .zip(&shape)
        .map(|(&window, &len)| if window < len { window / overlap_divisor } else { 0 })
        .collect();
    let lengths: Vec<_> = space.iter().map(|len| padding * len).chain([samples]).collect();
    let windows = Windows::new(&shape, &window, &overlap)?;
    let fourier = Fourier::padded(windows.range_shape(), &lengths)?;
    Ok(Frame { analysis: Box::new(windows.then(fourier)?), window: Some(window) })
}

fn fourier(shape: &[usize], period: f64) -> Result<Frame, OperatorError> {
    let axes = shape.len() - 1;
    let shape = with_margin(shape, |len| len + len / axes, period as usize);
    Ok(Frame { analysis: Box::new(Fourier::new(&shape)?), window: None })
}

fn curvelet(shape: &[usize], period: f64) -> Result<Frame, OperatorError> {
    let shape = with_margin(shape, |len| len + (len / 4).clamp(4, 32), period as usize);
    let mut options = CurveletOptions::default();
    // On large sections, fewer scales than usual fill gaps better.
    let octaves = shape.iter().product::<usize>().ilog2() as usize / shape.len();
    if octaves >= 7 {
        options.scales = Some((octaves - 4).max(4));
    }
    Ok(Frame { analysis: Box::new(Curvelet::new(&shape, &options)?), window: None })
}

fn with_margin(shape: &[usize], widen: impl Fn(usize) -> usize, samples: usize) -> Vec<usize> {
    let (time, grid) = shape.split_last().expect("a time axis");
    let lengths = grid.iter().map(|&len| widen(len)).chain([time + samples]);
    lengths.map(fast_len).collect()
}
