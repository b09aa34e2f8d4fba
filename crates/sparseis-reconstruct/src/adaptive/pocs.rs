//! Shrink in windowed Fourier, put the known samples back, lower the cutoff, and repeat.
//!
//! The windows move in time, space and wavenumber at every step. That does the work of more overlap
//! and of zero padding, and costs nothing. The margin around the grid is unknown, not zero.

use rayon::prelude::*;

use super::bends::Bends;
use super::lanes::{Complexes, LANES, Reals, energy, vectorised};
use super::patches::Patches;
use super::stft::{Stft, pack, unpack};
use super::window::Window;
use crate::progress::Progress;
use crate::volume::Volume;
use crate::{Error, grid};

const MOMENTUM: f32 = 0.88;
/// The bends are chosen anew after this many steps.
const STEPS_PER_BEND: usize = 6;
/// Time windows this much weaker than the strongest are not raised any further.
const QUIETEST: f32 = 1e-8;
/// Irrational steps, so that the offsets along all axes spread evenly and independently.
const SPIN: [f64; 5] = [0.754_878, 0.618_034, 0.414_214, 0.302_776, 0.732_051];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cooling {
    pub(crate) steps: usize,
    /// The first cutoff, as a share of the largest squared coefficient.
    pub(crate) first: f32,
    /// The last cutoff, as a share of the mean squared coefficient.
    pub(crate) last: f32,
    /// Whether the result holds the sparse model in place of the known samples, too.
    pub(crate) model_everywhere: bool,
}

/// Fills a volume of one or two spatial axes, beginning with `start`.
pub(crate) fn fill(
    observed: &Volume,
    start: &Volume,
    window: &Window,
    period: f64,
    cooling: Cooling,
    progress: Progress,
) -> Result<Volume, Error> {
    let padded = |(&len, &side): (&usize, &usize)| (len + side * 3 / 4).next_multiple_of(side / 2);
    let grid: Vec<usize> = observed.grid.iter().zip(&window.space).map(padded).collect();
    let (cells, samples) = (grid.iter().product(), observed.samples);
    let mut wanted = vec![true; cells];
    let places = grid::places(&observed.grid, &grid, |_, i| i);
    for (cell, has_gap) in places.into_iter().zip(observed.wanted()) {
        wanted[cell] = has_gap || cooling.model_everywhere;
    }

    let known = pack(observed, &grid, f32::NAN);
    let mut estimate = pack(start, &grid, 0.0);
    let mut ahead = pack(start, &grid, 0.0);
    let mut stft = Stft::new(window.time, samples, cells);
    let mut spectra = stft.new_spectra();
    let (slice_len, slices_per_window) = (stft.slice_len(), stft.slices_per_window());
    let mut powers = vec![0.0; spectra.len() / (slice_len * slices_per_window)];
    let bends = (grid.len() == 1).then(|| Bends::new(window.space[0], slices_per_window, period));
    let mut patches = Patches::new(&grid, &window.space, bends);
    let mut bends = vec![0; powers.len() * patches.count()];
    let coefficients_per_window = (observed.cells() * slices_per_window * LANES) << grid.len();
    let mut first = 0.0;

    for step in 0..cooling.steps {
        let spin = |index: usize| (step as f64 * SPIN[index]).fract();
        stft.set_shift(spin(0));
        let ((), spectra) = rayon::join(
            || patches.place(|axis| (spin(1 + 2 * axis), spin(2 + 2 * axis)), &wanted),
            || stft.analyse(&ahead, &mut spectra),
        );

        // Each time window is cooled against its own power, so weak arrivals fare as well as strong.
        let powers = &mut powers[..stft.windows()];
        let loudest = mean_powers(spectra, coefficients_per_window, powers);
        if step == 0 {
            let peaks = spectra.par_chunks(slice_len).map(|slice| patches.peak_power(slice));
            first = (cooling.first * peaks.reduce(|| 0.0, f32::max) / loudest).max(cooling.last);
        }
        let cutoff = first * (cooling.last / first).powf(step as f32 / (cooling.steps - 1) as f32);
        if step.is_multiple_of(STEPS_PER_BEND) {
            let windows = spectra.par_chunks(slice_len * slices_per_window);
            let windows = windows.zip(bends.par_chunks_mut(patches.count()));
            windows
                .with_max_len(1)
                .for_each(|(slices, bends)| patches.choose_bends(slices, slice_len, bends));
        }
        spectra.par_chunks_mut(slice_len).with_max_len(1).enumerate().for_each(|(index, slice)| {
            let (window, index) = (index / slices_per_window, index % slices_per_window);
            let power = powers[window].max(QUIETEST * loudest);
            patches.shrink(slice, index, &bends[window * patches.count()..], cutoff * power);
        });

        let is_last = step + 1 == cooling.steps;
        let groups = (ahead.par_chunks_mut(samples), estimate.par_chunks_mut(samples));
        groups.into_par_iter().with_max_len(2).enumerate().for_each(
            |(group, (ahead, estimate))| {
                stft.synthesise(spectra, group, ahead);
                if !is_last {
                    reinsert(&known[group * samples..], ahead, estimate);
                }
            },
        );
        progress.step(step, cooling.steps).finish()?;
    }
    let model = unpack(&ahead, &grid, observed);
    Ok(if cooling.model_everywhere { model } else { observed.filled_from(&model) })
}

/// Writes the mean squared coefficient of each time window, and returns the largest.
fn mean_powers(spectra: &[Complexes], coefficients: usize, powers: &mut [f32]) -> f32 {
    let windows = spectra.par_chunks(spectra.len() / powers.len());
    windows.zip(&mut *powers).for_each(|(window, power)| {
        let energy = vectorised(
            #[inline(always)]
            || energy(window),
        );
        *power = energy.total() / coefficients as f32;
    });
    powers.iter().fold(1e-20, |loudest, &power| power.max(loudest))
}

/// Turns `model` into the next estimate, extrapolated along the last change.
fn reinsert(known: &[Reals], model: &mut [Reals], estimate: &mut [Reals]) {
    vectorised(
        #[inline(always)]
        || {
            for ((model, estimate), known) in model.iter_mut().zip(estimate).zip(known) {
                let next =
                    known.zip(*model, |known, model| if known.is_nan() { model } else { known });
                *model = next + (next - *estimate) * MOMENTUM;
                *estimate = next;
            }
        },
    );
}
