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
use crate::volume::short_time::window_len;
use crate::volume::{Volume, cells_with};

/// Regular gaps that the fitted spectra expect to miss less than this share of are not shrunk: hidden
/// traces lie twice as far from live ones, and would only cast doubt on a good result.
pub(super) const SURE: f32 = 0.1;
/// The length of a window, in dominant periods.
const PERIODS: f64 = 7.0;
/// This many tiles are held before they are summed, which bounds the memory.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// More rounds would fit the noise.
    Full,
    /// About a tenth of a decibel worse.
    Draft,
    /// Enough where a guide does most of the work.
    Sketch,
}

impl Effort {
    /// The live traces whose gaps one tile serves, and the rounds of the fit.
    fn hop_and_rounds(self) -> (usize, usize) {
        match self {
            Self::Full => (3, 4),
            Self::Draft => (5, 3),
            Self::Sketch => (7, 1),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Steering<'a> {
    /// The dominant period, in samples.
    pub(crate) period: f64,
    /// Whether frequencies that are mostly unpredictable are shrunk further.
    pub(crate) cautious: bool,
    pub(crate) effort: Effort,
    /// A similar gather without unknown samples.
    pub(crate) guide: Option<&'a Volume>,
    /// The cells to fill, if not all with unknown samples. The others get zeros.
    pub(crate) only: Option<&'a [usize]>,
}

pub(crate) struct Steered {
    pub(crate) filled: Volume,
    /// The result with the guide, and the share of what the live traces miss that it explains.
    pub(crate) guided: Option<(Volume, f32)>,
    /// The usual width of a tile, and the length of a window.
    pub(crate) window: Vec<usize>,
    /// The share of the missing energy that the fitted spectra do not expect to predict.
    pub(crate) misfit: f32,
    /// The share that does not follow the path of the strongest event.
    pub(crate) incoherence: f32,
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
    let live = cells_with(&observed.live());
    let spacing = observed.cells() as f32 / live.len() as f32;
    let width = spacing * tiles::LIVE.min(live.len()) as f32;
    let time = window_len(PERIODS * period, samples);
    let (hop, rounds) = steering.effort.hop_and_rounds();
    let mut cells = steering.only.map_or_else(|| cells_with(&observed.wanted()), <[_]>::to_vec);
    cells.sort_unstable();
    let mut wanted = vec![false; observed.cells()];
    cells.iter().for_each(|&cell| wanted[cell] = true);
    let tiles = tiles::cover(&live, &wanted, hop);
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
    let predictor = Predictor {
        observed,
        line,
        guide,
        paths,
        atoms,
        windows,
        cautious: steering.cautious,
        rounds,
    };

    let mut sums = Sums::new(cells.len(), samples, predictor.estimates());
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
            sums.add(
                own,
                tile.targets.iter().map(|target| cells.partition_point(|&cell| cell < target.cell)),
            );
        }
    }
    let filled = |estimate: usize| {
        let mut filled = observed.zero_filled();
        for (index, &cell) in cells.iter().enumerate() {
            let samples = filled.trace_mut(cell).iter_mut().zip(observed.trace(cell));
            for ((value, known), mean) in samples.zip(sums.mean(estimate, index)) {
                *value = if known.is_nan() { mean } else { *known };
            }
        }
        filled
    };
    let [misfit, slope, incoherence, explained] = sums.shares();
    Ok(Steered {
        filled: filled(0),
        guided: steering.guide.map(|_| (filled(1), explained)),
        window: vec![width.round() as usize, time],
        misfit,
        incoherence,
        steepness: slope / period as f32,
    })
}
