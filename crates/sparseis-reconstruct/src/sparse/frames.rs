//! The transforms, sized from the data.

use sparseis_core::num_complex::Complex32;
use sparseis_core::{Error as OperatorError, LinearOperator, OperatorExt};
use sparseis_operators::{Curvelet, CurveletOptions, Fourier, Windows};

use crate::adaptive::dominant_period;
use crate::volume::Volume;
use crate::{Error, Transform};

/// Solvers hold a few vectors of this many complex numbers.
const MOST_COEFFICIENTS: usize = 1 << 26;

/// The analysis of a transform. Its domain is the data's shape with a margin, which stays unknown, so
/// that events need not end at the edge or wrap around it.
pub(super) struct Frame {
    pub(super) analysis: Box<dyn LinearOperator<Domain = f32, Range = Complex32>>,
    pub(super) window: Option<Vec<usize>>,
}

impl Frame {
    pub(super) fn new(transform: Transform, observed: &Volume) -> Result<Self, Error> {
        let (axes, period) = (observed.grid.len(), dominant_period(observed));
        let frame = match transform {
            Transform::WindowedFourier => windowed_fourier(observed, period),
            Transform::Fourier => fourier(observed, period),
            Transform::Curvelet if (1..=2).contains(&axes) => curvelet(observed, period),
            Transform::Radon => unreachable!("`group_radon` fills with this transform"),
            Transform::Curvelet => {
                let reason = format!("curvelet takes 1 or 2 spatial axes, and the data has {axes}");
                return Err(Error::invalid("transform", reason));
            }
        };
        let frame = frame.map_err(|error| Error::invalid("transform", error.to_string()))?;
        let count = frame.analysis.range_len();
        if count > MOST_COEFFICIENTS {
            let reason = format!(
                "{transform} needs {count} coefficients for this data, and the limit is 2^26; \
                 use smaller gathers or the default method and transform"
            );
            return Err(Error::invalid("transform", reason));
        }
        Ok(frame)
    }
}

fn windowed_fourier(observed: &Volume, period: f64) -> Result<Frame, OperatorError> {
    // Overlap and padding multiply the coefficients along every axis, so more axes get less of them.
    let (traces, overlap_divisor, padding) = match observed.grid.len() {
        0 | 1 => (32, 2, 2),
        2 => (16, 2, 1),
        _ => (12, 4, 1),
    };
    let shape = with_margin(observed, |len| len + 8 / observed.grid.len(), 0);
    let (time, space) = shape.split_last().expect("a time axis");
    let is_short = |len: usize| space.len() > 1 && len < 2 * traces;
    let space: Vec<_> =
        space.iter().map(|&len| if is_short(len) { len } else { len.min(traces) }).collect();
    let samples = fast_len((6.0 * period) as usize).min(*time);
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

fn fourier(observed: &Volume, period: f64) -> Result<Frame, OperatorError> {
    let axes = observed.grid.len();
    let shape = with_margin(observed, |len| len + len / axes, period as usize);
    Ok(Frame { analysis: Box::new(Fourier::new(&shape)?), window: None })
}

fn curvelet(observed: &Volume, period: f64) -> Result<Frame, OperatorError> {
    let shape = with_margin(observed, |len| len + (len / 4).clamp(4, 32), period as usize);
    let mut options = CurveletOptions::default();
    // On large sections, fewer scales than usual fill gaps better.
    let octaves = shape.iter().product::<usize>().ilog2() as usize / shape.len();
    if octaves >= 7 {
        options.scales = Some((octaves - 4).max(4));
    }
    Ok(Frame { analysis: Box::new(Curvelet::new(&shape, &options)?), window: None })
}

fn with_margin(observed: &Volume, widen: impl Fn(usize) -> usize, samples: usize) -> Vec<usize> {
    let lengths = observed.grid.iter().map(|&len| widen(len)).chain([observed.samples + samples]);
    lengths.map(fast_len).collect()
}

/// The next length of the form 5, 6, 7 or 8 times a power of two.
fn fast_len(len: usize) -> usize {
    len.next_multiple_of((len.next_power_of_two() / 8).max(1))
}
