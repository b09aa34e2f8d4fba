use sparseis_core::{Error, Hints, LinearOperator, Real};

use super::Slopes;
use crate::sinc::{Ends, MUTED, Warp};

/// The difference along [`Slopes`] on one spatial axis: `y[i, t] = x[i + 1, t + s[i, t]] − x[i, t]`.
/// It is zero for events that follow them: the simplest form of plane-wave destruction (Fomel, 2002,
/// *Applications of plane-wave destruction filters*). With slopes of zero it is the first
/// [`Difference`](crate::Difference).
///
/// The result is zero in the last cell, and where `t + s` lies outside the trace. Traces are read by
/// the tapered sinc of [`TimeShift`](crate::TimeShift). Here its weights are scaled to a sum of one,
/// and a trace goes on with its end samples, so that a constant gives zero everywhere.
///
/// The adjoint spreads each sample back on the next trace. The bound on the norm comes from the
/// slopes: it is 2 for a constant whole number, about 2.3 for other gentle fields, and more where
/// paths run together.
///
/// ```
/// use sparseis_operators::ndarray::{Array2, Array3};
/// use sparseis_operators::{SlopeDifference, Slopes, sparseis_core::OperatorExt};
///
/// // A bed that sinks by 0.7 samples from each trace to the next.
/// let model = Array2::from_shape_fn((8, 50), |(i, t)| {
///     8.0 + ((t as f64 - 20.0 - 0.7 * i as f64) / 3.0).tanh()
/// });
/// let slopes = Slopes::new(&Array3::from_elem((1, 8, 50), 0.7))?;
///
/// let along = SlopeDifference::new(&slopes, 0)?.forward(&model)?;
/// assert!(along.iter().all(|change| change.abs() < 1e-3));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SlopeDifference<R> {
    /// For each sample, where its partner lies in the next trace.
    warp: Warp<R>,
    /// The traces from a cell to the next.
    stride: usize,
    norm_bound: f64,
}

impl<R: Real> SlopeDifference<R> {
    /// The difference along the spatial `axis`, for data on the grid of the slopes.
    ///
    /// # Errors
    /// If the slopes have no such spatial axis.
    pub fn new(slopes: &Slopes, axis: usize) -> Result<Self, Error> {
        let Some(&len) = slopes.cells().get(axis) else {
            let reason = format!("a grid of {:?} has no spatial axis {axis}", slopes.cells());
            return Err(Error::invalid("axis", reason));
        };
        let (field, samples, stride) = (slopes.along(axis), slopes.samples(), slopes.stride(axis));
        let mut partners = Vec::with_capacity(field.len());
        for (trace, slopes) in field.chunks(samples).enumerate() {
            let has_next = trace / stride % len + 1 < len;
            partners.extend(slopes.iter().enumerate().map(|(t, &slope)| {
                let time = t as f64 + f64::from(slope);
                if has_next && (0.0..=(samples - 1) as f64).contains(&time) { time } else { MUTED }
            }));
        }
        let warp = Warp::new(slopes.shape(), partners, Ends::Held);
        Ok(Self { norm_bound: 1.0 + warp.norm_bound(), warp, stride })
    }

    /// Takes the samples of `input` that have a partner from one trace of the output.
    fn subtract(&self, input: &[R], trace: usize, output: &mut [R]) {
        let partners = self.warp.trace(self.warp.positions(), trace);
        for ((output, &own), at) in
            output.iter_mut().zip(self.warp.trace(input, trace)).zip(partners)
        {
            *output -= if at.is_nan() { R::zero() } else { own };
        }
    }
}

impl<R: Real> LinearOperator for SlopeDifference<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    // A last cell is muted, so neither kernel couples it with the start of the next line.
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        let Self { warp, stride, .. } = self;
        warp.each_trace(y, scratch, |trace, y, padded| {
            match x.chunks_exact(y.len()).nth(trace + stride) {
                Some(next) => warp.read(trace, next, y, padded),
                None => y.fill(R::zero()),
            }
            self.subtract(x, trace, y);
        });
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        let Self { warp, stride, .. } = self;
        warp.each_trace(x, scratch, |trace, x, padded| {
            match trace.checked_sub(*stride) {
                Some(before) => warp.spread(before, warp.trace(y, before), x, padded),
                None => x.fill(R::zero()),
            }
            self.subtract(y, trace, x);
        });
    }
    fn scratch_len(&self) -> usize {
        self.warp.scratch_len()
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound(self.norm_bound)
    }
}
