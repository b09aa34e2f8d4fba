//! A map on its own is a denoiser, as good as its penalty suits the signal. Here the signal is blocky.
//!
//! `cargo run -p sparseis-prox --example blocky_logs`

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sparseis_prox::{Bounds, FusedLasso, Prox, Threshold};

const SAMPLES: usize = 200;
const NOISE: f64 = 0.2;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Eight logs of five beds each, row by row.
    let beds = [0.0, 0.9, 0.4, 0.0, 1.0, 0.0, 0.6];
    let truth: Vec<f64> =
        (0..8 * SAMPLES).map(|i| beds[(i / SAMPLES + i % SAMPLES / 40) % beds.len()]).collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let noisy: Vec<f64> =
        truth.iter().map(|value| value + NOISE * random.sample::<f64, _>(StandardNormal)).collect();

    let score = |name: &str, map: &dyn Prox<f64>, weight: f64| {
        let mut logs = noisy.clone();
        map.apply(&mut logs, weight)?;
        let error: f64 =
            logs.iter().zip(&truth).map(|(found, value)| (found - value).powi(2)).sum();
        let snr = 10.0 * (truth.iter().map(|value| value * value).sum::<f64>() / error).log10();
        println!("{snr:5.1} dB  {name}");
        Ok::<_, sparseis_prox::Error>(snr)
    };
    let before = score("the noisy logs", &Threshold::Soft, 0.0)?;
    score("soft thresholding", &Threshold::Soft, 0.3 * NOISE)?;
    score("held from 0 to 1", &Bounds::new(0.0, 1.0)?, 0.0)?;
    let each_log = FusedLasso::new(0.0, 1.0)?.with_trace_len(SAMPLES)?;
    let after = score("total variation of each log", &each_log, 4.0 * NOISE)?;
    assert!(after > before + 6.0);
    Ok(())
}
