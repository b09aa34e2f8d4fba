//! Eight spikes from 60 random measurements of 200 unknowns, clean and with three wild readings.
//!
//! `cargo run -p sparseis-solvers --example sparse_recovery`

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sparseis_solvers::ndarray::{Array1, Array2};
use sparseis_solvers::sparseis_core::{Matrix, OperatorExt};
use sparseis_solvers::sparseis_prox::Threshold;
use sparseis_solvers::{
    AdmmOptions, Problem, Solution, ThresholdingOptions, Weight, admm, fista, lsqr,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let entries = Array2::from_shape_simple_fn((60, 200), || random.sample(StandardNormal));
    let matrix = Matrix::<f64>::new(&entries)?;
    let truth = Array1::from_shape_fn(200, |i| if i % 25 == 7 { (i as f64).sin() } else { 0.0 });
    let score = |name: &str, Solution { x, report, .. }: Solution<f64>| {
        let snr = 10.0 * (truth.pow2().sum() / (x - &truth).pow2().sum()).log10();
        println!("{snr:6.1} dB  {name}: {:?} after {} iterations", report.stop, report.iterations);
        snr
    };

    let mut data = matrix.forward(&truth)?;
    let light = ThresholdingOptions::default().with_weight(Weight::Relative(0.001));
    score("least squares", lsqr(Problem::new(&matrix, &data)?, &Default::default())?);
    let sparse = score("FISTA", fista(Problem::new(&matrix, &data)?, &Threshold::Soft, &light)?);

    [5, 23, 41].into_iter().for_each(|reading| data[reading] += 30.0);
    let firm = AdmmOptions::default().with_weight(Weight::Relative(0.2));
    score("FISTA, wild readings", fista(Problem::new(&matrix, &data)?, &Threshold::Soft, &light)?);
    let robust = score("ADMM, wild readings", admm(Problem::new(&matrix, &data)?, &firm)?);
    assert!(sparse > 40.0 && robust > 40.0);
    Ok(())
}
