//! Random noise: a garrote in several local Fourier frames, and a Wiener filter guided by that.

mod curvelet;
mod ensemble;
mod findings;
mod level;
mod statics;

use sparseis_core::progress::Progress;

use self::ensemble::Ensemble;
pub use self::findings::RandomNoise;
use self::level::Level;
use self::statics::Statics;
use crate::robust::lower_median;
use crate::volume::Volume;
use crate::{Error, mutes};

/// Statics of a quarter period take this many rounds.
const ALIGNMENTS: usize = 3;
/// They are measured against an estimate of this strength, which is too smooth to follow them.
const SMOOTH: f32 = 2.0;
/// A trace is noisier than the others if its residual has this many times their power.
const NOISIER: f32 = 2.0;
/// Such traces raise the level around them, so it is found again, up to this many times.
const REPAIRS: usize = 2;
/// A trace's residual is the median over this many parts, lest one strong arrival set it.
const PARTS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) enum Method {
    Wiener,
    Curvelet,
}

/// `filled` without its noise, if that can be measured. It has none where `observed` is unknown. Both
/// have a peak of about one, and `strength` is a factor on the noise's amplitude.
pub(crate) fn remove(
    observed: &Volume,
    filled: &Volume,
    (method, strength): (Method, f32),
    progress: Progress,
) -> Result<Option<(Volume, RandomNoise)>, Error> {
    let recorded = mutes::unknown(observed);
    let Some(mut level) = Level::of(filled, &recorded)? else { return Ok(None) };
    let signal = match method {
        _ if strength == 0.0 => filled.clone(),
        Method::Wiener => wiener(filled, &recorded, &mut level, strength, progress)?,
        Method::Curvelet => {
            level.restored(&curvelet::threshold(&level.evened(filled), &level, strength)?)
        }
    };
    let signal = mutes::kept(observed, &signal);
    let findings = RandomNoise::of(&recorded, &signal, &level, strength);
    Ok(Some((signal, findings)))
}

/// The `level` is found again whenever the data is corrected.
fn wiener(
    filled: &Volume,
    recorded: &Volume,
    level: &mut Level,
    strength: f32,
    progress: Progress,
) -> Result<Volume, Error> {
    let garrote = |data: &Volume, level: &Level, strength, progress| {
        Ensemble::new(data, level, strength).garrote(progress)
    };
    let measure = |data: &Volume, level: &mut Level| {
        Level::of(data, recorded).map(|found| found.map(|found| *level = found))
    };
    let mut first = garrote(filled, level, strength, progress.part(0.0, 0.3))?;

    let (mut statics, mut aligned) =
        (Statics::if_evident((filled, &first, recorded, level)), filled.clone());
    if let Some(statics) = &mut statics {
        let progress = |round| progress.part(0.3, 0.6).step(round, ALIGNMENTS + 1);
        for round in 0..ALIGNMENTS {
            statics.refine((
                &aligned,
                &garrote(&aligned, level, SMOOTH, progress(round))?,
                recorded,
                level,
            ));
            aligned = statics.removed(filled)?;
            measure(&aligned, level)?;
        }
        first = garrote(&aligned, level, strength, progress(ALIGNMENTS))?;
    }

    let mut data = aligned.clone();
    for round in 0..REPAIRS {
        let Some(damped) = with_noisy_traces_damped(recorded, &data, &first, level) else { break };
        data = damped;
        measure(&data, level)?;
        first = garrote(&data, level, strength, progress.part(0.6, 0.7).step(round, REPAIRS))?;
    }
    let signal = Ensemble::new(&data, level, strength).wiener(&first, progress.part(0.7, 1.0))?;
    let Some(statics) = statics else { return Ok(signal) };
    let noise = statics.restored(&aligned.zip(&signal, |own, signal| own - signal))?;
    Ok(filled.zip(&noise, |own, noise| own - noise))
}

/// Moves the traces that are noisier than the others towards their `estimate`, until they are not.
fn with_noisy_traces_damped(
    recorded: &Volume,
    data: &Volume,
    estimate: &Volume,
    level: &Level,
) -> Option<Volume> {
    let residual = data.zip(estimate, |data, estimate| data - estimate);
    let even = level
        .evened(&residual)
        .zip(recorded, |own, recorded| if recorded.is_nan() { recorded } else { own });
    let power = |trace: &[f32]| {
        let known: Vec<f32> =
            trace.iter().filter(|own| !own.is_nan()).map(|own| own * own).collect();
        let mean = |part: &[f32]| part.iter().sum::<f32>() / part.len() as f32;
        lower_median(known.chunks(known.len().div_ceil(PARTS).max(1)).map(mean))
    };
    let powers: Vec<_> = even.traces().map(power).collect();
    let usual = lower_median(powers.iter().flatten().copied())?.max(level.variance());
    let mut damped = None;
    for (cell, power) in powers.into_iter().enumerate() {
        if let Some(power) = power.filter(|&power| power > NOISIER * usual) {
            let trace = damped.get_or_insert_with(|| data.clone()).trace_mut(cell);
            let removed = 1.0 - usual / power;
            trace
                .iter_mut()
                .zip(residual.trace(cell))
                .for_each(|(own, rest)| *own -= removed * rest);
        }
    }
    damped
}
