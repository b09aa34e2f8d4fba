//! Figures 3 and 4: the whole section, clean and noisy.

use anyhow::Result;
use ndarray::{Array2, aview1};
use sparseis_deconv::{DeconvolveOptions, Sampled, well_correlation};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_synth::{Wavelet as Source, gaussian_noise};

use super::model::{DT, Model, source, wavelet_of};
use super::{Context, Table, published, waveform};

pub(super) fn run(context: &Context, model: &Model) -> Result<Table> {
    let (truth, source) = (&model.reflectivity, source(30.0)?);
    let clean = source.convolve(truth);
    let peak = clean.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let snr_db = f64::from(20.0 * (clean.std(0.0) / (0.1 * peak)).log10());
    let noisy = &clean + gaussian_noise(&clean, snr_db, 1)?;

    let mut table = Table::new("A section, clean and noisy");
    table.note(format!(
        "{} traces of {} samples at 1 ms: {}, under a 30 Hz Ricker wavelet rotated by 30°.",
        truth.nrows(),
        truth.ncols(),
        model.name
    ));
    table.note(format!(
        "The noise's deviation is 10% of the largest sample, an SNR of {snr_db:.1} dB."
    ));
    table.note("Figures are correlations with the truth: wavelet / reflectivity.");
    table.note("The paper gives none; we take \"works well\" as at least 0.98 / 0.90.");

    let mut figure = Figure::new("Blind deconvolution of a synthetic section", 4);
    let spikes_of = |title: &str, spikes: &Array2<f32>| Image::section(title, spikes, DT);
    for (name, data, spikes) in [("clean", &clean, 40), ("noisy", &noisy, 30)] {
        let paper = model.trial(data, &source, &published(Some(spikes)))?;
        let ours = model.trial(data, &source, &DeconvolveOptions::default())?;
        table.claim(
            format!("{name}, as published, K = {spikes}"),
            "works well",
            &paper,
            paper.works_well(),
        );
        table.figure(format!("{name}, our default"), "", &ours);
        if name == "clean" {
            let peaks = paper.result.estimate.settings().envelope_peaks;
            table.figure("envelope peaks of a trace, K₀", "20.6", format!("{peaks:.1}"));
        } else {
            for (method, trial) in [("as published", &paper), ("our default", &ours)] {
                let [before, after] = well_tie(truth, data, &trial.result.reflectivity)?;
                let what =
                    format!("noisy, {method}: a better tie to a well (the model's middle trace)");
                table.claim(
                    what,
                    "0.39 to 0.58, field",
                    format!("{before:.2} to {after:.2}"),
                    after > before,
                );
            }
        }

        let wavelets = Curves::new(&format!("Wavelet, {name}"), "time (ms)", "amplitude")
            .line("true", waveform(&wavelet_of(&source)?, DT))
            .line("as published", waveform(paper.result.estimate.wavelet(), DT))
            .line("our default", waveform(ours.result.estimate.wavelet(), DT));
        figure
            .image(Image::section(&format!("Section, {name}"), data, DT))
            .image(spikes_of("As published", &paper.result.reflectivity))
            .image(spikes_of("Our default", &ours.result.reflectivity))
            .curves(wavelets);
    }
    context.save("tsmf-section", figure.image(spikes_of("True reflectivity", truth)))?;
    Ok(table)
}

/// Figure 10: the log's synthetic against the data, and the band-passed log against the result.
fn well_tie(truth: &Array2<f32>, data: &Array2<f32>, result: &Array2<f32>) -> Result<[f64; 2]> {
    let [log, data, result] = [truth, data, result].map(|all| all.row(all.nrows() / 2).to_vec());
    let synthetic = Source::ricker(25.0, DT)?.convolve(&aview1(&log)).to_vec();
    let tie = |log, trace, band| {
        well_correlation(Sampled::new(log, 0.0, DT), Sampled::new(trace, 0.0, DT), band)
    };
    Ok([tie(&synthetic, &data, [0.0, 0.5 / DT])?, tie(&log, &result, [15.0, 120.0])?])
}
