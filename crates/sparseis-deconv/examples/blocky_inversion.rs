//! Inverts a noisy section for blocky log-impedance `m`, by total variation: `data = wavelet ∗ ½Δm`.
//!
//! `cargo run --release -p sparseis-deconv --example blocky_inversion [PICTURE.png]`

use sparseis_core::OperatorExt;
use sparseis_core::ndarray::{Array2, ArrayD, Axis, Ix2};
use sparseis_operators::{Convolution, Difference, Gradient};
use sparseis_plot::{Figure, Image};
use sparseis_prox::IsotropicNorm;
use sparseis_solvers::{LsqrOptions, PrimalDualOptions, Problem, Weight, lsqr, primal_dual};
use sparseis_synth::{Wavelet, gaussian_noise};

const DT: f64 = 0.004;
const SHAPE: [usize; 2] = [48, 160];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Gently dipping beds, cut by a fault.
    let beds = [0.0, 0.2, -0.1, 0.15, 0.15, -0.2, 0.1, -0.15, -0.15, 0.05, 0.0];
    let truth = Array2::from_shape_fn(SHAPE, |(x, t)| beds[(t + x / 8 + 7 * (x / 28)) / 16]);

    let wavelet = Wavelet::ricker(25.0, DT)?;
    let convolution = Convolution::new(&SHAPE, wavelet.samples(), wavelet.origin())?;
    let modelling = Difference::first(&SHAPE, 1)?.scaled(0.5).then(convolution)?;
    let clean = modelling.forward(&truth)?;
    let data = &clean + gaussian_noise(&clean, 15.0, 1)?;

    let damped = LsqrOptions::default().with_damping(0.05);
    let smooth = lsqr(Problem::new(&modelling, &data)?, &damped)?.x;

    let (gradient, norm) = (Gradient::new(&SHAPE, &[0, 1])?, IsotropicNorm::new(2)?);
    let options = PrimalDualOptions::default().with_weight(Weight::Relative(0.05));
    let blocky = primal_dual(Problem::new(&modelling, &data)?, &gradient, &norm, &options)?.x;

    // The data says nothing of a trace's mean.
    let score = |name: &str, found: &ArrayD<f32>| {
        let error = (found - &truth).var_axis(Axis(1), 0.0).sum();
        let snr = 10.0 * (truth.var_axis(Axis(1), 0.0).sum() / error).log10();
        println!("{snr:5.1} dB  {name}");
        snr
    };
    let before = score("damped least squares", &smooth);
    assert!(score("total variation", &blocky) > before + 6.0);

    if let Some(path) = std::env::args().nth(1) {
        let model = Image::section("True", &truth, DT);
        let like_model = |title: &str, found: ArrayD<f32>| {
            let found = found.into_dimensionality::<Ix2>();
            found.map(|found| Image::section(title, &found, DT).scaled_like(&model))
        };
        Figure::new("Log-impedance", 3)
            .image(like_model("Least squares", smooth)?)
            .image(like_model("Total variation", blocky)?)
            .image(model)
            .save(path)?;
    }
    Ok(())
}
