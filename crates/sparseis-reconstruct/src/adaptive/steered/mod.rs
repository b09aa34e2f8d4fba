//! Kriging along the local slopes of a line.
//!
//! The windows of a tile of live traces follow the [`paths`] of the strongest events, so steep and
//! curved arrivals lie flat in them. There the [`spectrum`] of the remaining dips and of the noise
//! is fitted, and gives the Wiener estimate of the missing traces. Windows count by their certainty.

mod atoms;
mod guide;
mod inverse;
mod line;
mod paths;
mod predict;
mod spectrum;
mod sums;
mod tiles;
mod windows;

use rayon::prelude::*;
use sparseis_core::progress::Progress;

use self::atoms::Atoms;
use self::line::Line;
use self::paths::Paths;
use self::predict::Predictor;
use self::sums::Sums;
use self::windows::Windows;
use crate::Error;
use crate::short_time::window_len;
use crate::volume::Volume;

/// Regular gaps that the fitted spectra expect to miss less than this share of are not shrunk: hidden
/// traces lie twice as far from live ones, and would only cast doubt on a good result.
pub(super) const SURE: f32 = 0.1;
/// The length of a window, in dominant periods.
const PERIODS: f64 = 7.0;
/// The live traces from one tile to the next, and that for a draft.
const HOPS: [usize; 2] = [3, 5];
/// This many tiles are held before they are summed, which bounds the memory.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Steering<'a> {
    /// The dominant period, in samples.
    pub(crate) period: f64,
    /// Whether frequencies that are mostly unpredictable are shrunk further.
    pub(crate) cautious: bool,
    /// Whether fewer tiles will do, which costs about a tenth of a decibel.
    pub(crate) draft: bool,
    /// A similar gather without unknown samples.
    pub(crate) guide: Option<&'a Volume>,
}

pub(crate) struct Steered {
    pub(crate) filled: Volume,
    /// The usual width of a tile, and the length of a window.
    pub(crate) window: Vec<usize>,
    /// The share of the missing energy that the fitted spectra do not expect to predict.
    pub(crate) misfit: f32,
    /// The mean size of the slopes, in periods per trace.
    pub(crate) steepness: f32,
}

/// Fills a volume of one spatial axis.
pub(crate) fn fill(
    observed: &Volume,
    steering: Steering,
    progress: Progress,
) -> Result<Steered, Error> {
    let (samples, period) = (observed.samples, steering.period);
    let live: Vec<usize> =
        observed.live().iter().zip(0..).filter(|live| *live.0).map(|live| live.1).collect();
    let spacing = observed.cells() as f32 / live.len() as f32;
    let width = spacing * tiles::LIVE.min(live.len()) as f32;
    let time = window_len(PERIODS * period, samples);
    let tiles = tiles::cover(&live, &observed.wanted(), HOPS[usize::from(steering.draft)]);
    let lags = tiles.iter().map(|tile| 2.0 * tile.radius).fold(1.0, f32::max) as usize;

    let line = Line::new(observed, period);
    let (paths, (atoms, guide)) = rayon::join(
        || Paths::new(&line, (&live, &tiles), (samples, time), (period as f32, spacing)),
        || {
            (
                Atoms::new(width, lags, time, period as f32),
                steering.guide.map(|guide| Line::new(guide, period)),
            )
        },
    );
    let windows = Windows::new(time)?;
    let predictor =
        Predictor { observed, line, guide, paths, atoms, windows, cautious: steering.cautious };

    let mut sums = Sums::new(observed.cells(), samples);
    for (batch, members) in tiles.chunks(BATCH).enumerate() {
        let predict = |(index, tile)| {
            let sums = predictor.predict(tile, batch * BATCH + index);
            progress.step(batch * BATCH + index, tiles.len()).finish().map(|()| sums)
        };
        let predicted: Vec<_> = members
            .par_iter()
            .with_max_len(1)
            .enumerate()
            .map(predict)
            .collect::<Result<_, _>>()?;
        for (tile, own) in members.iter().zip(&predicted) {
            sums.add(own, tile.targets.iter().map(|target| target.cell));
        }
    }
    let [misfit, slope] = sums.misfit_and_slope();
    Ok(Steered {
        filled: observed.filled_from(&observed.with_values(sums.means())),
        window: vec![width.round() as usize, time],
        misfit,
        steepness: slope / period as f32,
    })
}
