//! Corrects the moveout of a gather, and puts it back by the adjoint and by the inverse.
//!
//! `cargo run --release -p sparseis-operators --example moveout [PICTURE.png]`

use sparseis_operators::ndarray::{Array1, ArrayD, Ix2};
use sparseis_operators::sparseis_core::OperatorExt;
use sparseis_operators::{MoveoutOptions, NormalMoveout};
use sparseis_plot::{Figure, Image};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};

const DT: f64 = 0.004;
const SAMPLES: usize = 400;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let velocity = |time: f64| 1600.0 + 600.0 * time;
    let events = [0.3, 0.55, 0.8, 1.1].map(|time| Event::hyperbolic(time, velocity(time)));
    let offsets = regular_axis(60, 0.0, 25.0);
    let recorded =
        gather(std::slice::from_ref(&offsets), SAMPLES, &Wavelet::ricker(25.0, DT)?, &events)?;

    let velocities = Array1::from_shape_fn(SAMPLES, |sample| velocity(DT * sample as f64));
    let options = MoveoutOptions::default().with_stretch(0.6);
    let moveout = NormalMoveout::new(&Array1::from(offsets), &velocities, DT, &options)?;
    let flat = moveout.forward(&recorded)?;

    // What was muted cannot come back, so the score is of the rest.
    let inverse = moveout.inverse();
    let kept = &recorded * inverse.live().mapv(f32::from);
    let snr = |back: &ArrayD<f32>| 10.0 * (kept.pow2().sum() / (back - &kept).pow2().sum()).log10();
    let restored = inverse.forward(&flat)?;
    println!("{:5.1} dB  back by the adjoint", snr(&moveout.adjoint(&flat)?));
    println!("{:5.1} dB  back by the inverse", snr(&restored));
    assert!(snr(&restored) > 30.0);

    if let Some(path) = std::env::args().nth(1) {
        let mut figure = Figure::new("Normal moveout with a stretch mute", 3);
        for (title, panel) in [("Recorded", recorded), ("Corrected", flat), ("Restored", restored)]
        {
            figure.image(Image::section(title, &panel.into_dimensionality::<Ix2>()?, DT));
        }
        figure.save(path)?;
    }
    Ok(())
}
