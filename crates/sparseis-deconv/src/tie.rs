//! The tie of a well: the shift and the phase at which its synthetic fits the trace.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;
use sparseis_core::vector;

use crate::signal::{Fourier, unit, unmuted, widened};
use crate::well::{Sampled, on_trace};
use crate::{Error, Wavelet};

/// Shifts are tried at this many to a sample.
const REFINEMENT: usize = 16;

/// How a log's synthetic, its reflectivity convolved with a wavelet, fits the trace at the well.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WellTie {
    /// The correlation coefficient of the two as they are.
    pub correlation: f64,
    /// That after the shift and the rotation.
    pub best_correlation: f64,
    /// What an unrelated log of the same spectrum would pass one time in twenty. Below it, the shift
    /// and the phase mean nothing.
    pub chance: f64,
    /// The seconds to add to the log's times.
    pub shift: f64,
    /// The degrees to add to the wavelet's phase, from −180 to 180.
    pub rotation_degrees: f64,
    /// The constant phase of the wavelet after that: 0 is a peak, and 180 a trough, at an increase
    /// of impedance.
    pub phase_degrees: f64,
    /// The standard error of both.
    pub phase_error_degrees: f64,
    /// The factor that gives the synthetic the trace's RMS.
    pub scale: f64,
    /// The wavelet after the rotation, not scaled.
    pub wavelet: Wavelet,
    /// The synthetic after shift, rotation and scaling, at the times of the trace.
    pub synthetic: Vec<f32>,
    /// The samples of the trace that were compared with that.
    pub window: Range<usize>,
}

impl WellTie {
    /// The largest shift that is tried, in seconds.
    pub const MOST_SHIFT: f64 = 0.05;
}

/// Ties a reflectivity log to a trace, given a wavelet at the trace's interval.
///
/// The shift is where the envelope of the cross-correlation of synthetic and trace peaks, and the
/// rotation is its phase there.
///
/// ```
/// use sparseis_deconv::{Sampled, Wavelet, well_tie};
///
/// let wavelet = Wavelet::new(&[-0.5, 1.0, -0.5], 1)?;
/// let (mut log, mut trace) = ([0.0; 200], [1e-6; 200]);
/// log[100] = 0.1;
/// trace[102..105].copy_from_slice(&[0.5, -1.0, 0.5]);
/// let tie = well_tie(Sampled::new(&log, 0.0, 0.004), Sampled::new(&trace, 0.0, 0.004), &wavelet)?;
/// assert!((tie.shift - 0.012).abs() < 1e-4 && tie.phase_degrees.abs() > 179.0);
/// # Ok::<(), sparseis_deconv::Error>(())
/// ```
///
/// # Errors
/// If the two do not overlap, or if either is zero or not finite where they do.
pub fn well_tie(log: Sampled, trace: Sampled, wavelet: &Wavelet) -> Result<WellTie, Error> {
    let (overlap, contrasts) = on_trace(log, trace)?;
    let (data, len) = (widened(trace.samples), trace.samples.len());
    // A mute says nothing of the earth.
    let live = unmuted(&data);
    let within = |shift: f64| {
        let moved = |at: usize| ((at as f64 + shift).round() as usize).clamp(live.start, live.end);
        moved(overlap.start)..moved(overlap.end)
    };
    let mut reflectivity = vec![0.0; len];
    reflectivity[overlap.clone()].copy_from_slice(&contrasts);
    // Resampling keeps heights, but the contrasts within a sample add up.
    vector::scale(&mut reflectivity, trace.dt / log.dt);

    let most_shift = (WellTie::MOST_SHIFT / trace.dt).min(0.25 * overlap.len() as f64);
    let fourier = Fourier::new(2 * len + wavelet.samples().len());
    let pulse = fourier.spectrum(&widened(wavelet.samples()), wavelet.origin());
    let spectrum = fourier.spectrum(&reflectivity, 0);
    let synthetic = |shift: f64, rotation: f64| {
        let turn = |bin| Complex64::cis(rotation - TAU * fourier.frequency(bin) * shift);
        fourier.signal((0..pulse.len()).map(|bin| spectrum[bin] * pulse[bin] * turn(bin)), 0, len)
    };
    let part = |name, series: &[f64], window: &Range<usize>| {
        unit(series[window.clone()].to_vec()).ok_or_else(|| {
            Error::invalid(name, "it is zero or not finite where the log and the trace overlap")
        })
    };
    let pair = |synthetic: &[f64], window| -> Result<_, Error> {
        Ok([part("trace at the well", &data, &window)?, part("well log", synthetic, &window)?])
    };

    let [seen, modelled] = pair(&synthetic(0.0, 0.0), within(0.0))?;
    let cross = CrossSpectrum::new(&seen, &modelled);
    let (shift, rotation) = cross.best(most_shift);
    let (mut best, window) = (synthetic(shift, rotation), within(shift));
    let [a, b] = pair(&best, window.clone())?;
    let best_correlation = vector::dot(&a, &b);
    let scale = vector::norm(&data[window.clone()]) / vector::norm(&best[window.clone()]);
    vector::scale(&mut best, scale);

    let turned = pulse.iter().map(|bin| bin * Complex64::cis(rotation));
    let analytic = fourier.analytic(turned, wavelet.origin(), wavelet.samples().len());
    let rotated: Vec<f32> = analytic.iter().map(|sample| sample.re as f32).collect();
    let rotated = Wavelet::new(&rotated, wavelet.origin())?;
    let mut spike = vec![0.0; analytic.len()];
    spike[wavelet.origin()] = 1.0;
    let (_, phase) =
        CrossSpectrum::new(&widened(rotated.samples()), &spike).best(spike.len() as f64);
    Ok(WellTie {
        correlation: vector::dot(&seen, &modelled),
        best_correlation,
        chance: cross.chance(most_shift),
        shift: shift * trace.dt,
        rotation_degrees: rotation.to_degrees(),
        phase_degrees: phase.to_degrees(),
        phase_error_degrees: cross.phase_error(best_correlation).to_degrees().min(180.0),
        scale,
        wavelet: rotated,
        synthetic: best.iter().map(|&value| value as f32).collect(),
        window,
    })
}

/// Of two series of one length.
struct CrossSpectrum {
    bins: Vec<Complex64>,
    /// The points of the transform.
    size: usize,
    /// The RMS of the envelope of their correlation, were they unrelated and of unit norm.
    scatter: f64,
    /// The mean and the deviation of the frequencies that they share, in cycles per sample.
    band: (f64, f64),
}

impl CrossSpectrum {
    fn new(seen: &[f64], modelled: &[f64]) -> Self {
        let fourier = Fourier::new(2 * seen.len());
        let pairs = fourier.spectrum(seen, 0).into_iter().zip(fourier.spectrum(modelled, 0));
        let bins: Vec<_> = pairs.map(|(a, b)| a * b.conj()).collect();
        let moment = |power: i32| -> f64 {
            let term =
                |(at, bin): (usize, &Complex64)| bin.norm() * fourier.frequency(at).powi(power);
            bins.iter().enumerate().map(term).sum()
        };
        let mean = moment(1) / moment(0);
        let band = (mean, (moment(2) / moment(0) - mean * mean).max(1e-12).sqrt());
        let size = fourier.len();
        let scatter = 2.0 * vector::norm(&bins) / ((size * seen.len()) as f64).sqrt();
        Self { bins, size, scatter, band }
    }

    /// The delay of the envelope's peak in samples, and the phase there in radians.
    fn best(&self, most_shift: f64) -> (f64, f64) {
        let reach = ((most_shift * REFINEMENT as f64) as usize).min(REFINEMENT * self.size / 2 - 1);
        let fine = Fourier::new(REFINEMENT * self.size);
        let lags = fine.analytic(self.bins.iter().copied(), reach, 2 * reach + 1);
        let by_height = |a: &usize, b: &usize| lags[*a].norm_sqr().total_cmp(&lags[*b].norm_sqr());
        let peak = (0..lags.len()).max_by(by_height).unwrap_or(reach);
        ((peak as f64 - reach as f64) / REFINEMENT as f64, lags[peak].arg())
    }

    /// The envelope has Rayleigh's distribution, and so many independent values among the shifts.
    fn chance(&self, most_shift: f64) -> f64 {
        let tries = 1.0 + 2.0 * most_shift * TAU * self.band.1;
        (self.scatter * (20.0 * tries).ln().sqrt()).min(1.0)
    }

    /// A shift can stand in for a rotation, the more so the narrower the band.
    fn phase_error(&self, correlation: f64) -> f64 {
        let (mean, deviation) = self.band;
        let misfit = (1.0 - correlation * correlation).max(0.0).sqrt() / correlation.max(1e-9);
        misfit * self.scatter / 2f64.sqrt() * mean.hypot(deviation) / deviation
    }
}
