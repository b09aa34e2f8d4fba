//! Random noise: a garrote in several local Fourier frames, and a Wiener filter guided by that.

mod curvelet;
mod ensemble;
mod findings;
mod level;

use sparseis_core::progress::Progress;

use self::ensemble::Ensemble;
pub use self::findings::RandomNoise;
use self::level::Level;
use crate::robust::lower_median;
use crate::volume::Volume;
use crate::{Error, mutes};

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
    let Some(level) = Level::of(filled, &recorded)? else { return Ok(None) };
    let signal = match method {
        _ if strength == 0.0 => filled.clone(),
        Method::Wiener => wiener(filled, &recorded, &level, strength, progress)?,
        Method::Curvelet => {
            level.restored(&curvelet::threshold(&level.evened(filled), &level, strength)?)
        }
    };
    let signal = mutes::kept(observed, &signal);
    let findings = RandomNoise::of(&recorded, &signal, &level);
    Ok(Some((signal, findings)))
}

fn wiener(
    filled: &Volume,
    recorded: &Volume,
    level: &Level,
    strength: f32,
    progress: Progress,
) -> Result<Volume, Error> {
    let (mut data, mut level) = (filled.clone(), level.clone());
    let mut first = Ensemble::new(&data, &level, strength).garrote(progress.part(0.0, 0.3))?;
    for repair in 0..REPAIRS {
        let Some(repaired) = with_noisy_traces_damped(recorded, &data, &first, &level) else {
            break;
        };
        level = Level::of(&repaired, recorded)?.unwrap_or(level);
        data = repaired;
        let progress = progress.part(0.3, 0.5).step(repair, REPAIRS);
        first = Ensemble::new(&data, &level, strength).garrote(progress)?;
    }
    Ensemble::new(&data, &level, strength).wiener(&first, progress.part(0.5, 1.0))
}

/// Moves the traces that are noisier than the others towards their `estimate`, until they are not.
fn with_noisy_traces_damped(
    recorded: &Volume,
    data: &Volume,
    estimate: &Volume,
    level: &Level,
) -> Option<Volume> {
    let residual = data.zip(estimate, |data, estimate| data - estimate);
    let even = level.evened(&residual).zip(recorded, |own, recorded| own + 0.0 * recorded);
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
