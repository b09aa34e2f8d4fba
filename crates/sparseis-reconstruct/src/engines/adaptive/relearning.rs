//! For gaps that lie at random on a plane: [`kriging`](super::kriging) in three passes, each with the
//! spectra of the one before. Such gaps only add white noise to a spectrum, so zeros will do as a start.

use sparseis_core::progress::Progress;

use super::kriging::{Kriging, Learning};
use super::window::Window;
use crate::Error;
use crate::filling::holdout::{Holdout, missed_share};
use crate::volume::Volume;

/// A tile's side in cells, what each cell between live traces adds to it, and its limit.
const SIDE: (f64, f64, usize) = (5.0, 2.5, 24);
/// An axis of up to this many sides takes one tile.
const WHOLE: f64 = 1.3;
/// The length of a time window, in periods.
const PERIODS: f64 = 6.0;
/// The overlap of each pass. Tiles that differ keep a pass from confirming the errors of the last.
const OVERLAPS: [f64; 3] = [1.1, 1.4, 1.8];
/// The first pass raises the peaks of the spectrum further out of the noise of the gaps.
const FIRST: (usize, f32) = (3, 0.1);
/// The lead on hidden traces, in decibels, that sharp spectra need. Those come from the cleanest part.
const LEAD: f64 = 0.2;

/// How far the spectra are trusted.
#[derive(Clone, Copy)]
pub(super) struct Relearning {
    learning: Learning,
    /// The share of the last pass but one in the result.
    kept: f32,
}

/// For field data, whose spectra are broad and speckled.
const SMOOTH: Relearning = Relearning {
    learning: Learning {
        taper: 0.3,
        sharpening: 0,
        of_slice: 0.05,
        of_last_tile: 0.3,
        floor: 0.01,
        nugget: 0.015,
        empty: 1e-3,
    },
    kept: 0.4,
};
/// For clean data, which has a few events in a tile.
const SHARP: Relearning = Relearning {
    learning: Learning {
        taper: 0.7,
        sharpening: 1,
        floor: 1e-3,
        nugget: 5e-4,
        empty: 3e-5,
        ..SMOOTH.learning
    },
    kept: 0.15,
};

impl Relearning {
    /// The way that restores the hidden traces better, and the share of their energy that it misses.
    pub(super) fn choose(
        holdout: &Holdout,
        period: f64,
        progress: Progress,
    ) -> Result<(Self, f32), Error> {
        let snr = |way: Self| {
            way.fill(&holdout.rest, period, progress).map(|filled| holdout.snr(&filled))
        };
        let (smooth, sharp) = rayon::join(|| snr(SMOOTH), || snr(SHARP));
        let (smooth, sharp) = (smooth?, sharp?);
        let (way, snr) = if sharp > smooth + LEAD { (SHARP, sharp) } else { (SMOOTH, smooth) };
        Ok((way, missed_share(snr)))
    }

    pub(super) fn window(observed: &Volume, period: f64) -> Window {
        Window::by_spacing(observed, PERIODS * period, |len, spacing| {
            let side = ((SIDE.0 + SIDE.1 * spacing) as usize).min(SIDE.2);
            if len as f64 <= WHOLE * side as f64 { len } else { side }
        })
    }

    pub(super) fn fill(
        self,
        observed: &Volume,
        period: f64,
        progress: Progress,
    ) -> Result<Volume, Error> {
        let window = Self::window(observed, period);
        let pass = |index: usize, learning, estimate: &Volume| {
            let (shift, progress) =
                (index as f64 / OVERLAPS.len() as f64, progress.step(index, OVERLAPS.len()));
            Kriging::new(observed, &window, OVERLAPS[index], learning)
                .refine(estimate, shift, progress)
        };
        let first = Learning { sharpening: FIRST.0, floor: FIRST.1, ..self.learning };
        let second = pass(1, self.learning, &pass(0, first, &observed.zero_filled())?)?;
        Ok(pass(2, self.learning, &second)?
            .zip(&second, |last, second| last + self.kept * (second - last)))
    }
}
