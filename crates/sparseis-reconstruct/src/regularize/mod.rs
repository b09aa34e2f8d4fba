//! Traces at new positions, from traces that are on no grid.

mod cells;
mod curvature;
mod doubts;
mod fit;
mod patches;
mod slices;
mod spectrum;
mod windows;

use rayon::prelude::*;
use sparseis_core::OperatorExt;
use sparseis_core::ndarray::{Array1, Array2, ArrayRef2, s};
use sparseis_core::progress::Progress;
use sparseis_core::simd::LANES;
use sparseis_operators::TimeShift;
use sparseis_operators::fft::ShortTime;

use self::cells::{Cells, require_finite};
use self::curvature::Curvature;
use self::fit::Fit;
pub use self::patches::{Patch, patches};
use self::slices::{Slices, signal_period};
use self::windows::Windows;
use crate::Error;
use crate::volume::input::{Input, at_unit_scale, in_pool};
use crate::volume::short_time::window_len;
use crate::volume::{Volume, cells_with, mutes};

/// The length of a window in dominant periods, with one or two axes and with more. The many traces
/// of those can tell the events of a short one apart.
const PERIODS: [f64; 2] = [7.0, 3.3];

/// The result of [`regularize_patch`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Regularization {
    /// A trace for each target.
    pub data: Array2<f32>,
    /// How well single traces were predicted from all others, in decibels. Their noise counts as
    /// error, and targets that are further from the traces do worse.
    pub predictability_db: f64,
}

/// Makes traces at the `targets` from `traces` at any `positions`, for one of the [`patches`] of a
/// survey. Both are `[midpoint x, midpoint y, offset x, offset y]`, and `spacing` is the cell of those
/// that holds about one trace. Along an axis on which the traces do not spread, any will do that is
/// large. Traces that are all zeros are ignored.
///
/// In short windows of time and from the lowest frequency up, it fits plane waves by
/// [`NonUniformFourier`](sparseis_operators::NonUniformFourier) and
/// [`wiener`](sparseis_solvers::wiener), and learns their spectrum as it goes. The result is that
/// model, so it lacks the traces' random noise, also at their own positions. Remove the moveout first
/// where it is known; a parabola's worth of it is found here.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use sparseis_core::progress::Progress;
/// use sparseis_reconstruct::{ndarray::Array2, regularize_patch, snr};
///
/// let wave = |x: f64, t: usize| (0.7 * t as f64 - 0.01 * x).sin() as f32;
/// let at = |x: f64| [x, 0.0, 0.0, 0.0];
/// let positions: Vec<_> = (0..16).map(|i| at(20.0 * f64::from(i) + 6.0 * f64::from(i * i).sin())).collect();
/// let traces = Array2::from_shape_fn((16, 48), |(i, t)| wave(positions[i][0], t));
///
/// let go_on = |_| Continue(());
/// let made = regularize_patch(&traces, &positions, &[at(150.0)], [20.0; 4], Progress::new(&go_on))?;
/// assert!(snr(&Array2::from_shape_fn((1, 48), |(_, t)| wave(150.0, t)), &made.data)? > 20.0);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
///
/// # Errors
/// If no trace is live, there is no target, a sample or a position is not finite, the positions do not
/// fit the traces or span far more than a patch, or `progress` cancels.
pub fn regularize_patch(
    traces: &ArrayRef2<f32>,
    positions: &[[f64; 4]],
    targets: &[[f64; 4]],
    spacing: [f64; 4],
    progress: Progress,
) -> Result<Regularization, Error> {
    if positions.len() != traces.nrows() || targets.is_empty() {
        let counts = format!(
            "{} for {} traces, and {} targets",
            positions.len(),
            traces.nrows(),
            targets.len()
        );
        return Err(Error::invalid("positions", counts));
    }
    require_finite("targets", targets)?;
    let volume = Input::new(traces, &[])?.volume;
    let live = cells_with(&volume.live());
    let positions = Vec::from_iter(live.iter().map(|&trace| positions[trace]));
    let cells = Cells::new(&positions, spacing)?;
    let (made, predictability_db) = in_pool(|| {
        at_unit_scale(&volume.pick(&live), |traces| {
            model(traces, &cells, [&positions, targets], progress)
        })
    })?;
    progress.finish()?;
    let data = Array2::from_shape_vec((targets.len(), made.samples), made.values);
    Ok(Regularization { data: data.expect("a trace for each target"), predictability_db })
}

/// `places` are the positions of the traces and of the targets.
fn model(
    traces: &Volume,
    cells: &Cells,
    places: [&[[f64; 4]]; 2],
    progress: Progress,
) -> Result<(Volume, f64), Error> {
    let period = signal_period(traces);
    let len = window_len(PERIODS[usize::from(!cells.is_small())] * period, traces.samples);
    let (mut slices, curvature) = (Slices::new(traces, len), Curvature::new(cells, places, period));
    let (mean, mut curvatures) = curvature.best(&slices);

    // A turn of the phase cannot move an event from one window to the next.
    let farthest =
        curvature.squares[0].iter().fold(0.0, |most: f64, own| most.max((mean * own).abs()));
    let (mean, margin) =
        if farthest > period { (mean, farthest.ceil() as usize) } else { (0.0, 0) };
    let delays = curvature
        .squares
        .each_ref()
        .map(|all| Array1::from_iter(all.iter().map(|own| margin as f64 - mean * own)));
    let samples = traces.samples + 2 * margin;
    if margin > 0 {
        slices = Slices::new(&delayed(traces, &delays[0], samples)?, len);
        curvatures = curvature.best(&slices).1;
    }
    let known = traces.traces().map(mutes::span).zip(&delays[0]);
    let spans = Vec::from_iter(
        known.map(|(span, delay)| span.start as f64 + delay..span.end as f64 + delay),
    );
    let doubts = doubts::doubts(&slices, &spans, cells, places[0]);

    let fit = Fit::new(cells, places, period)?;
    let transform = ShortTime::tapered(places[1].len(), samples, len)?;
    let (window_len, windows) = (transform.slices() * transform.slice_len(), slices.windows());
    let mut spectra = bytemuck::zeroed_vec(windows * window_len);
    let run = |(group, made): (usize, &mut [_])| {
        let own = Windows::new(&slices, group * LANES, &doubts, &curvatures, &curvature.squares);
        fit.run(&own, made, progress.step(group, windows.div_ceil(LANES)))
    };
    let energies: Vec<[f64; 2]> = spectra
        .par_chunks_mut(LANES * window_len)
        .with_max_len(1)
        .enumerate()
        .map(run)
        .collect::<Result<_, _>>()?;
    let [missed, all] =
        [0, 1].map(|kind| energies.iter().map(|own| own[kind]).sum::<f64>() + 1e-30);

    let mut made =
        Volume { grid: vec![places[1].len()], samples, values: transform.traces(&spectra) };
    drop(spectra);
    if margin > 0 {
        made = delayed(&made, &-&delays[1], traces.samples)?;
    }
    doubts::mute(&mut made, traces, cells, places);
    Ok((made, 10.0 * (all / missed).log10()))
}

/// The first `samples` of the traces once they are delayed.
fn delayed(traces: &Volume, delays: &Array1<f64>, samples: usize) -> Result<Volume, Error> {
    let mut padded = Array2::zeros((traces.cells(), samples.max(traces.samples)));
    for (mut row, trace) in padded.rows_mut().into_iter().zip(traces.traces()) {
        row.iter_mut().zip(trace).for_each(|(padded, &value)| *padded = value);
    }
    let shifted = TimeShift::new(delays, padded.ncols(), 1.0)?.forward(&padded)?;
    Ok(Volume {
        grid: traces.grid.clone(),
        samples,
        values: shifted.slice(s![.., ..samples]).iter().copied().collect(),
    })
}
