//! Finds both the wavelet and the reflectivity of a noisy section.
//!
//! `cargo run --release -p sparseis-deconv --example blind_deconvolution [PICTURE.png]`

use sparseis_deconv::{DeconvolveOptions, Wavelet, deconvolve};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_synth::{folded_reflectivity, gaussian_noise};

const DT: f64 = 0.002;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = sparseis_synth::Wavelet::ricker(30.0, DT)?.rotated(40.0);
    let clean = source.convolve(&folded_reflectivity(60, 400, 14, 1)?);
    let section = &clean + gaussian_noise(&clean, 15.0, 2)?;

    let result = deconvolve(&section, &DeconvolveOptions::default())?;

    let (found, truth) =
        (result.estimate.wavelet(), Wavelet::new(source.samples(), source.origin())?);
    let (correlation, report) = (found.correlation(&truth), &result.report);
    println!("the wavelet's correlation with the true one is {correlation:.3}");
    let (spikes, explained) = (report.spikes_per_trace, 100.0 * report.explained);
    println!("{spikes:.1} spikes in a trace explain {explained:.1}% of its energy");
    assert!(correlation > 0.98);

    if let Some(path) = std::env::args().nth(1) {
        let curve = |wavelet: &Wavelet| -> Vec<(f64, f64)> {
            let peak = wavelet.samples().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            let times = (0..).map(|sample| DT * (sample as f64 - wavelet.origin() as f64));
            times.zip(wavelet.samples().iter().map(|sample| f64::from(sample / peak))).collect()
        };
        let wavelets = Curves::new("Wavelet", "Time (s)", "Amplitude");
        Figure::new("Blind deconvolution", 3)
            .image(Image::section("Section", &section, DT))
            .image(Image::section("Reflectivity", &result.reflectivity, DT))
            .curves(wavelets.line("True", curve(&truth)).line("Found", curve(found)))
            .save(path)?;
    }
    Ok(())
}
