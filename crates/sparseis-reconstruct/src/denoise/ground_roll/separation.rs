//! The mute and the model of the reflections, each found from the other in turn.

use sparseis_core::ndarray::{Array3, Axis};
use sparseis_core::progress::Progress;
use sparseis_core::{Cutoff, Frame};
use sparseis_operators::LocalFourier;
use sparseis_solvers::sparseis_prox::{Fan, PooledWiener};

use super::cone::{Cone, Shot};
use super::powers::{powers, smoothed};
use crate::Error;
use crate::volume::embedding::Embedding;
use crate::volume::robust::quantile;
use crate::volume::short_time::{scaled, window_len};
use crate::volume::{Volume, cells_with};

/// The model hardly changes after this many steps.
const STEPS: usize = 16;
/// The mute is found anew after this many.
const STEPS_PER_MUTE: usize = 4;
/// The first and the last cut-off, as shares of a time window's RMS.
const CUTOFFS: [f64; 2] = [1.0, 0.17];
const MOMENTUM: f32 = 0.7;
/// The model's window, in traces and periods.
const WINDOW: (usize, f64) = (32, 6.0);
/// Within the cone, no reflection dips by more than this share of its edge.
const GENTLE: f64 = 0.3;
/// The mute's window in periods, which is long to tell low frequencies apart.
const PERIODS: f64 = 10.0;
/// The shares of the next traces and frequencies in a power.
const POOLING: [f32; 3] = [0.2, 0.0, 0.1];
/// The quantile of the traces that gives the usual residual. Ground roll may cover all the others.
const USUAL: f32 = 0.25;
/// The residual stays up to this multiple of the usual power, and this share of the model's.
const KEPT: (f32, f32) = (6.0, 0.25);
/// The mute fades out over this share of the band.
const FADE: f64 = 0.2;
/// The quantile of the steps in offset that is the spacing.
const LARGER_STEPS: f32 = 0.75;

/// The ground roll of a line. It is exactly zero outside the cone.
pub(super) fn ground_roll(
    line: &Volume,
    shot: &Shot,
    cone: &Cone,
    strength: f32,
    progress: Progress,
) -> Result<Volume, Error> {
    let window = [
        LocalFourier::side(WINDOW.0.min(line.cells())),
        window_len(WINDOW.1 * cone.period, line.samples),
    ];
    let dip = GENTLE * spacing(shot.offsets) / (cone.velocity * shot.dt);
    let fan =
        Fan::new(PooledWiener::default(), dip.min(1e6) * window[0] as f64 / window[1] as f64)?;
    let mirror = Embedding::with_margins(line, &[window[0], 0]);
    let mut frame = LocalFourier::new(mirror.shape(), &window)?.only_for(&mirror.inside())?;
    let mut work = vec![0.0; frame.work_len()];

    let len = window_len(PERIODS * cone.period, line.samples);
    let residual =
        |model: &Volume| line.zip(model, |own, model| if own.is_nan() { 0.0 } else { own - model });
    let mute = |model: &Volume| mute(line, [&residual(model), model], len, shot, cone, strength);
    let roll = |model: &Volume, mute: &Array3<f32>| {
        let (shares, per_trace) = (mute.as_slice().expect("row-major"), mute.len() / line.cells());
        scaled(&residual(model), len, &|cell, at| shares[cell * per_trace + at])
    };

    let (mut model, mut before) = (Volume::zeros(&line.grid, line.samples), None);
    let mut muted = mute(&model);
    for step in 0..STEPS {
        let cleaned = line.filled_from(&model).zip(&roll(&model, &muted), |own, roll| own - roll);
        let ahead = cleaned
            .zip(before.as_ref().unwrap_or(&cleaned), |now, then| now + MOMENTUM * (now - then));
        let mut ahead = mirror.mirrored(&ahead);
        let samples = ahead.as_slice_mut().expect("row-major");
        let cutoff = CUTOFFS[0] * (CUTOFFS[1] / CUTOFFS[0]).powf(step as f64 / (STEPS - 1) as f64);
        frame.advance(step, samples, &mut work);
        frame.shrink(samples, &fan, Cutoff::Relative(cutoff), &mut work);
        (model, before) = (mirror.crop(&ahead), Some(cleaned));
        if (step + 1).is_multiple_of(STEPS_PER_MUTE) {
            muted = mute(&model);
        }
        progress.step(step, STEPS).finish()?;
    }
    Ok(within_cone(roll(&model, &muted), shot, cone))
}

/// Per trace, window and frequency, the share of the residual that is ground roll.
fn mute(
    line: &Volume,
    parts: [&Volume; 2],
    len: usize,
    shot: &Shot,
    cone: &Cone,
    strength: f32,
) -> Array3<f32> {
    let [residual, model] = parts.map(|part| smoothed(powers(part, len), POOLING));
    let (live, mut shares) = (cells_with(&line.live()), Array3::zeros(residual.raw_dim()));
    let hop = 0.5 * len as f64 * shot.dt;
    for (bin, mut shares) in shares.axis_iter_mut(Axis(2)).enumerate() {
        let frequency = (bin as f64 + 0.5) / (2.0 * hop);
        let band = ((1.0 - frequency / cone.frequency) / FADE).min(1.0) as f32;
        for (window, mut shares) in shares.axis_iter_mut(Axis(1)).enumerate().filter(|_| band > 0.0)
        {
            let usual = quantile(live.iter().map(|&cell| residual[[cell, window, bin]]), USUAL)
                .unwrap_or(0.0);
            let reach = cone.velocity * (shot.delay + (window + 1) as f64 * hop);
            for &cell in live.iter().filter(|&&cell| shot.offsets[cell].abs() < reach) {
                let at = [cell, window, bin];
                let (limit, power) =
                    (KEPT.0 * usual + KEPT.1 * model[at], strength.powi(2) * residual[at]);
                if power > limit {
                    shares[cell] = band * (1.0 - (limit / power).powi(2));
                }
            }
        }
    }
    shares
}

/// Fades the ground roll in over a period, from the edge of the cone.
fn within_cone(mut roll: Volume, shot: &Shot, cone: &Cone) -> Volume {
    for (trace, offset) in roll.values.chunks_exact_mut(roll.samples).zip(shot.offsets) {
        let edge = (offset.abs() / cone.velocity - shot.delay) / shot.dt;
        for (sample, value) in trace.iter_mut().enumerate() {
            let share = (sample as f64 - edge) / cone.period;
            *value = if share > 0.0 { *value * share.min(1.0) as f32 } else { 0.0 };
        }
    }
    roll
}

/// The distance between traces. On a line that passes the source at a distance, offsets grow slowly
/// at first, so it is their larger steps that tell.
fn spacing(offsets: &[f64]) -> f64 {
    let known: Vec<_> = offsets.iter().zip(0..).filter(|(offset, _)| offset.is_finite()).collect();
    let steps = known
        .windows(2)
        .map(|pair| (pair[1].0 - pair[0].0).abs() / f64::from(pair[1].1 - pair[0].1));
    quantile(steps, LARGER_STEPS).unwrap_or(0.0)
}
