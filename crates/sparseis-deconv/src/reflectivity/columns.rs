//! The wavelet that a spike gives at each sample.

use std::hint::black_box;
use std::ops::Range;

use sparseis_core::simd::{LANES, Reals, vectorised};
use sparseis_core::vector;
use sparseis_operators::ConstantQ;

use crate::Error;

/// The most samples of all columns together.
const MOST_ENTRIES: usize = 1 << 25;

/// The columns of the matrix `A`, each of unit norm before the ends of the trace cut it.
pub(super) struct Columns {
    /// One wavelet for all samples, or one for each.
    values: Vec<f64>,
    pub(super) taps: usize,
    pub(super) origin: usize,
    /// The samples of a trace.
    pub(super) len: usize,
    /// What each attenuated wavelet was multiplied by; none without attenuation.
    pub(super) gains: Vec<f64>,
    /// The attenuated wavelets again, in single precision and padded to whole vectors.
    compact: Vec<Reals>,
}

impl Columns {
    pub(super) fn constant(wavelet: &[f64], origin: usize, len: usize) -> Self {
        let (gains, compact) = Default::default();
        Self { values: wavelet.to_vec(), taps: wavelet.len(), origin, len, gains, compact }
    }

    pub(super) fn attenuated(earth: &ConstantQ<f64>, len: usize) -> Result<Self, Error> {
        let taps = earth.wavelet_at(0).len();
        if len * taps > MOST_ENTRIES {
            let reason = format!(
                "wavelets of {taps} samples at each of {len} times are more than 2^25 samples"
            );
            return Err(Error::invalid("Q", reason));
        }
        let (mut values, mut gains) = (Vec::with_capacity(len * taps), Vec::with_capacity(len));
        for sample in 0..len {
            let wavelet = earth.wavelet_at(sample);
            let gain = vector::norm(&wavelet).max(1e-30).recip();
            values.extend(wavelet.iter().map(|value| gain * value));
            gains.push(gain);
        }
        let mut compact = vec![Reals::default(); len * taps.div_ceil(LANES)];
        let pieces = values.chunks(taps).flat_map(|wavelet| wavelet.chunks(LANES));
        for (lanes, piece) in compact.iter_mut().zip(pieces) {
            lanes.0.iter_mut().zip(piece).for_each(|(lane, &value)| *lane = value as f32);
        }
        Ok(Self { values, taps, origin: earth.origin(), len, gains, compact })
    }

    /// `Aᵀy` under attenuation. The operator's own adjoint is bound by memory, and so much slower.
    pub(super) fn correlate(&self, trace: &[f64], correlation: &mut [f64]) {
        let vectors = self.taps.div_ceil(LANES);
        let mut padded = vec![0.0; self.len + vectors * LANES];
        padded[self.origin..].iter_mut().zip(trace).for_each(|(to, &from)| *to = from as f32);
        let places = padded.windows(vectors * LANES).zip(self.compact.chunks_exact(vectors));
        vectorised(
            #[inline(always)]
            || {
                for (value, (samples, wavelet)) in correlation.iter_mut().zip(places) {
                    let mut sum = Reals::default();
                    for (&samples, &taps) in samples.as_chunks().0.iter().zip(wavelet) {
                        sum += Reals(samples) * taps;
                    }
                    // Seeing the total, the compiler would split the vectors of the loop into pairs.
                    *value = black_box(sum).total().into();
                }
            },
        );
    }

    /// The samples of the trace that a spike reaches, and its wavelet on them.
    #[inline(always)]
    pub(super) fn at(&self, sample: usize) -> (Range<usize>, &[f64]) {
        let taps = taps_inside(sample, self.taps, self.origin, self.len);
        let first = if self.gains.is_empty() { 0 } else { sample * self.taps };
        let reached = sample + taps.start - self.origin..sample + taps.end - self.origin;
        (reached, &self.values[first..][taps])
    }
}

/// The taps of a wavelet placed at `sample` that fall inside a trace of `len` samples.
pub(crate) fn taps_inside(sample: usize, taps: usize, origin: usize, len: usize) -> Range<usize> {
    origin.saturating_sub(sample)..taps.min(len + origin - sample)
}
