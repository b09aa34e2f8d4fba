//! A wavelet and its time zero.

use sparseis_core::vector;

use crate::Error;
use crate::error::require_positive;
use crate::signal::{Fourier, extreme, resample, widened};

/// The samples of a wavelet, and the index of the one at time zero.
///
/// ```
/// use sparseis_deconv::Wavelet;
///
/// let wavelet = Wavelet::new(&[-0.5, 1.0, -0.5], 1)?;
/// let finer = wavelet.resampled(0.004, 0.002)?;
/// assert_eq!((finer.samples().len(), finer.origin()), (5, 2));
/// # Ok::<(), sparseis_deconv::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Wavelet {
    samples: Vec<f32>,
    origin: usize,
}

impl Wavelet {
    /// The most samples that a wavelet may have.
    pub const MAX_LEN: usize = 2001;

    /// A wavelet whose sample number `origin` lies at time zero. Zeros that pad it are dropped if
    /// it is longer than [`MAX_LEN`](Self::MAX_LEN).
    ///
    /// # Errors
    /// If it is all zeros, not finite or too long, or if `origin` is outside it.
    pub fn new(samples: &[f32], origin: usize) -> Result<Self, Error> {
        let invalid = |reason: String| Err(Error::invalid("wavelet", reason));
        if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
            return invalid(format!("sample {index} is not finite"));
        }
        let live = |sample: &f32| *sample != 0.0;
        let Some((first, last)) = samples.iter().position(live).zip(samples.iter().rposition(live))
        else {
            return invalid("it has no sample other than zero".into());
        };
        let len = samples.len();
        if origin >= len {
            return invalid(format!("its origin {origin} is outside its {len} samples"));
        }
        let (first, last) =
            if len > Self::MAX_LEN { (first.min(origin), last.max(origin)) } else { (0, len - 1) };
        if last - first >= Self::MAX_LEN {
            return invalid(format!("it has {len} samples, and the limit is {}", Self::MAX_LEN));
        }
        Ok(Self { samples: samples[first..=last].to_vec(), origin: origin - first })
    }

    /// A wavelet whose time zero is not on record. It is taken to be the middle sample if the
    /// envelope's main lobe lies in the middle third, the first sample if the lobe lies earlier (a
    /// causal wavelet), and the lobe's centre if it lies later.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_likely_origin(samples: &[f32]) -> Result<Self, Error> {
        let len = samples.len();
        let centre = Fourier::new(2 * len).centre(&widened(samples));
        let origin = match 3.0 * (centre + 0.5) / len as f64 {
            ..1.0 => 0,
            2.0.. => centre.round() as usize,
            _ => len / 2,
        };
        Self::new(samples, origin)
    }

    /// The samples.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The index of the sample at time zero.
    pub fn origin(&self) -> usize {
        self.origin
    }

    /// The same waveform at the interval `to` instead of `from`, by windowed sinc interpolation.
    /// Time zero stays on a sample.
    ///
    /// # Errors
    /// If an interval is not positive, if the result would be too long, or if more than 5% of the
    /// energy lies above the new Nyquist frequency.
    pub fn resampled(&self, from: f64, to: f64) -> Result<Self, Error> {
        require_positive("sample interval of the wavelet", from)?;
        require_positive("sample interval of the data", to)?;
        let step = to / from;
        if (step - 1.0).abs() < 1e-6 {
            return Ok(self.clone());
        }
        let refuse = |reason: &str| {
            let reason = format!("from an interval of {from} s to one of {to} s it would {reason}");
            Err(Error::invalid("wavelet", reason))
        };
        let [before, after] = [self.origin, self.samples.len() - 1 - self.origin]
            .map(|count| (count as f64 / step + 1e-6).floor());
        if before + after >= Self::MAX_LEN as f64 {
            return refuse(&format!("have more than {} samples", Self::MAX_LEN));
        }
        if self.share_above(0.5 / step) > 0.05 {
            return refuse("lose the part of its band above the new Nyquist frequency");
        }
        let (first, count) = (self.origin as f64 - before * step, (before + after) as usize + 1);
        let samples: Vec<_> =
            resample(&self.samples, first, step, count).map(|x| x as f32).collect();
        Self::new(&samples, before as usize)
    }

    /// The correlation coefficient with another wavelet of the same interval, at the time shift
    /// (to an eighth of a sample) where it is strongest. It is negative if the polarities differ.
    pub fn correlation(&self, other: &Self) -> f64 {
        const REFINEMENT: usize = 8;
        let (ours, theirs) = (widened(&self.samples), widened(&other.samples));
        let fourier = Fourier::new(ours.len() + theirs.len());
        let fine = Fourier::new(REFINEMENT * fourier.len());
        let pairs = fourier.spectrum(&ours, 0).into_iter().zip(fourier.spectrum(&theirs, 0));
        let mut product: Vec<_> = pairs.map(|(a, b)| a * b.conj()).collect();
        product[fourier.len() / 2] *= 0.5;
        let lags = fine.signal(product, 0, fine.len());
        REFINEMENT as f64 * extreme(&lags) / (vector::norm(&ours) * vector::norm(&theirs))
    }

    /// The share of the energy above a frequency in cycles per sample.
    fn share_above(&self, frequency: f64) -> f64 {
        let fourier = Fourier::new(4 * self.samples.len());
        let spectrum = fourier.spectrum(&widened(&self.samples), 0);
        let energy =
            |bins: usize| spectrum.iter().skip(bins).map(|bin| bin.norm_sqr()).sum::<f64>();
        energy((frequency * fourier.len() as f64) as usize + 1) / energy(0)
    }

    /// An estimated wavelet, scaled so that its largest magnitude is 1.
    pub(crate) fn peaking_at_one(samples: &[f64], origin: usize) -> Result<Self, Error> {
        let peak = extreme(samples).abs();
        Self::new(&samples.iter().map(|sample| (sample / peak) as f32).collect::<Vec<_>>(), origin)
    }

    /// The samples scaled to unit norm, and the norm that they had.
    pub(crate) fn normalised(&self) -> (Vec<f64>, f64) {
        let mut samples = widened(&self.samples);
        let norm = vector::norm(&samples);
        vector::scale(&mut samples, norm.recip());
        (samples, norm)
    }
}
