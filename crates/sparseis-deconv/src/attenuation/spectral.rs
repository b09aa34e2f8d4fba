//! Q from the way that short spectra tilt with time.
//!
//! The model is `ln P(t, f) = a(t) + b(f) − 2πft/Q`. Any gain goes into `a`, and the wavelet and the
//! colour of the reflectivity into `b`.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

use super::Rate;
use crate::signal::{Fourier, centroid, extreme, taper, unmuted};

/// The length of a segment in periods. They overlap by half.
const PERIODS: f64 = 5.0;
const FEWEST_SEGMENTS: usize = 4;

/// `1/Q` of traces of unit RMS, unless they are too short to tell.
pub(crate) fn spectral_rate(traces: &[Vec<f64>], period: f64) -> Option<Rate> {
    let len = ((PERIODS * period) as usize).max(16);
    let (fourier, hops) = (Fourier::new(len), 2 * traces[0].len().checked_sub(len)? / len);
    let first = |hop: usize| hop * (traces[0].len() - len) / hops.max(1);
    let segments: Vec<_> = (0..=hops)
        .into_par_iter()
        .filter_map(|hop| segment(traces, first(hop), len, &fourier))
        .collect();
    let shape = (segments.len(), fourier.len() / 2 + 1);
    let [mut weights, mut logarithms] = [(); 2].map(|()| Array2::<f64>::zeros(shape));
    for (row, (_, power)) in segments.iter().enumerate() {
        let mut sorted = power.clone();
        sorted.sort_by(f64::total_cmp);
        // Far below the peak, a short spectrum shows only what leaks from it.
        let (floor, leak) = (sorted[sorted.len() / 6], 1e-3 * extreme(power));
        for (bin, &power) in power.iter().enumerate() {
            if power > 3.0 * floor.max(leak) && fourier.frequency(bin) * period > 0.3 {
                weights[[row, bin]] = (1.0 - 3.0 * floor.max(leak) / power).powi(2);
                logarithms[[row, bin]] = (power - floor).ln();
            }
        }
    }
    let used = weights.rows().into_iter().filter(|row| row.sum() > 1.0).count();
    if used < FEWEST_SEGMENTS {
        return None;
    }

    // The taper blurs each spectrum, so a bin on a flank holds frequencies from nearer the peak.
    let mean = segments.iter().fold(Array1::zeros(shape.1), |sum, (_, power)| {
        sum + Array1::from(power.clone()) / extreme(power)
    });
    let frequency = |bin: usize| {
        let [below, above]: [f64; 2] = [mean[bin.max(1) - 1], mean[(bin + 1).min(shape.1 - 1)]];
        let slope = (above / below).ln() / fourier.frequency(2);
        fourier.frequency(bin)
            + if slope.is_finite() { slope / (3 * len * len) as f64 } else { 0.0 }
    };
    let tilts = Array2::from_shape_fn(shape, |(row, bin)| -TAU * segments[row].0 * frequency(bin));

    let [tilts, logarithms] = [tilts, logarithms].map(|table| interaction(table, &weights));
    let leverage = (&weights * &tilts * &tilts).sum_axis(Axis(1));
    let value = (&weights * &tilts * &logarithms).sum() / leverage.sum();
    // The jackknife over segments: each has its own geology, which is what tilts a spectrum by chance.
    let pulls = (&weights * &tilts * (logarithms - value * &tilts)).sum_axis(Axis(1));
    let error = (pulls / (leverage.sum() - &leverage)).pow2().sum().sqrt();
    (value + error).is_finite().then_some(Rate { value: value.min(Rate::MOST), error })
}

/// The time of a segment's energy and its power spectrum, over the traces in which no mute cuts it.
fn segment(
    traces: &[Vec<f64>],
    first: usize,
    len: usize,
    fourier: &Fourier,
) -> Option<(f64, Vec<f64>)> {
    let (window, mut energy) = (taper(len, 0.5), vec![0.0; len]);
    let mut power = vec![0.0; fourier.len() / 2 + 1];
    for trace in traces {
        let live = unmuted(trace);
        if live.start <= first + len / 8 && first + len - len / 8 <= live.end {
            let samples: Vec<_> = trace[first..].iter().zip(&window).map(|(y, w)| y * w).collect();
            energy.iter_mut().zip(&samples).for_each(|(sum, y)| *sum += y * y);
            let spectrum = fourier.spectrum(&samples, 0);
            power.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
        }
    }
    (extreme(&power) > 1e-6).then(|| (first as f64 + centroid(energy.into_iter()), power))
}

/// What a weighted fit of one value for each row and one for each column leaves of a table.
fn interaction(mut table: Array2<f64>, weights: &Array2<f64>) -> Array2<f64> {
    for axis in [Axis(0), Axis(1)].repeat(30) {
        let means = (weights * &table).sum_axis(axis) / (weights.sum_axis(axis) + 1e-12);
        table -= &means.insert_axis(axis);
    }
    table
}
