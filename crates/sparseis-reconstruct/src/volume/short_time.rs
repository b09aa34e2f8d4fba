//! The traces of a volume by time window and frequency.

use rayon::prelude::*;
use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{LANES, Reals};
use sparseis_operators::fft::{ShortTime, side_near};

use crate::volume::smoothing::{gaussian, smoothed};
use crate::volume::{Volume, unknown_samples};

/// The extent of a window in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Span {
    Tapered(usize),
    Whole,
}

impl Span {
    /// Windows of about `wish` samples, or a plain one if that covers the trace.
    pub(crate) fn near(wish: f64, samples: usize) -> Self {
        if wish >= samples as f64 { Self::Whole } else { Self::Tapered(window_len(wish, samples)) }
    }

    pub(crate) fn transform(self, volume: &Volume) -> ShortTime {
        match self {
            Self::Tapered(len) => ShortTime::tapered(volume.cells(), volume.samples, len),
            Self::Whole => ShortTime::whole(volume.cells(), volume.samples),
        }
        .expect("a volume is not empty, and its windows are near its size")
    }
}

/// The length of a tapered window of about `wish` samples, but no more than covers a trace twice.
pub(crate) fn window_len(wish: f64, samples: usize) -> usize {
    side_near(wish.min(2.0 * samples as f64)).max(ShortTime::SHORTEST)
}

/// Per window and trace, the share of the window's weight that lies on unknown samples.
pub(crate) fn unknown_shares(transform: &ShortTime, volume: &Volume) -> Vec<f32> {
    let share = |window, trace: &[f32]| {
        let (place, inside) = overlap(trace, transform.start(window), transform.taper().len());
        match unknown_samples(inside) {
            0 => 0.0,
            count if count == inside.len() => 1.0,
            _ => {
                let weights = transform.taper()[place..].iter().map(|taper| taper * taper);
                let (unknown, all) = weights.zip(inside).fold((0.0, 0.0), |sums, (w, value)| {
                    (sums.0 + if value.is_nan() { w } else { 0.0 }, sums.1 + w)
                });
                unknown / all
            }
        }
    };
    (0..transform.windows()).flat_map(|w| volume.traces().map(move |t| share(w, t))).collect()
}

/// The part of `trace` within `len` samples from `start`, and its place among those.
#[inline(always)]
pub(crate) fn overlap(trace: &[f32], start: isize, len: usize) -> (usize, &[f32]) {
    let [first, end] = [start, start + len as isize].map(|t| t.clamp(0, trace.len() as isize));
    ((first - start).clamp(0, len as isize) as usize, &trace[first as usize..end as usize])
}

/// Per trace, its spectra by window of `len` samples and by frequency.
pub(crate) fn spectra(traces: &Volume, len: usize) -> Vec<Vec<Complex32>> {
    let transform = Span::Tapered(len).transform(traces);
    let spectra = transform.spectra(&traces.values);
    let of_trace = |trace: usize| {
        let slices = spectra[trace..].iter().step_by(transform.slice_len());
        slices.flat_map(|slice| slice.to_array()).collect()
    };
    (0..traces.cells()).into_par_iter().map(of_trace).collect()
}

/// Per trace, its power by window of `len` samples and by frequency. A window's powers sum to the mean
/// square around its middle, which for window `w` is at sample `w·len/2`. Unknown samples count as zero,
/// and unknown traces stay so.
pub(crate) fn powers(traces: &Volume, len: usize) -> Volume {
    let transform = Span::Tapered(len).transform(traces);
    let (spectra, live) = (transform.spectra(&traces.zero_filled().values), traces.live());
    let samples = spectra.len() / transform.slice_len() * LANES;
    Volume::zeros(&traces.grid, samples).in_pieces(samples, &|first, powers| {
        let cell = first / samples;
        let scale = if live[cell] { 2.0 / len as f32 } else { f32::NAN };
        let slices = spectra[cell..].iter().step_by(transform.slice_len());
        for (powers, slice) in powers.as_chunks_mut().0.iter_mut().zip(slices) {
            *powers = (slice.power() * scale).0;
        }
    })
}

/// The traces with their [`spectra`] multiplied by the `gain` for each trace and place in them.
pub(crate) fn scaled(traces: &Volume, len: usize, gain: &impl Fn(usize, usize) -> f32) -> Volume {
    let transform = Span::Tapered(len).transform(traces);
    let mut spectra = transform.spectra(&traces.values);
    for (index, slice) in spectra.chunks_exact_mut(transform.slice_len()).enumerate() {
        for (trace, value) in slice[..traces.cells()].iter_mut().enumerate() {
            *value = *value * Reals(std::array::from_fn(|lane| gain(trace, index * LANES + lane)));
        }
    }
    traces.with_values(transform.traces(&spectra))
}

/// Smooths values by window and frequency over both.
pub(crate) fn pooled<const N: usize>(
    values: &[[f32; N]],
    bins: usize,
    sigmas: [f32; 2],
) -> Vec<[f32; N]> {
    let [in_time, in_frequency] = sigmas.map(gaussian);
    let windows = values.as_flattened().chunks(bins * N);
    let once: Vec<_> = windows.flat_map(|window| smoothed(window, &in_frequency, N)).collect();
    smoothed(&once, &in_time, bins * N).as_chunks().0.to_vec()
}
