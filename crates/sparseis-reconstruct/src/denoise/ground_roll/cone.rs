//! The cone and the band of the ground roll.
//!
//! The mean excess of power over the usual, by slowness and frequency, is an image in which ground roll
//! makes strong patches at low frequencies, behind the first arrivals.

use sparseis_core::ndarray::{Array1, Array2, Axis, s};

use super::arrivals::Arrivals;
use super::powers::{Powers, Usual, smoothed};
use crate::volume::robust::lower_median;

/// The image has the frequencies that hold this share of the power of a typical window.
const LOW: f32 = 0.65;
/// Powers under this share of the usual spectrum's peak count for little, however unusual.
const FLOOR: f32 = 0.1;
/// The image has this many rows to an octave of slowness, from that of the first arrivals.
const ROWS_PER_OCTAVE: f64 = 4.0;
/// The cone's edge is no faster than this row.
const FASTEST_EDGE: usize = 2;
/// Ground roll is sought from this many rows behind the onsets.
const BEHIND_ONSETS: usize = 5;
/// It is sought between so many rows behind the first breaks.
const BEHIND_BREAKS: [usize; 2] = [2, 18];
/// A row's mean is drawn to zero as by this many windows without an excess.
const DOUBT: f32 = 3.0;
/// The excess in decibels that is ground roll, and the least at which its patch ends.
const EXCESS: [f32; 2] = [6.0, 3.0];
/// The shares of the strongest excess that make another patch, and that end the cone and the band.
const SHARES: [f32; 3] = [0.55, 0.33, 0.2];
/// The cone goes on while the excess falls by this many decibels a row: a broad one raises what is usual.
const FOOT: f32 = 1.0;
/// Beside the source the band reaches this much higher than it does on average.
const HIGHER: f64 = 1.25;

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
    /// The velocity of the first arrivals.
    pub(super) fastest: f64,
}

impl Cone {
    /// `None` if there is no ground roll, and none of its limits is given.
    pub(super) fn of(powers: &Powers, arrivals: &Arrivals, shot: &Shot) -> Option<Self> {
        let [early, late] = [&arrivals.onsets, &arrivals.breaks]
            .map(|times| velocity(times, arrivals.period, shot));
        let (velocity, frequency) = shot.velocity_max.zip(shot.frequency_max).or_else(|| {
            let fastest = early?;
            let breaks = (ROWS_PER_OCTAVE * (fastest / late.unwrap_or(fastest)).log2()) as u8;
            let [first, end] = BEHIND_BREAKS.map(|rows| rows + usize::from(breaks));
            let image = image(powers, shot, fastest, end);
            let is_given = shot.velocity_max.or(shot.frequency_max).is_some();
            let whole = (FASTEST_EDGE, image.ncols() - 1);
            let (row, bin) =
                corner(&image, first.max(BEHIND_ONSETS)).or(is_given.then_some(whole))?;
            let frequency = (HIGHER * (bin + 2) as f64 / powers.len as f64).min(0.5) / shot.dt;
            Some((
                shot.velocity_max.unwrap_or(fastest / slower(row)),
                shot.frequency_max.unwrap_or(frequency),
            ))
        })?;
        let fastest = late.unwrap_or(0.0).max(velocity * slower(FASTEST_EDGE));
        Some(Self { velocity, frequency, fastest })
    }
}

/// How many times slower a row is than the first.
fn slower(row: usize) -> f64 {
    (row as f64 / ROWS_PER_OCTAVE).exp2()
}

/// The velocity of arrivals at these `times`, on the outer half of the spread.
fn velocity(times: &[Option<usize>], period: f64, shot: &Shot) -> Option<f64> {
    let picks = shot.offsets.iter().zip(times).filter_map(|(offset, &time)| {
        Some((offset.abs(), (shot.delay + time? as f64 * shot.dt).max(period * shot.dt)))
    });
    let halfway = lower_median(picks.clone().map(|(offset, _)| offset))?;
    let outer = picks.filter(|&(offset, _)| offset >= halfway);
    lower_median(outer.map(|(offset, time)| offset / time)).filter(|velocity| velocity.is_normal())
}

/// The excess in decibels, by slowness and frequency.
fn image(powers: &Powers, shot: &Shot, fastest: f64, rows: usize) -> Array2<f32> {
    let bins = powers.bin_above(LOW);
    let Usual { levels, spectrum } = powers.usual(bins);
    let floor = FLOOR * spectrum.iter().copied().fold(1e-20, f32::max);
    let hop = 0.5 * powers.len as f64 * shot.dt;
    let (mut sums, mut counts) = (Array2::zeros((rows, bins)), Array1::zeros(rows));
    for &(cell, window) in &powers.arrived {
        let time = (shot.delay + window as f64 * hop).max(0.5 * hop);
        let row = (ROWS_PER_OCTAVE * (fastest * time / shot.offsets[cell].abs()).log2()) as usize;
        let Some(count) = counts.get_mut(row) else { continue };
        *count += 1.0;
        for (bin, usual) in spectrum[..bins].iter().enumerate() {
            let own = powers.values[[cell, window, bin]] / levels[[cell, window]];
            sums[[row, bin]] += 10.0 * ((own + floor) / (usual + floor)).log10();
        }
    }
    smoothed(sums) / (smoothed(counts) + DOUBT).insert_axis(Axis(1))
}

/// The row at the foot of the fastest patch, and the highest bin of any, from row `behind` on.
fn corner(image: &Array2<f32>, behind: usize) -> Option<(usize, usize)> {
    let low = image.slice(s![.., ..image.ncols().div_ceil(2)]);
    // The lowest bin has bias and swell.
    let peaks = low.slice(s![.., 1..]).fold_axis(Axis(1), f32::MIN, |peak, &own| own.max(*peak));
    let strongest =
        peaks.iter().skip(behind).copied().reduce(f32::max).filter(|&peak| peak >= EXCESS[0])?;
    let [patch, edge, band] = SHARES.map(|share| EXCESS[1].max(share * strongest));
    let strong =
        Vec::from_iter((behind..peaks.len()).filter(|&row| peaks[row] >= patch.max(EXCESS[0])));
    let (first, means) = (*strong.first()?, low.mean_axis(Axis(1))?);
    let is_slope = |&row: &usize| means[row + 1] - means[row] > FOOT || peaks[row] > edge;
    let foot = (FASTEST_EDGE..first).rev().take_while(is_slope).last().unwrap_or(first);
    let top = |&row: &usize| image.row(row).iter().rposition(|&excess| excess > band);
    Some((foot, strong.iter().filter_map(top).max()?))
}
