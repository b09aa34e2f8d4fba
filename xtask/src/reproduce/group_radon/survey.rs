//! The synthetic gathers: three linear events under erratic noise.

use anyhow::Result;
use ndarray::{Array2, ArrayD, ArrayRef, Axis, Dimension};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::index;
use sparseis_operators::{FrequencyRadon, RadonTime, TraceMask};
use sparseis_plot::Image;
use sparseis_synth::{Erratic, Event, Wavelet, erratic_noise, gather, regular_axis};

pub(super) const DT: f64 = 0.004;
pub(super) const BAND: (f64, f64) = (2.0, 70.0);
/// Whole traces of noise, under which ℓ2-ℓ1 and ℓ1-ℓ1 inversion of the line give the paper's SNRs.
pub(super) const BAD_TRACES: Noise = Noise { kind: Erratic::Traces { share: 0.73 }, snr: -12.0 };
/// A burst on every trace, under which τ-p inversion does.
pub(super) const BURSTS: Noise =
    Noise { kind: Erratic::Bursts { share: 1.0, samples: 185 }, snr: -13.0 };
/// Intercept, slowness along each axis, and amplitude. No slowness lies on an operator's grid.
pub(super) const EVENTS: [(f64, [f64; 2], f64); 3] = [
    (0.25, [2.63e-4, -1.17e-4], 1.0),
    (0.5, [-3.14e-4, 0.88e-4], -0.9),
    (0.72, [0.57e-4, 2.46e-4], 0.8),
];

#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub(super) kind: Erratic,
    pub(super) snr: f64,
}

pub(super) struct Survey {
    pub(super) offsets: Vec<f64>,
    pub(super) slownesses: Vec<f64>,
    pub(super) radon: FrequencyRadon<f32>,
    pub(super) clean: ArrayD<f32>,
}

impl Survey {
    pub(super) fn line() -> Result<Self> {
        Self::new(1, 61, 101)
    }

    pub(super) fn cube(side: usize) -> Result<Self> {
        Self::new(2, side, 41)
    }

    fn new(axes: usize, traces: usize, slownesses: usize) -> Result<Self> {
        const SAMPLES: usize = 250;
        let offsets = regular_axis(traces, -5.0 * (traces - 1) as f64, 10.0);
        let slownesses = regular_axis(slownesses, -5e-4, 1e-3 / (slownesses - 1) as f64);
        let events =
            EVENTS.map(|(time, p, size)| Event::linear(time, &p[..axes]).with_amplitude(size));
        let wavelet = Wavelet::ricker(25.0, DT)?;
        let clean = gather(&vec![offsets.clone(); axes], SAMPLES, &wavelet, &events)?;
        let time = RadonTime::new(SAMPLES, DT).with_band(BAND.0, BAND.1);
        let radon = match axes {
            1 => FrequencyRadon::linear(&offsets, &slownesses, time),
            _ => FrequencyRadon::linear_3d([&offsets; 2], [&slownesses; 2], time),
        }?;
        Ok(Self { offsets, slownesses, radon, clean })
    }

    pub(super) fn noisy(&self, noise: Noise, seed: u64) -> Result<ArrayD<f32>> {
        Ok(erratic_noise(&self.clean, noise.kind, noise.snr, seed)? + &self.clean)
    }

    /// A picture of a panel whose rows are this survey's slownesses.
    pub(super) fn over_slowness(&self, image: Image) -> Image {
        let [first, second] = [0, 1].map(|i| 1e3 * self.slownesses[i]);
        image.x_axis("slowness (s/km)", first, second - first)
    }
}

/// The data with a random share of its traces set to zero.
pub(super) fn without_traces(data: &ArrayD<f32>, missing: f64, seed: u64) -> ArrayD<f32> {
    let mut data = data.clone();
    let mut traces: Vec<_> = data.rows_mut().into_iter().collect();
    let count = (missing * traces.len() as f64).round() as usize;
    // The seed is not the noise's, or the traces removed would be the noisy ones.
    for trace in index::sample(&mut ChaCha8Rng::seed_from_u64(!seed), traces.len(), count) {
        traces[trace].fill(0.0);
    }
    data
}

/// The operator that keeps the traces which are not all zeros.
pub(super) fn live_traces(data: &ArrayD<f32>) -> Result<TraceMask<f32>> {
    let time = Axis(data.ndim() - 1);
    let live = data.map_axis(time, |trace| trace.iter().any(|&value| value != 0.0));
    Ok(TraceMask::new(&live, data.len_of(time))?)
}

/// A picture of a gather, or of some slices of a cube side by side.
pub(super) fn section<D: Dimension>(title: &str, data: &ArrayRef<f32, D>) -> Image {
    let mut data = data.view().into_dyn();
    if let [slices, _, _] = *data.shape() {
        data.slice_axis_inplace(Axis(0), ndarray::Slice::new(0, None, slices.div_ceil(3) as isize));
    }
    let samples = data.len_of(Axis(data.ndim() - 1));
    let traces =
        Array2::from_shape_vec((data.len() / samples, samples), data.iter().copied().collect());
    Image::section(title, &traces.expect("whole traces"), DT)
}
