//! Quality control against a well.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use sparseis_core::vector;

use crate::Error;
use crate::error::require_positive;
use crate::signal::{Fourier, resample, unit, widened};

/// The samples of a log that are kept for each of a trace, at least.
const FINEST: f64 = 16.0;

/// Samples with their times.
#[derive(Clone, Copy, Debug)]
pub struct Sampled<'a> {
    pub(crate) samples: &'a [f32],
    pub(crate) start: f64,
    pub(crate) dt: f64,
}

impl<'a> Sampled<'a> {
    /// Samples every `dt` seconds from the time `start` on.
    pub fn new(samples: &'a [f32], start: f64, dt: f64) -> Self {
        Self { samples, start, dt }
    }

    fn end(&self) -> f64 {
        self.start + (self.samples.len() as f64 - 1.0) * self.dt
    }
}

/// The correlation coefficient of a reflectivity log and a trace after the same zero-phase
/// band-pass filter, which takes away what the log resolves and the seismic data cannot.
///
/// The log is resampled to the times of the trace, and they are compared where they overlap. The
/// filter passes `band_hz` and falls to zero as a cosine, at half the lower corner and at 1.25 times
/// the upper one.
///
/// ```
/// use sparseis_deconv::{Sampled, well_correlation};
///
/// let (mut log, mut trace) = ([0.0; 400], [0.0; 300]);
/// (log[100], trace[100]) = (0.2, 5.0);
/// let (log, trace) = (Sampled::new(&log, 0.1, 0.001), Sampled::new(&trace, 0.0, 0.002));
/// assert!(well_correlation(log, trace, [15.0, 120.0])? > 0.999);
/// # Ok::<(), sparseis_deconv::Error>(())
/// ```
///
/// # Errors
/// If the band is empty or begins above the Nyquist frequency, if the two do not overlap, or if
/// either is zero or not finite where they do.
pub fn well_correlation(log: Sampled, trace: Sampled, band_hz: [f64; 2]) -> Result<f64, Error> {
    let (overlap, log) = on_trace(log, trace)?;
    let ([low, high], nyquist) = (band_hz, 0.5 / trace.dt);
    if !(0.0 <= low && low < high && low < nyquist) {
        let reason = format!("{low} to {high} Hz holds nothing of 0 to {nyquist} Hz");
        return Err(Error::invalid("band", reason));
    }
    let gain = |hertz: f64| {
        let rise = if hertz >= low { 1.0 } else { 2.0 * hertz / low - 1.0 };
        let fall = 5.0 - 4.0 * hertz / high;
        (FRAC_PI_2 * rise.min(fall).clamp(0.0, 1.0)).sin().powi(2)
    };
    let fourier = Fourier::new(2 * overlap.len());
    let passed = |name, series: Vec<f64>| {
        unit(fourier.filtered(&series, |cycles| gain(cycles / trace.dt).into())).ok_or_else(|| {
            Error::invalid(name, "it is zero or not finite where the log and the trace overlap")
        })
    };
    let (log, trace) = (passed("well log", log)?, widened(&trace.samples[overlap]));
    Ok(vector::dot(&log, &passed("trace at the well", trace)?))
}

/// The samples of the trace that the log overlaps, and the log at their times.
pub(crate) fn on_trace(log: Sampled, trace: Sampled) -> Result<(Range<usize>, Vec<f64>), Error> {
    let overlap = overlap(log, trace)?;
    // The sinc filter is slow on a log that is far finer than the trace, so runs are averaged first.
    let run = ((trace.dt / log.dt / FINEST) as usize).clamp(1, log.samples.len().max(1));
    let means: Vec<f32> =
        log.samples.chunks(run).map(|part| part.iter().sum::<f32>() / run as f32).collect();
    let (start, dt) = (log.start + 0.5 * (run - 1) as f64 * log.dt, run as f64 * log.dt);
    let first = (trace.start + overlap.start as f64 * trace.dt - start) / dt;
    let values = resample(&means, first, trace.dt / dt, overlap.len()).collect();
    Ok((overlap, values))
}

pub(crate) fn overlap(log: Sampled, trace: Sampled) -> Result<Range<usize>, Error> {
    require_positive("sample interval of the log", log.dt)?;
    require_positive("sample interval of the trace", trace.dt)?;
    let index_of = |time: f64| (time - trace.start) / trace.dt;
    let first = (index_of(log.start) - 1e-6).ceil() as usize;
    let end = ((index_of(log.end()) + 1.0 + 1e-6) as usize).min(trace.samples.len());
    if first >= end {
        let [log, trace] =
            [log, trace].map(|one| format!("{:.3} to {:.3} s", one.start, one.end()));
        return Err(Error::invalid(
            "well log",
            format!("{log} does not overlap the trace's {trace}"),
        ));
    }
    Ok(first..end)
}
