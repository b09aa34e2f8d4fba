//! Interpolation in curvelets, from the obvious recipe to a good one.
//!
//! `cargo run --release -p sparseis-operators --example curvelet_interpolation [PICTURE.png]`
//!
//! The obvious recipe solves for the coefficients of least ℓ1 norm. Three things hold it back:
//!
//! - The frame is redundant, so coefficients can fit the live traces without being those of any
//!   whole shot. POCS solves for the shot, and analyses it anew at each iteration.
//! - Soft thresholding takes as much from strong coefficients as from weak ones. Live traces get
//!   that back from the data, and the gaps do not. Half thresholding spares the strong ones.
//! - The transform is periodic, so events that reach an edge are not sparse. An unknown margin lets
//!   them fade.
//!
//! Mending only one of the first two gains next to nothing.

use sparseis_operators::ndarray::{ArrayD, Ix2};
use sparseis_operators::sparseis_core::{LinearOperator, OperatorExt};
use sparseis_operators::{Crop, Curvelet, Restriction, sampling_mask};
use sparseis_plot::{Figure, Image};
use sparseis_solvers::sparseis_prox::Threshold;
use sparseis_solvers::{PocsOptions, Problem, ThresholdingOptions, fista, pocs};

const TRACES: usize = 128;
const SAMPLES: usize = 256;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth = sparseis_synth::six_layer_shot(TRACES, SAMPLES)?;
    let live = sampling_mask(&[TRACES], TRACES / 2, &Default::default())?;
    let recording = Restriction::new(&live, SAMPLES)?;
    let data = recording.forward(&truth)?;
    let score = |name: &str, shot: &ArrayD<f32>| {
        let snr = 10.0 * (truth.pow2().sum() / (shot - &truth).pow2().sum()).log10();
        println!("{snr:5.1} dB  {name}");
        snr
    };

    let curvelet = Curvelet::new(truth.shape(), &Default::default())?;
    let synthesis = (&curvelet).into_adjoint().then(&recording)?;
    let for_coefficients = |rule: Threshold, options: ThresholdingOptions| {
        let problem = Problem::new(&synthesis, &data)?;
        curvelet.adjoint(&fista(problem, &rule, &options.with_iterations(100))?.x)
    };
    let options = PocsOptions::default().with_momentum(true);
    let for_the_shot = |rule: Threshold, margin: usize| {
        let crop = Crop::new(&[TRACES + margin, SAMPLES + margin], &[0..TRACES, 0..SAMPLES])?;
        let curvelet = Curvelet::new(crop.domain_shape(), &Default::default())?;
        let measurement = (&crop).then(&recording)?;
        crop.forward(&pocs(Problem::new(&measurement, &data)?, &curvelet, &rule, &options)?.x)
    };

    let obvious = for_coefficients(Threshold::Soft, Default::default())?;
    let before = score("FISTA, soft", &obvious);
    let cooled = ThresholdingOptions::default().with_weight(options.weight);
    score("FISTA, half", &for_coefficients(Threshold::Half, cooled)?);
    score("POCS, soft", &for_the_shot(Threshold::Soft, 0)?);
    score("POCS, half", &for_the_shot(Threshold::Half, 0)?);
    let good = for_the_shot(Threshold::Half, 32)?;
    assert!(score("POCS, half, with a margin", &good) > before + 15.0);

    if let Some(path) = std::env::args().nth(1) {
        let mut figure = Figure::new("Half of the traces, restored in curvelets", 3);
        let whole = Image::section("", &truth, 0.002);
        for (title, shot) in [
            ("Recorded", recording.adjoint(&data)?),
            ("FISTA, soft", obvious),
            ("POCS, half", good),
        ] {
            let shot = shot.into_dimensionality::<Ix2>()?;
            figure.image(Image::section(title, &shot, 0.002).scaled_like(&whole));
        }
        figure.save(path)?;
    }
    Ok(())
}
