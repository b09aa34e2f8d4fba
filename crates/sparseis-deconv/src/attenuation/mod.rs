//! The loss of high frequencies with time.

mod spectral;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use sparseis_operators::{Attenuation, ConstantQ};

use crate::signal::{Fourier, extreme, widened};
use crate::{Error, Wavelet};
pub(crate) use spectral::spectral_rate;

/// The constant-Q law that a deconvolution used; see [`ConstantQ`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Absorption {
    /// The quality factor.
    pub q: f64,
    /// A likely range of Q, if it came from the data.
    pub q_range: Option<[f64; 2]>,
    /// The frequency that is not delayed, in cycles per sample.
    pub reference: f64,
    /// The sample at which the wavelet holds and its loss begins.
    pub start: usize,
}

impl Absorption {
    /// What has become of the wavelet at this sample of a trace.
    ///
    /// # Errors
    /// If it has grown too long, or nothing is left of it.
    pub fn wavelet_at(&self, wavelet: &Wavelet, sample: usize) -> Result<Wavelet, Error> {
        let (source, len) = (widened(wavelet.samples()), sample.saturating_add(1));
        let earth = ConstantQ::new(&[len], &source, wavelet.origin(), self.law())?;
        let samples: Vec<_> = earth.wavelet_at(sample).iter().map(|&value| value as f32).collect();
        Wavelet::new(&samples, earth.origin())
    }

    pub(crate) fn law(&self) -> Attenuation {
        Attenuation::new(self.q, self.reference, self.start)
    }
}

/// A measured `1/Q`, with its standard error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rate {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Rate {
    /// The highest rate that is ever taken from data.
    pub(crate) const MOST: f64 = 0.2;
    const ERRORS: f64 = 2.5;

    /// Q and its likely range, unless that range takes in no loss at all.
    pub(crate) fn quality(self) -> Option<(f64, [f64; 2])> {
        let [high, low] = [1.0, -1.0].map(|side| self.value + side * Self::ERRORS * self.error);
        (low > 0.0).then(|| (self.value.recip(), [high.recip(), low.recip()]))
    }
}

/// The top of a wavelet's band, where the amplitude is a fifth of its peak, in cycles per sample.
pub(crate) fn top_of_band(wavelet: &[f64]) -> f64 {
    let fourier = Fourier::new(16 * wavelet.len());
    let power: Vec<_> = fourier.spectrum(wavelet, 0).iter().map(Complex64::norm_sqr).collect();
    let least = 0.04 * extreme(&power);
    fourier.frequency(power.iter().rposition(|&power| power >= least).unwrap_or(0).max(1))
}
