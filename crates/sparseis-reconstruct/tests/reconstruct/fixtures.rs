//! Synthetic gathers and ways to damage them.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use sparseis_reconstruct::ndarray::ArrayD;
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

#[track_caller]
pub(crate) fn assert_snr(truth: &ArrayD<f32>, result: &ArrayD<f32>, least: f64) {
    let snr = sparseis_reconstruct::snr(truth, result).unwrap();
    assert!(snr >= least, "{snr:.1} dB is under {least:.1}");
}
