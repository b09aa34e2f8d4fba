//! Synthetic gathers and ways to damage them.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_reconstruct::ndarray::{Array2, ArrayD, IxDyn};
use sparseis_reconstruct::{InterpolateOptions, Interpolation, interpolate};
use sparseis_synth::{Event, Wavelet, gather};

/// Two crossing planes and a flat event at 4 ms, on axes in metres.
pub(crate) fn planes_at(axes: &[Vec<f64>], samples: usize) -> ArrayD<f32> {
    let length = samples as f64 * 0.004;
    let slowness = |all: [f64; 4]| all[..axes.len()].to_vec();
    let events = [
        Event::linear(0.2 * length, &slowness([3e-4, 1e-4, -1e-4, 2e-4])),
        Event::linear(0.5 * length, &slowness([0.0; 4])).with_amplitude(-0.6),
        Event::linear(0.8 * length, &slowness([-4e-4, 2e-4, 1e-4, -1e-4])).with_amplitude(0.8),
    ];
    gather(axes, samples, &Wavelet::ricker(25.0, 0.004).unwrap(), &events).unwrap()
}

/// [`planes_at`] traces 10 m apart.
pub(crate) fn planes(grid: &[usize], samples: usize) -> ArrayD<f32> {
    let axis = |&len: &usize| (0..len).map(|i| 10.0 * i as f64).collect();
    planes_at(&grid.iter().map(axis).collect::<Vec<_>>(), samples)
}

/// A shot of 96 traces with three hyperbolas, whose flanks alias once every second trace is gone.
pub(crate) fn shot() -> ArrayD<f32> {
    let offsets = (0..96).map(|i| 15.0 * f64::from(i)).collect();
    let events =
        [(0.25, 1500.0), (0.55, 1900.0), (0.8, 2500.0)].map(|(t, v)| Event::hyperbolic(t, v));
    gather(&[offsets], 280, &Wavelet::ricker(28.0, 0.004).unwrap(), &events).unwrap()
}

pub(crate) const RAW_SAMPLES: usize = 600;

/// An ungained land record of 60 traces at 4 ms, with the source at `source` traces from the first.
/// Its first arrivals, ground roll and air blast alias, and fall by up to 70 dB along the spread.
pub(crate) fn raw(source: f32, metres: f32) -> Array2<f32> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let coupling: Vec<f32> = (0..60).map(|_| random.random_range(0.7..1.4)).collect();
    Array2::from_shape_fn((60, RAW_SAMPLES), |(trace, sample)| {
        let (offset, time) = (metres * (trace as f32 - source).abs(), 0.004 * sample as f32);
        let ricker = |arrival: f32, hertz: f32| {
            let phase = (std::f32::consts::PI * hertz * (time - arrival)).powi(2);
            (1.0 - 2.0 * phase) * (-phase).exp()
        };
        let direct = [(1600.0, 30.0, 300.0), (450.0, 12.0, 200.0), (340.0, 55.0, 60.0)];
        let direct = direct.map(|(speed, hertz, size)| size * ricker(0.04 + offset / speed, hertz));
        let reflection = |index: u8| {
            let apex = 0.3 + 0.09 * f32::from(index) + 0.03 * f32::from(index).powi(2).sin();
            let arrival = apex.hypot(offset / (1800.0 + 600.0 * apex));
            (2.4 * f32::from(index)).cos() * ricker(arrival, 28.0) / (10.0 * arrival.powi(3))
        };
        let signal = direct.iter().sum::<f32>() * (1.0 + offset / 10.0).powf(-1.6)
            + (0..23).map(reflection).sum::<f32>();
        coupling[trace] * signal + random.random_range(-1e-3..1e-3)
    })
}

/// Zeroes the traces whose row-major index `is_lost`.
pub(crate) fn without(data: &ArrayD<f32>, is_lost: impl Fn(usize) -> bool) -> ArrayD<f32> {
    let mut data = data.clone();
    let lost = data.rows_mut().into_iter().enumerate().filter(|(index, _)| is_lost(*index));
    lost.for_each(|(_, mut trace)| trace.fill(0.0));
    data
}

/// Zeroes a random share of the traces.
pub(crate) fn thinned(data: &ArrayD<f32>, share: f64, seed: u64) -> ArrayD<f32> {
    let count = data.rows().into_iter().count();
    let lost = (share * count as f64) as usize;
    let lost =
        rand::seq::index::sample(&mut ChaCha8Rng::seed_from_u64(seed), count, lost).into_vec();
    without(data, |index| lost.contains(&index))
}

/// The SNR of each trace that `damaged` lacks, under a gain that evens out the truth: the inverse root
/// of its power over 25 samples, in the median of five traces, plus a hundredth of the mean.
pub(crate) fn gained_snrs(
    truth: &ArrayD<f32>,
    damaged: &ArrayD<f32>,
    result: &ArrayD<f32>,
) -> Vec<f64> {
    let rows = |data: &ArrayD<f32>| {
        Vec::from_iter(data.rows().into_iter().map(|row| row.mapv(f64::from).to_vec()))
    };
    let (truth, damaged, result) = (rows(truth), rows(damaged), rows(result));
    let power = |trace: &Vec<f64>| -> Vec<f64> {
        let around = |t: usize| {
            let near = t.saturating_sub(75)..trace.len().min(t + 76);
            let weight = |u: usize| 1.0 / (0.5 * (u.abs_diff(t) as f64 / 25.0).powi(2)).exp();
            near.clone().map(|u| weight(u) * trace[u].powi(2)).sum::<f64>()
                / near.map(weight).sum::<f64>()
        };
        (0..trace.len()).map(around).collect()
    };
    let powers: Vec<_> = truth.iter().map(power).collect();
    let snr = |cell: usize| {
        let median = |t: usize| {
            let mut near =
                [0, 1, 2, 3, 4].map(|i| powers[(cell + i).clamp(2, truth.len() + 1) - 2][t]);
            near.sort_by(f64::total_cmp);
            near[2]
        };
        let level: Vec<f64> = (0..truth[cell].len()).map(median).collect();
        let floor = 0.01 * mean(&level);
        let energy = |value: &dyn Fn(usize) -> f64| {
            (0..level.len()).map(|t| value(t).powi(2) / (level[t] + floor)).sum::<f64>()
        };
        (10.0
            * (energy(&|t| truth[cell][t]) / energy(&|t| truth[cell][t] - result[cell][t])).log10())
        .clamp(-10.0, 40.0)
    };
    (0..truth.len())
        .filter(|&cell| damaged[cell].iter().all(|&value| value == 0.0))
        .map(snr)
        .collect()
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Checks the mean of [`gained_snrs`], and returns it.
#[track_caller]
pub(crate) fn assert_gained(
    truth: &ArrayD<f32>,
    damaged: &ArrayD<f32>,
    result: &ArrayD<f32>,
    least: f64,
) -> f64 {
    let snr = mean(&gained_snrs(truth, damaged, result));
    assert!(snr >= least, "{snr:.1} dB after gain is under {least:.1}");
    snr
}

/// Gaussian noise of unit power.
pub(crate) fn noise(shape: &[usize], seed: u64) -> ArrayD<f32> {
    sparseis_synth::gaussian_noise(&ArrayD::<f32>::ones(shape), 0.0, seed).unwrap()
}

pub(crate) fn restored(data: &ArrayD<f32>) -> Interpolation<IxDyn> {
    restored_with(data, |_| ())
}

pub(crate) fn restored_with(
    data: &ArrayD<f32>,
    change: impl FnOnce(&mut InterpolateOptions),
) -> Interpolation<IxDyn> {
    let mut options = InterpolateOptions::default();
    change(&mut options);
    interpolate(data, &options).unwrap()
}

#[track_caller]
pub(crate) fn assert_snr(truth: &ArrayD<f32>, result: &ArrayD<f32>, least: f64) {
    let snr = sparseis_reconstruct::snr(truth, result).unwrap();
    assert!(snr >= least, "{snr:.1} dB is under {least:.1}");
}
