//! Nearly dead channels: traces far weaker than those on both their sides.

use rayon::prelude::*;

use super::lines::Line;
use crate::volume::Volume;
use crate::volume::robust::lower_median;

/// A side's level is the median of this many traces, which withstands two more dead ones.
const SIDE: usize = 5;
/// 18 dB down. Coupling and sensitivity move working channels by up to about 10 dB.
const WEAK: f64 = 1.0 / 64.0;
/// 30 dB down, for the end of a line, where amplitudes may really fall away.
const WEAK_AT_END: f64 = 1e-3;

/// The weak cells. The quieter side decides, so a step in amplitude makes none.
pub(super) fn find(volume: &Volume, lines: &[Line]) -> Vec<usize> {
    let energies: Vec<f64> = volume.values.par_chunks(volume.samples).map(varying_energy).collect();
    let mut weak = Vec::new();
    for Line { cells, judges_ends, .. } in lines {
        let level = |side: &[usize]| lower_median(side.iter().map(|&cell| energies[cell]));
        for (index, &cell) in cells.iter().enumerate() {
            let before = &cells[index.saturating_sub(SIDE)..index];
            let after = &cells[index + 1..cells.len().min(index + 1 + SIDE)];
            let limit = match (level(before), level(after)) {
                (Some(before), Some(after)) => WEAK * before.min(after),
                (Some(side), _) | (_, Some(side)) if *judges_ends && cells.len() > SIDE => {
                    let adjacent = after.first().or(before.last()).map_or(side, |&c| energies[c]);
                    WEAK_AT_END * side.min(adjacent)
                }
                _ => 0.0,
            };
            weak.extend((energies[cell] < limit).then_some(cell));
        }
    }
    weak
}

/// A dead channel may still hold a constant bias.
fn varying_energy(trace: &[f32]) -> f64 {
    let mean = trace.iter().map(|&value| f64::from(value)).sum::<f64>() / trace.len() as f64;
    trace.iter().map(|&value| (f64::from(value) - mean).powi(2)).sum()
}
