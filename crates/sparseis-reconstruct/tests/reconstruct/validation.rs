//! Whether validation tells what the filled traces really have.

use sparseis_reconstruct::Interpolation;
use sparseis_reconstruct::ndarray::{ArrayD, Axis, IxDyn, Slice};
use sparseis_synth::gaussian_noise;

use crate::fixtures::{
    gained_snrs, mean, noise, planes, raw, restored, restored_with, shot, thinned, without,
};

fn validated(data: &ArrayD<f32>) -> Interpolation<IxDyn> {
    restored_with(data, |options| options.validate = true)
}

fn with_noise(signal: ArrayD<f32>, snr_db: f64) -> ArrayD<f32> {
    &signal + &gaussian_noise(&signal, snr_db, 1).unwrap()
}

#[test]
fn it_tells_the_error_on_missing_traces_and_leaves_the_result_alone() {
    // No method can predict the noise, so missing traces come back at just under its 10 dB.
    let data = thinned(&with_noise(planes(&[100], 150), 10.0), 0.3, 4);
    let result = validated(&data);
    let validation = result.report.validation.unwrap();
    assert_eq!((validation.hidden_traces, validation.rounds), (70, 6));
    assert!((8.0..11.0).contains(&validation.snr_db), "{validation:?}");
    assert_eq!(result.data, restored(&data).data);

    let too_few = validated(&without(&planes(&[6], 50), |x| x == 2));
    assert_eq!((too_few.report.validation, too_few.report.expected_trace_snr_db), (None, None));
}

#[test]
fn the_expected_snr_holds_for_each_pattern_of_gaps() {
    let (land, marine) = (raw(20.1, 25.0).into_dyn(), with_noise(shot(), 20.0));
    let cube = with_noise(planes(&[12, 16], 100), 10.0);
    for (truth, data, tolerance) in [
        (&land, thinned(&land, 0.3, 1), 1.0),
        (&land, without(&land, |x| x % 2 == 1), 4.0),
        (&marine, without(&marine, |x| x % 2 == 1), 1.5),
        (&marine, without(&marine, |x| (40..54).contains(&x)), 1.0),
        (&marine, without(&marine, |x| x >= 86), 1.2),
        (&cube, thinned(&cube, 0.5, 1), 0.5),
        (&cube, without(&cube, |cell| cell / 16 == 5), 0.8),
    ] {
        let result = validated(&data);
        let (found, expected) = (
            mean(&gained_snrs(truth, &data, &result.data)),
            result.report.expected_trace_snr_db.unwrap(),
        );
        let [low, high] = result.report.validation.unwrap().trace_snr_range_db;
        assert!(
            (found - expected).abs() < tolerance,
            "{found:.1} dB, but {expected:.1} were expected"
        );
        assert!(low < expected && expected < high);
    }
}

#[test]
fn each_filled_trace_gets_the_confidence_of_its_surroundings() {
    let mut truth = with_noise(planes(&[80], 150), 20.0);
    truth.slice_axis_mut(Axis(0), Slice::from(40..)).assign(&(noise(&[40, 150], 2) * 0.1));
    let lost = [5, 9, 16, 22, 23, 58, 63, 64, 71];
    let result = validated(&without(&truth, |x| lost.contains(&x)));
    assert_eq!(Vec::from_iter(result.confidence.iter().map(|trace| trace.cell)), lost);
    let snrs: Vec<f64> = result.confidence.iter().map(|trace| trace.snr_db).collect();
    assert!(
        snrs[..5].iter().all(|&snr| snr > 7.0) && snrs[5..].iter().all(|snr| snr.abs() < 1.5),
        "{snrs:?}"
    );
    assert!((mean(&snrs) - result.report.expected_trace_snr_db.unwrap()).abs() < 1e-4);
}
