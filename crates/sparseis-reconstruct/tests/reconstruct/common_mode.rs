//! One waveform on all channels.

use sparseis_reconstruct::ndarray::{ArrayD, s};
use sparseis_reconstruct::{DenoiseOptions, Noise, denoise, snr};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};

use crate::fixtures::{assert_snr, noise};

const SAMPLES: usize = 200;

fn options() -> DenoiseOptions {
    DenoiseOptions::default().with_noise(vec![Noise::CommonMode])
}

fn dipping(grid: &[usize]) -> ArrayD<f32> {
    let axes: Vec<_> = grid.iter().map(|&len| regular_axis(len, 0.0, 10.0)).collect();
    let events = [(0.15, 5e-4), (0.7, -4e-4)];
    let events = events.map(|(time, slowness)| Event::linear(time, &vec![slowness; grid.len()]));
    let events = gather(&axes, SAMPLES, &Wavelet::ricker(25.0, 0.004).unwrap(), &events).unwrap();
    0.01 * noise(events.shape(), 1) + events
}

/// The gain falls from 1.5 to 0.5 over the traces.
fn with_stripes(truth: &ArrayD<f32>) -> ArrayD<f32> {
    let (mut data, traces) = (truth.clone(), truth.len() / SAMPLES);
    for (x, mut trace) in data.rows_mut().into_iter().enumerate() {
        trace.scaled_add(1.5 - x as f32 / traces as f32, &noise(&[SAMPLES], 2));
    }
    data
}

#[test]
fn stripes_go_from_lines_and_cubes_and_dipping_events_stay() {
    for grid in [&[64][..], &[16, 20]] {
        let truth = dipping(grid);
        let data = with_stripes(&truth);
        assert!(snr(&truth, &data).unwrap() < -10.0);
        assert_snr(&truth, &denoise(&data, &options()).unwrap().data, 22.0);
    }
}

#[test]
fn data_without_it_keeps_its_bits_also_where_a_mute_leaves_few_traces() {
    let mut data = dipping(&[64]);
    data.slice_mut(s![3.., ..45]).fill(0.0);
    assert_eq!(denoise(&data, &options()).unwrap().data, data);
}

#[test]
fn spikes_bad_channels_gaps_and_mutes_do_not_spread() {
    let mut truth = dipping(&[64]);
    let mut data = with_stripes(&truth);
    for own in [&mut truth, &mut data] {
        own.slice_mut(s![40.., ..30]).fill(0.0);
        own.slice_mut(s![10, ..]).mapv_inplace(|value| -value);
        own.slice_mut(s![20, ..]).mapv_inplace(|value| 1e-3 * value);
    }
    data.slice_mut(s![50, ..]).fill(0.0);
    data[[30, 100]] += 1e4;
    let mut result = denoise(&data, &options()).unwrap().data;
    result[[30, 100]] -= 1e4;
    assert!(result.slice(s![51.., ..30]).iter().all(|&value| value == 0.0));
    assert_snr(&truth, &result, 20.0);
}
