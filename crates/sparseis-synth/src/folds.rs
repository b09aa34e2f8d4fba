//! A folded and faulted reflectivity.

use std::f64::consts::TAU;

use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::error::{Error, require_shape};

/// Where each normal fault meets the top, its run across the section and its throw, as shares of
/// the section's width and height.
const FAULTS: [(f64, f64, f64); 2] = [(0.25, 0.15, 0.03), (0.8, -0.12, 0.02)];

/// A section of `traces` × `samples` with `reflectors` spiky interfaces, folded more strongly with
/// depth and cut by two normal faults that form a graben.
///
/// The seed draws the spacing (thin beds included), the signs, and the magnitudes from 0.2 to 1.
/// Each spike lies on a whole sample, so a trace has at most `reflectors` non-zero samples.
///
/// # Errors
/// If the section would be empty.
pub fn folded_reflectivity(
    traces: usize,
    samples: usize,
    reflectors: usize,
    seed: u64,
) -> Result<Array2<f32>, Error> {
    require_shape(&[traces, samples])?;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let phases: [f64; 2] = [random.random_range(0.0..TAU), random.random_range(0.0..TAU)];
    let mut section = Array2::zeros((traces, samples));
    for reflector in 0..reflectors {
        let place = (reflector as f64 + random.random_range(0.1..0.9)) / reflectors as f64;
        let level = 0.06 + 0.81 * place;
        let sign = if random.random() { 1.0 } else { -1.0 };
        let amplitude: f32 = sign * random.random_range(0.2..1.0);
        for (index, mut trace) in section.rows_mut().into_iter().enumerate() {
            let x = index as f64 / traces as f64;
            let fold = (1.3 * TAU * x + phases[0]).sin() + 0.3 * (3.1 * TAU * x + phases[1]).sin();
            let folded = level + (0.01 + 0.03 * level) * fold;
            let throw: f64 = FAULTS
                .iter()
                .filter(|(top, run, _)| (x - top - run * folded) * run > 0.0)
                .map(|(_, _, throw)| throw)
                .sum();
            if let Some(sample) = trace.get_mut(((folded + throw) * samples as f64) as usize) {
                *sample += amplitude;
            }
        }
    }
    Ok(section)
}
