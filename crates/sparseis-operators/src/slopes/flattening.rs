use sparseis_core::{Error, LinearOperator, Real};

use super::Slopes;
use crate::sinc::{Ends, Warp};

/// Flattens the events that follow [`Slopes`]: `y[i, t] = x[i, p(i, t)]`, where the path `p(·, t)`
/// passes the reference cell at the time `t` and has `∂p/∂iₐ = sₐ(i, p)`.
///
/// Paths run from the reference along the first axis, from each cell of that line along the
/// second, and so on. A step to the next cell follows the midpoint rule: it is the mean of both
/// cells' slopes at the time `p + s(i, p)/2`. Slopes are linear between samples, and constant past
/// the ends of a trace. Lomask et al. (2006, *Flattening without picking*) instead fit the paths to
/// all axes at once; the two agree where the slopes are those of whole surfaces.
///
/// Traces are read by the tapered sinc of [`TimeShift`](crate::TimeShift), and are zero outside
/// their length. For constant slopes this is the shift by `−Σₐ sₐ·(iₐ − referenceₐ)` samples, to
/// 10⁻⁴. The adjoint spreads each sample back, which undoes the flattening only where the paths
/// are parallel.
///
/// ```
/// use sparseis_operators::ndarray::{Array2, Array3};
/// use sparseis_operators::{Flattening, Slopes, sparseis_core::OperatorExt};
///
/// // A parabola with its apex at sample 20 of trace 4.
/// let gather = Array2::from_shape_fn((9, 60), |(i, t)| {
///     let lag = t as f64 - 20.0 - 0.3 * (i as f64 - 4.0).powi(2);
///     (-(lag / 4.0).powi(2)).exp()
/// });
/// let slopes = Slopes::new(&Array3::from_shape_fn((1, 9, 60), |(_, i, _)| 0.6 * (i as f32 - 4.0)))?;
///
/// let flat = Flattening::new(&slopes, &[4])?.forward(&gather)?;
/// assert!((0..9).all(|i| (flat[[i, 20]] - 1.0).abs() < 2e-3));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Flattening<R> {
    warp: Warp<R>,
}

impl<R: Real> Flattening<R> {
    /// The flattening that leaves the trace of the `reference` cell as it is. Errors of the slopes
    /// add up along the paths, so a cell in the middle is best.
    ///
    /// # Errors
    /// If `reference` does not hold an index on each spatial axis of the slopes.
    pub fn new(slopes: &Slopes, reference: &[usize]) -> Result<Self, Error> {
        let cells = slopes.cells();
        if reference.len() != cells.len() || reference.iter().zip(cells).any(|(i, len)| i >= len) {
            let reason = format!("{reference:?} is no cell of a grid of {cells:?}");
            return Err(Error::invalid("reference", reason));
        }
        Ok(Self { warp: Warp::new(slopes.shape(), paths(slopes, reference), Ends::Ringing) })
    }
}

/// The time in samples at which each path passes each trace.
fn paths(slopes: &Slopes, reference: &[usize]) -> Vec<f64> {
    let samples = slopes.samples();
    let mut times: Vec<_> = (0..slopes.along(0).len()).map(|at| (at % samples) as f64).collect();
    for (axis, (&len, &start)) in slopes.cells().iter().zip(reference).enumerate() {
        let (field, stride) = (slopes.along(axis), slopes.stride(axis));
        // The lines that paths have reached lie at the reference on all later axes.
        let later = (axis + 1..reference.len()).map(|next| reference[next] * slopes.stride(next));
        for line in (later.sum()..times.len() / samples).step_by(len * stride) {
            let onwards = (start + 1..len).map(|cell| (cell - 1, cell, 1.0));
            let back = (0..start).rev().map(|cell| (cell + 1, cell, -1.0));
            for (from, to, sign) in onwards.chain(back) {
                let [from, to] = [from, to].map(|cell| (line + cell * stride) * samples);
                let [here, next] = [from, to].map(|first| &field[first..][..samples]);
                for t in 0..samples {
                    let time = times[from + t];
                    let middle = time + 0.5 * sign * slope_at(here, time);
                    let slope = 0.5 * (slope_at(here, middle) + slope_at(next, middle));
                    times[to + t] = time + sign * slope;
                }
            }
        }
    }
    times
}

fn slope_at(trace: &[f32], time: f64) -> f64 {
    let last = trace.len() - 1;
    let time = time.clamp(0.0, last as f64);
    let sample = time as usize;
    let (below, above) = (f64::from(trace[sample]), f64::from(trace[last.min(sample + 1)]));
    below + (time - sample as f64) * (above - below)
}

impl<R: Real> LinearOperator for Flattening<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.warp.forward(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.warp.adjoint(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.warp.scratch_len()
    }
}
