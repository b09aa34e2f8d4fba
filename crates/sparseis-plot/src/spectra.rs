//! Panels of mean amplitude spectra.

use ndarray::{ArrayRef2, Axis};

use crate::{Curves, fk};

const LOWEST_DB: f64 = -60.0;

impl Curves {
    /// The mean spectrum of each named section of (traces, samples), in decibels below its own peak.
    /// Frequencies are in hertz if the sample interval `dt` is known.
    pub fn spectra(
        title: &str,
        dt: impl Into<Option<f64>>,
        sections: &[(&str, &ArrayRef2<f32>)],
    ) -> Self {
        let dt = dt.into();
        let label = if dt.is_some() { "Frequency (Hz)" } else { "Frequency (cycles a sample)" };
        sections.iter().fold(
            Self::new(title, label, "Amplitude (dB)"),
            |curves, (name, section)| {
                let power = fk::decibels(section).mapv(|db| 10f64.powf(f64::from(db) / 10.0));
                let power = power.sum_axis(Axis(0));
                let peak = power.iter().copied().fold(0.0, f64::max);
                let step = 0.5 / (power.len() as f64 * dt.unwrap_or(1.0));
                let level = |power: f64| (10.0 * (power / peak).log10()).max(LOWEST_DB);
                curves
                    .line(name, power.iter().enumerate().map(|(k, &p)| (k as f64 * step, level(p))))
            },
        )
    }
}
