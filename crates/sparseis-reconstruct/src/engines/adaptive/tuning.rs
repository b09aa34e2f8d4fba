//! Choosing the window and the last cutoff by how well they restore hidden traces.

use std::sync::{Mutex, PoisonError};

use sparseis_core::progress::Progress;

use super::thresholding::{self, Cooling};
use super::window::Window;
use crate::Error;
use crate::filling::holdout::Holdout;
use crate::volume::{Volume, grid};

/// The time window that is tried first, in dominant periods.
const USUAL_PERIODS: f64 = 6.0;
/// A lead of this many decibels on the hidden traces is more than chance.
const CLEAR: f64 = 1.0;
/// The last cutoff, over the share of the energy that cannot be restored.
const FITTED: f32 = 0.3;
/// The sides that are tried, in traces: the middle two, and then the next if the trend is clear.
const SIDES: [f64; 4] = [8.0, 16.0, 32.0, 64.0];
/// Without a trial: a side between those two, and a misfit that is usual for field data.
const USUAL_TRACES: f64 = 24.0;
const USUAL_MISFIT: f32 = 0.1;
/// On a line and on a plane. A line has fewer traces around a gap, and takes longer to bridge it.
const STEPS: [usize; 2] = [40, 30];
/// The first cutoff is low, as the start already has the strong events.
const FIRST: f32 = 0.0025;
/// The traces along an axis and the periods that are tuned on, for a line and for a cube.
const PART: [(usize, f64); 2] = [(256, 48.0), (48, 12.0)];
/// A higher SNR, in decibels, tells only of rounding.
const EXACT_DB: f64 = 80.0;
/// Enough to rank the windows, at a third of the cost.
const TRIAL: Cooling = Cooling { steps: 14, first: 0.01, last: 0.03, model_everywhere: false };

pub(crate) struct Tuning {
    pub(crate) window: Window,
    /// The share of a hidden trace's energy that was not restored.
    pub(crate) misfit: f32,
    /// The share of the best trial in its best blend with the estimate that it started from.
    pub(crate) share: f32,
}

impl Tuning {
    /// For data with too few traces to hide any.
    pub(crate) fn usual(observed: &Volume, period: f64) -> Self {
        let window = Window::near(USUAL_TRACES, USUAL_PERIODS * period, observed);
        Self { window, misfit: USUAL_MISFIT, share: 1.0 }
    }

    /// Fills the volume by thresholding from `start`.
    pub(crate) fn fill(
        &self,
        observed: &Volume,
        start: &Volume,
        period: f64,
        progress: Progress,
    ) -> Result<Volume, Error> {
        let steps = STEPS[observed.grid.len() - 1];
        // What hidden traces could not be told from the others is noise, and is not fitted.
        let cooling =
            Cooling { steps, first: FIRST, last: FITTED * self.misfit, model_everywhere: false };
        thresholding::fill(observed, start, &self.window, period, cooling, progress)
    }
}

/// Tries windows for `observed` on a holdout of a part of it, from an estimate of that.
pub(crate) fn tune(
    observed: &Volume,
    (holdout, start): (&Holdout, &Volume),
    period: f64,
    progress: Progress,
) -> Result<Tuning, Error> {
    let usual_time = USUAL_PERIODS * period;
    let window_of = |traces, samples| Window::near(traces, samples, observed);
    // A trial must be able to do better than a good start.
    let missed = 10f32.powf(-0.1 * holdout.snr(start).min(EXACT_DB) as f32);
    let cooling = Cooling { last: TRIAL.last.min(FITTED * missed), ..TRIAL };
    let tried = Mutex::new(Vec::<(Window, f64, f32)>::new());
    let tried = || tried.lock().unwrap_or_else(PoisonError::into_inner);
    let score = |traces: f64, samples: f64| -> Result<f64, Error> {
        let window = window_of(traces, samples);
        if let Some((_, snr, _)) = tried().iter().find(|(other, ..)| *other == window) {
            return Ok(*snr);
        }
        let share_after = |trials: usize| 1.0 - 0.6f64.powi(trials as i32);
        let done = tried().len();
        let progress = progress.part(share_after(done), share_after(done + 1));
        let result = thresholding::fill(&holdout.rest, start, &window, period, cooling, progress)?;
        let snr = holdout.snr(&result).clamp(0.0, EXACT_DB);
        let share = holdout.share_of(&holdout.hidden, start, &result);
        tried().push((window, snr, share));
        Ok(snr)
    };

    let (small, large) =
        rayon::join(|| score(SIDES[1], usual_time), || score(SIDES[2], usual_time));
    let mut sizes = vec![(SIDES[1], small?), (SIDES[2], large?)];
    if sizes[1].1 > sizes[0].1 + CLEAR {
        sizes.push((SIDES[3], score(SIDES[3], usual_time)?));
    } else if sizes[0].1 > sizes[1].1 + 2.0 * CLEAR {
        sizes.push((SIDES[0], score(SIDES[0], usual_time)?));
    }
    let (best_size, best) =
        sizes.iter().copied().fold((0.0, -1.0), |a, b| if b.1 > a.1 { b } else { a });
    let mut times =
        vec![(usual_time, best), (2.0 * usual_time, score(best_size, 2.0 * usual_time)?)];
    if times[1].1 > best + CLEAR {
        times.push((4.0 * usual_time, score(best_size, 4.0 * usual_time)?));
    }
    let best = times.iter().fold(best, |best, time| time.1.max(best));
    let share = tried().iter().map(|trial| trial.2).fold(0.0, f32::max);
    Ok(Tuning {
        window: window_of(consensus(&sizes), consensus(&times)),
        misfit: 10f32.powf(-0.1 * best as f32),
        share,
    })
}

/// The geometric mean of the sizes, weighted by their SNRs. A few hidden traces cannot tell close
/// scores apart, and a size between two good ones is safer than either.
fn consensus(scored: &[(f64, f64)]) -> f64 {
    let weight = |snr: f64| ((snr - scored[0].1) / CLEAR).exp();
    let total: f64 = scored.iter().map(|&(_, snr)| weight(snr)).sum();
    scored.iter().map(|&(size, snr)| size.powf(weight(snr) / total)).product()
}

/// Cuts a box of bounded size around most of the energy of `observed` from any volume like it, so
/// that tuning costs little on a large one.
pub(crate) fn loudest_part(observed: &Volume, period: f64) -> impl Fn(&Volume) -> Volume + use<> {
    let (most_traces, periods) = PART[usize::from(observed.grid.len() > 1)];
    let mut by_time = vec![0.0; observed.samples];
    let mut by_axis: Vec<Vec<f64>> = observed.grid.iter().map(|&len| vec![0.0; len]).collect();
    for (cell, trace) in observed.traces().enumerate() {
        let mut sum = 0.0;
        for (total, value) in by_time.iter_mut().zip(trace).filter(|(_, value)| !value.is_nan()) {
            *total += f64::from(value * value);
            sum += f64::from(value * value);
        }
        for (axis, totals) in by_axis.iter_mut().enumerate() {
            totals[grid::coordinate(&observed.grid, axis, cell)] += sum;
        }
    }
    let shape: Vec<usize> = observed.grid.iter().map(|&len| len.min(most_traces)).collect();
    let origin: Vec<usize> =
        by_axis.iter().zip(&shape).map(|(e, &len)| loudest_run(e, len)).collect();
    let samples = observed.samples.min((periods * period) as usize);
    let first = loudest_run(&by_time, samples);
    move |volume| volume.select(&shape, |axis, i| origin[axis] + i, first..first + samples)
}

/// The start of the `len` consecutive energies with the largest sum.
fn loudest_run(energies: &[f64], len: usize) -> usize {
    let (mut gain, mut best, mut start) = (0.0, 0.0, 0);
    for (left, (leaving, entering)) in energies.iter().zip(&energies[len..]).enumerate() {
        gain += entering - leaving;
        if gain > best {
            (best, start) = (gain, left + 1);
        }
    }
    start
}
