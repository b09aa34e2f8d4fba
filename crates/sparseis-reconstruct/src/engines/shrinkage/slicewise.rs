//! Shrinkage of each tile and slice alone, for three or four spatial axes.
//!
//! Each gets one plain, padded Fourier transform. A coefficient is judged together with its
//! neighbours, because an event between wavenumber bins leaks into them.

use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};
use rayon::prelude::*;
use sparseis_core::ndarray::ArrayView2;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, Reals, energy};
use sparseis_core::{OperatorExt, vector};
use sparseis_operators::fft::{SLICE, SliceFourier, side_from};
use sparseis_solvers::sparseis_prox::PooledGarrote;
use sparseis_solvers::{CooledOptions, Problem, cooled};

use super::tuning::{
    COOLING, EMPTY, MOST_UNKNOWN, NEXT_WAVENUMBER, NOISE_FLOOR, PADDING, PERIODS, STRIDE, TILES,
};
use crate::Error;
use crate::engines::solving::solve;
use crate::engines::windows::Windows;
use crate::engines::{Estimate, Task};
use crate::volume::short_time::{Span, unknown_shares};
use crate::volume::{Volume, cells_with, positions};

/// The sizes of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slicewise {
    time: Span,
    steps: usize,
    /// The last cut-off, as a share of the coefficients' root mean square.
    last: f64,
}

impl Slicewise {
    pub(crate) fn new(samples: usize, period: f64) -> Self {
        Self { time: Span::near(PERIODS * period, samples), steps: COOLING.0, last: COOLING.2 }
    }

    /// Finds the stronger events only, in half the time.
    pub(crate) fn draft(self) -> Self {
        Self { steps: self.steps / 2, last: 10.0 * self.last, ..self }
    }

    /// The sparse model of all traces.
    pub(crate) fn run(
        &self,
        observed: &Volume,
        task: Task,
        progress: Progress,
    ) -> Result<Estimate, Error> {
        let runs = if task.guide.is_some() { 2 } else { 1 };
        let (mut model, window) = self.model(observed, task.places, progress.step(0, runs))?;
        let missed = observed.zip(&model, |own, model| own - model).zero_filled().values;
        let known = observed.zero_filled().values;
        let energy = |values: &[f32]| vector::dot(values, values) + f64::MIN_POSITIVE;
        let (misfit, mut guided) = (energy(&missed) / energy(&known), 0.0);
        if let Some(guide) = task.guide {
            // What the same cells miss of the guide, they likely miss of our gather too.
            let alike = guide.with_gaps_of(observed);
            let predicted = self.model(&alike, task.places, progress.step(1, runs))?.0;
            let theirs = alike.zip(&predicted, |guide, model| guide - model).zero_filled().values;
            let factor = vector::dot(&missed, &theirs) / energy(&theirs);
            guided = factor * factor * energy(&theirs) / energy(&missed);
            let new = guide.zip(&predicted, |guide, model| guide - model);
            model = model.zip(&new, |model, new| model + factor as f32 * new);
        }
        let [misfit, guided] = [misfit * (1.0 - guided), guided].map(|share| share as f32);
        Ok(Estimate { model, window, misfit, guided })
    }

    /// The model, and the sides of its windows.
    fn model(
        &self,
        observed: &Volume,
        places: &[Vec<f64>],
        progress: Progress,
    ) -> Result<(Volume, Vec<usize>), Error> {
        let tiles = tiles(observed, places, (observed.samples, 0));
        let sides = &tiles.sides[..places.len()];
        let padded = |&side: &usize| side_from((PADDING * side as f32).ceil() as usize);
        let padded = Vec::from_iter(sides.iter().map(padded));
        let model = tiles.blend(progress, |tile, offsets, progress| {
            self.fit(tile, offsets, &padded, progress).map(Some)
        })?;
        Ok((model, [sides, &[self.time.transform(observed).taper().len()]].concat()))
    }

    fn fit(
        &self,
        tile: &Volume,
        offsets: &[Vec<f64>],
        padded: &[usize],
        progress: Progress,
    ) -> Result<Vec<f32>, Error> {
        let (transform, shape) = (self.time.transform(tile), [padded, &[SLICE]].concat());
        let (unknown, spectra) =
            (unknown_shares(&transform, tile), transform.spectra(&tile.zero_filled().values));
        let reading = |cells: &[usize]| positions::sampling(&shape, (offsets, &tile.grid), cells);
        let everywhere = reading(&Vec::from_iter(0..tile.cells()))?;
        let (len, slices) = (transform.slice_len(), transform.slices());
        let energies = Vec::from_iter(spectra.chunks(len).map(|slice| energy(slice).total()));
        let room = padded.iter().product::<usize>() as f64;

        let mut model = zeroed_vec::<Complexes>(spectra.len());
        let begun = AtomicUsize::new(0);
        let jobs =
            spectra.par_chunks(len).zip(model.par_chunks_mut(len)).with_max_len(1).enumerate();
        jobs.try_for_each(|(index, (slice, model))| {
            let progress = progress.step(begun.fetch_add(1, Ordering::Relaxed), energies.len());
            let window = index / slices;
            let shares = &unknown[window * tile.cells()..][..tile.cells()];
            let trusted =
                cells_with(&Vec::from_iter(shares.iter().map(|&share| share <= MOST_UNKNOWN)));
            let least = EMPTY * energies[window * slices..][..slices].iter().sum::<f32>();
            if energies[index] <= least || trusted.is_empty() {
                return Ok(());
            }
            // Each frequency gets unit power, so that all have a say in the solver's steps.
            let mut known = Vec::from_iter(trusted.iter().map(|&cell| slice[cell]));
            let size = (energy(&known) + Reals::splat(least + 1e-30)).map(f32::sqrt);
            known.iter_mut().for_each(|value| *value = *value * (Reals::splat(1.0) / size));
            let known = ArrayView2::from_shape((trusted.len(), SLICE), cast_slice(&known))
                .expect("its shape");

            let options = CooledOptions::default()
                .with_iterations(self.steps)
                .with_first(COOLING.1)
                .with_last(self.last)
                .with_momentum(STRIDE.0)
                .with_longest_step((STRIDE.1 * room / trusted.len() as f64).max(1.01))
                .with_exact(false);
            let (measurement, garrote) =
                (reading(&trusted)?, PooledGarrote::new(0, NEXT_WAVENUMBER)?);
            let mut frame = SliceFourier::new(padded, NOISE_FLOOR)?;
            let solver = |problem| cooled(problem, &mut frame, &garrote, &options);
            let problem = Problem::new(&measurement, &known)?;
            let found = everywhere.forward(&solve(problem, self.steps, progress, solver)?)?;
            cast_slice_mut(&mut model[..tile.cells()])
                .copy_from_slice(found.as_slice().expect("row-major"));
            model.iter_mut().for_each(|value| *value = *value * size);
            Ok::<_, Error>(())
        })?;
        Ok(transform.traces(&model))
    }
}

/// The tiles of a volume, with these limits in `time`.
pub(super) fn tiles<'a>(
    volume: &'a Volume,
    places: &'a [Vec<f64>],
    time: (usize, usize),
) -> Windows<'a> {
    let mut limits = vec![TILES[usize::from(places.len() > 3)]; places.len()];
    limits.push(time);
    Windows::fewest(volume, places, &limits)
}
