//! Figures 5, 6 and 8: how much K, β and the wavelet's phase matter.

use anyhow::Result;
use sparseis_deconv::DeconvolveOptions;
use sparseis_plot::{Curves, Figure};

use super::model::{DT, Model, Trial, source};
use super::{Context, Table, published, waveform};

pub(super) fn run(context: &Context, model: &Model) -> Result<Table> {
    let model = model.thinned(context.pick(20, 5));
    let trial = |degrees: f64, options: &DeconvolveOptions| {
        let source = source(degrees)?;
        model.trial(&source.convolve(&model.reflectivity), &source, options)
    };
    let mut table = Table::new("K, β and phase");
    table.note(format!(
        "One block of {} clean traces from across the model.",
        model.reflectivity.nrows()
    ));
    table.note("The method is as published, with K = 30 and a phase of 30° unless they vary.");
    table.note(
        "The paper's β depends on amplitudes that it does not state, so only ranges compare.",
    );
    let mut figure = Figure::new("Sensitivity of the published method", 3);

    let mut by_spikes = Vec::new();
    for &spikes in context.pick(&[22, 25, 30, 40, 50][..], &[22, 50]) {
        let trial = trial(30.0, &published(Some(spikes)))?;
        table.claim(format!("K = {spikes}"), "works well", &trial, trial.works_well());
        by_spikes.push((spikes as f64, trial));
    }

    let mut by_beta = Vec::new();
    for &beta in
        context.pick(&[0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3][..], &[0.001, 0.01, 0.3])
    {
        let mut options = published(Some(30));
        options.beta = Some(beta);
        let trial = trial(30.0, &options)?;
        table.figure(format!("β = {beta}"), "", &trial);
        by_beta.push((beta, trial));
    }
    let good: Vec<_> =
        by_beta.iter().filter(|(_, trial)| trial.works_well()).map(|row| row.0).collect();
    let (low, high) = (good.first().unwrap_or(&f64::NAN), good.last().unwrap_or(&f64::NAN));
    table.claim(
        "β works well over a tenfold range",
        "2 to 20",
        if good.is_empty() { "none".into() } else { format!("{low} to {high}") },
        high / low >= 10.0,
    );
    let support = |(_, trial): &(f64, Trial)| {
        trial.result.estimate.wavelet().samples().iter().filter(|&&sample| sample != 0.0).count()
    };
    let (first, last) = (support(&by_beta[0]), support(&by_beta[by_beta.len() - 1]));
    let shrinks = format!("{first} to {last} non-zero samples");
    table.claim("the wavelet as β grows", "more compact", shrinks, last < first);

    let (mut by_phase, mut ours_by_phase) = (Vec::new(), Vec::new());
    for degrees in (-90..=90).step_by(context.pick(30, 90)).map(f64::from) {
        let paper = trial(degrees, &published(Some(30)))?;
        let ours = trial(degrees, &DeconvolveOptions::default())?;
        let (what, both) = (format!("phase {degrees}°"), format!("{paper} (our default {ours})"));
        // At ±90° either polarity is as near to the zero-phase start as the other.
        let claim = if degrees.abs() == 90.0 { "works well, up to polarity" } else { "works well" };
        let polarity_holds = degrees.abs() == 90.0 || paper.wavelet > 0.0;
        table.claim(what, claim, both, paper.works_well() && polarity_holds);
        by_phase.push((degrees, paper));
        ours_by_phase.push((degrees, ours));
    }

    let ours = ours_by_phase.iter().map(|(degrees, trial)| (*degrees, trial.reflectivity));
    figure
        .curves(correlations("K", &by_spikes))
        .curves(correlations("beta", &by_beta).log_x())
        .curves(correlations("phase (degrees)", &by_phase).line("reflectivity, our default", ours))
        .curves(wavelets("K", &by_spikes))
        .curves(wavelets("beta", &by_beta))
        .curves(wavelets("phase", &by_phase));
    context.save("tsmf-sweeps", &figure)?;
    Ok(table)
}

fn correlations(label: &str, trials: &[(f64, Trial)]) -> Curves {
    Curves::new("Correlation with the truth", label, "correlation")
        .line("wavelet", trials.iter().map(|(value, trial)| (*value, trial.wavelet.abs())))
        .line("reflectivity", trials.iter().map(|(value, trial)| (*value, trial.reflectivity)))
}

fn wavelets(label: &str, trials: &[(f64, Trial)]) -> Curves {
    let empty = Curves::new(&format!("Wavelets by {label}"), "time (ms)", "amplitude");
    trials.iter().fold(empty, |curves, (value, trial)| {
        curves.line(&value.to_string(), waveform(trial.result.estimate.wavelet(), DT))
    })
}
