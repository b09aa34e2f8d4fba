//! Gains that make faint parts of a section visible.

use std::fmt;

use ndarray::{Array2, ArrayRef2, ArrayView1, Zip};
use strum::{Display, EnumString, VariantNames};

use crate::percentile::{self, USUAL_CLIP};

/// The AGC window is this share of a trace, and within these numbers of samples.
const WINDOW_SHARE: usize = 8;
const WINDOW_LIMITS: [usize; 2] = [25, 251];
/// AGC takes the median of so many live traces, so that a loud or a weak channel still shows.
const MEDIAN_TRACES: usize = 5;
/// No trace is raised above this RMS, so that a few loud channels do not set the clip.
const LOUDEST: f64 = 2.0;
/// AGC stops at this share of a trace's mean power, so that silence stays white.
const POWER_FLOOR: f64 = 1e-7;
/// A stretch of a trace whose RMS is below this share of the clip is hard to see.
const FAINT: f64 = 0.08;
/// Stacks have fewer faint stretches than this share, and most raw records twice as many.
const MOST_FAINT: f64 = 0.3;
/// No recording is quieter than this share of the clip: only mutes, synthetics and spikes are.
const SILENT: f64 = 1e-6;
/// Of what is faint in a recording, quantisation and inner mutes may make this share silent.
const MOST_SILENT: f64 = 0.1;

/// How a [`Gain`] is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum GainMethod {
    /// AGC if much of the data would be too faint to see, as in a raw record, and otherwise none.
    #[default]
    Auto,
    /// True amplitudes.
    None,
    /// Automatic gain control: one over the RMS in a sliding window.
    Agc,
    /// The square of the time.
    Tpow,
}

/// A factor for each sample of (traces, samples). It is found once, and applied to all the sections
/// that are to be compared. It displays as its name, for a title.
///
/// ```
/// use sparseis_plot::{Gain, GainMethod, ndarray::Array2};
///
/// let record = Array2::from_shape_fn((24, 400), |(_, t)| (t as f32).sin() * 0.98f32.powi(t as i32));
/// let gain = Gain::new(GainMethod::Auto, &record, 0.0);
/// assert_eq!(gain.to_string(), "AGC over 51 samples");
/// assert!(gain.apply(&record)[[0, 300]].abs() > 0.5);
/// ```
#[derive(Clone, Debug)]
pub struct Gain {
    name: String,
    factors: Array2<f64>,
}

impl Gain {
    /// The gain for data whose first sample is `delay` samples after time zero. A trace that is all
    /// zeros gets the gain of the live ones around it.
    pub fn new(method: GainMethod, data: &ArrayRef2<f32>, delay: f64) -> Self {
        let data = data.mapv(|value| if value.is_finite() { value } else { 0.0 });
        let (shape, samples) = (data.dim(), data.ncols());
        let window = (samples / WINDOW_SHARE).clamp(WINDOW_LIMITS[0], WINDOW_LIMITS[1]) | 1;
        let (name, factors) = match method {
            GainMethod::Auto if !is_largely_faint(&data, window / 2) => {
                return Self::new(GainMethod::None, &data, delay);
            }
            GainMethod::Auto | GainMethod::Agc => {
                (format!("AGC over {window} samples"), agc(&data, window))
            }
            GainMethod::Tpow => {
                let time = |sample: usize| (delay + sample as f64).max(0.0);
                let factor = |(_, sample)| (time(sample) / time(samples).max(1.0)).powi(2);
                ("gain t²".into(), Array2::from_shape_fn(shape, factor))
            }
            GainMethod::None => ("no gain".into(), Array2::ones(shape)),
        };
        Self { name, factors }
    }

    /// The data times the gain.
    ///
    /// # Panics
    /// If the data has another shape than that for which the gain was found.
    pub fn apply(&self, data: &ArrayRef2<f32>) -> Array2<f32> {
        Zip::from(data).and(&self.factors).map_collect(|&value, factor| {
            let gained = (f64::from(value) * factor) as f32;
            if value.is_finite() { gained.clamp(f32::MIN, f32::MAX) } else { value }
        })
    }
}

impl fmt::Display for Gain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

/// Whether a recording, and not data that is silent between its events, is faint in many of its
/// stretches of this many samples.
fn is_largely_faint(data: &Array2<f32>, stretch: usize) -> bool {
    let clip = percentile::of_magnitudes(data, USUAL_CLIP);
    let (mut samples, mut silent, mut stretches, mut faint) = (0, 0, 0, 0);
    for trace in data.rows() {
        let trace: Vec<f64> = trace.iter().map(|&value| f64::from(value) / clip).collect();
        let heard = |value: &f64| value.abs() > SILENT;
        let Some((first, last)) = trace.iter().position(heard).zip(trace.iter().rposition(heard))
        else {
            continue;
        };
        let unmuted = &trace[first..=last];
        samples += unmuted.len();
        silent += unmuted.iter().filter(|value| !heard(value)).count();
        for part in unmuted.chunks_exact(stretch) {
            stretches += 1;
            let energy: f64 = part.iter().map(|value| value * value).sum();
            faint += usize::from(energy < stretch as f64 * FAINT * FAINT);
        }
    }
    let (faint, silent) = (faint as f64 / f64::from(stretches), silent as f64 / samples as f64);
    faint > MOST_FAINT && silent < MOST_SILENT * faint
}

fn agc(data: &Array2<f32>, window: usize) -> Array2<f64> {
    let traces = data.rows().into_iter().enumerate();
    let live = traces.filter(|(_, trace)| trace.iter().any(|&value| value != 0.0));
    let (live, powers): (Vec<_>, Vec<_>) = live.map(|(at, t)| (at, power(t, window))).unzip();
    let mut factors = Array2::ones(data.dim());
    if live.is_empty() {
        return factors;
    }
    let mut around = Vec::new();
    for (trace, mut factors) in factors.rows_mut().into_iter().enumerate() {
        // Equally many to each side follow a trend across the traces, even at the edges.
        let (before, after) =
            (live.partition_point(|&at| at < trace), live.partition_point(|&at| at <= trace));
        let side = (MEDIAN_TRACES / 2).min(before).min(live.len() - after);
        let first = (before - side).min(live.len() - 1);
        let nearest = &powers[first..(after + side).max(first + 1)];
        for (sample, factor) in factors.iter_mut().enumerate() {
            around.clear();
            around.extend(nearest.iter().map(|power| power[sample]));
            around.sort_unstable_by(f64::total_cmp);
            let middle = [(around.len() - 1) / 2, around.len() / 2].map(|at| around[at].sqrt());
            *factor = (middle[0] * middle[1]).sqrt().recip();
            if let [own] = &powers[before..after] {
                *factor = factor.min(LOUDEST / own[sample].sqrt());
            }
        }
    }
    factors
}

/// The mean square in a sliding window, and the floor.
fn power(trace: ArrayView1<f32>, window: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    trace.iter().for_each(|&value| sums.push(sums[sums.len() - 1] + f64::from(value).powi(2)));
    let mean = |from: usize, to: usize| (sums[to] - sums[from]) / (to - from) as f64;
    let (len, half) = (trace.len(), window / 2);
    let floor = POWER_FLOOR * mean(0, len);
    (0..len).map(|at| mean(at.saturating_sub(half), len.min(at + half + 1)) + floor).collect()
}
