//! The cone and the band of the ground roll.
//!
//! Each window's spectrum is divided by its own high frequencies, which takes out gain and coupling,
//! and compared with the usual one. The mean excess by slowness and frequency is an image in which
//! ground roll is the strong patch at low frequencies, behind the first arrivals.

use sparseis_core::ndarray::{Array2, Array3, Axis, s};

use super::powers::{powers, smoothed};
use crate::volume::Volume;
use crate::volume::period::dominant_period;
use crate::volume::robust::{lower_median, quantile};
use crate::volume::short_time::window_len;
use crate::volume::smoothing::{local_power, per_sample};

/// The period is measured after gain over blocks of this many samples, so that no loud part sets it.
const GAIN_BLOCK: usize = 25;
/// The length of a window, in periods.
const PERIODS: f64 = 7.0;
/// A trace's arrivals begin where its power first reaches this share of its peak.
const ONSET: f32 = 0.05;
/// A window with less than this share of its trace's peak power is a mute.
const MUTED: f32 = 1e-9;
/// The quantile of the windows that gives the usual spectrum.
const USUAL: f32 = 0.4;
/// Powers under this share of the usual spectrum's peak count for little, however unusual.
const FLOOR: f32 = 0.1;
/// The image has this many rows to an octave of slowness.
const ROWS_PER_OCTAVE: f64 = 4.0;
/// It spans this many octaves each way from the slowness of the record's far corner.
const OCTAVES: f64 = 4.0;
/// A row's mean is drawn to zero as by this many windows without an excess.
const DOUBT: f32 = 3.0;
/// Ground roll lies at least this many rows behind the first arrivals.
const BEHIND: usize = 2;
/// The excess in decibels that is ground roll, and that at which its patch ends.
const EXCESS: [f32; 2] = [6.0, 3.0];
/// Beside the source the band reaches this much higher than it does on average.
const HIGHER: f64 = 1.4;
/// The share of each neighbour in a smoothed level or row.
const SMOOTHING: f32 = 0.25;

/// The geometry of a shot, and what is given of its ground roll.
#[derive(Clone, Copy)]
pub(crate) struct Shot<'a> {
    /// Per cell; finite for the live ones.
    pub(crate) offsets: &'a [f64],
    pub(crate) dt: f64,
    /// The time of the first sample.
    pub(crate) delay: f64,
    pub(crate) velocity_max: Option<f64>,
    pub(crate) frequency_max: Option<f64>,
}

pub(super) struct Cone {
    pub(super) velocity: f64,
    pub(super) frequency: f64,
    /// The dominant period after gain, in samples.
    pub(super) period: f64,
}

/// The excess of power in decibels, by slowness and frequency.
struct Image {
    excess: Array2<f32>,
    /// The first row behind the first arrivals.
    first_row: usize,
    /// The velocity at the top of the first row.
    fastest: f64,
}

impl Cone {
    /// `None` if there is no ground roll, and none of its limits is given.
    pub(super) fn of(observed: &Volume, shot: &Shot) -> Option<Self> {
        let power = per_sample(&local_power(observed, GAIN_BLOCK, 2.0), GAIN_BLOCK, observed);
        let period =
            dominant_period(&observed.zip(&power, |value, power| value / (power.sqrt() + 1e-15)));
        if let Some((velocity, frequency)) = shot.velocity_max.zip(shot.frequency_max) {
            return Some(Self { velocity, frequency, period });
        }
        let len = window_len(PERIODS * period, observed.samples);
        let image = Image::of(observed, shot, len)?;
        let is_given = shot.velocity_max.or(shot.frequency_max).is_some();
        let whole = (image.first_row, image.excess.ncols() - 1);
        let (row, bin) = image.patch().or(is_given.then_some(whole))?;
        let velocity = image.fastest * ((1.0 - row as f64) / ROWS_PER_OCTAVE).exp2();
        let frequency = (HIGHER * (bin + 2) as f64 / len as f64).min(0.5) / shot.dt;
        Some(Self {
            velocity: shot.velocity_max.unwrap_or(velocity),
            frequency: shot.frequency_max.unwrap_or(frequency),
            period,
        })
    }
}

impl Image {
    /// It has the frequencies up to the usual spectrum's median.
    fn of(observed: &Volume, shot: &Shot, len: usize) -> Option<Self> {
        let powers = powers(&observed.zero_filled(), len);
        let totals = powers.sum_axis(Axis(2));
        let middle = middle_bin(&powers, &totals);
        let high = powers.slice(s![.., .., middle..]).sum_axis(Axis(2));
        let mut windows = Vec::new();
        for (cell, (totals, high)) in totals.outer_iter().zip(high.outer_iter()).enumerate() {
            let peak = totals.fold(0.0, |peak, &own| own.max(peak));
            let first = onset(totals.iter()).min(onset(high.iter()));
            windows.extend(
                (first..totals.len()).filter(|&w| totals[w] > MUTED * peak).map(|w| (cell, w)),
            );
        }
        let level = smoothed(high.clone().insert_axis(Axis(2)), [SMOOTHING, SMOOTHING, 0.0]);
        let ratio = |&(cell, w): &(usize, usize), bin| {
            powers[[cell, w, bin]] / (level[[cell, w, 0]] + 1e-25)
        };
        let usual = |bin| quantile(windows.iter().map(|window| ratio(window, bin)), USUAL);
        let usual: Vec<f32> = (0..len / 2).map(usual).collect::<Option<_>>()?;
        let floor = FLOOR * usual.iter().copied().fold(1e-20, f32::max);

        let offset = |cell: usize| shot.offsets[cell].abs();
        let far = windows.iter().map(|&(cell, _)| offset(cell)).fold(f64::MIN_POSITIVE, f64::max);
        let (hop, end) = (0.5 * len as f64 * shot.dt, observed.samples as f64 * shot.dt);
        let fastest = OCTAVES.exp2() * far / (end + shot.delay.max(0.0));
        let rows = (2.0 * OCTAVES * ROWS_PER_OCTAVE) as usize;
        let row = |cell: usize, w: usize| {
            let time = (shot.delay + w as f64 * hop).max(0.5 * hop);
            ((ROWS_PER_OCTAVE * (fastest * time / offset(cell)).log2()) as usize).min(rows - 1)
        };
        // The last column counts the windows.
        let mut sums = Array3::zeros((rows, middle + 1, 1));
        for window in &windows {
            let row = row(window.0, window.1);
            for (bin, usual) in usual[..middle].iter().enumerate() {
                sums[[row, bin, 0]] +=
                    10.0 * ((ratio(window, bin) + floor) / (usual + floor)).log10();
            }
            sums[[row, middle, 0]] += 1.0;
        }
        let sums = smoothed(sums, [SMOOTHING, 0.0, 0.0]);
        let mean = |(row, bin)| sums[[row, bin, 0]] / (sums[[row, middle, 0]] + DOUBT);

        let live: Vec<_> = windows.chunk_by(|a, b| a.0 == b.0).map(|own| own[0].0).collect();
        let halfway = lower_median(live.iter().map(|&cell| offset(cell)))?;
        let outer = live.iter().filter(|&&cell| offset(cell) >= halfway);
        let arrivals =
            lower_median(outer.map(|&cell| row(cell, onset(high.row(cell).iter())) as f32))?;
        let first_row = (arrivals as usize + BEHIND).min(rows - 1);
        Some(Self { excess: Array2::from_shape_fn((rows, middle), mean), first_row, fastest })
    }

    /// The fastest row and the highest bin of the patch around the peak at low frequencies.
    fn patch(&self) -> Option<(usize, usize)> {
        let low = self.excess.slice(s![self.first_row.., ..self.excess.ncols().div_ceil(2)]);
        let ((row, bin), &peak) = low.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        let (mut unseen, mut open) = (self.excess.clone(), vec![(self.first_row + row, bin)]);
        let mut corner = open[0];
        while let Some((row, bin)) = open.pop() {
            let Some(excess) = unseen.get_mut((row, bin)) else { continue };
            if row >= self.first_row && std::mem::take(excess) > EXCESS[1] {
                corner = (corner.0.min(row), corner.1.max(bin));
                open.extend([
                    (row + 1, bin),
                    (row.wrapping_sub(1), bin),
                    (row, bin + 1),
                    (row, bin.wrapping_sub(1)),
                ]);
            }
        }
        (peak >= EXCESS[0]).then_some(corner)
    }
}

/// The first bin above the median frequency of a usual window.
fn middle_bin(powers: &Array3<f32>, totals: &Array2<f32>) -> usize {
    let least = MUTED * totals.fold(0.0, |peak, &own| own.max(peak));
    let usual = powers.axis_iter(Axis(2)).map(|powers| {
        let shares = powers.iter().zip(totals).filter(|(_, total)| **total > least);
        lower_median(shares.map(|(power, total)| power / total)).unwrap_or(0.0)
    });
    let sums: Vec<f32> =
        usual.scan(0.0, |sum, share| Some(*sum + share).inspect(|&next| *sum = next)).collect();
    (sums.partition_point(|&sum| sum < 0.5 * sums[sums.len() - 1]) + 1).min(sums.len() - 1)
}

fn onset<'a>(mut powers: impl Iterator<Item = &'a f32> + Clone) -> usize {
    let peak = powers.clone().fold(0.0, |peak, &own| own.max(peak));
    powers.position(|&power| power > ONSET * peak).unwrap_or(0)
}
