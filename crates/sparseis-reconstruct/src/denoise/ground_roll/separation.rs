//! The ground roll of a line, from overlapping tiles of traces in each time window.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_operators::fft::sine_taper;

use super::cone::{Cone, Shot};
use super::powers::{Powers, Usual};
use super::tile::{Separator, Tile};
use crate::Error;
use crate::volume::Volume;
use crate::volume::robust::quantile;
use crate::volume::short_time::Span;

/// The traces of a tile.
const SIDE: usize = 20;
/// Reflections dip by up to this share of the moveout at the velocity of the first arrivals, and by this
/// share of their slowness besides.
const DIPS: [f64; 2] = [0.7, 0.2];
/// Frequencies from this share of the band on tell the level of the reflections. So do those above this
/// share of the power, lest a wide band leave only noise to tell it.
const HIGH: (f64, f32) = (0.8, 0.75);
/// The ground roll fades out over this share of the band.
const FADE: f64 = 0.2;
/// The quantile of the steps in offset that is the spacing.
const LARGER_STEPS: f32 = 0.75;

/// What all lines of a shot share.
pub(super) struct Separation<'a> {
    shot: &'a Shot<'a>,
    cone: &'a Cone,
    usual: Usual,
    /// The samples of a window.
    len: usize,
    period: f64,
    strength: f32,
}

impl<'a> Separation<'a> {
    pub(super) fn new(
        shot: &'a Shot,
        cone: &'a Cone,
        powers: Powers,
        period: f64,
        strength: f32,
    ) -> Self {
        let high = (HIGH.0 * cone.frequency * shot.dt * powers.len as f64) as usize;
        let usual = powers.usual(high.min(powers.bin_above(HIGH.1)));
        Self { shot, cone, usual, len: powers.len, period, strength }
    }

    /// The ground roll of a line of `cells`. It is exactly zero outside the cone.
    pub(super) fn ground_roll(
        &self,
        observed: &Volume,
        cells: &[usize],
        progress: Progress,
    ) -> Result<Volume, Error> {
        let line = observed.pick(cells).zero_filled();
        let offsets = Vec::from_iter(cells.iter().map(|&cell| self.shot.offsets[cell]));
        let transform = Span::Tapered(self.len).transform(&line);
        let (mut spectra, stride) = (transform.spectra(&line.values), transform.slice_len());

        let top = self.cone.frequency * self.shot.dt * self.len as f64;
        let slices = (top as usize / LANES + 1).min(transform.slices());
        let by_bin = |value: &dyn Fn(usize) -> f64| {
            let lanes = |slice| Reals(std::array::from_fn(|i| value(slice * LANES + i) as f32));
            Vec::from_iter((0..slices).map(lanes))
        };
        let band = by_bin(&|bin| ((1.0 - (bin as f64 + 0.5) / top) / FADE).clamp(0.0, 1.0));
        let spectrum = by_bin(&|bin| self.usual.spectrum[bin].into());
        let step = spacing(&offsets) / self.shot.dt;
        let per_slowness = by_bin(&|bin| step * (bin as f64 + 0.5) / self.len as f64);

        let side = SIDE.min(cells.len());
        let (starts, shares) = tiling(cells.len(), side);
        let done = AtomicUsize::new(0);
        let windows = spectra.par_chunks_mut(stride * transform.slices()).enumerate();
        windows.try_for_each(|(window, spectra)| {
            let [time, end] = [window, window + 1]
                .map(|w| self.shot.delay + (w * self.len / 2) as f64 * self.shot.dt);
            let inside = Vec::from_iter(offsets.iter().map(|x| x.abs() < self.cone.velocity * end));
            let levels =
                Vec::from_iter(cells.iter().map(|&cell| self.usual.levels[[cell, window]]));
            let mut separator = Separator::new(side)?;
            let mut roll = vec![Complexes::default(); spectra.len()];
            for (&start, shares) in starts.iter().zip(shares.chunks(side)) {
                let traces = start..start + side;
                if !inside[traces.clone()].contains(&true) {
                    continue;
                }
                let slowness = self.steepest(&offsets[traces.clone()], time) as f32;
                let rows = spectra.chunks(stride).take(slices);
                let tile = Tile {
                    values: &rows.flat_map(|row| &row[traces.clone()]).copied().collect::<Vec<_>>(),
                    inside: &inside[traces.clone()],
                    levels: &levels[traces],
                    spectrum: &spectrum,
                    fan: &Vec::from_iter(per_slowness.iter().map(|&own| own * slowness)),
                };
                let found = separator.ground_roll(&tile, self.strength);
                for ((sums, found), &band) in
                    roll.chunks_mut(stride).zip(found.chunks(side)).zip(&band)
                {
                    for ((sum, &own), &share) in sums[start..].iter_mut().zip(found).zip(shares) {
                        *sum += own * (band * share);
                    }
                }
            }
            spectra.copy_from_slice(&roll);
            Ok::<_, Error>(progress.step(done.fetch_add(1, Relaxed), transform.windows()).finish()?)
        })?;
        Ok(self.within_cone(line.with_values(transform.traces(&spectra)), &offsets))
    }

    /// The slowness up to which reflections are likely at these offsets, within the cone.
    fn steepest(&self, offsets: &[f64], time: f64) -> f64 {
        let Cone { velocity, fastest, .. } = *self.cone;
        let far = offsets.iter().fold(0.0, |far: f64, offset| far.max(offset.abs()));
        (DIPS[0] * velocity.min(far / time.abs()) / fastest + DIPS[1]) / fastest
    }

    /// Fades the ground roll in over half a period, from the edge of the cone.
    fn within_cone(&self, mut roll: Volume, offsets: &[f64]) -> Volume {
        let fade = 0.5 * self.period;
        for (trace, offset) in roll.values.chunks_exact_mut(roll.samples).zip(offsets) {
            let edge = (offset.abs() / self.cone.velocity - self.shot.delay) / self.shot.dt;
            for (sample, value) in trace.iter_mut().enumerate() {
                let share = (sample as f64 - edge) / fade;
                *value = if share > 0.0 { *value * share.min(1.0) as f32 } else { 0.0 };
            }
        }
        roll
    }
}

/// The first traces of tiles that overlap by half or more, and each tile's share in each of its traces.
fn tiling(traces: usize, side: usize) -> (Vec<usize>, Vec<f32>) {
    let steps = (2 * (traces - side)).div_ceil(side);
    let starts = Vec::from_iter((0..=steps).map(|step| step * (traces - side) / steps.max(1)));
    let tapers = starts
        .iter()
        .flat_map(|start| (0..side).map(move |i| (start + i, sine_taper(i, side).powi(2))));
    let mut sums = vec![0.0; traces];
    tapers.clone().for_each(|(trace, taper)| sums[trace] += taper);
    let shares = tapers.map(|(trace, taper)| taper / sums[trace]).collect();
    (starts, shares)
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
