//! The beams of one wave: their shapes across a tile, and their shrinkage by time and frequency.

use sparseis_core::num_complex::Complex32;
use sparseis_core::vector;

use crate::engines::shrinkage::tuning::{BEAM_CUTOFF, BEAM_POOL, BEAM_WINDOWS, UNEVENNESS};
use crate::volume::short_time::{pooled, scaled, spectra, window_len};
use crate::volume::{Volume, grid};

/// The mean over several offsets of the windows, which does the work of more overlap.
pub(super) fn shrunk(beams: &Volume, period: f64) -> Volume {
    let (periods, spins) = BEAM_WINDOWS;
    let (mut shrunk, window) = (beams.map(|_| 0.0), window_len(periods * period, beams.samples));
    for shift in (0..spins).map(|spin| spin * window / (2 * spins) % beams.samples) {
        let mut moved = beams.clone();
        moved.values.chunks_exact_mut(beams.samples).for_each(|beam| beam.rotate_right(shift));
        moved = shrunk_once(&moved, window);
        moved.values.chunks_exact_mut(beams.samples).for_each(|beam| beam.rotate_left(shift));
        vector::add_scaled(&mut shrunk.values, 1.0 / spins as f32, &moved.values);
    }
    shrunk
}

/// A garrote on the first of the `beams`, and a Wiener filter on the others. Each is taken to have a
/// share of the first one's power, which its own power shows.
fn shrunk_once(beams: &Volume, window: usize) -> Volume {
    // In these units the noise has a power of one.
    let powers =
        |beam: &Vec<Complex32>| Vec::from_iter(beam.iter().map(|value| 2.0 * value.norm_sqr()));
    let powers = Vec::from_iter(spectra(beams, window).iter().map(powers));
    let main =
        pooled(&Vec::from_iter(powers[0].iter().map(|&power| [power, 1.0])), window / 2, BEAM_POOL);
    let garrote =
        |[power, weight]: &[f32; 2]| (1.0 - BEAM_CUTOFF * weight / (power + 1e-20)).max(0.0);
    let signal = Vec::from_iter(main.iter().map(|own| own[0] / own[1] * garrote(own).powi(2)));
    let share = |powers: &Vec<f32>| {
        let (prior, doubt) = (UNEVENNESS.0, 2.0 / UNEVENNESS.1.powi(2));
        let excess: f32 =
            powers.iter().zip(&signal).map(|(power, signal)| (power - 1.0) * signal).sum();
        ((excess + prior * doubt) / (vector::dot(&signal, &signal) as f32 + doubt)).max(0.0)
    };
    let shares = Vec::from_iter(powers.iter().map(share));
    scaled(beams, window, &|beam, at| match beam {
        0 => garrote(&main[at]),
        _ => 1.0 - 1.0 / (1.0 + shares[beam] * signal[at]),
    })
}

/// One, and each offset and its square, made orthonormal on the `live` cells. Those that the live
/// cells hardly tell from the earlier ones are left out. They fade beyond the `spans` of those
/// cells, where waves that only cancelled each other would part.
pub(super) fn polynomials(
    offsets: &[Vec<f64>],
    spans: &[[f64; 2]],
    live: &[usize],
) -> Vec<Vec<f32>> {
    let grid = Vec::from_iter(offsets.iter().map(Vec::len));
    let terms = (0..offsets.len()).flat_map(|axis| [(axis, 1), (axis, 2)]);
    let dot = |a: &[f32], b: &[f32]| live.iter().map(|&cell| a[cell] * b[cell]).sum::<f32>();
    let mut shapes: Vec<Vec<f32>> = Vec::new();
    for (own, order) in std::iter::once((0, 0)).chain(terms) {
        let term = |value: f32, axis: usize, i: usize| {
            let offset = offsets[axis][i].clamp(spans[axis][0], spans[axis][1]);
            if axis == own { offset.powi(order) as f32 } else { value }
        };
        let mut shape = grid::table(&grid, 1.0, term);
        let whole = dot(&shape, &shape);
        for other in &shapes {
            let along = dot(&shape, other);
            vector::add_scaled(&mut shape, -along, other);
        }
        let left = dot(&shape, &shape);
        if left > 0.05 * whole {
            vector::scale(&mut shape, left.sqrt().recip());
            shapes.push(shape);
        }
    }
    let fades = grid::table(&grid, 1.0, |fade, axis, i| {
        let ([first, last], offset) = (spans[axis], offsets[axis][i]);
        let beyond = (offset - offset.clamp(first, last)) / (0.5 * (last - first) + 1.0);
        fade * (-beyond * beyond).exp() as f32
    });
    shapes.iter().map(|shape| shape.iter().zip(&fades).map(|(a, b)| a * b).collect()).collect()
}
