//! The Wiener estimate of unknown traces from known ones, per tile, time window and frequency.
//!
//! The spatial covariance is the transform of a power spectrum, which comes from an earlier estimate
//! or, without one, from the dips that the known traces show.

use bytemuck::zeroed_vec;
use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, LANES, Reals, vectorised};
use sparseis_operators::fft::{ShortTime, SmallFft, side_from, side_near};

use super::cholesky::Cholesky;
use super::dips::Dips;
use super::per_thread::PerThread;
use super::tiles::{self, Tile};
use super::window::Window;
use crate::short_time::{Span, unknown_shares};
use crate::volume::Volume;
use crate::{Error, grid, pattern};

/// The weight of each neighbouring frequency in a spectrum.
const POOLING: f32 = 0.5;
/// The share of a trace's power that is taken to be its own noise.
const NUGGET: f32 = 0.005;
/// For one, two and more axes: a tile's side in cells, what each cell between live traces adds to
/// it, and its limit. So it holds a few live traces along each axis, and fewer the more axes there are.
const SIDES: [(f64, f64, usize); 3] = [(8.0, 3.0, 64), (4.0, 2.5, 24), (1.0, 2.25, 12)];
/// The tiles over a cell along each axis, on a line and in a cube, where they cost far more.
const OVERLAPS: [usize; 2] = [4, 2];
/// The length of a time window, in periods: a wavelet and its moveout over a tile.
const PERIODS: f64 = 7.0;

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
    Kriging::new(observed, &kriging_window(observed, period)).refine(estimate, 0.0, progress)
}

/// Fills the volume along its dips, and then anew with the spectra of that estimate.
pub(super) fn krige(
    observed: &Volume,
    window: &Window,
    period: f64,
    refinements: usize,
    progress: Progress,
) -> Result<Volume, Error> {
    let mut kriging = Kriging::new(observed, window);
    let mut estimate = kriging.along_dips(period, progress.step(0, refinements + 1))?;
    for pass in 1..=refinements {
        let shift = pass as f64 / (refinements + 1) as f64;
        estimate = kriging.refine(&estimate, shift, progress.step(pass, refinements + 1))?;
    }
    Ok(estimate)
}

pub(super) fn kriging_window(observed: &Volume, period: f64) -> Window {
    let (base, per_spacing, longest) = SIDES[observed.grid.len().min(SIDES.len()) - 1];
    let live = observed.live();
    let side = |(axis, &len): (usize, &usize)| {
        let spacing = pattern::spacing(&observed.grid, &live, axis);
        side_near(base + per_spacing * spacing).min(longest).min(len)
    };
    Window {
        space: observed.grid.iter().enumerate().map(side).collect(),
        time: Span::near(PERIODS * period, observed.samples),
    }
}

struct Kriging<'a> {
    observed: &'a Volume,
    stft: ShortTime,
    tiles: Vec<Tile>,
    padded: Vec<usize>,
    fft: SmallFft,
    /// Signs that move lag zero to `centre`, so that a lag's place is a difference of places.
    centring: Vec<f32>,
    centre: usize,
    buffers: PerThread<Buffers>,
}

#[derive(Clone, Default)]
struct Buffers {
    covariance: Vec<Complexes>,
    power: Vec<Reals>,
    weights: Vec<Complexes>,
    cholesky: Cholesky,
    dips: Vec<f32>,
}

impl<'a> Kriging<'a> {
    /// The window's spatial sides must fit in the grid.
    fn new(observed: &'a Volume, window: &Window) -> Self {
        let sides = &window.space;
        let padded: Vec<usize> = sides.iter().map(|&side| side_from(2 * side)).collect();
        let overlap = OVERLAPS[usize::from(sides.len() > 1)];
        let hops: Vec<usize> = sides.iter().map(|side| side.div_ceil(overlap)).collect();
        let (live, wanted) = (observed.live(), observed.wanted());
        let fft = SmallFft::new(&padded).expect("the sides of windows");
        let order: Vec<_> = (0..padded.len()).map(|axis| fft.frequencies(axis)).collect();
        let sign = |sign: f32, axis: usize, i: usize| {
            if order[axis][i].is_multiple_of(2) { sign } else { -sign }
        };
        Self {
            observed,
            stft: window.time.transform(observed),
            tiles: tiles::cover(&observed.grid, sides, &hops, &padded, &live, &wanted),
            fft,
            centring: grid::table(&padded, 1.0, sign),
            centre: padded.iter().fold(0, |row, len| row * len + len / 2),
            padded,
            buffers: PerThread::new(Buffers::default()),
        }
    }

    /// Fills the volume along its dips. `period` is the dominant one, in samples.
    fn along_dips(&self, period: f64, progress: Progress) -> Result<Volume, Error> {
        let dips = Dips::new(&self.padded, &self.fft, self.stft.slices() * LANES, period);
        self.pass(&self.observed.zero_filled(), Some(&dips), progress)
    }

    /// Fills the volume anew with the spectra of `estimate`, and time windows moved by `shift` hops.
    fn refine(
        &mut self,
        estimate: &Volume,
        shift: f64,
        progress: Progress,
    ) -> Result<Volume, Error> {
        self.stft.set_shift(shift);
        self.pass(estimate, None, progress)
    }

    fn pass(
        &self,
        estimate: &Volume,
        dips: Option<&Dips>,
        progress: Progress,
    ) -> Result<Volume, Error> {
        let spectra = self.stft.spectra(&estimate.values);
        let unknown = unknown_shares(&self.stft, self.observed);
        let mut model = zeroed_vec::<Complexes>(spectra.len());
        let window_len = self.stft.slice_len() * self.stft.slices();
        let windows = (
            spectra.par_chunks(window_len),
            unknown.par_chunks(self.observed.cells()),
            model.par_chunks_mut(window_len),
        );
        windows.into_par_iter().with_max_len(1).for_each(|(slices, unknown, model)| {
            let buffers = &mut *self.buffers.get();
            vectorised(
                #[inline(always)]
                || {
                    for tile in &self.tiles {
                        self.measure(tile, slices, buffers);
                        if let Some(dips) = dips {
                            dips.rewrite(&mut buffers.power, &mut buffers.dips);
                        }
                        let len = self.stft.slice_len();
                        let pairs = slices.chunks_exact(len).zip(model.chunks_exact_mut(len));
                        for (index, (slice, model)) in pairs.enumerate() {
                            self.covariance(index, dips.is_none(), buffers);
                            self.predict(tile, slice, unknown, buffers, model);
                        }
                    }
                },
            );
        });
        progress.finish()?;
        Ok(self.observed.filled_from(&self.observed.with_values(self.stft.traces(&model))))
    }

    /// Writes the tile's power spectrum for each slice of a time window.
    #[inline(always)]
    fn measure(&self, tile: &Tile, slices: &[Complexes], buffers: &mut Buffers) {
        let Buffers { covariance: spectrum, power, .. } = buffers;
        power.clear();
        for slice in slices.chunks_exact(self.stft.slice_len()) {
            spectrum.clear();
            spectrum.resize(self.centring.len(), Complexes::default());
            for member in &tile.members {
                spectrum[member.place] = slice[member.cell] * member.taper;
            }
            self.fft.forward(spectrum);
            power.extend(spectrum.iter().map(|value| value.power()));
        }
    }

    /// Writes one slice's covariance by lag, scaled to one at lag zero.
    #[inline(always)]
    fn covariance(&self, slice: usize, measured: bool, buffers: &mut Buffers) {
        let Buffers { covariance, power, .. } = buffers;
        let len = self.centring.len();
        let mut total = Reals::splat(1e-30);
        for (k, (value, &sign)) in covariance.iter_mut().zip(&self.centring).enumerate() {
            let at = slice * len + k;
            let mut own = power[at];
            if measured {
                let below = at.checked_sub(len).map_or(own.0[0], |at| power[at].0[LANES - 1]);
                let above = power.get(at + len).map_or(own.0[LANES - 1], |next| next.0[0]);
                own += own.neighbours(below, above) * POOLING;
                // The taper blurs the spectrum; a power above one sharpens it again.
                own = own.map(|power| power * power.sqrt().sqrt());
            }
            total += own;
            *value = Complexes { re: own * sign, im: Reals::default() };
        }
        let scale = Reals::splat(1.0) / total;
        covariance.iter_mut().for_each(|value| value.re = value.re * scale);
        self.fft.inverse(covariance);
    }

    #[inline(always)]
    fn predict(
        &self,
        tile: &Tile,
        slice: &[Complexes],
        unknown: &[f32],
        buffers: &mut Buffers,
        model: &mut [Complexes],
    ) {
        let Buffers { covariance, weights, cholesky, .. } = buffers;
        let between = |a: usize, b: usize| covariance[self.centre + a - b];
        weights.clear();
        weights.extend(tile.live.iter().map(|member| slice[member.cell]));
        // A trace with unknown samples in this window counts as that much noisier.
        let nugget = |i: usize| {
            let share = unknown[tile.live[i].cell];
            NUGGET + share / (1.001 - share)
        };
        cholesky.solve(|i, j| between(tile.live[i].place, tile.live[j].place), nugget, weights);
        for target in &tile.wanted {
            let mut sum = Complexes::default();
            for (member, &weight) in tile.live.iter().zip(&*weights) {
                sum += between(target.place, member.place) * weight;
            }
            model[target.cell] += sum * target.share;
        }
    }
}
