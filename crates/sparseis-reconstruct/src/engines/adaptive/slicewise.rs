//! Sparse inversion of each slice alone, for three or four spatial axes.
//!
//! Overlapping tapers would cost sixteenfold there, and the axes are short. So each tile gets one
//! plain, padded Fourier transform, and accelerated thresholding fits its live traces. A coefficient
//! is judged together with its neighbours, because an event between wavenumber bins leaks into them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use bytemuck::zeroed_vec;
use rayon::prelude::*;
use sparseis_core::progress::Progress;
use sparseis_core::simd::{Complexes, Reals, energy, vectorised};
use sparseis_operators::fft::{FirstAxisFft, SmallFft, side_from};

use super::tiles::{self, Member};
use super::window::Window;
use crate::Error;
use crate::volume::Volume;
use crate::volume::short_time::{Span, unknown_shares};

/// The time window, in periods. It is long, as events cross a tile's axes.
const PERIODS: f64 = 20.0;
/// The first threshold, as a share of the coefficient of a single plane wave.
const FIRST_LEVEL: f32 = 0.05;
/// The weight of each neighbouring wavenumber in the power that sets a coefficient's gain.
const POOLING: f32 = 0.1;
/// The step, as a share of the inverse curvature along the last change.
const STEP_SHARE: f32 = 0.2;
/// Slices with less than this share of their time window's energy are left empty.
const EMPTY: f32 = 1e-6;
/// A trace does not count in a time window of which more than this share is unknown.
const MOST_UNKNOWN: f32 = 0.1;
/// The steps and the last threshold.
const THOROUGH: (usize, f32) = (30, 3e-4);
/// These find the stronger events only, in half the time.
const QUICK: (usize, f32) = (15, 3e-3);
/// A tile's longest side and its overlap, for three axes and for four. Padded, it stays near the cache.
const TILES: [(usize, usize); 2] = [(16, 5), (11, 3)];
/// A tile is padded by at least this ratio, so that events need not wrap around it.
const PADDING: (usize, usize) = (7, 5);

pub(crate) struct Slicewise {
    sides: Vec<usize>,
    hops: Vec<usize>,
    padded: Vec<usize>,
    first_axis: FirstAxisFft,
    /// The transform of one slab, over the other axes.
    fft: SmallFft,
    /// Per axis and place, the places of the next wavenumbers up and down.
    neighbours: Vec<Vec<[usize; 2]>>,
    steps: usize,
    last_level: f32,
}

struct Buffers {
    model: Vec<Complexes>,
    ahead: Vec<Complexes>,
    power: Vec<Reals>,
    trusted: Vec<Member>,
}

impl Slicewise {
    pub(crate) fn thorough(grid: &[usize]) -> Self {
        Self::new(grid, THOROUGH)
    }

    pub(crate) fn quick(grid: &[usize]) -> Self {
        Self::new(grid, QUICK)
    }

    pub(crate) fn window(&self, period: f64, samples: usize) -> Window {
        Window { space: self.sides.clone(), time: Span::near(PERIODS * period, samples) }
    }

    fn new(grid: &[usize], (steps, last_level): (usize, f32)) -> Self {
        let (longest, overlap) = TILES[usize::from(grid.len() > 3)];
        let side = |&len: &usize| {
            let count = len.saturating_sub(overlap).div_ceil(longest - overlap).max(1);
            (len + (count - 1) * overlap).div_ceil(count)
        };
        let sides: Vec<usize> = grid.iter().map(side).collect();
        let padded: Vec<usize> =
            sides.iter().map(|side| side_from((PADDING.0 * side).div_ceil(PADDING.1))).collect();
        let fits = "the sides of windows";
        let beside = |&len: &usize| {
            let order = SmallFft::new(&[len]).expect(fits).frequencies(0);
            let place = |k: usize| order.iter().position(|&f| f == k % len).expect("every bin");
            order.iter().map(|k| [place(k + 1), place(k + len - 1)]).collect()
        };
        Self {
            hops: sides.iter().map(|side| side.saturating_sub(overlap).max(1)).collect(),
            first_axis: FirstAxisFft::new(padded[0]).expect(fits),
            fft: SmallFft::new(&padded[1..]).expect(fits),
            neighbours: padded.iter().map(beside).collect(),
            sides,
            padded,
            steps,
            last_level,
        }
    }

    /// The sparse model of all traces.
    pub(crate) fn model(
        &self,
        observed: &Volume,
        period: f64,
        progress: Progress,
    ) -> Result<Volume, Error> {
        let (live, all) = (observed.live(), vec![true; observed.cells()]);
        let tiles =
            tiles::cover(&observed.grid, &self.sides, &self.hops, &self.padded, &live, &all);
        let stft = self.window(period, observed.samples).time.transform(observed);
        let unknown = unknown_shares(&stft, observed);
        let spectra = stft.spectra(&observed.zero_filled().values);
        let (slice_len, per_window) = (stft.slice_len(), stft.slices());
        let energies: Vec<f32> = spectra.chunks(slice_len).map(|s| energy(s).total()).collect();
        let len = self.padded.iter().product();

        let mut model = zeroed_vec::<Complexes>(spectra.len());
        let done = AtomicUsize::new(0);
        let queue =
            Mutex::new(spectra.chunks(slice_len).zip(model.chunks_mut(slice_len)).enumerate());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        // One task for each thread bounds the buffers. Idle threads help within the last slices.
        (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
            let mut buffers = None;
            while let Some((index, (slice, sum))) = next() {
                let window = index / per_window;
                let window_energy: f32 = energies[window * per_window..][..per_window].iter().sum();
                let unknown = &unknown[window * observed.cells()..];
                for tile in &tiles {
                    if energies[index] > EMPTY * window_energy {
                        let buffers = buffers.get_or_insert_with(|| Buffers {
                            model: zeroed_vec(len),
                            ahead: zeroed_vec(len),
                            power: zeroed_vec(len),
                            trusted: Vec::new(),
                        });
                        buffers.trusted.clear();
                        buffers
                            .trusted
                            .extend(tile.live.iter().filter(|m| unknown[m.cell] <= MOST_UNKNOWN));
                        self.invert(slice, buffers);
                        for member in &tile.members {
                            sum[member.cell] += buffers.model[member.place] * member.share;
                        }
                    }
                    let count = done.fetch_add(1, Ordering::Relaxed);
                    progress.step(count, energies.len() * tiles.len()).finish()?;
                }
            }
            Ok::<_, Error>(())
        })?;
        Ok(observed.with_values(stft.traces(&model)))
    }

    /// Leaves the model of the trusted cells, on the padded tile, in `buffers.model`.
    fn invert(&self, slice: &[Complexes], buffers: &mut Buffers) {
        let Buffers { model, ahead, power, trusted } = buffers;
        model.fill(Complexes::default());
        ahead.fill(Complexes::default());
        let tiny = Reals::splat(1e-30);
        let sparseness = model.len() as f32 / trusted.len().max(1) as f32;
        let known_energy =
            trusted.iter().fold(tiny, |sum, member| sum + slice[member.cell].power());
        let plane_wave_power = known_energy * (sparseness * model.len() as f32);
        let longest_step = (STEP_SHARE * sparseness).max(1.0);
        let mut step_size = Reals::splat(longest_step);

        for step in 0..self.steps {
            for member in &*trusted {
                let misfit = slice[member.cell] - ahead[member.place];
                ahead[member.place] += misfit * step_size;
            }
            let share = step as f32 / (self.steps - 1) as f32;
            let level = FIRST_LEVEL * (self.last_level / FIRST_LEVEL).powf(share);
            self.shrink(ahead, plane_wave_power * (level * level) + tiny, power);

            let change_at = |member: &Member| (ahead[member.place] - model[member.place]).power();
            let known_change = trusted.iter().fold(tiny, |sum, member| sum + change_at(member));
            let momentum = step as f32 / (step as f32 + 3.0);
            let slab = model.len() / self.padded[0];
            let slabs = ahead.par_chunks_mut(slab).zip(model.par_chunks_mut(slab));
            let changes: Vec<_> =
                slabs.map(|(ahead, model)| advance(model, ahead, momentum)).collect();
            let change = changes.into_iter().fold(Reals::default(), |sum, change| sum + change);
            step_size = (change / known_change * STEP_SHARE).map(|s| s.clamp(1.0, longest_step));
        }
    }

    /// Multiplies each coefficient by the garrote `max(0, 1 − cutoff / p)` of its pooled power `p`.
    fn shrink(&self, tile: &mut [Complexes], cutoff: Reals, power: &mut [Reals]) {
        let (len, normalisation) = (tile.len() / self.padded[0], 1.0 / tile.len() as f32);
        self.first_axis.forward(tile);
        tile.par_chunks_mut(len).zip(power.par_chunks_mut(len)).for_each(|(slab, power)| {
            self.fft.forward(slab);
            vectorised(
                #[inline(always)]
                || power.iter_mut().zip(&*slab).for_each(|(power, value)| *power = value.power()),
            );
        });
        tile.par_chunks_mut(len).enumerate().for_each_init(Vec::new, |pooled, (index, slab)| {
            vectorised(
                #[inline(always)]
                || {
                    self.pool(power, index, pooled);
                    for (value, pooled) in slab.iter_mut().zip(&*pooled) {
                        let gain = Reals::splat(1.0) - cutoff / pooled.max(cutoff);
                        *value = *value * (gain * normalisation);
                    }
                },
            );
            self.fft.inverse(slab);
        });
        self.first_axis.inverse(tile);
    }

    /// Writes the power of one slab, pooled with that of the next wavenumbers along every axis.
    #[inline(always)]
    fn pool(&self, power: &[Reals], slab: usize, pooled: &mut Vec<Reals>) {
        let mut row = power.len() / self.padded[0];
        let own = &power[slab * row..][..row];
        own.clone_into(pooled);
        add_neighbours(pooled, power, self.neighbours[0][slab]);
        for neighbours in &self.neighbours[1..] {
            let block = row;
            row /= neighbours.len();
            for (power, pooled) in own.chunks_exact(block).zip(pooled.chunks_exact_mut(block)) {
                for (pooled, &beside) in pooled.chunks_exact_mut(row).zip(neighbours) {
                    add_neighbours(pooled, power, beside);
                }
            }
        }
    }
}

/// Adds a share of two rows of `power`, each as long as `pooled`.
#[inline(always)]
fn add_neighbours(pooled: &mut [Reals], power: &[Reals], [up, down]: [usize; 2]) {
    let beside = power[up * pooled.len()..].iter().zip(&power[down * pooled.len()..]);
    for (pooled, (&up, &down)) in pooled.iter_mut().zip(beside) {
        *pooled += (up + down) * POOLING;
    }
}

/// Makes `ahead` the model and extrapolates it along the change, whose energy is returned.
fn advance(model: &mut [Complexes], ahead: &mut [Complexes], momentum: f32) -> Reals {
    vectorised(
        #[inline(always)]
        || {
            let mut change = Reals::default();
            for (ahead, model) in ahead.iter_mut().zip(model) {
                let difference = *ahead - *model;
                change += difference.power();
                *model = *ahead;
                *ahead += difference * momentum;
            }
            change
        },
    )
}
