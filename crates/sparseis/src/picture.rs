//! The gain and the clip of the sections in a picture.

use std::fmt;

use ndarray::{Array2, Zip};
use sparseis_plot::{Gain, GainMethod, Image, USUAL_CLIP};

use crate::values::{named, percent};

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct PictureArgs {
    /// The picture's gain; tpow is time squared [default: auto, which is agc if much would be too faint to see]
    #[arg(long, value_parser = named::<GainMethod>())]
    pub(crate) gain: Option<GainMethod>,
    /// The percentile of the amplitudes at which the picture's colours saturate; less shows fainter events
    #[arg(long, value_name = "PERCENT", default_value_t = USUAL_CLIP, value_parser = percent, allow_negative_numbers = true)]
    clip: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct TimeAxis {
    pub(crate) dt: Option<f64>,
    /// The time of the first sample.
    pub(crate) delay: f64,
}

impl TimeAxis {
    /// The label, the first value and the step.
    pub(crate) fn labelled(self) -> (&'static str, f64, f64) {
        self.dt.map_or(("Sample", 1.0, 1.0), |dt| ("Time (s)", self.delay, dt))
    }
}

/// What all sections of one picture share. It displays as a part of their title.
pub(crate) struct Look {
    pub(crate) gain: Gain,
    pub(crate) time: TimeAxis,
    clip: f64,
}

impl Look {
    pub(crate) fn new(asked: PictureArgs, data: &Array2<f32>, time: TimeAxis) -> Self {
        let delay = time.dt.map_or(0.0, |dt| time.delay / dt);
        Self {
            gain: Gain::new(asked.gain.unwrap_or_default(), data, delay),
            time,
            clip: asked.clip,
        }
    }

    /// A section of data that has its gain.
    pub(crate) fn section(&self, title: &str, gained: &Array2<f32>) -> Image {
        let (label, first, step) = self.time.labelled();
        Image::section(title, gained, None).y_axis(label, first, step).clipped(self.clip)
    }
}

impl fmt::Display for Look {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, clip {}%", self.gain, self.clip)
    }
}

/// What the gain of a job's input and result is found from. It is the result, which has no bursts,
/// without its fills, so that weak ones look weak. It keeps the usual level of what was removed, lest
/// the gain blow up the input where the result is silent, as before the first breaks.
pub(crate) fn setting_the_gain(before: &Array2<f32>, after: &Array2<f32>) -> Array2<f32> {
    let mut kept = after.clone();
    for (mut trace, input) in kept.rows_mut().into_iter().zip(before.rows()) {
        if input.iter().all(|&sample| sample == 0.0) {
            trace.fill(0.0);
        }
    }
    let recorded = before.iter().zip(after).filter(|&(&input, _)| input != 0.0);
    let mut removed: Vec<f32> = recorded.map(|(input, result)| (input - result).abs()).collect();
    if !removed.is_empty() {
        let middle = removed.len() / 2;
        let usual = 2.0 * *removed.select_nth_unstable_by(middle, f32::total_cmp).1;
        let restore = |kept: &mut f32, input: &f32| *kept += (input - *kept).max(-usual).min(usual);
        Zip::from(&mut kept).and(before).for_each(restore);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_sees_removed_noise_but_neither_bursts_nor_fills() {
        let mut before = Array2::from_shape_fn((4, 9), |(x, _)| if x == 3 { 0.0 } else { 0.5 });
        before[[1, 4]] = 100.0;
        let after = Array2::from_shape_fn((4, 9), |(x, _)| if x == 3 { 7.0 } else { 0.0 });

        let mut expected = before.clone();
        expected[[1, 4]] = 1.0;
        assert_eq!(setting_the_gain(&before, &after), expected);
    }
}
