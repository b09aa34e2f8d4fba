//! The default for one spatial axis: [`steered`] kriging. On clean data it is blended with a method
//! that trusts the spectrum more, as far as hidden traces show that this adds to it.

use rayon::prelude::*;
use sparseis_core::progress::Progress;

use super::calibration::{Hidden, Trial};
use super::kriging::refined;
use super::steered::{self, SURE, Steering};
use super::tuning::{loudest_part, tune};
use crate::Error;
use crate::choices::Choices;
use crate::holdout::Holdout;
use crate::neighbours::{Neighbour, merge};
use crate::volume::{Volume, cells_with};

/// Windows that do not follow the slopes lose events steeper than this many periods per trace.
const GENTLE: f32 = 0.15;
/// Thresholding is tried if hidden traces come back with this SNR, in decibels.
const CLEAN: f64 = 15.0;
/// It is run if its trials earn this share of the blend.
const WORTHWHILE: f32 = 0.25;

pub(super) fn fill(
    observed: &Volume,
    neighbours: &[Neighbour],
    period: f64,
    calibrated: bool,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let run = |volume: &Volume, guide: Option<&Volume>, draft, progress: Progress| {
        // Hidden traces judge every guided run, and their verdict needs no caution on top.
        let cautious = calibrated && guide.is_none();
        steered::fill(volume, Steering { period, cautious, draft, guide }, progress)
    };
    let hidden = Hidden::of(observed);
    let (mut trial, mut guide) = (None, None);
    if let Some(Hidden { holdout, .. }) = hidden.as_ref().filter(|_| !neighbours.is_empty()) {
        let similar = guide_from(&holdout.rest, neighbours, period, progress.part(0.0, 0.2))?;
        let with =
            |guide| run(&holdout.rest, guide, true, progress.part(0.2, 0.3)).map(|run| run.filled);
        let (alone, guided) = rayon::join(|| with(None), || with(Some(&similar)));
        let (alone, guided) = (alone?, guided?);
        let helps = holdout.mean_snr(&guided) > holdout.mean_snr(&alone);
        (trial, guide) = if helps { (Some(guided), Some(similar)) } else { (Some(alone), None) };
    }
    let start = if trial.is_some() { 0.3 } else { 0.0 };
    let main = run(observed, guide.as_ref(), false, progress.part(start, 0.6))?;
    let mut choices =
        Choices { guided: guide.is_some(), ..Choices::of_window(Some(main.window.clone())) };
    let Some(hidden) = hidden else { return Ok((main.filled, choices)) };
    let sure = hidden.regular && !choices.guided && main.misfit <= SURE;
    if sure && main.steepness > GENTLE {
        return Ok((main.filled, choices));
    }

    let (holdout, rest) = (&hidden.holdout, progress.part(0.8, 1.0));
    let alone = || run(&holdout.rest, None, true, progress.part(0.6, 0.8)).map(|run| run.filled);
    let mut trial = Trial { result: main.filled, hidden: trial.map_or_else(alone, Ok)? };
    if sure {
        let result = refined(observed, &trial.result, period, rest.step(0, 2))?;
        let sharper = Trial {
            result,
            hidden: refined(&holdout.rest, &trial.hidden, period, rest.step(1, 2))?,
        };
        trial.blend(&sharper, &hidden);
        return Ok((trial.result, choices));
    }
    if calibrated {
        trial.calibrate(&hidden, period);
    }
    choices.hidden_snr_db = Some(holdout.mean_snr(&trial.hidden));
    if hidden.regular || choices.guided || holdout.snr(&trial.hidden) < CLEAN {
        return Ok((trial.result, choices));
    }
    Ok((with_thresholding(holdout, &trial, period, rest)?, choices))
}

/// The trial's result, blended with thresholding in long windows, which parts crossing events better.
fn with_thresholding(
    holdout: &Holdout,
    trial: &Trial,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    let (observed, result) = (holdout.full, holdout.full.filled_from(&trial.result));
    let cut = loudest_part(observed, period);
    let (part, start) = (cut(observed), cut(&holdout.rest.filled_from(&trial.hidden)));
    let live = part.live().into_iter().zip(cut(&holdout.rest).live());
    let hidden = cells_with(&live.map(|(before, after)| before && !after).collect::<Vec<_>>());
    let tuning =
        tune(observed, (&Holdout::new(&part, hidden), &start), period, progress.step(0, 2))?;
    if tuning.share < WORTHWHILE {
        return Ok(result);
    }
    let sparse = tuning.fill(observed, &result, period, progress.step(1, 2))?;
    Ok(result.zip(&sparse, |own, sparse| own + tuning.share * (sparse - own)))
}

/// The mean of the nearest gather on each side, each completed with the help of the others and of
/// `own`. Traces merged from several gathers would differ from cell to cell as noise does.
fn guide_from(
    own: &Volume,
    neighbours: &[Neighbour],
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    let complete = |volume: &Volume, guide: Option<&Volume>, progress: Progress| {
        steered::fill(volume, Steering { period, cautious: false, draft: true, guide }, progress)
            .map(|run| run.filled)
    };
    let is_nearest = |gather: &&Neighbour| {
        let same_side =
            neighbours.iter().filter(|other| other.distance.signum() == gather.distance.signum());
        same_side.map(|other| other.distance.unsigned_abs()).min()
            == Some(gather.distance.unsigned_abs())
    };
    let (nearest, further): (Vec<_>, Vec<_>) = neighbours.iter().partition(is_nearest);
    let step = nearest.iter().map(|gather| gather.distance.unsigned_abs()).min().unwrap_or(1);
    // Seen from the nearest gathers, ours is one step away and the others one step nearer.
    let others = further.iter().map(|other| (other.distance.unsigned_abs() - step, &other.volume));
    let context =
        complete(&merge(own, others.chain([(step, own)])), None, progress.part(0.0, 0.4))?;
    let completed =
        |gather: &&Neighbour| complete(&gather.volume, Some(&context), progress.part(0.4, 1.0));
    let completed: Vec<_> = nearest.par_iter().map(completed).collect::<Result<_, _>>()?;
    Ok(merge(own, nearest.iter().map(|gather| gather.distance.unsigned_abs()).zip(&completed)))
}
