//! A job's report in a few lines.

use std::collections::BTreeMap;

use sparseis_jobs::{
    Account, Fills, Fit, Inverted, Multiples, Regularized, Removal, Report, Scaling, Separation,
    Tie, TimeWindow,
};
use sparseis_reconstruct::Noise;

use crate::console::counted;

pub(super) fn lines(report: &Report) -> impl Iterator<Item = String> {
    let (fills, fit) = (report.fills.as_ref(), report.fit.as_ref());
    let inversion = report.inversion.as_ref();
    let well = fit.and_then(|fit| fit.well.as_ref());
    let any_well = well.or(inversion.and_then(|found| found.well.as_ref()));
    let removal = report.removal.as_ref();
    [
        removal.and_then(hum),
        removal.and_then(|removal| stage(removal, "common-mode", "common mode")),
        changes(report),
        removal.and_then(|removal| stage(removal, "band", "outside the band")),
        removal.and_then(ground_roll),
        report.regularized.as_ref().map_or_else(|| filled(report), predictability),
        report.regularized.as_ref().and_then(hidden),
        removal.and_then(random),
        fills.and_then(trust),
        report.separation.as_ref().and_then(separation),
        report.multiples.as_ref().map(|found| multiples(found, report.parts.len())),
        report.account.as_ref().and_then(account),
        report.account.as_ref().and_then(amplitudes),
        fit.and_then(wavelet),
        fit.and_then(attenuation),
        fit.map(spikes),
        inversion.map(inverted),
        any_well.map(tie),
        any_well.map(synthetic),
        fit.and_then(offer),
    ]
    .into_iter()
    .flatten()
}

fn changes(report: &Report) -> Option<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    report.changes.iter().for_each(|change| *counts.entry(&change.reason).or_default() += 1);
    let counts: Vec<_> = counts.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
    match report.changes.len() {
        0 => match &report.removal.as_ref()?.noise[..] {
            [Noise::Erratic] => Some("changed no live trace".into()),
            kinds => kinds.contains(&Noise::Erratic).then(|| "found no erratic noise".into()),
        },
        count => Some(format!("changed {}: {}", counted(count, "trace"), counts.join(", "))),
    }
}

/// Next to nothing does not print as nothing.
fn percent(share: f64) -> String {
    if share > 0.0 && share < 5e-4 { "under 0.1%".into() } else { format!("{:.1}%", 100.0 * share) }
}

fn after_gain(removal: &Removal, kind: &str) -> Option<String> {
    let share = percent(*removal.removed_by_kind.get(kind)?);
    Some(format!("removed {share} of the energy after gain"))
}

fn stage(removal: &Removal, kind: &str, title: &str) -> Option<String> {
    Some(format!("{title}: {}", after_gain(removal, kind)?))
}

fn hum(removal: &Removal) -> Option<String> {
    stage(removal, "hum", &format!("hum at {:.2} Hz", removal.hum_hz?))
}

/// One figure for each window, and the times that those span.
fn by_time(account: &Account, figure: fn(&TimeWindow) -> Option<f64>) -> Option<String> {
    let (windows, text) = (&account.by_time, |share: f64| format!("{:.0}%", 100.0 * share));
    let figures = Vec::from_iter(windows.iter().map(|own| figure(own).map_or("-".into(), text)));
    let span = match windows.first()?.seconds.zip(windows.last()?.seconds) {
        Some(([from, _], [_, to])) => format!("{} to {} s", from as f32, to as f32),
        None => "the traces".into(),
    };
    Some(format!("by fifths of {span}: {}", figures.join(" ")))
}

fn account(account: &Account) -> Option<String> {
    let share = percent(Some(account.removed_after_gain).filter(|&share| share > 0.0)?);
    let windows = by_time(account, |window| window.removed_after_gain)?;
    Some(format!("in all, removed {share} of the energy after gain; {windows}"))
}

fn amplitudes(account: &Account) -> Option<String> {
    account.by_time.iter().find_map(|window| window.amplitude_kept)?;
    let windows = by_time(account, |window| window.amplitude_kept)?;
    Some(format!("amplitude that a trial on known shots kept, {windows}"))
}

fn ground_roll(removal: &Removal) -> Option<String> {
    Some(format!(
        "ground roll, with --velocity-max {:.0} --frequency-max {:.0}: {}",
        removal.velocity_max?,
        removal.frequency_max?,
        after_gain(removal, "ground-roll")?
    ))
}

fn random(removal: &Removal) -> Option<String> {
    Some(format!(
        "random noise, at an SNR of about {:.1} dB: {}, with a leakage of {:.2}",
        removal.input_snr_db?,
        after_gain(removal, "random")?,
        removal.leakage?
    ))
}

fn filled(report: &Report) -> Option<String> {
    let (filled, traces) = (report.filled_traces, counted(report.traces, "trace"));
    match report.created_traces {
        0 if filled == 0 => (report.fills.as_ref()).map(|_| {
            "no trace was filled; --upsample N puts new ones between the given ones".into()
        }),
        0 => Some(format!("filled {filled} of {traces}")),
        new => Some(format!("filled {filled} of {traces}, {new} of them new")),
    }
}

fn trust(fills: &Fills) -> Option<String> {
    let [low, high] = fills.expected_trace_snr_range_db?;
    let hidden = counted(fills.hidden_traces, "hidden live trace");
    Some(format!(
        "validation: expect an SNR of {low:.1} to {high:.1} dB in a filled trace, after gain ({hidden})"
    ))
}

fn predictability(found: &Regularized) -> Option<String> {
    let snr = found.predictability_db?;
    Some(format!(
        "the fit predicts a recorded trace from the others with an SNR of {snr:.1} dB; places between the lines do worse"
    ))
}

fn hidden(found: &Regularized) -> Option<String> {
    let kinds = [
        (found.hidden_trace_snr_db, found.hidden_traces, "hidden trace"),
        (found.hidden_shot_snr_db, found.hidden_shots, "hidden shot"),
    ];
    let line = |(snr, count, noun): (Option<f64>, _, _)| {
        Some(format!("{:.1} dB in {}", snr?, counted(count, noun)))
    };
    let lines: Vec<String> = kinds.into_iter().filter_map(line).collect();
    (!lines.is_empty()).then(|| format!("validation: an SNR of {}", lines.join(", and of ")))
}

fn separation(found: &Separation) -> Option<String> {
    match found.separated_gathers {
        0 => (found.fold <= 1.0).then(|| "no shots overlap, so nothing was changed".into()),
        gathers => Some(format!(
            "separated {}, in which {:.1} shots overlap: blended again, the result explains {:.2}% of the input",
            counted(gathers, "gather"),
            found.fold,
            100.0 * found.explained
        )),
    }
}

fn multiples(found: &Multiples, gathers: usize) -> String {
    found.cut.map_or("removed no multiples".into(), |cut| {
        format!(
            "multiples in {} of {}, beyond a cut of at least {cut:.3} s",
            found.gathers_with_multiples,
            counted(gathers, "gather")
        )
    })
}

fn wavelet(fit: &Fit) -> Option<String> {
    let (phase, window) = (fit.settings.phase.as_ref()?, &fit.settings.window);
    let place = match fit.window_seconds {
        Some([from, to]) => format!("--window {from:.3},{to:.3}"),
        None => format!("samples {} to {}", window.start + 1, window.end),
    };
    // Adding zero takes the sign from a negative one.
    let [degrees, low, high] =
        [phase.degrees, phase.range[0], phase.range[1]].map(|degrees| degrees.round() + 0.0);
    let how = if phase.held { "held at" } else { "of" };
    Some(format!(
        "wavelet from {place}, with a phase {how} {degrees}°; the data's is {low}° to {high}°"
    ))
}

fn attenuation(fit: &Fit) -> Option<String> {
    let absorption = fit.settings.absorption.as_ref()?;
    let mut text = format!("attenuation: --q {:.1}", absorption.q);
    text.extend(fit.q_reference_hz.map(|hertz| format!(" --q-reference {hertz:.1}")));
    text.extend(
        absorption.q_range.map(|[low, high]| format!("; Q is likely {low:.0} to {high:.0}")),
    );
    Some(text)
}

fn spikes(fit: &Fit) -> String {
    format!(
        "a trace has {:.1} non-zero samples on average, which model {:.1}% of its energy",
        fit.spikes_per_trace,
        100.0 * fit.explained
    )
}

fn inverted(found: &Inverted) -> String {
    let wavelet = match found.scaling {
        Scaling::Given => "the given wavelet",
        Scaling::Well => "a wavelet that is scaled at the well",
        _ => "an estimated wavelet",
    };
    let kind = if found.relative { "relative impedance" } else { "impedance" };
    format!(
        "with {wavelet}, the {kind} models {:.1}% of the data's energy",
        100.0 * found.explained
    )
}

fn synthetic(tie: &Tie) -> String {
    format!(
        "its synthetic: correlation {:.2}, and {:.2} with the log shifted by {:+.1} ms and a wavelet \
         of phase {:.0}° ± {:.0}° (chance gives {:.2})",
        tie.synthetic_correlation,
        tie.best_correlation,
        1e3 * tie.shift_seconds,
        tie.phase_degrees.round() + 0.0,
        tie.phase_error_degrees,
        tie.chance_correlation
    )
}

/// With attenuation the tie's own phase is that at the well's depth, and `--phase` is the source's.
fn offer(fit: &Fit) -> Option<String> {
    let (tie, phase) = (fit.well.as_ref()?, fit.settings.phase.as_ref()?);
    let turned = (phase.degrees + tie.rotation_degrees + 180.0).rem_euclid(360.0) - 180.0;
    let differs = tie.rotation_degrees.abs() > tie.phase_error_degrees.max(5.0);
    (differs && tie.best_correlation > tie.chance_correlation).then(|| {
        format!("to use the phase of the tie, run again with --phase {}", turned.round() + 0.0)
    })
}

fn tie(
    &Tie { trace, band_hz: [low, high], correlation, correlation_of_input, .. }: &Tie,
) -> String {
    format!(
        "well at trace {trace}, {low} to {high} Hz: correlation {correlation:.3} \
         ({correlation_of_input:.3} with the input)"
    )
}
