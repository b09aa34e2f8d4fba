//! The default for two to four spatial axes.
//!
//! - Regular gaps are filled by kriging [`along_dips`](super::along_dips).
//! - Gaps that lie at random on two axes are filled by [`relearning`](super::relearning), unless the
//!   data is noisy.
//! - Other gaps on two axes start along the dips and are thresholded in larger windows, with the
//!   settings that [`tuning`](super::tuning) finds. That takes several times as long.
//! - With more axes, [`slicewise`](super::slicewise) inversion takes the place of those two.

use sparseis_core::progress::Progress;

use super::along_dips::{first_estimate, krige, kriging_window};
use super::calibration::{Hidden, Trial};
use super::relearning::Relearning;
use super::slicewise::Slicewise;
use super::steered::{self, Effort, SURE, Steering};
use super::tuning::{Tuning, loudest_part, tune};
use super::window::Window;
use crate::Error;
use crate::engines::choices::Choices;
use crate::filling::gaps::Gaps;
use crate::filling::holdout::{Holdout, missed_share};
use crate::filling::neighbours::{Neighbour, merge};
use crate::volume::{Volume, cells_with, grid, pattern};

/// A quick look hides one live trace in this many.
const PARTS: usize = 6;
/// Fills are calibrated, which doubles the time, if that look misses more than this share.
const DOUBTFUL: f32 = 0.25;
/// Data counts as noisy if it misses more than this, times the root of the cells per live trace.
const NOISY: f32 = 0.06;
/// The quick look at three or four axes takes at most this share of the time axis.
const GLANCE: usize = 3;
/// The neighbouring gathers count as a help from this share of the blend.
const HELPFUL: f32 = 0.05;
/// Each costs as much as the first pass, and they gain less and less.
const REFINEMENTS: usize = 2;

enum Route {
    Kriging(Window),
    Relearning(Relearning),
    Thresholding(Tuning),
    Slicewise(Slicewise),
}

pub(super) fn fill(
    observed: &Volume,
    neighbours: &[Neighbour],
    period: f64,
    calibrated: bool,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let (route, doubtful) = Route::choose(observed, period, progress.part(0.0, 0.3))?;
    let mut choices = Choices::of_window(Some(route.window(observed, period).shape(observed)));
    let worth_a_trial = |hidden: &Hidden| doubtful || hidden.wide || !neighbours.is_empty();
    let Some(hidden) = Hidden::of(observed).filter(worth_a_trial) else {
        return Ok((route.fill(observed, period, progress.part(0.3, 1.0))?, choices));
    };

    let (holdout, runs) = (&hidden.holdout, if neighbours.is_empty() { 2 } else { 5 });
    let run = |volume: &Volume, step| {
        route.fill(volume, period, progress.part(0.3, 1.0).step(step, runs))
    };
    let mut trial = Trial { result: run(observed, 0)?, hidden: run(&holdout.rest, 1)? };
    if !neighbours.is_empty() {
        // What the gathers have in common need not be interpolated, only their difference.
        let guide = run(
            &merge(
                observed,
                neighbours.iter().map(|other| (other.distance.unsigned_abs(), &other.volume)),
            ),
            2,
        )?;
        let guided = |volume: &Volume, step| -> Result<_, Error> {
            Ok(run(&volume.zip(&guide, |own, guide| own - guide), step)?
                .zip(&guide, |rest, guide| rest + guide))
        };
        let guided = Trial { result: guided(observed, 3)?, hidden: guided(&holdout.rest, 4)? };
        choices.guided = trial.blend(&guided, &hidden) >= HELPFUL;
    }
    if calibrated && (doubtful || !hidden.regular) {
        trial.calibrate(&hidden, period);
    }
    choices.hidden_snr_db = Some(holdout.mean_snr(&trial.hidden));
    Ok((trial.result, choices))
}

impl Route {
    /// The route for these gaps, and whether a quick look leaves its result in doubt.
    fn choose(observed: &Volume, period: f64, progress: Progress) -> Result<(Self, bool), Error> {
        let live = observed.live();
        if pattern::is_regular(&observed.grid, &live) {
            let steering = Steering {
                period,
                cautious: false,
                effort: Effort::Draft,
                guide: None,
                only: None,
            };
            let misfit = steered::fill(&thinned_line(observed, &live), steering, progress)?.misfit;
            return Ok((Self::Kriging(kriging_window(observed, period)), misfit > SURE));
        }
        let mut part = loudest_part(observed, period)(observed);
        let is_plane = observed.grid.len() == 2;
        if !is_plane {
            let len = part.samples.min(observed.samples.div_ceil(GLANCE));
            let first = (part.samples - len) / 2;
            part = part.select(&part.grid, |_, i| i, first..first + len);
        }
        let holdout = Gaps::of(&part).map(|gaps| Holdout::new(&part, gaps.scattered(0, PARTS)));
        let at_random = is_plane && pattern::is_scattered(&observed.grid, &live);
        if let Some(holdout) = holdout.as_ref().filter(|_| at_random) {
            let (relearning, misfit) =
                Relearning::choose(holdout, period, progress.part(0.0, 0.1))?;
            let sparseness = live.len() as f32 / cells_with(&live).len() as f32;
            if misfit <= DOUBTFUL.min(NOISY * sparseness.sqrt()) {
                return Ok((Self::Relearning(relearning), false));
            }
        }
        Ok(match holdout {
            Some(holdout) if is_plane => {
                let start = first_estimate(&holdout.rest, period, progress.part(0.0, 0.1))?;
                let tuning = tune(observed, (&holdout, &start), period, progress.part(0.1, 1.0))?;
                let doubtful = tuning.misfit > DOUBTFUL;
                (Self::Thresholding(tuning), doubtful)
            }
            None if is_plane => (Self::Thresholding(Tuning::usual(observed, period)), true),
            Some(holdout) => {
                let model = Slicewise::quick(&part.grid).model(&holdout.rest, period, progress)?;
                let misfit = missed_share(holdout.snr(&model));
                (Self::Slicewise(Slicewise::thorough(&observed.grid)), misfit > DOUBTFUL)
            }
            None => (Self::Slicewise(Slicewise::thorough(&observed.grid)), true),
        })
    }

    fn window(&self, observed: &Volume, period: f64) -> Window {
        match self {
            Self::Kriging(window) | Self::Thresholding(Tuning { window, .. }) => window.clone(),
            Self::Relearning(_) => Relearning::window(observed, period),
            Self::Slicewise(solver) => solver.window(period, observed.samples),
        }
    }

    fn fill(&self, observed: &Volume, period: f64, progress: Progress) -> Result<Volume, Error> {
        match self {
            Self::Kriging(window) => krige(observed, window, period, REFINEMENTS, progress),
            Self::Relearning(relearning) => relearning.fill(observed, period, progress),
            Self::Thresholding(tuning) => {
                let start = first_estimate(observed, period, progress.part(0.0, 0.2))?;
                tuning.fill(observed, &start, period, progress.part(0.2, 1.0))
            }
            Self::Slicewise(solver) => {
                Ok(observed.filled_from(&solver.model(observed, period, progress)?))
            }
        }
    }
}

/// The line of traces with the most gaps between live ones, from the middle of those that tie.
fn thinned_line(observed: &Volume, live: &[bool]) -> Volume {
    let lines = (0..observed.grid.len()).flat_map(|axis| grid::lines(&observed.grid, axis));
    let merit = |cells: &Vec<usize>| {
        let gaps = cells.windows(2).filter(|pair| live[pair[0]] != live[pair[1]]).count();
        let off_centre = cells[cells.len() / 2].abs_diff(live.len() / 2);
        (gaps, cells.iter().any(|&cell| live[cell]), std::cmp::Reverse(off_centre))
    };
    observed.pick(&lines.max_by_key(merit).expect("a grid has a line"))
}
