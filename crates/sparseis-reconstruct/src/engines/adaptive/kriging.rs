//! The Wiener estimate of unknown traces from known ones, per tile, time window and frequency.
//!
//! The spatial covariance is the transform of a power spectrum, which comes from an earlier estimate
//! or, without one, from the dips that the known traces show.

use bytemuck::zeroed_vec;
use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_operators::fft::{ShortTime, SmallFft, side_from};

use super::aligned::Aligned;
use super::cholesky::Cholesky;
use super::dips::Dips;
use super::fused::{Fma, fused};
use super::per_thread::PerThread;
use super::tiles::{self, Tile};
use super::window::Window;
use crate::Error;
use crate::volume::short_time::unknown_shares;
use crate::volume::{Volume, grid};

/// The weight of each neighbouring frequency in a spectrum.
const POOLING: f32 = 0.5;

/// How a spectrum is learned from an estimate.
#[derive(Clone, Copy)]
pub(super) struct Learning {
    /// The exponent of the sine taper. A lower one resolves more, and lets strong events leak more.
    pub(super) taper: f32,
    /// The taper blurs a spectrum. It is sharpened by a power of one and this many quarters.
    pub(super) sharpening: usize,
    /// The weights of each frequency of the slice, and of the tile before, in a spectrum.
    pub(super) of_slice: f32,
    pub(super) of_last_tile: f32,
    /// White noise, as a share of the tile's mean power at all frequencies.
    pub(super) floor: f32,
    /// The share of a trace's power that is taken to be its own noise.
    pub(super) nugget: f32,
    /// Slices with less than this share of the tile's energy are left empty.
    pub(super) empty: f32,
}

pub(super) struct Kriging<'a> {
    learning: Learning,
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

struct Buffers {
    covariance: Aligned<Complexes>,
    power: Aligned<Reals>,
    weights: Aligned<Complexes>,
    cholesky: Cholesky,
    dips: Vec<f32>,
}

impl<'a> Kriging<'a> {
    /// About `overlap` tiles lie over a cell along each axis. The window's spatial sides must fit in
    /// the grid.
    pub(super) fn new(
        observed: &'a Volume,
        window: &Window,
        overlap: f64,
        learning: Learning,
    ) -> Self {
        let sides = &window.space;
        let padded: Vec<usize> = sides.iter().map(|&side| side_from(2 * side)).collect();
        let hops: Vec<usize> =
            sides.iter().map(|&side| (side as f64 / overlap).ceil() as usize).collect();
        let (live, wanted) = (observed.live(), observed.wanted());
        let fft = SmallFft::new(&padded).expect("the sides of windows");
        let order: Vec<_> = (0..padded.len()).map(|axis| fft.frequencies(axis)).collect();
        let sign = |sign: f32, axis: usize, i: usize| {
            if order[axis][i].is_multiple_of(2) { sign } else { -sign }
        };
        let mut tiles = tiles::cover(&observed.grid, sides, &hops, &padded, &live, &wanted);
        for member in tiles.iter_mut().flat_map(|tile| &mut tile.members) {
            member.taper = member.taper.powf(learning.taper);
        }
        let (stft, len) = (window.time.transform(observed), padded.iter().product());
        let most = tiles.iter().map(|tile| tile.live.len().next_multiple_of(2)).max().unwrap_or(0);
        let buffers = PerThread::new(|| Buffers {
            covariance: Aligned::zeros(len),
            power: Aligned::zeros(len * stft.slices()),
            weights: Aligned::zeros(most),
            cholesky: Cholesky::new(most),
            dips: Vec::new(),
        });
        Self {
            learning,
            observed,
            stft,
            tiles,
            fft,
            centring: grid::table(&padded, 1.0, sign),
            centre: padded.iter().fold(0, |row, len| row * len + len / 2),
            padded,
            buffers,
        }
    }

    /// Fills the volume along its dips. `period` is the dominant one, in samples.
    pub(super) fn along_dips(&self, period: f64, progress: Progress) -> Result<Volume, Error> {
        let dips = Dips::new(&self.padded, &self.fft, self.stft.slices() * LANES, period);
        self.pass(&self.observed.zero_filled(), Some(&dips), progress)
    }

    /// Fills the volume anew with the spectra of `estimate`, and time windows moved by `shift` hops.
    pub(super) fn refine(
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
            let len = self.stft.slice_len();
            fused(
                #[inline(always)]
                |fma| {
                    for (number, tile) in self.tiles.iter().enumerate() {
                        let follows = number > 0 && tile.follows(&self.tiles[number - 1]);
                        let energy = self.measure(tile, slices, follows, buffers);
                        if let Some(dips) = dips {
                            dips.rewrite(&mut buffers.power, &mut buffers.dips);
                        }
                        let pairs = slices.chunks_exact(len).zip(model.chunks_exact_mut(len));
                        for (index, (slice, model)) in pairs.enumerate() {
                            if dips.is_some() {
                                let spectrum = &buffers.power[index * self.centring.len()..];
                                for (value, &power) in buffers.covariance.iter_mut().zip(spectrum) {
                                    value.re = power;
                                }
                            } else if self.learn(index, energy, buffers)
                                < self.learning.empty * energy
                            {
                                continue;
                            }
                            self.to_lags(&mut buffers.covariance);
                            self.predict(fma, tile, slice, unknown, buffers, model);
                        }
                    }
                },
            );
        });
        progress.finish()?;
        Ok(self.observed.filled_from(&self.observed.with_values(self.stft.traces(&model))))
    }

    /// Writes the tile's power spectrum for each slice of a time window, and returns their sum. If it
    /// `follows` the last tile, a share of that one's stays.
    #[inline(always)]
    fn measure(
        &self,
        tile: &Tile,
        slices: &[Complexes],
        follows: bool,
        buffers: &mut Buffers,
    ) -> f32 {
        let (spectrum, mut total) = (&mut *buffers.covariance, Reals::splat(1e-25));
        let kept = if follows { self.learning.of_last_tile } else { 0.0 };
        let powers = buffers.power.chunks_exact_mut(spectrum.len());
        for (slice, powers) in slices.chunks_exact(self.stft.slice_len()).zip(powers) {
            spectrum.fill(Complexes::default());
            for member in &tile.members {
                spectrum[member.place] = slice[member.cell] * member.taper;
            }
            self.fft.forward(spectrum);
            for (power, value) in powers.iter_mut().zip(&*spectrum) {
                *power = value.power() + *power * kept;
                total += *power;
            }
        }
        total.total()
    }

    /// Writes one slice's spectrum to the real parts of the covariance, and returns its part of the
    /// measured `energy`.
    #[inline(always)]
    fn learn(&self, slice: usize, energy: f32, buffers: &mut Buffers) -> f32 {
        let (spectrum, power, learning) =
            (&mut *buffers.covariance, &*buffers.power, self.learning);
        let (len, over_mean) = (spectrum.len(), (power.len() * LANES) as f32 / energy);
        let mut total = Reals::default();
        for (value, at) in spectrum.iter_mut().zip(slice * len..) {
            let own = power[at];
            total += own;
            let below = at.checked_sub(len).map_or(own.0[0], |at| power[at].last());
            let above = power.get(at + len).map_or(own.last(), |next| next.0[0]);
            let pooled = own
                + own.neighbours(below, above) * POOLING
                + Reals::splat(learning.of_slice * own.total());
            let mut sharp = pooled * over_mean + Reals::splat(1e-12);
            if learning.sharpening > 0 {
                let quarter = sharp.map(|power| power.sqrt().sqrt());
                for _ in 0..learning.sharpening {
                    sharp = sharp * quarter;
                }
            }
            value.re = sharp + Reals::splat(learning.floor);
        }
        total.total()
    }

    /// Turns the spectrum in the real parts into the covariance by lag, scaled to one at lag zero.
    #[inline(always)]
    fn to_lags(&self, values: &mut [Complexes]) {
        let mut total = Reals::splat(1e-30);
        for value in &*values {
            total += value.re;
        }
        let scale = Reals::splat(1.0) / total;
        for (value, &sign) in values.iter_mut().zip(&self.centring) {
            *value = Complexes { re: value.re * scale * sign, im: Reals::default() };
        }
        self.fft.inverse(values);
    }

    #[inline(always)]
    fn predict(
        &self,
        fma: Fma,
        tile: &Tile,
        slice: &[Complexes],
        unknown: &[f32],
        buffers: &mut Buffers,
        model: &mut [Complexes],
    ) {
        let (covariance, live) = (&*buffers.covariance, &tile.live[..]);
        let between = |a: usize, b: usize| covariance[self.centre + a - b];
        // The solver wants an even number, so a trace of zeros that tells nothing may be added.
        let weights = &mut buffers.weights[..live.len().next_multiple_of(2)];
        weights[weights.len() - 1] = Complexes::default();
        for (weight, member) in weights.iter_mut().zip(live) {
            *weight = slice[member.cell];
        }
        // A trace with unknown samples in this window counts as that much noisier.
        let nugget = |i: usize| {
            let share = live.get(i).map_or(0.0, |member| unknown[member.cell]);
            self.learning.nugget + share / (1.001 - share)
        };
        buffers.cholesky.solve(
            fma,
            #[inline(always)]
            |i, j| {
                if i < live.len() {
                    between(live[i].place, live[j].place)
                } else {
                    Complexes::default()
                }
            },
            nugget,
            weights,
        );
        for targets in tile.wanted.chunks(2) {
            let places = [targets[0].place, targets[targets.len() - 1].place];
            let mut sums = [Complexes::default(); 2];
            for (member, &weight) in live.iter().zip(&*weights) {
                for (sum, &place) in sums.iter_mut().zip(&places) {
                    *sum = fma.add_product(*sum, between(place, member.place), weight);
                }
            }
            for (target, sum) in targets.iter().zip(sums) {
                model[target.cell] += sum * target.share;
            }
        }
    }
}
