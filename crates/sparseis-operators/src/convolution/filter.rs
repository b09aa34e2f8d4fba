//! One trace through a wavelet or its mirror image, by the sum itself or by FFT.

use num_complex::Complex;
use sparseis_core::simd::vectorised;
use sparseis_core::{Real, scratch};

use crate::fft::fast_len;
use crate::fft::plans::RealPlan;

/// From this many taps on, the FFT is faster than the sum.
const FEWEST_FFT_TAPS: usize = 24;

#[derive(Clone)]
pub(super) enum Filter<R> {
    /// The taps with their delays.
    Direct(Vec<(isize, R)>),
    /// The taps' spectrum over the transform's length, which is long enough that nothing wraps.
    Fourier { plan: RealPlan<R>, spectrum: Vec<Complex<R>> },
}

impl<R: Real> Filter<R> {
    /// The filter for traces of `len` samples.
    pub(super) fn new(wavelet: &[R], origin: usize, len: usize) -> Self {
        let delays = (0..).map(|tap| tap - origin as isize);
        let taps: Vec<_> = delays
            .zip(wavelet.iter().copied())
            .filter(|(delay, tap)| delay.unsigned_abs() < len && !tap.is_zero())
            .collect();
        if taps.len() < FEWEST_FFT_TAPS {
            return Self::Direct(taps);
        }
        let reach = taps.iter().map(|(delay, _)| delay.unsigned_abs()).max().unwrap_or(0);
        let size = 16 * fast_len((len + reach).div_ceil(16));
        let plan = RealPlan::new(size);
        let (mut wrapped, mut spectrum) = (vec![R::zero(); size], plan.forward.make_output_vec());
        for (delay, tap) in taps {
            wrapped[delay.rem_euclid(size as isize) as usize] = tap / R::of(size as f64);
        }
        plan.forward.process(&mut wrapped, &mut spectrum).expect("buffers of the plan's length");
        Self::Fourier { plan, spectrum }
    }

    pub(super) fn scratch_len(&self) -> usize {
        match self {
            Self::Direct(_) => 0,
            Self::Fourier { plan, spectrum } => {
                plan.forward.len() + scratch::len::<Complex<R>>(spectrum.len() + plan.scratch_len())
            }
        }
    }

    /// The norm of a circulant matrix that holds the Toeplitz one, or the taps' ℓ1 norm above it.
    pub(super) fn norm_bound(&self) -> f64 {
        match self {
            Self::Direct(taps) => taps.iter().map(|(_, tap)| tap.as_f64().abs()).sum(),
            Self::Fourier { plan, spectrum } => {
                let gains = spectrum.iter().map(|bin| bin.re.as_f64().hypot(bin.im.as_f64()));
                gains.fold(0.0, f64::max) * plan.forward.len() as f64
            }
        }
    }

    /// Convolves one trace, or correlates it if `mirrored`.
    pub(super) fn apply(&self, input: &[R], output: &mut [R], scratch: &mut [R], mirrored: bool) {
        match self {
            Self::Direct(taps) => sum_taps(taps, input, output, mirrored),
            Self::Fourier { plan, spectrum } => {
                let (padded, rest) = scratch.split_at_mut(plan.forward.len());
                let (bins, rest) = scratch::split::<Complex<R>>(rest, spectrum.len());
                let (work, _) = scratch::split::<Complex<R>>(rest, plan.scratch_len());
                padded[..input.len()].copy_from_slice(input);
                padded[input.len()..].fill(R::zero());
                plan.forward.process_with_scratch(padded, bins, work).expect("planned lengths");
                let sign = if mirrored { -R::one() } else { R::one() };
                for (bin, gain) in bins.iter_mut().zip(spectrum) {
                    *bin *= Complex::new(gain.re, sign * gain.im);
                }
                // Input that is not finite would otherwise be refused by the inverse.
                (bins[0].im, bins[spectrum.len() - 1].im) = (R::zero(), R::zero());
                plan.inverse.process_with_scratch(bins, padded, work).expect("planned lengths");
                output.copy_from_slice(&padded[..output.len()]);
            }
        }
    }
}

/// Convolves one trace with taps whose delays are shorter than it, or correlates it if `mirrored`.
pub(crate) fn sum_taps<R: Real>(taps: &[(isize, R)], input: &[R], out: &mut [R], mirrored: bool) {
    out.fill(R::zero());
    vectorised(
        #[inline(always)]
        || {
            for &(delay, tap) in taps {
                let shift = delay.unsigned_abs();
                let (to, from) = if (delay > 0) != mirrored { (shift, 0) } else { (0, shift) };
                for (sum, &sample) in out[to..].iter_mut().zip(&input[from..]) {
                    *sum += tap * sample;
                }
            }
        },
    );
}
