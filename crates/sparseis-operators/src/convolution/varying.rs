use std::fmt;

use ndarray::ArrayRef2;
use sparseis_core::simd::vectorised;
use sparseis_core::{LinearOperator, Real, require};

use super::check_origin;
use crate::{Error, workers};

/// The most samples of all the wavelets together, with one wavelet for each time.
const MOST_GAINS: usize = 1 << 28;

/// Convolves each trace `r` with a wavelet that changes with time, as under attenuation. A spike at
/// sample `s` gives the wavelet `wₛ` of its own time: `y[t] = Σₛ wₛ[t − s + o]·r[s]`, where
/// sample `o` of each lies at time zero. The adjoint is `r[s] = Σₜ wₛ[t − s + o]·y[t]`.
///
/// Wavelets are given at some samples, blended linearly between them, and held before the first and
/// after the last. As in [`Convolution`](crate::Convolution), time is the last axis and nothing wraps
/// around. The sum is direct, so its cost grows with the wavelets' length.
///
/// ```
/// use sparseis_operators::{VaryingConvolution, ndarray::array, sparseis_core::OperatorExt};
///
/// // Sharp at sample 0, and broad from sample 4 on.
/// let wavelets = array![[0.0, 1.0, 0.0], [0.5, 0.5, 0.5]];
/// let convolution = VaryingConvolution::new(&[7], &wavelets, &[0, 4], 1)?;
/// let trace = convolution.forward(&array![0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0])?;
/// assert_eq!(trace, array![0.0, 0.25, 0.75, 0.25, 0.5, 0.5, 0.5].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct VaryingConvolution<R> {
    shape: Vec<usize>,
    /// The matrix by diagonals, which turns both kernels into products of whole rows.
    diagonals: Vec<Diagonal<R>>,
}

/// What one tap makes of the spikes from `first_spike` on, in the data from `first_sample` on.
#[derive(Clone)]
struct Diagonal<R> {
    first_spike: usize,
    first_sample: usize,
    gains: Vec<R>,
}

impl<R: Real> VaryingConvolution<R> {
    /// The operator on arrays of this shape. Row `j` of `wavelets` holds at sample `times[j]`, and
    /// `origin` is the index of time zero in each.
    ///
    /// # Errors
    /// If the shape is empty, a wavelet is not finite, `times` does not rise or give one for each,
    /// `origin` is outside them, or the lengths of trace and wavelet multiply to over 2²⁸.
    pub fn new(
        shape: &[usize],
        wavelets: &ArrayRef2<R>,
        times: &[usize],
        origin: usize,
    ) -> Result<Self, Error> {
        require::entries(shape)?;
        let (len, (count, taps)) = (shape[shape.len() - 1], wavelets.dim());
        check_origin(origin, taps)?;
        if count == 0 || times.len() != count || !times.is_sorted_by(|a, b| a < b) {
            let reason = format!("they must rise, with one for each of {count} wavelets");
            return Err(Error::invalid("times", reason));
        }
        if len.saturating_mul(taps) > MOST_GAINS {
            let reason = format!("{taps} samples for each of {len} times are more than 2^28");
            return Err(Error::invalid("wavelet", reason));
        }
        if !wavelets.iter().all(|sample| sample.is_finite()) {
            return Err(Error::invalid("wavelet", "a sample is not finite"));
        }
        let blends: Vec<_> = (0..len).map(|spike| blend(times, spike)).collect();
        let diagonal = |tap: usize| {
            let (first_spike, first_sample) =
                (origin.saturating_sub(tap), tap.saturating_sub(origin));
            let gain = |&(early, late, share): &(usize, usize, f64)| {
                R::of(1.0 - share) * wavelets[[early, tap]] + R::of(share) * wavelets[[late, tap]]
            };
            let gains = blends[first_spike..len - first_sample].iter().map(gain).collect();
            Diagonal { first_spike, first_sample, gains }
        };
        let diagonals = (0..taps).filter(|tap| tap.abs_diff(origin) < len).map(diagonal).collect();
        Ok(Self { shape: shape.to_vec(), diagonals })
    }

    fn apply(&self, input: &[R], output: &mut [R], is_adjoint: bool) {
        let len = self.shape[self.shape.len() - 1];
        let traces = input.chunks_exact(len).zip(output.chunks_exact_mut(len));
        let workers = workers::count_for(input.len());
        workers::share(traces, workers, &mut [(); 0], |(input, output), _| {
            output.fill(R::zero());
            vectorised(
                #[inline(always)]
                || {
                    for &Diagonal { first_spike: spike, first_sample: sample, ref gains } in
                        &self.diagonals
                    {
                        let (from, to) = if is_adjoint { (sample, spike) } else { (spike, sample) };
                        let terms = input[from..].iter().zip(gains);
                        for (sum, (&value, &gain)) in output[to..].iter_mut().zip(terms) {
                            *sum += gain * value;
                        }
                    }
                },
            );
        });
    }
}

/// The two wavelets around a sample, and the share of the later one.
pub(super) fn blend(times: &[usize], sample: usize) -> (usize, usize, f64) {
    match times.partition_point(|&time| time <= sample) {
        0 => (0, 0, 0.0),
        late if late == times.len() => (late - 1, late - 1, 0.0),
        late => {
            let early = times[late - 1];
            (late - 1, late, (sample - early) as f64 / (times[late] - early) as f64)
        }
    }
}

impl<R: Real> LinearOperator for VaryingConvolution<R> {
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
}

impl<R> fmt::Debug for VaryingConvolution<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("VaryingConvolution").field("shape", &self.shape).finish_non_exhaustive()
    }
}
