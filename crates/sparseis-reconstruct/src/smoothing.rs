//! Local means, along time and across a grid with holes.

use rayon::prelude::*;

use crate::grid;
use crate::volume::Volume;

/// The weight of the overall mean, which takes over far from any known value.
const FALLBACK: f32 = 1e-9;

/// The mean power of each trace around each `block` of samples, under a Gaussian of `sigma` blocks.
/// It is unknown where most of those samples are.
pub(crate) fn local_power(volume: &Volume, block: usize, sigma: f32) -> Volume {
    let mut powers = Volume::zeros(&volume.grid, volume.samples.div_ceil(block));
    let kernel = gaussian(sigma);
    let traces = powers.values.par_chunks_mut(powers.samples).with_min_len(16).enumerate();
    traces.for_each(|(cell, powers)| {
        let sums = |piece: &[f32]| {
            let known = piece.iter().filter(|value| !value.is_nan());
            known.fold([0.0, 0.0, piece.len() as f32], |[e, n, all], v| [e + v * v, n + 1.0, all])
        };
        let blocks: Vec<[f32; 3]> = volume.trace(cell).chunks(block).map(sums).collect();
        for (at, power) in powers.iter_mut().enumerate() {
            let [energy, known, all] = weighted_sum(&kernel, at, blocks.len(), |near| blocks[near]);
            *power = if 2.0 * known > all { energy / known } else { f32::NAN };
        }
    });
    powers
}

/// One side of a Gaussian, from its peak.
pub(crate) fn gaussian(sigma: f32) -> Vec<f32> {
    (0..=(3.0 * sigma) as usize).map(|i| (-0.5 * (i as f32 / sigma).powi(2)).exp()).collect()
}

/// The sum of `len` values under a symmetric `kernel` centred on `at`.
pub(crate) fn weighted_sum<const N: usize>(
    kernel: &[f32],
    at: usize,
    len: usize,
    value: impl Fn(usize) -> [f32; N],
) -> [f32; N] {
    ((at + 1).saturating_sub(kernel.len())..len.min(at + kernel.len())).fold(
        [0.0; N],
        |sums, near| {
            let (weight, value) = (kernel[near.abs_diff(at)], value(near));
            std::array::from_fn(|i| sums[i] + weight * value[i])
        },
    )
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
