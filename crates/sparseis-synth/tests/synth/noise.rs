use approx::assert_relative_eq;
use sparseis_synth::ndarray::Array3;
use sparseis_synth::{Erratic, erratic_noise, gaussian_noise};

#[test]
fn noise_strikes_its_share_at_its_ratio() {
    let signal = Array3::from_elem((4, 5, 50), 2.0f32);
    for (kind, samples, traces) in [
        (Erratic::Spikes { share: 0.5 }, 500, 20),
        (Erratic::Bursts { share: 0.25, samples: 7 }, 35, 5),
        (Erratic::Traces { share: 0.5 }, 500, 10),
    ] {
        let noise = erratic_noise(&signal, kind, -10.0, 3).unwrap();
        assert_relative_eq!(noise.pow2().sum(), 40_000.0, max_relative = 1e-4);
        assert_eq!(noise.iter().filter(|&&n| n != 0.0).count(), samples);
        assert_eq!(noise.rows().into_iter().filter(|n| n.pow2().sum() > 0.0).count(), traces);
    }
    assert!(erratic_noise(&signal, Erratic::Spikes { share: 1.5 }, 0.0, 3).is_err());
}

#[test]
fn gaussian_noise_is_seeded_and_has_a_kurtosis_of_three() {
    let signal = Array3::from_elem((10, 10, 500), 1.0f32);
    let noise = gaussian_noise(&signal, 0.0, 1).unwrap();
    assert_eq!(noise, gaussian_noise(&signal, 0.0, 1).unwrap());
    assert_ne!(noise, gaussian_noise(&signal, 0.0, 2).unwrap());
    assert_relative_eq!(noise.powi(4).mean().unwrap(), 3.0, epsilon = 0.1);
}
