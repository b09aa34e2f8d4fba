//! Local means, along time and across a grid with holes.

use rayon::prelude::*;

use crate::volume::{Volume, grid, unknown_samples};

/// The weight of the overall mean, which takes over far from any known value.
const FALLBACK: f32 = 1e-9;

/// The mean power of each trace around each `block` of samples, under a Gaussian of `sigma` blocks.
/// It is unknown where most of those samples are.
pub(crate) fn local_power(volume: &Volume, block: usize, sigma: f32) -> Volume {
    let mut powers = Volume::zeros(&volume.grid, volume.samples.div_ceil(block));
    let kernel = gaussian(sigma);
    let lens: Vec<_> = volume.trace(0).chunks(block).map(|piece| piece.len() as f32).collect();
    let whole = smoothed(&lens, &kernel, 1);
    let traces = powers.values.par_chunks_mut(powers.samples).with_min_len(16).enumerate();
    traces.for_each(|(cell, powers)| {
        let (mut energies, mut known) = (Vec::new(), Vec::new());
        let trace = volume.trace(cell);
        match unknown_samples(trace) {
            0 => energies
                .extend(trace.chunks(block).map(|piece| piece.iter().map(|v| v * v).sum::<f32>())),
            count if count == trace.len() => return powers.fill(f32::NAN),
            _ => {
                for piece in trace.chunks(block) {
                    energies.push(piece.iter().filter(|v| !v.is_nan()).map(|v| v * v).sum());
                    known.push((piece.len() - unknown_samples(piece)) as f32);
                }
            }
        }
        let some = (!known.is_empty()).then(|| smoothed(&known, &kernel, 1));
        let sums = smoothed(&energies, &kernel, 1).into_iter().zip(some.as_ref().unwrap_or(&whole));
        for ((power, (energy, known)), whole) in powers.iter_mut().zip(sums).zip(&whole) {
            *power = if 2.0 * known > *whole { energy / known } else { f32::NAN };
        }
    });
    powers
}

/// One side of a Gaussian, from its peak.
pub(crate) fn gaussian(sigma: f32) -> Vec<f32> {
    (0..=(3.0 * sigma) as usize).map(|i| (-0.5 * (i as f32 / sigma).powi(2)).exp()).collect()
}

/// The sums of the values that lie `stride` apart under a symmetric `kernel`, with zeros beyond the ends.
pub(crate) fn smoothed(values: &[f32], kernel: &[f32], stride: usize) -> Vec<f32> {
    let mut sums: Vec<_> = values.iter().map(|value| kernel[0] * value).collect();
    for (shift, &weight) in (stride..values.len()).step_by(stride).zip(&kernel[1..]) {
        add(&mut sums[shift..], values, weight);
        add(&mut sums, &values[shift..], weight);
    }
    sums
}

/// The mean of the known values around each cell, sample by sample, with weights that fall smoothly
/// and have a standard deviation of `sigma` cells. It is zero for a sample that no cell knows.
pub(crate) fn across(volume: &Volume, sigma: f32) -> Volume {
    let weights = volume.map(|value| if value.is_nan() { 0.0 } else { 1.0 });
    let blurred = |mut volume: Volume| {
        let mut means = vec![0.0; volume.samples];
        let share = FALLBACK / volume.cells() as f32;
        volume.traces().for_each(|trace| add(&mut means, trace, share));
        volume.values.chunks_exact_mut(means.len()).for_each(|trace| add(trace, &means, 1.0));
        (0..volume.grid.len()).for_each(|axis| blur(&mut volume, axis, sigma));
        volume
    };
    let (sums, weights) = rayon::join(|| blurred(volume.zero_filled()), || blurred(weights));
    sums.zip(&weights, |sum, weight| sum / weight.max(f32::MIN_POSITIVE))
}

/// Convolves twice with a two-sided exponential, which reaches across any gap.
fn blur(volume: &mut Volume, axis: usize, sigma: f32) {
    let decay = (-2.0 / sigma).exp();
    let row = grid::stride(&volume.grid, axis) * volume.samples;
    let (mut original, mut carried) = (Vec::new(), vec![0.0; row]);
    for line in volume.values.chunks_exact_mut(row * volume.grid[axis]) {
        for _ in 0..2 {
            line.clone_into(&mut original);
            let carry = |(own, original): (&mut [f32], &[f32]), carried: &mut [f32]| {
                for ((own, original), carried) in own.iter_mut().zip(original).zip(carried) {
                    *own += *carried;
                    *carried = decay * (*carried + original);
                }
            };
            carried.fill(0.0);
            let rows = line.chunks_exact_mut(row).zip(original.chunks_exact(row));
            rows.for_each(|rows| carry(rows, &mut carried));
            carried.fill(0.0);
            let rows = line.chunks_exact_mut(row).zip(original.chunks_exact(row));
            rows.rev().for_each(|rows| carry(rows, &mut carried));
        }
    }
}

fn add(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// Values at the middles of blocks of `block` samples, linearly interpolated to the samples of `like`.
pub(crate) fn per_sample(blocks: &Volume, block: usize, like: &Volume) -> Volume {
    let place = |t: usize| {
        let at = ((t as f32 + 0.5) / block as f32 - 0.5).clamp(0.0, (blocks.samples - 1) as f32);
        (at as usize, (at as usize + 1).min(blocks.samples - 1), at.fract())
    };
    let places: Vec<_> = (0..like.samples).map(place).collect();
    like.in_pieces(like.samples, &|first, trace| {
        let own = blocks.trace(first / like.samples);
        for (value, &(before, after, share)) in trace.iter_mut().zip(&places) {
            *value = own[before] + share * (own[after] - own[before]);
        }
    })
}
