//! The tight short-time Fourier transform along time.
//!
//! Traces come in groups of eight, one per lane. The spectra are *slices*: one entry per trace, with
//! eight neighbouring frequencies of one time window in its lanes. Frequencies lie half a bin off
//! the usual ones, so a window of `2n` real samples has exactly `n` complex values and needs only a
//! complex FFT of length `n`.

use rayon::prelude::*;
use sparseis_core::num_complex::Complex32;

use super::fft::{Fft, frequencies, phasor};
use super::lanes::{Complexes, LANES, Reals, vectorised};
use super::scratch::{PerThread, filled};
use super::window::Side;
use crate::grid;
use crate::volume::{Volume, unknown_samples};

pub(crate) struct Stft {
    side: Side,
    samples: usize,
    groups: usize,
    shift: usize,
    fft: Fft,
    taper: Vec<f32>,
    twist: Vec<Complex32>,
    /// Per frequency, its place in the FFT's output. The odd ones are found conjugated.
    places: Vec<usize>,
    buffers: PerThread<Vec<Complexes>>,
}

impl Stft {
    /// The window's length must be a multiple of 16.
    pub(crate) fn new(side: Side, samples: usize, traces: usize) -> Self {
        let bins = side.len / 2;
        let mut places = vec![0; bins];
        for (place, k) in frequencies(bins).into_iter().enumerate() {
            places[(2 * k).min(side.len - 1 - 2 * k)] = place;
        }
        let twist = |n| phasor(n as f64 / (2 * side.len) as f64) / (bins as f32).sqrt();
        Self {
            side,
            samples,
            groups: traces.div_ceil(LANES),
            shift: 0,
            fft: Fft::new(&[bins]),
            taper: (0..side.len).map(|n| side.taper(n)).collect(),
            twist: (0..bins).map(twist).collect(),
            places,
            buffers: PerThread::new(vec![Complexes::default(); bins]),
        }
    }

    /// Moves the windows earlier by a share of their hop.
    pub(crate) fn set_shift(&mut self, share: f64) {
        self.shift = self.side.shift(share);
    }

    pub(crate) fn slice_len(&self) -> usize {
        self.groups * LANES
    }

    pub(crate) fn slices_per_window(&self) -> usize {
        self.places.len() / LANES
    }

    pub(crate) fn windows(&self) -> usize {
        (self.samples + self.lead()).div_ceil(self.side.hop())
    }

    /// Per window and trace, the share of the window's weight that lies on unknown samples.
    pub(crate) fn unknown_shares(&self, volume: &Volume) -> Vec<f32> {
        let share = |window, trace: &[f32]| {
            let skipped = self.lead().saturating_sub(window * self.side.hop());
            let inside = &trace[self.time(window, skipped).min(trace.len())..];
            let inside = &inside[..inside.len().min(self.side.len.saturating_sub(skipped))];
            match unknown_samples(inside) {
                0 => 0.0,
                count if count == inside.len() => 1.0,
                _ => {
                    let weights = self.taper[skipped..].iter().map(|taper| taper * taper);
                    let (unknown, all) =
                        weights.zip(inside).fold((0.0, 0.0), |sums, (w, value)| {
                            (sums.0 + if value.is_nan() { w } else { 0.0 }, sums.1 + w)
                        });
                    unknown / all
                }
            }
        };
        (0..self.windows()).flat_map(|w| volume.traces().map(move |t| share(w, t))).collect()
    }

    /// The spectra of a volume without unknown samples.
    pub(crate) fn spectra_of(&self, volume: &Volume) -> Vec<Complexes> {
        let mut spectra = self.new_spectra();
        let len = self.analyse(&pack(volume, &volume.grid, 0.0), &mut spectra).len();
        spectra.truncate(len);
        spectra
    }

    /// The inverse of [`Self::spectra_of`].
    pub(crate) fn volume_of(&self, spectra: &[Complexes], like: &Volume) -> Volume {
        let mut groups = filled(Reals::default(), self.groups * self.samples);
        let traces = groups.par_chunks_mut(self.samples).enumerate();
        traces.for_each(|(group, traces)| self.synthesise(spectra, group, traces));
        unpack(&groups, &like.grid, like)
    }

    /// Room for the spectra at any shift.
    pub(crate) fn new_spectra(&self) -> Vec<Complexes> {
        let windows = self.samples.div_ceil(self.side.hop()) + 2 * usize::from(self.side.tapered);
        filled(Complexes::default(), windows * self.slices_per_window() * self.slice_len())
    }

    /// How many samples before time zero the first window starts.
    fn lead(&self) -> usize {
        self.side.len - self.side.hop() + self.shift
    }

    /// The time of a window's `n`-th sample. Before time zero it wraps to a time out of range.
    #[inline(always)]
    fn time(&self, window: usize, n: usize) -> usize {
        (window * self.side.hop() + n).wrapping_sub(self.lead())
    }

    /// Transforms all groups, and returns the part of `spectra` that this fills.
    pub(crate) fn analyse<'a>(
        &self,
        groups: &[Reals],
        spectra: &'a mut [Complexes],
    ) -> &'a mut [Complexes] {
        let window_len = self.slices_per_window() * self.slice_len();
        let spectra = &mut spectra[..self.windows() * window_len];
        spectra.par_chunks_mut(window_len).with_max_len(1).enumerate().for_each(
            |(window, slices)| {
                let buffer = &mut self.buffers.get()[..];
                vectorised(
                    #[inline(always)]
                    || {
                        for (group, traces) in groups.chunks_exact(self.samples).enumerate() {
                            self.analyse_window(traces, window, group, slices, buffer);
                        }
                    },
                );
            },
        );
        spectra
    }

    /// Overwrites `traces` with the inverse transform of one group.
    pub(crate) fn synthesise(&self, spectra: &[Complexes], group: usize, traces: &mut [Reals]) {
        let buffer = &mut self.buffers.get()[..];
        let window_len = self.slices_per_window() * self.slice_len();
        traces.fill(Reals::default());
        vectorised(
            #[inline(always)]
            || {
                for (window, slices) in spectra.chunks_exact(window_len).enumerate() {
                    self.add_window(slices, window, group, traces, buffer);
                }
            },
        );
    }

    /// Writes one window of one group into that window's `slices`. The buffer is half a window long.
    #[inline(always)]
    pub(crate) fn analyse_window(
        &self,
        traces: &[Reals],
        window: usize,
        group: usize,
        slices: &mut [Complexes],
        buffer: &mut [Complexes],
    ) {
        self.fold(traces, window, buffer);
        self.fft.forward(buffer);
        self.spread(buffer, group, slices);
    }

    /// The adjoint of [`Self::analyse_window`], added to `traces`.
    #[inline(always)]
    pub(crate) fn add_window(
        &self,
        slices: &[Complexes],
        window: usize,
        group: usize,
        traces: &mut [Reals],
        buffer: &mut [Complexes],
    ) {
        self.collect(slices, group, buffer);
        self.fft.inverse(buffer);
        self.unfold(buffer, window, traces);
    }

    #[inline(always)]
    fn fold(&self, traces: &[Reals], window: usize, buffer: &mut [Complexes]) {
        let bins = buffer.len();
        for (n, (value, &twist)) in buffer.iter_mut().zip(&self.twist).enumerate() {
            let early = traces.get(self.time(window, n)).copied().unwrap_or_default();
            let late = traces.get(self.time(window, n + bins)).copied().unwrap_or_default();
            let folded = Complexes { re: early * self.taper[n], im: late * -self.taper[n + bins] };
            *value = folded * twist;
        }
    }

    #[inline(always)]
    fn unfold(&self, buffer: &[Complexes], window: usize, traces: &mut [Reals]) {
        let bins = buffer.len();
        for (n, (value, &twist)) in buffer.iter().zip(&self.twist).enumerate() {
            let folded = value.times_conj(twist);
            if let Some(early) = traces.get_mut(self.time(window, n)) {
                *early += folded.re * self.taper[n];
            }
            if let Some(late) = traces.get_mut(self.time(window, n + bins)) {
                *late += folded.im * -self.taper[n + bins];
            }
        }
    }

    #[inline(always)]
    fn spread(&self, buffer: &[Complexes], group: usize, slices: &mut [Complexes]) {
        let places = self.places.as_chunks::<LANES>().0;
        for (slice, places) in slices.chunks_exact_mut(self.slice_len()).zip(places) {
            let mut by_frequency = [Complexes::default(); LANES];
            for (lane, value) in by_frequency.iter_mut().enumerate() {
                *value = conjugate_if_odd(buffer[places[lane]], lane);
            }
            slice.as_chunks_mut().0[group] = transposed(&by_frequency);
        }
    }

    #[inline(always)]
    fn collect(&self, slices: &[Complexes], group: usize, buffer: &mut [Complexes]) {
        let places = self.places.as_chunks::<LANES>().0;
        for (slice, places) in slices.chunks_exact(self.slice_len()).zip(places) {
            for (lane, &value) in transposed(&slice.as_chunks().0[group]).iter().enumerate() {
                buffer[places[lane]] = conjugate_if_odd(value, lane);
            }
        }
    }
}

/// Packs the traces into groups, in the corner of a grid whose other cells hold `margin`.
pub(crate) fn pack(volume: &Volume, grid: &[usize], margin: f32) -> Vec<Reals> {
    let count = grid.iter().product::<usize>().div_ceil(LANES);
    let mut traces = vec![None; count * LANES];
    for (trace, cell) in volume.traces().zip(grid::places(&volume.grid, grid, |_, i| i)) {
        traces[cell] = Some(trace);
    }
    let mut groups = filled(Reals::splat(margin), count * volume.samples);
    groups.par_chunks_mut(volume.samples).zip(traces.par_chunks(LANES)).for_each(
        |(group, traces)| {
            for (lane, trace) in traces.iter().enumerate() {
                let slots = group.iter_mut().zip(trace.unwrap_or_default());
                slots.for_each(|(slot, &value)| slot.0[lane % LANES] = value);
            }
        },
    );
    groups
}

/// The inverse of [`pack`].
pub(crate) fn unpack(groups: &[Reals], grid: &[usize], like: &Volume) -> Volume {
    let cells = grid::places(&like.grid, grid, |_, i| i);
    like.in_pieces(like.samples, &|first, trace| {
        let cell = cells[first / like.samples];
        let slots = trace.iter_mut().zip(&groups[cell / LANES * like.samples..]);
        slots.for_each(|(value, slot)| *value = slot.0[cell % LANES]);
    })
}

#[inline(always)]
fn conjugate_if_odd(value: Complexes, frequency: usize) -> Complexes {
    if frequency % 2 == 1 { value.conj() } else { value }
}

#[inline(always)]
fn transposed(rows: &[Complexes; LANES]) -> [Complexes; LANES] {
    let mut columns = [Complexes::default(); LANES];
    for (j, column) in columns.iter_mut().enumerate() {
        for (i, row) in rows.iter().enumerate() {
            column.re.0[i] = row.re.0[j];
            column.im.0[i] = row.im.0[j];
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_naive_sum_and_inverts() {
        let (traces, samples) = (11, 41);
        let values = (0..traces * samples).map(|i| (0.37 * (i * i % 101) as f32).sin()).collect();
        let volume = Volume { grid: vec![traces], samples, values };
        for side in [Side::tapered(32), Side::tapered(48), Side { len: 64, tapered: false }] {
            let mut stft = Stft::new(side, samples, traces);
            stft.set_shift(0.4);
            let spectra = stft.spectra_of(&volume);

            let (window, trace) = (stft.windows() / 2, 9);
            for bin in 0..side.len / 2 {
                let term = |n: usize| {
                    let value = volume.trace(trace).get(stft.time(window, n)).unwrap_or(&0.0);
                    phasor((bin as f64 + 0.5) * n as f64 / side.len as f64) * value * side.taper(n)
                };
                let wanted =
                    (0..side.len).map(term).sum::<Complex32>() / (side.len as f32 / 2.0).sqrt();
                let slice = window * stft.slices_per_window() + bin / LANES;
                let error = spectra[slice * stft.slice_len() + trace] - wanted.into();
                assert!(error.power().0[bin % LANES] < 1e-10);
            }
            assert!(stft.volume_of(&spectra, &volume).zip(&volume, |a, b| a - b).peak() < 1e-5);
        }
    }
}
