//! The default for one spatial axis: [`steered`] kriging, and hidden traces to judge it where it is
//! in doubt. Where clean events cross, it is blended with a method that trusts the spectrum more.

use rayon::prelude::*;
use sparseis_core::progress::Progress;

use super::along_dips::refined;
use super::calibration::{Hidden, Trial};
use super::steered::{self, Effort, SURE, Steered, Steering};
use super::tuning::{loudest_part, tune};
use crate::Error;
use crate::engines::choices::Choices;
use crate::filling::holdout::{Holdout, missed_share};
use crate::filling::linear;
use crate::filling::neighbours::{Neighbour, merge};
use crate::volume::{Volume, cells_with};

/// Windows that do not follow the slopes lose events steeper than this many periods per trace.
const GENTLE: f32 = 0.15;
/// Hidden traces seldom change the fills of irregular gaps that are expected to miss less than this
/// share, unless linear interpolation misses less than this many times as much.
const PREDICTABLE: (f32, f32) = (0.15, 3.0);
/// Clean events cross if less than this share is missed, and this many times more lies off the paths.
const CROSSING: (f32, f32) = (0.05, 7.0);
/// Thresholding is then run if its trials earn this share of the blend.
const WORTHWHILE: f32 = 0.25;
/// A guide that explains this share of what the live traces miss does not do so by chance.
const CLEAR_HELP: f32 = 0.15;
/// A neighbour that lacks less than this share of its traces is completed roughly.
const FEW_GAPS: f64 = 0.25;

pub(super) fn fill(
    observed: &Volume,
    neighbours: &[Neighbour],
    period: f64,
    calibrated: bool,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let steering =
        Steering { period, cautious: calibrated, effort: Effort::Full, guide: None, only: None };
    let Some(hidden) = Hidden::of(observed) else {
        let main = steered::fill(observed, steering, progress)?;
        return Ok((main.filled, Choices::of_window(Some(main.window))));
    };
    let holdout = &hidden.holdout;
    let guide = (!neighbours.is_empty())
        .then(|| guide_from(&holdout.rest, neighbours, period, progress.part(0.0, 0.3)))
        .transpose()?;
    let steering = Steering { guide: guide.as_ref(), ..steering };
    let start = if guide.is_some() { 0.3 } else { 0.0 };
    let main = steered::fill(observed, steering, progress.part(start, 0.6))?;
    let mut choices = Choices::of_window(Some(main.window.clone()));
    let crossing = !hidden.regular && main.misfit <= CROSSING.0.min(main.incoherence / CROSSING.1);
    if !crossing && needs_no_trial(&main, &hidden) {
        choices.guided = guide.is_some();
        return Ok((main.guided.map_or(main.filled, |guided| guided.0), choices));
    }

    let steering = Steering {
        effort: Effort::Draft,
        only: (!hidden.regular && !crossing).then_some(&holdout.hidden[..]),
        ..steering
    };
    let draft = steered::fill(&holdout.rest, steering, progress.part(0.6, 0.8))?;
    let mut trial = Trial { result: main.filled, hidden: draft.filled };
    if let (Some((result, _)), Some((guided, _))) = (main.guided, draft.guided)
        && holdout.mean_snr(&guided) > holdout.mean_snr(&trial.hidden)
    {
        (trial, choices.guided) = (Trial { result, hidden: guided }, true);
    }
    let (sure, rest) =
        (hidden.regular && !choices.guided && main.misfit <= SURE, progress.part(0.8, 1.0));
    if sure && main.steepness > GENTLE {
        return Ok((trial.result, choices));
    }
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
    if crossing && !choices.guided {
        return Ok((with_thresholding(holdout, &trial, period, rest)?, choices));
    }
    Ok((trial.result, choices))
}

/// Whether the fills are so predictable that hidden traces would not change them.
fn needs_no_trial(main: &Steered, hidden: &Hidden) -> bool {
    let holdout = &hidden.holdout;
    if hidden.wide || main.guided.as_ref().is_some_and(|guided| guided.1 < CLEAR_HELP) {
        return false;
    } else if hidden.regular {
        return main.misfit <= SURE && main.steepness > GENTLE && main.guided.is_none();
    }
    let misfit = main.misfit * (1.0 - main.guided.as_ref().map_or(0.0, |guided| guided.1));
    let linear = || missed_share(holdout.mean_snr(&linear::fill(&holdout.rest)));
    misfit <= PREDICTABLE.0 && linear() > PREDICTABLE.1 * misfit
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
        let missing = cells_with(&volume.wanted()).len();
        if missing == 0 {
            return Ok(volume.clone());
        }
        let effort = if (missing as f64) < FEW_GAPS * volume.cells() as f64 {
            Effort::Sketch
        } else {
            Effort::Draft
        };
        let run = steered::fill(
            volume,
            Steering { period, cautious: false, effort, guide, only: None },
            progress,
        )?;
        Ok::<_, Error>(run.guided.map_or(run.filled, |guided| guided.0))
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
