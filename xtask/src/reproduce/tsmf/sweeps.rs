//! Figures 5, 6 and 8: how much K, β and the wavelet's phase matter.

use anyhow::Result;
use ndarray::{ArrayRef2, s};
use sparseis_deconv::DeconvolveOptions;
use sparseis_plot::Curves;

use super::model::{self, DT, source};
use super::trial::{CONVERGED, Limit, ONE_PASS, Synthetic, Trial, Trials};
use super::{Context, Table, published, waveform};
use crate::reproduce::{Spread, draws, small_figure};

/// The trials at each value of a setting.
type Series = Vec<(f64, Trials)>;

pub(super) fn run(context: &Context) -> Result<Table> {
    let (traces, shorter, count) = context.pick((10, 1, 3), (8, 2, 1));
    let blocks = draws(count, |seed| model::unrelated(traces, shorter, seed))?;
    let paper = |spikes: usize| published(Some(spikes / shorter));
    let converged = |count: u64, degrees: f64, options: DeconvolveOptions, limit: Limit| {
        let run = |synthetic: Synthetic| synthetic.converged(options.clone(), limit);
        draws(count, |seed| rotated(&blocks[seed as usize], degrees, &run)).map(Trials)
    };
    let mut table = Table::new("K, β and phase");
    table.note(format!(
        "Blocks of {traces} clean, unrelated traces of {} samples: one for K and β, {count} for the \
         phase. The method is as published, with K = 30 in 800 samples and a phase of 30° unless \
         they vary. The paper's β depends on amplitudes that it does not state, so only ranges compare.",
        blocks[0].ncols()
    ));

    let limit = context.pick(CONVERGED, ONE_PASS);
    let mut by_spikes = Series::new();
    for &spikes in context.pick(&[22, 25, 30, 40, 50][..], &[22, 50]) {
        let trials = converged(1, 30.0, paper(spikes), limit)?;
        table
            .claim(format!("K = {spikes}"), "finds the wavelet", &trials, trials.find_wavelet())
            .assert();
        by_spikes.push((spikes as f64, trials));
    }
    let peaks = by_spikes[0].1.0[0].result.estimate.settings().envelope_peaks;
    table.figure("envelope peaks of a trace, K₀", "16", format!("{peaks:.1}"));

    let mut by_beta = Series::new();
    for &beta in context.pick(&[0.0001, 0.001, 0.01, 0.03, 0.1, 0.3][..], &[0.001, 0.01, 0.3]) {
        let mut options = paper(30);
        options.beta = Some(beta);
        let trials = converged(1, 30.0, options, limit)?;
        table.figure(format!("β = {beta}"), "", &trials);
        by_beta.push((beta, trials));
    }
    judge_beta(&mut table, &by_beta);

    let (mut by_phase, mut ours) = (Series::new(), Vec::new());
    for degrees in (context.pick(-90, -45)..=90).step_by(context.pick(15, 135)).map(f64::from) {
        let trials = converged(
            count,
            degrees,
            paper(30),
            context.pick(CONVERGED, Limit { tolerance: 0.05, runs: 8 }),
        )?;
        // At ±90° either polarity is as near to the zero-phase start as the other.
        let (claim, polarity_holds) = match degrees.abs() == 90.0 {
            true => ("finds the wavelet, up to polarity", true),
            false => ("finds the wavelet", trials.reversed() == 0),
        };
        let holds = trials.find_wavelet() && polarity_holds;
        table.claim(format!("phase {degrees}°"), claim, &trials, holds).assert();
        by_phase.push((degrees, trials));
        ours.push(rotated(&blocks[0], degrees, &|synthetic| synthetic.once(&Default::default()))?);
    }
    for (setting, series) in [("K", &by_spikes), ("phase", &by_phase)] {
        let means = Spread::of(series, |(_, trials)| trials.reflectivity().mean());
        let range = format!("{:.3} to {:.3}", means.least(), means.most());
        let holds = series.iter().all(|(_, trials)| trials.find_spikes());
        table.claim(format!("every {setting}"), "finds the reflectivity", range, holds);
    }
    table.figure("our default, over all phases", "", Trials(ours));

    if let Some(truth) = model::marmousi(context)?.filter(|_| !context.quick) {
        for (what, tolerance) in [("to the tolerance", CONVERGED.tolerance), ("to the limit", 0.0)]
        {
            let run = |synthetic: Synthetic| {
                synthetic.converged(paper(30), Limit { tolerance, ..CONVERGED })
            };
            let trial = rotated(&truth.slice(s![..;20, ..]), 90.0, &run)?;
            table.figure(format!("ten Marmousi traces at 90°, {what}"), "", Trials(vec![trial]));
        }
    }

    let mut figure = small_figure(3);
    figure
        .curves(correlations("K", &by_spikes))
        .curves(correlations("beta", &by_beta).log_x())
        .curves(correlations("phase (degrees)", &by_phase))
        .curves(wavelets("K", &by_spikes, 1))
        .curves(wavelets("beta", &by_beta, 1))
        .curves(wavelets("phase", &by_phase, 3));
    context.save("tsmf-sweeps", &figure)?;
    Ok(table)
}

/// A trial on the clean data of a wavelet of this phase.
fn rotated(
    truth: &ArrayRef2<f32>,
    degrees: f64,
    run: &(dyn Fn(Synthetic) -> Result<Trial> + Sync),
) -> Result<Trial> {
    let source = &source(degrees)?;
    run(Synthetic { truth, source, data: &source.convolve(truth) })
}

fn judge_beta(table: &mut Table, by_beta: &Series) {
    let good: Vec<_> = by_beta.iter().filter(|row| row.1.find_wavelet()).map(|row| row.0).collect();
    let (low, high) = (good.first().unwrap_or(&f64::NAN), good.last().unwrap_or(&f64::NAN));
    let range = if good.is_empty() { "none".into() } else { format!("{low} to {high}") };
    table
        .claim(
            "the wavelet is found over a tenfold range of β",
            "2 to 20",
            range,
            high / low >= 10.0,
        )
        .assert();

    let support = |(_, trials): &(f64, Trials)| {
        let samples = trials.0[0].result.estimate.wavelet().samples();
        samples.iter().filter(|&&sample| sample != 0.0).count()
    };
    let (first, last) = (support(&by_beta[0]), support(&by_beta[by_beta.len() - 1]));
    let shrinks = format!("{first} to {last} non-zero samples");
    table.claim("the wavelet as β grows", "more compact", shrinks, last < first).assert();
}

fn correlations(label: &str, series: &Series) -> Curves {
    let curves = Curves::new("correlation with the truth", label, "");
    curves
        .line("wavelet", series.iter().map(|(value, trials)| (*value, trials.wavelet().mean())))
        .line("spikes", series.iter().map(|(value, trials)| (*value, trials.reflectivity().mean())))
}

fn wavelets(label: &str, series: &Series, step: usize) -> Curves {
    let empty = Curves::new(&format!("wavelets by {label}"), "time (ms)", "amplitude");
    series.iter().step_by(step).fold(empty, |curves, (value, trials)| {
        curves.line(&value.to_string(), waveform(trials.0[0].result.estimate.wavelet(), DT))
    })
}
