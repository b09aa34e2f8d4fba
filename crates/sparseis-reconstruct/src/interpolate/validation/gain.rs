//! The gain under which traces are scored.

use super::scores::mean;
use crate::volume::robust::lower_median;
use crate::volume::smoothing::{local_power, per_sample};
use crate::volume::{Volume, cells_with};

/// The gain follows the power under a Gaussian of 25 samples: five blocks of five.
const GAIN_BLOCK: usize = 5;
/// It takes the median over this many traces, plus this share of the trace's mean.
const GAIN_MEDIAN: (usize, f32) = (5, 0.01);

/// For each live trace, the gain under which a processor would look at it.
pub(super) fn gain(observed: &Volume) -> Volume {
    let (live, powers) =
        (cells_with(&observed.live()), local_power(observed, GAIN_BLOCK, GAIN_BLOCK as f32));
    let mut gains = Volume::zeros(&powers.grid, powers.samples);
    let (count, least) = (GAIN_MEDIAN.0.min(live.len()), 1e-12 * powers.peak() + 1e-30);
    for (index, &cell) in live.iter().enumerate() {
        let near = &live[index.saturating_sub(count / 2).min(live.len() - count)..][..count];
        let gains = gains.trace_mut(cell);
        for (block, power) in gains.iter_mut().enumerate() {
            *power =
                lower_median(near.iter().map(|&cell| powers.trace(cell)[block])).unwrap_or(0.0);
        }
        let floor = GAIN_MEDIAN.1 * mean(gains.iter().copied()) + least;
        gains.iter_mut().for_each(|power| *power = 1.0 / (*power + floor).sqrt());
    }
    per_sample(&gains, GAIN_BLOCK, observed)
}
