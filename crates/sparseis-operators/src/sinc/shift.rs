use std::fmt;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::{Error, Hints, LinearOperator, Real, require};

use super::kernel::{LARGEST_GAIN, taps};
use crate::convolution::sum_taps;
use crate::workers;

/// Delays each trace by a time of its own, which may fall between samples:
/// `y[i, t] = Σₖ s(t − τᵢ/dt − k)·x[i, k]`, with the kernel `s` of [`SincSampling`](crate::SincSampling)
/// and its accuracy. The adjoint is the opposite shift.
///
/// Traces keep their length and are zero outside it: [`Pad`](crate::Pad) them to lose nothing. A
/// shift by whole samples is exact.
///
/// ```
/// use sparseis_operators::ndarray::{Array2, array};
/// use sparseis_operators::{TimeShift, sparseis_core::OperatorExt};
///
/// let pulse = |time: f64| (-(time / 0.016).powi(2)).exp();
/// let traces = Array2::from_shape_fn((2, 50), |(_, t)| pulse(0.004 * t as f64 - 0.1));
/// let shifted = TimeShift::new(&array![0.013, -0.02], 50, 0.004)?.forward(&traces)?;
/// assert!((shifted[[0, 25]] - pulse(-0.013)).abs() < 1e-3);
/// assert!((shifted[[1, 20]] - 1.0).abs() < 1e-12);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct TimeShift<R> {
    shape: Vec<usize>,
    /// For each trace, the delays in samples with their weights.
    filters: Vec<Vec<(isize, R)>>,
}

impl<R: Real> TimeShift<R> {
    /// The operator on arrays with the axes of `delays` and a last axis of `samples`, `dt` apart.
    /// Times are in seconds, and a negative delay moves a trace earlier.
    ///
    /// # Errors
    /// If there are no traces or no samples, `dt` is not positive, or a delay is not finite.
    pub fn new<D: Dimension>(
        delays: &ArrayRef<f64, D>,
        samples: usize,
        dt: f64,
    ) -> Result<Self, Error> {
        let shape = [delays.shape(), &[samples]].concat();
        require::entries(&shape)?;
        require::positive("sample interval", dt)?;
        if let Some(trace) = delays.iter().position(|delay| !(delay / dt).is_finite()) {
            return Err(Error::invalid("delays", format!("entry {trace} is not finite")));
        }
        let filter = |delay: &f64| {
            // A whole number of samples, given in seconds, is seldom whole after the division.
            let (exact, whole) = (delay / dt, (delay / dt).round());
            taps(if (exact - whole).abs() < 1e-9 { whole } else { exact })
                .filter(|(delay, _)| delay.unsigned_abs() < samples)
                .map(|(delay, weight)| (delay, R::of(weight)))
                .collect()
        };
        Ok(Self { shape, filters: delays.iter().map(filter).collect() })
    }

    fn apply(&self, input: &[R], output: &mut [R], mirrored: bool) {
        let len = self.shape[self.shape.len() - 1];
        let traces = input.chunks_exact(len).zip(output.chunks_exact_mut(len)).zip(&self.filters);
        let workers = workers::count_for(input.len());
        workers::share(traces, workers, &mut [(); 0], |((input, output), taps), _| {
            sum_taps(taps, input, output, mirrored);
        });
    }
}

impl<R: Real> LinearOperator for TimeShift<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.shape
    }
    fn forward_into(&self, x: &[R], y: &mut [R], _: &mut [R]) {
        self.apply(x, y, false);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], _: &mut [R]) {
        self.apply(y, x, true);
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(LARGEST_GAIN)
    }
}

impl<R> fmt::Debug for TimeShift<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("TimeShift").field("shape", &self.shape).finish_non_exhaustive()
    }
}
