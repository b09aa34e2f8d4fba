//! The quality of the default denoising.

use sparseis_reconstruct::ndarray::{Array2, ArrayD, Axis, IxDyn, Slice, s};
use sparseis_reconstruct::{ChangeReason, DenoiseOptions, Denoising, denoise};
use sparseis_synth::{Erratic, Wavelet, erratic_noise, gaussian_noise};

use crate::fixtures::{assert_snr, noise, planes, shot, thinned};

fn cleaned(data: &ArrayD<f32>) -> Denoising<IxDyn> {
    denoise(data, &DenoiseOptions::default()).unwrap()
}

#[test]
fn spikes_bursts_and_bad_traces_go_and_gaps_are_filled() {
    for truth in [shot(), planes(&[12, 16], 120), planes(&[6, 7, 8], 80)] {
        for kind in [
            Erratic::Spikes { share: 0.002 },
            Erratic::Bursts { share: 0.15, samples: 40 },
            Erratic::Traces { share: 0.1 },
        ] {
            let noisy = &truth + &erratic_noise(&truth, kind, -8.0, 1).unwrap();
            assert_snr(&truth, &cleaned(&thinned(&noisy, 0.2, 2)).data, 15.0);
        }
    }
}

#[test]
fn four_bad_traces_side_by_side() {
    let truth = shot();
    let mut noisy = truth.clone();
    let noise = gaussian_noise(&truth, -15.0, 3).unwrap();
    let bad = Slice::from(40..44);
    noisy.slice_axis_mut(Axis(0), bad).assign(&noise.slice_axis(Axis(0), bad));

    let result = cleaned(&noisy);
    assert_eq!(result.report.changed_traces, 4);
    assert_snr(&truth, &result.data, 25.0);
}

#[test]
fn a_spike_of_any_size() {
    let truth = shot();
    let mut noisy = truth.clone();
    noisy[[50, 100]] = 1e30;
    assert_snr(&truth, &cleaned(&noisy).data, 40.0);
}

#[test]
fn data_without_erratic_noise_is_not_touched() {
    let signal = shot();
    for data in
        [&signal + &gaussian_noise(&signal, 10.0, 1).unwrap(), signal, planes(&[9, 12], 100)]
    {
        let result = cleaned(&data);
        assert_eq!(result.report.changed_samples, 0);
        assert_eq!(result.data, data);
    }
}

#[test]
fn swell_goes_from_eight_traces_side_by_side_and_the_signal_above_it_stays() {
    let truth = shot();
    let swell = Wavelet::ricker(3.0, 0.004).unwrap().convolve(&noise(&[8, 280], 2));
    let mut noisy = truth.clone();
    noisy.slice_axis_mut(Axis(0), Slice::from(40..48)).scaled_add(0.15, &swell);

    let result = cleaned(&noisy);
    let changes = result.report.changes.iter().map(|change| (change.cell, change.reason));
    assert_eq!(
        Vec::from_iter(changes),
        Vec::from_iter((40..48).map(|at| (at, ChangeReason::Swell)))
    );
    let within = |all: &ArrayD<f32>| all.slice_axis(Axis(0), Slice::from(40..48)).to_owned();
    assert_snr(&within(&truth), &within(&result.data), 12.0);
    assert_eq!(result.data.index_axis(Axis(0), 48), truth.index_axis(Axis(0), 48));
}

#[test]
fn bursts_of_twice_the_amplitude_go_from_dense_layers() {
    let series = noise(&[400], 1);
    let layers = Array2::from_shape_fn((60, 300), |(x, t)| series[t + x]);
    let truth = Wavelet::ricker(25.0, 0.004).unwrap().convolve(&layers).into_dyn();
    let mut noisy = truth.clone();
    for trace in [7, 20, 21, 44] {
        let burst = noise(&[120], trace as u64);
        noisy.slice_mut(s![trace, 90..210]).scaled_add(2.0 * truth.std(0.0), &burst);
    }
    let result = cleaned(&noisy);
    assert_eq!(result.report.changed_traces, 4);
    assert_snr(&truth, &result.data, 30.0);
}
