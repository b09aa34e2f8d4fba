//! What a job removed, as it shows after gain.
//!
//! A share of the energy hears only the loudest arrivals. Here every short piece of every trace counts
//! alike, as it does under automatic gain control.

use rayon::prelude::*;
use sparseis_core::ndarray::{ArrayRef, Dimension};

use crate::volume::Volume;

/// An account cuts the traces into this many windows of equal length.
///
/// Internal: only the crates of sparseis use it.
#[doc(hidden)]
pub const TIME_WINDOWS: usize = 5;
/// The samples under one gain, at most.
const PIECE: usize = 32;
/// A piece with less than this share of its trace's mean power is silence, which no gain would lift.
const SILENCE: f64 = 1e-9;

/// The first sample of each time window, and the end of the last.
///
/// Internal: only the crates of sparseis use it.
#[doc(hidden)]
pub fn time_windows(samples: usize) -> [usize; TIME_WINDOWS + 1] {
    std::array::from_fn(|window| window * samples / TIME_WINDOWS)
}

/// Between each two of the rising `edges` in time, the energy of `input − result` and that of `input`,
/// both after gain. The arrays have one shape. Missing traces and mutes do not count.
///
/// Internal: only the crates of sparseis use it.
#[doc(hidden)]
pub fn gained_energies<D: Dimension>(
    input: &ArrayRef<f32, D>,
    result: &ArrayRef<f32, D>,
    edges: &[usize],
) -> Vec<[f64; 2]> {
    let samples = input.shape().last().copied().unwrap_or(1).max(1);
    let arrays = [input, result].map(|array| array.as_standard_layout());
    energies(arrays.each_ref().map(|array| array.as_slice().expect("row-major")), samples, edges)
}

/// The share of the energy after gain that went, in the samples that both volumes know.
pub(crate) fn gained_share(before: &Volume, after: &Volume) -> f64 {
    let samples = before.samples;
    let [removed, all] = energies([&before.values, &after.values], samples, &[0, samples])[0];
    removed / all.max(f64::MIN_POSITIVE)
}

fn energies([input, result]: [&[f32]; 2], samples: usize, edges: &[usize]) -> Vec<[f64; 2]> {
    let traces = input.par_chunks(samples).zip(result.par_chunks(samples)).with_min_len(16);
    let each: Vec<_> = traces.map(|(input, result)| of_trace(input, result, edges)).collect();
    let total = |window: usize| [0, 1].map(|i| each.iter().map(|own| own[window][i]).sum());
    (0..edges.len() - 1).map(total).collect()
}

fn of_trace(input: &[f32], result: &[f32], edges: &[usize]) -> Vec<[f64; 2]> {
    let piece = |(input, result): (&[f32], &[f32])| {
        let counted = input.iter().zip(result).filter(|&(&a, &b)| a != 0.0 && !(a + b).is_nan());
        counted.fold([0.0; 3], |[removed, energy, count], (&input, &result)| {
            let (input, result) = (f64::from(input), f64::from(result));
            [removed + (input - result).powi(2), energy + input * input, count + 1.0]
        })
    };
    let pieces = |ends: &[usize]| {
        let [input, result] = [input, result].map(|trace| &trace[ends[0]..ends[1]]);
        let len = input.len().div_ceil(input.len().div_ceil(PIECE).max(1)).max(1);
        input.chunks(len).zip(result.chunks(len)).map(piece).collect()
    };
    let windows: Vec<Vec<[f64; 3]>> = edges.windows(2).map(pieces).collect();
    let power = windows.iter().flatten().map(|piece| piece[1]).sum::<f64>() / input.len() as f64;
    let add = |sums: [f64; 2], &[removed, energy, count]: &[f64; 3]| {
        let gain = count / (energy + count * SILENCE * power + f64::MIN_POSITIVE);
        // A trace that was negated or replaced has lost all that it had, and no more.
        [sums[0] + gain * removed.min(energy), sums[1] + gain * energy]
    };
    windows.iter().map(|pieces| pieces.iter().fold([0.0; 2], add)).collect()
}
