//! For gaps with a pattern: [`kriging`](super::kriging) that starts from the [`dips`](super::dips),
//! which aliases do not mislead.

use sparseis_core::progress::Progress;
use sparseis_operators::fft::side_near;

use super::kriging::{Kriging, Learning};
use super::window::Window;
use crate::Error;
use crate::volume::Volume;

/// For one, two and more axes: a tile's side in cells, what each cell between live traces adds to
/// it, and its limit. So it holds a few live traces along each axis, and fewer the more axes there are.
const SIDES: [(f64, f64, usize); 3] = [(8.0, 3.0, 64), (4.0, 2.5, 24), (1.0, 2.25, 12)];
/// The tiles over a cell along each axis, on a line and in a cube, where they cost far more.
const OVERLAPS: [f64; 2] = [4.0, 2.0];
/// The length of a time window, in periods: a wavelet and its moveout over a tile.
const PERIODS: f64 = 7.0;
/// The spectra are those of single tiles, a little sharpened.
const LEARNING: Learning = Learning {
    taper: 1.0,
    sharpening: 1,
    of_slice: 0.0,
    of_last_tile: 0.0,
    floor: 0.0,
    nugget: 0.005,
    empty: 0.0,
};

/// A start for thresholding that already bridges locally regular gaps, where it would fail alone.
pub(super) fn first_estimate(
    observed: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    krige(observed, &kriging_window(observed, period), period, 1, progress)
}

/// Fills the volume anew with the sharpened spectra of `estimate`.
pub(super) fn refined(
    observed: &Volume,
    estimate: &Volume,
    period: f64,
    progress: Progress,
) -> Result<Volume, Error> {
    kriging(observed, &kriging_window(observed, period)).refine(estimate, 0.0, progress)
}

/// Fills the volume along its dips, and then anew with the spectra of that estimate.
pub(super) fn krige(
    observed: &Volume,
    window: &Window,
    period: f64,
    refinements: usize,
    progress: Progress,
) -> Result<Volume, Error> {
    let mut kriging = kriging(observed, window);
    let mut estimate = kriging.along_dips(period, progress.step(0, refinements + 1))?;
    for pass in 1..=refinements {
        let shift = pass as f64 / (refinements + 1) as f64;
        estimate = kriging.refine(&estimate, shift, progress.step(pass, refinements + 1))?;
    }
    Ok(estimate)
}

pub(super) fn kriging_window(observed: &Volume, period: f64) -> Window {
    let (base, per_spacing, longest) = SIDES[observed.grid.len().min(SIDES.len()) - 1];
    Window::by_spacing(observed, PERIODS * period, |len, spacing| {
        side_near(base + per_spacing * spacing).min(longest).min(len)
    })
}

fn kriging<'a>(observed: &'a Volume, window: &Window) -> Kriging<'a> {
    Kriging::new(observed, window, OVERLAPS[usize::from(observed.grid.len() > 1)], LEARNING)
}
