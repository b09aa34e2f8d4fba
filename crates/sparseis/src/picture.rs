//! The gain and the clip of the sections in a picture.

use std::fmt;

use ndarray::Array2;
use sparseis_plot::{Gain, GainMethod, Image, USUAL_CLIP};

use crate::values::{named, percent};

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct PictureArgs {
    /// The picture's gain; tpow is time squared [default: auto, which is agc if much would be too faint to see]
    #[arg(long, value_parser = named::<GainMethod>())]
    pub(crate) gain: Option<GainMethod>,
    /// The percentile of the amplitudes at which its colours saturate; less shows fainter events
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
