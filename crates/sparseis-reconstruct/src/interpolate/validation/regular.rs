//! Regular gaps, where hidden traces lie twice as far from live ones as the missing traces do.

use sparseis_core::num_complex::Complex32;
use sparseis_operators::fft::ShortTime;

use super::scores::limited;
use crate::volume::Volume;
use crate::volume::short_time::{pooled, spectra};
use crate::volume::smoothing::across;

/// Halving the distance to live traces scales the odds of error by this power of what the last
/// halving did, since errors fall faster once they no longer alias.
const QUICKENING: f32 = 1.2;
/// It scales them by no less than this, or more where the error's share is under [`CLEAN`]: some
/// noise is always left.
const STEEPEST_FALL: f32 = 0.05;
const CLEAN: f32 = 0.04;
/// A larger share of error says only that the estimate failed, not how badly.
const SATURATED: f32 = 0.8;
/// Powers are pooled over this many traces, and over one window and one frequency.
const POOLED_TRACES: f32 = 4.0;
/// Short windows leave the most values to pool.
const WINDOW: usize = ShortTime::SHORTEST;
/// The shares of error stay within these, so that their odds are finite.
const SHARES: [f32; 2] = [1e-5, 0.95];
/// However clean the data, halving the distance may scale the odds by this.
const SURE_FALL: f32 = 0.25;

/// The SNR of each trace at half the distance of the first of two estimates, of which the second
/// is from twice that distance. At each time and frequency the odds of error fall as they did from
/// the second to the first: not at all in noise, and fast where only the distance limits them.
pub(super) fn at_half_the_distance(truth: &Volume, estimates: [&Volume; 2]) -> Vec<f32> {
    let errors = estimates.map(|estimate| truth.zip(estimate, |truth, estimate| truth - estimate));
    let powers = [truth, &errors[0], &errors[1]].map(|traces| {
        let powers =
            |spectra: Vec<Complex32>| spectra.iter().map(|value| [value.norm_sqr()]).collect();
        spectra(traces, WINDOW).into_iter().map(powers).collect::<Vec<Vec<_>>>()
    });
    let [signal, near, far] = powers.each_ref().map(|traces| {
        let values =
            traces.iter().flat_map(|trace| pooled(trace, WINDOW / 2, [1.0, 1.0]).into_flattened());
        let volume =
            Volume { grid: vec![traces.len()], samples: traces[0].len(), values: values.collect() };
        across(&volume, POOLED_TRACES).map(|power| power + 1e-20)
    });
    let snr = |trace: usize| {
        let error = |(at, [error]): (usize, &[f32; 1])| {
            let [signal, near, far] = [&signal, &near, &far].map(|powers| powers.trace(trace)[at]);
            let share = (near / signal).clamp(SHARES[0], SHARES[1]);
            let far_share = (far / signal).clamp(SHARES[0], SATURATED);
            let [odds, far_odds] = [share, far_share].map(|share| share / (1.0 - share));
            let least = (STEEPEST_FALL * (CLEAN / share).cbrt().max(1.0)).min(SURE_FALL);
            let odds = odds * (odds / far_odds).powf(QUICKENING).clamp(least, 1.0);
            error * (signal / near).min(1.0) * odds / (1.0 + odds) / share
        };
        let error: f32 = powers[1][trace].iter().enumerate().map(error).sum();
        let signal: f32 = powers[0][trace].as_flattened().iter().sum();
        limited(10.0 * f64::from((signal + 1e-30) / (error + 1e-30)).log10())
    };
    (0..truth.cells()).map(snr).collect()
}
