//! The shares after gain.

use sparseis_jobs::io::{Outputs, Reader, SurveyOptions};
use sparseis_jobs::ndarray::Array2;
use sparseis_jobs::reconstruct::Noise;
use sparseis_jobs::{Denoise, Run, Silent};
use sparseis_synth::gaussian_noise;

use crate::support::{Line, shots};

#[test]
fn a_faint_tail_counts_like_a_loud_start_also_in_tiles() {
    // A tone in the band fades by 60 dB. From 2.4 s on, one outside has the same amplitude.
    let data = Array2::from_shape_fn((6, 1000), |(_, t)| {
        let (time, outside) = (t as f32, ((t as f32 - 590.0) / 20.0).clamp(0.0, 1.0));
        ((0.6 * time).sin() + outside * (2.5 * time).sin()) * 1e-3f32.powf(time / 1000.0)
    });
    let job = Denoise::default().with_noise(vec![Noise::Hum]).with_band([0.0, 60.0]).into();
    for (samples, parts) in [(6000, 1), (2400, 3)] {
        let (folder, mut names) = (tempfile::tempdir().unwrap(), Outputs::new(false));
        let output = names.traces(&folder.path().join("out.npy")).unwrap();
        let reader = Reader::from_array(&data, Some(0.004)).unwrap();
        let tiles = SurveyOptions::default().with_block_samples(samples);
        let run = Run::new(&job, reader, &tiles, output, &mut names, &Silent).unwrap();
        let report = run.complete(&Silent).unwrap();
        assert_eq!(report.parts.len(), parts);
        let account = report.account.unwrap();
        assert!((account.removed_after_gain - 0.2).abs() < 0.04, "{account:?}");
        for (window, share) in account.by_time.iter().zip([0.0, 0.0, 0.0, 0.5, 0.5]) {
            assert!((window.removed_after_gain.unwrap() - share).abs() < 0.03, "{account:?}");
        }
        assert_eq!(account.by_time[4].seconds, Some([3.2, 4.0]));
    }
}

#[test]
fn a_cluster_gives_the_same_account() {
    let line = Line::new(&(shots() + gaussian_noise(&shots(), 0.0, 1).unwrap()));
    let job = Denoise::default().with_band([5.0, 60.0]);
    let account = line.complete(job.clone()).account.unwrap();
    assert!(account.removed_after_gain > 0.2);
    assert_eq!(line.on_cluster(job).account, Some(account));
}
