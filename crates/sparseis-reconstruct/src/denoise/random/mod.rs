//! Random noise: a garrote in several local Fourier frames, and a Wiener filter guided by that.

mod curvelet;
mod ensemble;
mod findings;
mod floors;
mod level;
mod noisy_traces;
mod statics;

use sparseis_core::progress::Progress;

use self::ensemble::Ensemble;
pub use self::findings::RandomNoise;
use self::level::Level;
use self::statics::{Evidence, Statics};
use crate::Error;
use crate::volume::{Volume, mutes};

/// Statics of a quarter period take this many rounds.
const ALIGNMENTS: usize = 3;
/// They are measured against an estimate of this strength, which is too smooth to follow them.
const SMOOTH: f32 = 2.0;
/// They are kept only if they leave no more than this share of the noise.
const WORTHWHILE: f64 = 0.9;
/// Noisy traces raise the level around them, so it is found again, up to this many times.
const REPAIRS: usize = 2;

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
    let garrote = |data: &Volume, level: &Level, progress| {
        Ensemble::new(data, level, strength).garrote(progress)
    };
    let mut first = garrote(filled, level, progress.part(0.0, 0.3))?;
    let alignment = align((filled, &first, recorded, level), progress.part(0.3, 0.5))?;
    let mut data = filled.clone();
    if let Some((_, aligned, lower)) = &alignment {
        (data, *level) = (aligned.clone(), lower.clone());
        first = garrote(&data, level, progress.part(0.5, 0.6))?;
    }
    for round in 0..REPAIRS {
        let Some(damped) = noisy_traces::damped(&data, &first, recorded, level) else { break };
        data = damped;
        if let Some(found) = Level::of(&data, recorded)? {
            *level = found;
        }
        first = garrote(&data, level, progress.part(0.6, 0.7).step(round, REPAIRS))?;
    }
    let signal = Ensemble::new(&data, level, strength).wiener(&first, progress.part(0.7, 1.0))?;
    let Some((statics, aligned, _)) = alignment else { return Ok(signal) };
    let noise = statics.restored(&aligned.zip(&signal, |own, signal| own - signal))?;
    Ok(filled.zip(&noise, |own, noise| own - noise))
}

/// The statics, the data without them, and its level; if that is lower.
fn align(
    evidence: Evidence,
    progress: Progress,
) -> Result<Option<(Statics, Volume, Level)>, Error> {
    let Some(mut statics) = Statics::if_evident(evidence) else { return Ok(None) };
    let (data, _, recorded, before) = evidence;
    let (mut aligned, mut level) = (data.clone(), before.clone());
    for round in 0..ALIGNMENTS {
        let smooth =
            Ensemble::new(&aligned, &level, SMOOTH).garrote(progress.step(round, ALIGNMENTS))?;
        statics.refine((&aligned, &smooth, recorded, &level));
        aligned = statics.removed(data)?;
        level = Level::of(&aligned, recorded)?.unwrap_or(level);
    }
    Ok((level.energy() < WORTHWHILE * before.energy()).then_some((statics, aligned, level)))
}
