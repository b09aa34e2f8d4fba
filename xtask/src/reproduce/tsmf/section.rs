//! Figures 3, 4 and 10: whole sections, clean and noisy.

use anyhow::Result;
use ndarray::{Array2, ArrayRef2, s};
use sparseis_deconv::{DeconvolveOptions, Sampled, well_correlation};
use sparseis_plot::{Curves, Figure, Image};
use sparseis_synth::{Wavelet as Source, gaussian_noise};

use super::model::{self, DT, source, wavelet_of};
use super::trial::{CONVERGED, Limit, ONE_PASS, Synthetic, Trial, Trials};
use super::{Context, Table, published, waveform};
use crate::reproduce::{Spread, draws, small_figure};

/// One section under the published method, our default, and the published one with the true wavelet.
struct Draw {
    data: Array2<f32>,
    snr: f64,
    trials: [Trial; 3],
}

pub(super) fn run(context: &Context) -> Result<Vec<Table>> {
    let mut tables = Vec::new();
    if let Some(truth) = model::marmousi(context)? {
        let truth = truth.slice(s![..;context.pick(1, 10), ..]).to_owned();
        let mut table = study(context, "marmousi", &[truth], true)?;
        table.note("The strong contrasts of `marmousi_part.npy` stand in for part of Marmousi2.");
        tables.push(table);
    }
    // The published method misses the bar here, so a quick run has nothing to assert.
    if !context.quick {
        tables.push(study(context, "folded", &draws(3, |seed| model::folded(30, seed))?, false)?);
    }
    Ok(tables)
}

fn study(context: &Context, name: &str, truths: &[Array2<f32>], asserted: bool) -> Result<Table> {
    let source = source(30.0)?;
    let mut table = Table::new(format!("The {name} section, clean and noisy"));
    table.note(format!(
        "{} draws of {:?} samples at 1 ms, under a 30 Hz Ricker wavelet rotated by 30°.",
        truths.len(),
        truths[0].shape()
    ));
    table.note("Figures are correlations with the truth: wavelet / reflectivity.");
    table.note("The paper gives none; we take \"works well\" as at least 0.98 / 0.90.");
    let spikes = |truth: &Array2<f32>| truth.iter().filter(|&&spike| spike != 0.0).count() as f64;
    let reflectors = Spread::of(truths, |truth| spikes(truth) / truth.nrows() as f64);
    table.figure("reflectors in a trace", "22 in its example", format!("{reflectors:.1}"));

    let mut figure = small_figure(4);
    for (noise, is_noisy, spikes) in [("clean", false, 40), ("noisy", true, 30)] {
        let draws = draws(truths.len() as u64, |seed| {
            draw(
                &truths[seed as usize],
                &source,
                is_noisy.then_some(seed),
                spikes,
                context.pick(CONVERGED, ONE_PASS),
            )
        })?;
        panels(&mut figure, noise, &truths[0], &source, &draws[0])?;
        if is_noisy {
            let snr = format!("an SNR of {:.1} dB", Spread::of(&draws, |draw| draw.snr));
            table.figure("noise", "10% of the largest sample", snr);
            well_ties(&mut table, &truths[0], &draws[0])?;
        } else {
            let peaks = |draw: &Draw| draw.trials[0].result.estimate.settings().envelope_peaks;
            let peaks = format!("{:.1}", Spread::of(&draws, peaks));
            table.figure("envelope peaks of a trace, K₀", "20.6", peaks);
        }

        let mut methods = [(); 3].map(|()| Trials(Vec::new()));
        for draw in draws {
            methods.iter_mut().zip(draw.trials).for_each(|(trials, trial)| trials.0.push(trial));
        }
        let [paper, ours, known] = methods;
        let what = format!("{noise}, as published, K = {spikes}");
        table
            .claim(what, "works well", &paper, paper.find_wavelet() && paper.find_spikes())
            .assert_if(asserted);
        table.figure(format!("{noise}, the same with the true wavelet"), "", known);
        table.figure(format!("{noise}, our default"), "", ours);
    }
    context.save(&format!("tsmf-{name}"), &figure)?;
    Ok(table)
}

/// With a seed, the data gets noise whose deviation is 10% of its largest sample.
fn draw(
    truth: &Array2<f32>,
    source: &Source,
    seed: Option<u64>,
    spikes: usize,
    limit: Limit,
) -> Result<Draw> {
    let (mut data, mut snr) = (source.convolve(truth), f64::INFINITY);
    if let Some(seed) = seed {
        let peak = data.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        snr = f64::from(20.0 * (data.std(0.0) / (0.1 * peak)).log10());
        data += &gaussian_noise(&data, snr, seed)?;
    }
    let synthetic = Synthetic { truth, source, data: &data };
    let trials = [
        synthetic.converged(published(Some(spikes)), limit)?,
        synthetic.once(&DeconvolveOptions::default())?,
        synthetic.with_true_wavelet(published(Some(spikes)))?,
    ];
    Ok(Draw { data, snr, trials })
}

fn panels(
    figure: &mut Figure,
    noise: &str,
    truth: &Array2<f32>,
    source: &Source,
    Draw { data, trials: [paper, ours, _], .. }: &Draw,
) -> Result<()> {
    let wavelets = Curves::new("wavelet", "time (ms)", "amplitude")
        .line("true", waveform(&wavelet_of(source)?, DT))
        .line("paper", waveform(paper.result.estimate.wavelet(), DT))
        .line("default", waveform(ours.result.estimate.wavelet(), DT));
    figure
        .image(Image::section(&format!("{noise} section"), data, DT))
        .image(Image::section("true reflectivity", truth, DT).clipped(70.0))
        .image(Image::section("as published", &paper.result.reflectivity, DT).clipped(90.0))
        .curves(wavelets);
    Ok(())
}

/// Figure 10, with each trace of the model as a well: its synthetic against the data, and the
/// band-passed log against the result.
fn well_ties(table: &mut Table, truth: &Array2<f32>, draw: &Draw) -> Result<()> {
    const BAND: [f64; 2] = [15.0, 120.0];
    let before = ties(&Source::ricker(25.0, DT)?.convolve(truth), &draw.data, [0.0, 0.5 / DT], 0)?;
    for ((method, asserted), trial) in
        [("as published", false), ("our default", true)].into_iter().zip(&draw.trials)
    {
        let after = ties(truth, &trial.result.reflectivity, BAND, 0)?;
        let what = format!("noisy, {method}: a better tie to a well");
        let holds = after.minus(&before).is_positive();
        table
            .claim(what, "0.39 to 0.58, field", format!("{before} to {after}"), holds)
            .assert_if(asserted);
    }
    let shifted = (-8..=8)
        .map(|shift| Ok((shift, ties(truth, &draw.trials[0].result.reflectivity, BAND, shift)?)));
    let shifted = shifted.collect::<Result<Vec<_>>>()?;
    let (shift, tie) = shifted.iter().max_by(|a, b| a.1.mean().total_cmp(&b.1.mean())).expect("0");
    table.figure("the published tie after a bulk shift", "", format!("{tie} at {shift} ms"));
    Ok(())
}

fn ties(
    logs: &ArrayRef2<f32>,
    traces: &ArrayRef2<f32>,
    band: [f64; 2],
    shift: i32,
) -> Result<Spread> {
    let mut ties = Vec::new();
    for (log, trace) in logs.rows().into_iter().zip(traces.rows()) {
        let (log, trace, start) = (log.to_vec(), trace.to_vec(), f64::from(shift) * DT);
        ties.push(well_correlation(
            Sampled::new(&log, 0.0, DT),
            Sampled::new(&trace, start, DT),
            band,
        )?);
    }
    Ok(Spread::of(&ties, |&tie| tie))
}
