//! Random noise: a garrote in several local Fourier frames, and a Wiener filter guided by that.

mod curvelet;
mod ensemble;
mod findings;
mod floors;
mod level;
mod noisy_traces;
mod quiet;
mod source;
mod statics;

use sparseis_core::progress::Progress;

use self::ensemble::Ensemble;
pub use self::findings::{NoiseSource, RandomNoise};
use self::level::Level;
use self::statics::{Evidence, Statics};
use crate::Error;
use crate::engines::choices::Choices;
use crate::engines::shrinkage::Waves;
use crate::filling::Filling;
use crate::volume::input::{at_unit_scale, unit_scaled};
use crate::volume::{Volume, mutes, positions};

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

/// The signal at every sample, and what was found of the noise. If that cannot be measured, the gaps are
/// only filled. `strength` is a factor on the noise's amplitude. The progress is that of a first
/// estimate, and of the filters. `quiet` holds only noise: on the same grid, or on any line.
pub(crate) fn remove(
    observed: &Volume,
    positions: &[Vec<f64>],
    quiet: Option<&Volume>,
    (method, strength): (Method, f32),
    [first, second]: [Progress; 2],
) -> Result<(Volume, Choices, Option<RandomNoise>), Error> {
    let quiet = quiet.map(|quiet| unit_scaled(quiet, observed.peak()));
    let (signal, (choices, findings)) = at_unit_scale(observed, |observed| {
        let (filled, choices, waves) = start(observed, positions, first)?;
        let recorded = mutes::unknown(observed);
        let Some((mut level, source)) =
            source::measure(&filled, &recorded, quiet.as_ref(), first.part(1.0, 1.0))?
        else {
            return Ok((filled, (choices, None)));
        };
        let signal = match method {
            _ if strength == 0.0 => filled.clone(),
            Method::Wiener => {
                let signal = wiener([observed, &filled, &recorded], &mut level, strength, second)?;
                waves.iter().fold(signal, |signal, waves| waves.improve(signal, &recorded))
            }
            Method::Curvelet => {
                level.restored(&curvelet::threshold(&level.evened(&filled), &level, strength)?)
            }
        };
        let signal = mutes::no_louder(observed, &signal);
        let mut findings = RandomNoise::of(&recorded, &signal, (&level, source), strength);
        findings.looks_shared =
            source == NoiseSource::Floors && source::looks_shared(&filled, &recorded, &level)?;
        Ok((signal, (choices, Some(findings))))
    })?;
    let is_changed = findings.is_some() && strength > 0.0;
    Ok((if is_changed { signal } else { observed.filled_from(&signal) }, choices, findings))
}

/// The data with a first estimate in its gaps. With three or four axes that begins with plane waves,
/// which cross so many traces that they show far under the noise.
fn start(
    observed: &Volume,
    positions: &[Vec<f64>],
    progress: Progress,
) -> Result<(Volume, Choices, Option<Waves>), Error> {
    let filling = Filling { noisy: true, ..Filling::by_default(positions) };
    if observed.grid.len() <= 2 {
        return filling.fill(observed, progress).map(|(filled, choices)| (filled, choices, None));
    }
    let places = positions::in_steps(positions, &observed.grid);
    let waves = Waves::of(observed, &places, progress.part(0.0, 0.5))?;
    let (rest, choices) = filling
        .fill(&observed.zip(&waves.model, |own, wave| own - wave), progress.part(0.5, 1.0))?;
    let filled = observed.filled_from(&rest.zip(&waves.model, |rest, wave| rest + wave));
    Ok((filled, choices, Some(waves)))
}

/// The `level` is found again whenever the data is corrected.
fn wiener(
    [observed, filled, recorded]: [&Volume; 3],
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
    // Noise that was measured alone already has its level from place to place.
    for round in 0..if level.quiet.is_some() { 0 } else { REPAIRS } {
        let Some(damped) = noisy_traces::damped(&data, &first, recorded, level) else { break };
        data = damped;
        if let Some(found) = Level::of(&data, recorded)? {
            *level = found;
        }
        first = garrote(&data, level, progress.part(0.6, 0.7).step(round, REPAIRS))?;
    }
    // The fills passed the noise of the live traces on as if it were signal, so the estimate now takes
    // their place, as in expectation maximisation. Half of each stays, since their errors differ.
    let refilled = data.zip(&first, f32::midpoint);
    let data = data.with_gaps_of(observed).filled_from(&refilled);
    let ensemble = Ensemble::new(&data, level, strength);
    if level.quiet.is_some() {
        // More of this noise passes the garrote, so its estimate is filtered once before it guides.
        first = ensemble.wiener(&first, progress.part(0.7, 0.85))?;
    }
    let signal = ensemble.wiener(&first, progress.part(0.85, 1.0))?;
    let Some((statics, aligned, _)) = alignment else { return Ok(signal) };
    let noise = statics.restored(&aligned.zip(&signal, |own, signal| own - signal))?;
    Ok(filled.zip(&noise, |own, noise| own - noise))
}

/// The statics, the data without them, and its level; if that is lower.
fn align(
    evidence: Evidence,
    progress: Progress,
) -> Result<Option<(Statics, Volume, Level)>, Error> {
    let (data, _, recorded, before) = evidence;
    // Only the floors take statics for noise.
    let statics = before.quiet.is_none().then(|| Statics::if_evident(evidence));
    let Some(mut statics) = statics.flatten() else { return Ok(None) };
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
