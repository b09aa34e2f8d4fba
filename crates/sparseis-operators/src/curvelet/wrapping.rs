//! Wrapping each window's part of the spectrum into the smallest box that it tiles.

use std::collections::BTreeMap;

use num_complex::Complex;
use sparseis_core::Real;

use super::tiling::{Bin, Tile};
use crate::fft::fast_len;

/// The bins are fetched this many runs before their use, as the processor cannot guess the next line.
const AHEAD: usize = 3;

/// The map from the spectrum to one wedge's box. No two bins share a cell.
#[derive(Clone)]
pub(super) struct Wrapping<R> {
    runs: Vec<Run>,
    weights: Vec<R>,
}

/// Consecutive cells of one line of the box that take consecutive bins, from `bin` up; or, if `mirrored`, the conjugates
/// of those bins in reverse order.
#[derive(Clone, Copy)]
struct Run {
    bin: u32,
    line: u32,
    cell: u32,
    len: u32,
    mirrored: bool,
}

/// How a spectrum is stored: whole, or for real data with half of its last axis.
pub(super) struct Layout<'a> {
    pub(super) shape: &'a [usize],
    pub(super) bins: &'a [usize],
}

impl Layout<'_> {
    /// Where a frequency is stored, and whether as its mirror image.
    fn locate(&self, bin: Bin) -> (usize, bool) {
        let last = self.shape.len() - 1;
        let mirrored = wrap(bin[last], self.shape[last]) >= self.bins[last];
        let sign = if mirrored { -1 } else { 1 };
        let place = |index, a: usize| index * self.bins[a] + wrap(sign * bin[a], self.shape[a]);
        ((0..=last).fold(0, place), mirrored)
    }

    /// Shares the energy of each pair of bins that are both stored though, for real data, they are
    /// mirror images: those at zero and Nyquist on the last axis.
    fn pool_mirror_images(&self, energy: &mut [f64]) {
        let (last, before) = (self.shape.len() - 1, energy.to_vec());
        let mut lines = self.shape.to_vec();
        lines[last] = if self.shape[last].is_multiple_of(2) { 2 } else { 1 };
        for line in ndarray::indices(lines) {
            let mut bin = [0; 3];
            (0..=last).for_each(|axis| bin[axis] = line[axis] as isize);
            bin[last] *= self.shape[last] as isize / 2;
            let [here, opposite] = [bin, bin.map(|k| -k)].map(|bin| self.locate(bin).0);
            energy[here] = (before[here] + before[opposite]) / 2.0;
        }
    }
}

/// `bin` modulo `len`. Most bins are within a period of zero, and need no division.
fn wrap(bin: isize, len: usize) -> usize {
    let near = if bin < 0 { bin + len as isize } else { bin } as usize;
    if near < len { near } else { bin.rem_euclid(len as isize) as usize }
}

/// The shape of a box, of fast FFT lengths, in which no two bins of `support` collide.
///
/// The box is as long as the cone, so bins at different depths stay apart; then it need only be as
/// wide as the widest slice across the cone.
pub(super) fn box_shape(tile: Tile, support: &[(Bin, f64)], axes: usize) -> Vec<usize> {
    let extent = |axis: usize| {
        let along = tile.cone.map(|cone| cone.axis).filter(|&along| along != axis);
        let mut slices = BTreeMap::new();
        for (bin, _) in support {
            let depth = along.map_or(0, |along| bin[along]);
            let (low, high) = slices.entry(depth).or_insert((bin[axis], bin[axis]));
            (*low, *high) = (bin[axis].min(*low), bin[axis].max(*high));
        }
        slices.values().map(|(low, high)| high.abs_diff(*low) + 1).max().unwrap_or(1)
    };
    let leading = (0..axes - 1).map(|axis| fast_len(extent(axis)));
    leading.chain([line_len(extent(axes - 1))]).collect()
}

/// Lines go through `rustfft`, which takes up to twice as long on lengths that are odd or rich in
/// fives. A faster length is taken if it is at most 8% longer.
fn line_len(least: usize) -> usize {
    let is_fast = |&len: &usize| {
        let multiple = if len.is_multiple_of(5) { 4 } else { 2 };
        fast_len(len) == len && len.is_multiple_of(multiple) && !len.is_multiple_of(25)
    };
    let smooth = fast_len(least);
    (smooth..=smooth * 108 / 100).find(is_fast).unwrap_or(smooth)
}

impl Wrapping<f64> {
    pub(super) fn new(support: &[(Bin, f64)], gain: f64, cells: &[usize], layout: &Layout) -> Self {
        let (&line_len, leading) = cells.split_last().expect("two or three axes");
        let mut runs: Vec<Run> = Vec::new();
        for &(frequency, _) in support {
            let (bin, mirrored) = layout.locate(frequency);
            let line =
                leading.iter().zip(frequency).fold(0, |line, (&len, k)| line * len + wrap(k, len));
            let [bin, line, cell] =
                [bin, line, wrap(frequency[leading.len()], line_len)].map(|index| index as u32);
            let continues = |run: &Run| {
                let next_bin = if mirrored { bin + 1 == run.bin } else { bin == run.bin + run.len };
                (mirrored, line, cell) == (run.mirrored, run.line, run.cell + run.len) && next_bin
            };
            match runs.last_mut() {
                Some(run) if continues(run) => (run.bin, run.len) = (run.bin.min(bin), run.len + 1),
                _ => runs.push(Run { bin, line, cell, len: 1, mirrored }),
            }
        }
        Self { runs, weights: support.iter().map(|(_, value)| value * gain).collect() }
    }

    /// Each weight with the bin that it applies to.
    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        let bins = self.runs.iter().flat_map(|&Run { bin, len, mirrored, .. }| {
            (0..len).map(move |i| (bin + if mirrored { len - 1 - i } else { i }) as usize)
        });
        bins.zip(self.weights.iter().copied())
    }

    /// Divides each weight by the root of its bin's `energy`, and by that of the number of `cells`,
    /// which makes the box's FFT unitary.
    pub(super) fn normalised<R: Real>(self, energy: &[f64], cells: usize) -> Wrapping<R> {
        let weight =
            |(bin, weight): (usize, f64)| R::of(weight / (energy[bin] * cells as f64).sqrt());
        Wrapping { weights: self.entries().map(weight).collect(), runs: self.runs }
    }
}

/// The sum of squared weights on each bin. Dividing by it makes the frame tight at any size,
/// whatever folds over at Nyquist.
pub(super) fn energy(wrappings: &[Wrapping<f64>], layout: &Layout, real: bool) -> Vec<f64> {
    let mut energy = vec![0.0; layout.bins.iter().product()];
    for wrapping in wrappings {
        wrapping.entries().for_each(|(bin, weight)| energy[bin] += weight * weight);
    }
    if real {
        layout.pool_mirror_images(&mut energy);
    }
    energy
}

impl<R: Real> Wrapping<R> {
    fn weighted_runs(&self) -> impl Iterator<Item = (Run, &[R])> {
        let mut rest = &self.weights[..];
        let mut next = move |len: u32| rest.split_off(..len as usize).expect("a weight a cell");
        self.runs.iter().map(move |&run| (run, next(run.len)))
    }

    /// Overwrites `cells`, in lines of `width`, with the windowed, wrapped spectrum.
    pub(super) fn wrap(&self, spectrum: &[Complex<R>], cells: &mut [Complex<R>], width: usize) {
        cells.fill(Complex::default());
        let mut ahead = self.runs.iter().skip(AHEAD);
        for (run, weights) in self.weighted_runs() {
            if let Some(next) = ahead.next() {
                prefetch(&spectrum[next.bin as usize..][..next.len as usize]);
            }
            let bins = &spectrum[run.bin as usize..][..weights.len()];
            let first = run.line as usize * width + run.cell as usize;
            let cells = cells[first..][..weights.len()].iter_mut().zip(weights);
            if run.mirrored {
                cells.zip(bins.iter().rev()).for_each(|((cell, &w), bin)| *cell = bin.conj() * w);
            } else {
                cells.zip(bins).for_each(|((cell, &w), bin)| *cell = bin * w);
            }
        }
    }

    /// Adds the adjoint of [`Self::wrap`] to `spectrum`. The lines of `cells` are at `starts`.
    pub(super) fn add_unwrapped(
        &self,
        cells: &[Complex<R>],
        starts: &[usize],
        spectrum: &mut [Complex<R>],
    ) {
        for (run, weights) in self.weighted_runs() {
            let bins = &mut spectrum[run.bin as usize..][..weights.len()];
            let first = starts[run.line as usize] + run.cell as usize;
            let cells = cells[first..][..weights.len()].iter().zip(weights);
            if run.mirrored {
                cells
                    .zip(bins.iter_mut().rev())
                    .for_each(|((cell, &w), bin)| *bin += cell.conj() * w);
            } else {
                cells.zip(bins).for_each(|((cell, &w), bin)| *bin += cell * w);
            }
        }
    }
}

#[inline(always)]
fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for value in values.iter().step_by(64 / size_of::<T>()) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
                std::ptr::from_ref(value).cast(),
            );
        }
    }
}
