//! Dispersive surface waves.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use rustfft::num_complex::Complex64;

use crate::error::{Error, is_positive, require, require_shape};
use crate::wavelet::inverse_fft;

/// The quality factor of the soil.
const QUALITY: f64 = 60.0;
/// Waves spread from a source of this radius, in metres, and so are finite at zero offset.
const RADIUS: f64 = 30.0;
/// The transform is this many times as long as the record and the slowest arrival, lest that wrap.
const PADDING: f64 = 2.0;
const MOST_POINTS: f64 = 1e8;

/// One mode of ground roll on a shot, with a peak of about one beside the source.
///
/// Its spectrum is that of a Ricker wavelet at `peak_hz`, one period late. The phase velocity falls
/// from `velocities[1]` at zero frequency to `velocities[0]`, as `exp(−f²/2 peak²)`. It spreads as the
/// inverse root of the offset, and is absorbed with a Q of 60. Add several for higher modes.
///
/// ```
/// use sparseis_synth::{ground_roll, regular_axis};
///
/// let roll = ground_roll(&regular_axis(48, 25.0, 25.0), 500, 0.004, 12.0, [300.0, 600.0])?;
/// // At 600 m nothing arrives in the first 0.8 s.
/// assert!(roll.row(23).iter().take(200).all(|value| value.abs() < 1e-4));
/// # Ok::<(), sparseis_synth::Error>(())
/// ```
///
/// # Errors
/// Unless there are offsets and samples, all is finite, the velocities rise from above zero, and the
/// peak lies under the Nyquist frequency.
pub fn ground_roll(
    offsets: &[f64],
    samples: usize,
    dt: f64,
    peak_hz: f64,
    velocities: [f64; 2],
) -> Result<Array2<f32>, Error> {
    let [slow, fast] = velocities;
    require_shape(&[offsets.len(), samples])?;
    require(is_positive(dt), "dt", "it must be positive")?;
    let in_band = is_positive(peak_hz) && peak_hz * dt < 0.5;
    require(in_band, "peak frequency", "it must lie between 0 and the Nyquist frequency")?;
    require(
        is_positive(slow) && is_positive(fast) && slow <= fast,
        "velocities",
        "they must rise from above 0",
    )?;
    let latest = |x: &f64| (x.abs() * fast / (slow * slow) + 2.0 / peak_hz) / dt;
    let is_near = offsets.iter().all(|x| latest(x) < MOST_POINTS);
    require(is_near, "offsets", "the waves must reach them within 10^8 samples")?;

    let mut shot = Array2::zeros((offsets.len(), samples));
    for (x, mut trace) in offsets.iter().zip(shot.rows_mut()) {
        let len = ((PADDING * latest(x).max(samples as f64)) as usize).next_power_of_two();
        let bin = |k: usize| {
            let (f, x) = (k as f64 / (len as f64 * dt), x.abs());
            let square = (f / peak_hz).powi(2);
            let time = x / (slow + (fast - slow) * (-0.5 * square).exp());
            let ricker = 2.0 * square * (-square).exp() / (PI.sqrt() * peak_hz * dt);
            let size = ricker * (-PI * f * time / QUALITY).exp() / (1.0 + x / RADIUS).sqrt();
            Complex64::from_polar(2.0 * size, -TAU * f * (time + 1.0 / peak_hz))
        };
        let mut spectrum: Vec<_> = (0..len / 2).map(bin).collect();
        spectrum.resize(len, Complex64::ZERO);
        inverse_fft(&mut spectrum);
        trace.iter_mut().zip(spectrum).for_each(|(sample, value)| *sample = value.re as f32);
    }
    Ok(shot)
}
