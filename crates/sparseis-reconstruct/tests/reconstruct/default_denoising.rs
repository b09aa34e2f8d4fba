//! The quality of the default denoising.

use sparseis_reconstruct::ndarray::{ArrayD, Axis, IxDyn, Slice};
use sparseis_reconstruct::{DenoiseOptions, Denoising, denoise};
use sparseis_synth::{Erratic, erratic_noise, gaussian_noise};

use crate::fixtures::{assert_snr, planes, shot, thinned};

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
