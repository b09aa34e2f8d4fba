//! The default for one spatial axis: [`steered`] kriging, blended with thresholding where hidden
//! traces show that this adds to it, as it does for clean events that cross.

use rayon::prelude::*;

use super::calibration::{Hidden, Trial};
use super::steered::{self, Steering};
use super::tuning::{loudest_part, tune};
use crate::Error;
use crate::choices::Choices;
use crate::holdout::Holdout;
use crate::neighbours::{Neighbour, merge};
use crate::progress::Progress;
use crate::volume::{Volume, cells_with};

/// Regular gaps that the fitted spectra expect to miss less than this share of are not calibrated:
/// hidden traces lie twice as far from live ones, and would only cast doubt on a good result.
pub(super) const SURE: f32 = 0.1;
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
    let run = |volume, guide: Option<_>, progress| {
        // Hidden traces judge every guided run, and their verdict needs no caution on top.
        steered::fill(
            volume,
            Steering { period, cautious: calibrated && guide.is_none(), guide },
            progress,
        )
    };
    let hidden = Hidden::of(observed);
    let (mut trial, mut chosen) = (None, None);
    let guide;
    if let Some(Hidden { holdout, .. }) = hidden.as_ref().filter(|_| !neighbours.is_empty()) {
        guide = guide_from(&holdout.rest, neighbours, period, progress.part(0.0, 0.2))?;
        let (alone, guided) = rayon::join(
            || run(&holdout.rest, None, progress.part(0.2, 0.3)),
            || run(&holdout.rest, Some(&guide), progress.part(0.2, 0.3)),
        );
        let (alone, guided) = (alone?.filled, guided?.filled);
        chosen = (holdout.mean_snr(&guided) > holdout.mean_snr(&alone)).then_some(&guide);
        trial = Some(if chosen.is_some() { guided } else { alone });
    }
    let start = if trial.is_some() { 0.3 } else { 0.0 };
    let main = run(observed, chosen, progress.part(start, 0.45))?;
    let mut choices =
        Choices { guided: chosen.is_some(), ..Choices::of_window(Some(main.window.shape())) };
    let Some(hidden) =
        hidden.as_ref().filter(|hidden| !hidden.regular || choices.guided || main.misfit > SURE)
    else {
        return Ok((main.filled, choices));
    };

    let holdout = &hidden.holdout;
    let trial = trial.map_or_else(
        || run(&holdout.rest, None, progress.part(0.45, 0.6)).map(|run| run.filled),
        Ok,
    )?;
    let mut trial = Trial { result: main.filled, hidden: trial };
    if calibrated {
        trial.calibrate(hidden, period);
    }
    choices.hidden_snr_db = Some(holdout.mean_snr(&trial.hidden));
    let result = observed.filled_from(&trial.result);
    if hidden.regular || choices.guided || holdout.snr(&trial.hidden) < CLEAN {
        return Ok((result, choices));
    }

    let cut = loudest_part(observed, period);
    let (part, start) = (cut(observed), cut(&holdout.rest.filled_from(&trial.hidden)));
    let lost = part
        .live()
        .into_iter()
        .zip(cut(&holdout.rest).live())
        .map(|(before, after)| before && !after);
    let holdout = Holdout::new(&part, cells_with(&lost.collect::<Vec<_>>()));
    let tuning = tune(observed, (&holdout, &start), period, progress.part(0.6, 0.8))?;
    if tuning.share < WORTHWHILE {
        return Ok((result, choices));
    }
    let sparse = tuning.fill(observed, &result, period, progress.part(0.8, 1.0))?;
    Ok((result.zip(&sparse, |own, sparse| own + tuning.share * (sparse - own)), choices))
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
        steered::fill(volume, Steering { period, cautious: false, guide }, progress)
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
