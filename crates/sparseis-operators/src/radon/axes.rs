//! The axes of the Radon operators, and their checks.

use sparseis_core::Error;

/// The most samples in a trace after padding.
const LONGEST: usize = 1 << 22;

/// The time axis of a Radon operator, in seconds, and the band that it keeps, in hertz.
///
/// ```
/// use sparseis_operators::{FrequencyRadon, RadonTime};
///
/// let time = RadonTime::new(500, 0.004).with_band(5.0, 60.0);
/// let radon = FrequencyRadon::<f32>::linear(&[0.0, 25.0], &[0.0, 2e-4], time)?;
/// assert!(radon.frequencies().iter().all(|f| (5.0..=60.0).contains(f)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RadonTime {
    pub(super) samples: usize,
    pub(super) dt: f64,
    pub(super) start: f64,
    pub(super) band: Option<(f64, f64)>,
}

impl RadonTime {
    /// `samples` samples, `dt` apart, from time zero, with every frequency.
    pub fn new(samples: usize, dt: f64) -> Self {
        Self { samples, dt, start: 0.0, band: None }
    }

    /// Keeps only the frequencies from `low` to `high`, both included.
    #[must_use]
    pub fn with_band(self, low: f64, high: f64) -> Self {
        Self { band: Some((low, high)), ..self }
    }

    /// Sets the time of the first sample, in data and model. Only hyperbolas depend on it.
    #[must_use]
    pub fn with_start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let Self { samples, dt, start, band } = *self;
        if !(1..=LONGEST).contains(&samples) {
            return Err(Error::invalid("samples", format!("{samples} is not from 1 to 2^22")));
        }
        if !(dt.is_normal() && dt > 0.0) {
            return Err(Error::invalid("sample interval", format!("{dt} s is not positive")));
        }
        if !start.is_finite() {
            return Err(Error::invalid("start time", "it is not finite"));
        }
        match band {
            Some((low, high)) if !(0.0 <= low && low <= high) => {
                Err(Error::invalid("band", format!("{low} to {high} Hz is not 0 ≤ low ≤ high")))
            }
            _ => Ok(()),
        }
    }

    /// The samples that hold a trace and a further `moveout` seconds.
    pub(super) fn samples_with(&self, moveout: f64) -> Result<usize, Error> {
        let samples = self.samples as f64 + (moveout / self.dt).ceil();
        if samples <= LONGEST as f64 {
            return Ok(samples as usize);
        }
        let reason =
            format!("a moveout of {moveout:.3e} s needs over 2^22 samples: check the units");
        Err(Error::invalid("slownesses", reason))
    }
}

pub(super) fn check_axis(name: &'static str, values: &[f64]) -> Result<(), Error> {
    if values.is_empty() {
        return Err(Error::invalid(name, "there are none"));
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::invalid(name, format!("entry {index} is not finite"))),
        None => Ok(()),
    }
}

/// The entries of `all` at `groups`.
pub(super) fn select<T: Copy>(all: &[T], groups: &[usize]) -> Result<Vec<T>, Error> {
    if groups.is_empty() {
        return Err(Error::invalid("groups", "there are none"));
    }
    let beyond = |group| Error::invalid("groups", format!("{group} is not below {}", all.len()));
    groups.iter().map(|&group| all.get(group).copied().ok_or_else(|| beyond(group))).collect()
}
