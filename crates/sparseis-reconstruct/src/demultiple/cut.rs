//! Where the primaries of a panel end and its multiples begin.
//!
//! Moveout counts in periods over the offsets that are live at each time, which is how well it can be
//! resolved. Primaries spread alike to both sides of their ridge, and multiples lie to one side only.
//! So the other side shows how much of the energy at any moveout is primary, and the cut goes where it
//! leaves the least of the multiples and takes the least of the primaries.

use sparseis_core::ndarray::{Array1, Array2, ArrayRef1, Axis, s};

use super::fit::Fit;
use super::gather::{Gather, between};
use crate::volume::smoothing;
use crate::volume::smoothing::gaussian;

/// The periods in a stretch of time.
const STRETCH: f64 = 2.0;
/// The bins of moveout in a period.
const BINS: usize = 8;
/// In bins: the farthest that velocity errors take the ridge from zero.
const RIDGE: usize = 10;
/// In bins from the ridge: the narrowest cut and the widest.
const CUTS: [usize; 2] = [2, 20];
/// The bin of no moveout, which is in the middle.
const FLAT: usize = RIDGE + CUTS[1] + 2;
/// The smoothing, in stretches, of the energy that places the ridge, of that which places the cut, and
/// of the cut.
const SMOOTHING: [f32; 3] = [8.0, 4.0, 1.5];
/// A ridge has at least this share of the highest peak.
const PEAK: f32 = 0.3;
/// Taking primary energy counts this many times as much as leaving that of multiples.
const CAUTION: f32 = 1.5;
/// Each bin of width is worth this share of the ridge, so the cut stays wide until multiples come near.
const WIDTH_WORTH: f32 = 0.002;
/// There are multiples if they have this share of the energy.
const NOTICEABLE: f64 = 0.005;
/// A gather is corrected if of this first share of its energy, that share is about flat.
const EARLY: (f32, f32) = (0.33, 0.15);

/// The energy of a panel by stretch of time and by moveout.
pub(super) struct Moveouts {
    /// The first and the last bin also hold all that is beyond them.
    energy: Array2<f32>,
    /// For each stretch, the moveout at the far offset that counts as one period.
    units: Vec<f64>,
    /// The panel's samples in a stretch.
    stretch: usize,
    /// The panel's samples.
    samples: usize,
    /// The area of the panel beyond the widest cut, over that beyond its mirror image.
    imbalance: f64,
}

impl Moveouts {
    pub(super) fn new(gather: &Gather, fit: &Fit) -> Self {
        let (stretch, samples) =
            ((STRETCH * gather.period / fit.interval).ceil() as usize, fit.panel.ncols());
        let mut energy = Array2::zeros((samples.div_ceil(stretch), 2 * FLAT + 1));
        let (mut units, mut ends) = (Vec::new(), [0.0; 2]);
        for (part, mut bins) in fit.panel.axis_chunks_iter(Axis(1), stretch).zip(energy.rows_mut())
        {
            let times = (0..stretch).map(|t| (units.len() * stretch + t) as f64 * fit.interval);
            let aperture = times.map(|time| gather.aperture(time)).sum::<f64>() / stretch as f64;
            let unit = gather.period / aperture;
            units.push(unit);
            for (curve, moveout) in part.rows().into_iter().zip(&fit.moveouts) {
                let share = curve.dot(&curve) / BINS as f32;
                // A curve stands for all moveouts up to half a step away.
                for piece in 0..BINS {
                    let own =
                        moveout + ((piece as f64 + 0.5) / BINS as f64 - 0.5) * fit.moveout_step;
                    let bin =
                        ((own / unit * BINS as f64 + FLAT as f64 + 0.5) as usize).min(2 * FLAT);
                    bins[bin] += share;
                    ends[0] += f64::from(bin < FLAT - CUTS[1]);
                    ends[1] += f64::from(bin > FLAT + CUTS[1]);
                }
            }
        }
        Self { energy, units, stretch, samples, imbalance: ends[1] / ends[0].max(1.0) }
    }

    /// Whether the early events, among which there must be primaries, are about flat.
    pub(super) fn is_corrected(&self) -> bool {
        let (early, mut seen, mut flat) = (EARLY.0 * self.energy.sum(), 0.0, 0.0);
        for bins in self.energy.rows() {
            if seen <= early {
                seen += bins.sum();
                flat += bins.slice(s![FLAT - RIDGE..=FLAT + RIDGE]).sum();
            }
        }
        flat >= EARLY.1 * seen
    }

    /// Whether more lies beyond the widest cut than the noise on the other side accounts for.
    pub(super) fn has_multiples(&self) -> bool {
        let [before, beyond] = [s![.., ..FLAT - CUTS[1]], s![.., FLAT + CUTS[1] + 1..]]
            .map(|side| f64::from(self.energy.slice(side).sum()));
        beyond - self.imbalance * before > NOTICEABLE * f64::from(self.energy.sum())
    }

    /// For each time of the panel, the cut as a moveout at the far offset.
    pub(super) fn cut(&self) -> Vec<f64> {
        let energy = smoothed(&self.energy, Axis(1), 1.0);
        let broad = smoothed(&smoothed(&energy, Axis(0), SMOOTHING[0]), Axis(1), 1.0);
        let ridges: Vec<usize> = broad.rows().into_iter().map(|bins| ridge(&bins)).collect();
        let local = smoothed(&energy, Axis(0), SMOOTHING[1]);
        let shape = (ridges.len(), CUTS[1] + 1);
        let mirrored = Array2::from_shape_fn(shape, |(at, bin)| local[[at, ridges[at] - bin]]);
        let levels = mirrored.slice(s![.., ..BINS / 2]).sum_axis(Axis(1));
        // A stretch has few events, so its primaries are taken to spread at least as all do.
        let spread: Array1<f32> = mirrored.sum_axis(Axis(0)) / levels.sum().max(f32::MIN_POSITIVE);

        let periods = |(at, _): (usize, usize)| {
            let (mut cost, mut best) = (0.0, (f32::INFINITY, 0));
            for bin in 0..=CUTS[1] {
                let primary = mirrored[[at, bin]].max(spread[bin] * levels[at]);
                cost += local[[at, ridges[at] + bin]] - (1.0 + CAUTION) * primary;
                cost -= WIDTH_WORTH * levels[at];
                if bin >= CUTS[0] && cost <= best.0 {
                    best = (cost, bin);
                }
            }
            ((ridges[at] - FLAT + best.1) as f32 + 0.5) / BINS as f32
        };
        let periods =
            smoothed(&Array2::from_shape_fn((shape.0, 1), periods), Axis(0), SMOOTHING[2]);
        let cuts: Vec<f64> =
            periods.iter().zip(&self.units).map(|(&p, unit)| f64::from(p) * unit).collect();
        (0..self.samples).map(|t| between(&cuts, t as f64 / self.stretch as f64)).collect()
    }
}

/// The bin of the primaries: the peak nearest to no moveout, but none that is overcorrected.
fn ridge(bins: &ArrayRef1<f32>) -> usize {
    let near = FLAT - RIDGE..=FLAT + RIDGE;
    let least = PEAK * near.clone().map(|bin| bins[bin]).fold(0.0, f32::max);
    let peaks = near.filter(|&bin| bins[bin] >= bins[bin - 1].max(bins[bin + 1]).max(least));
    peaks.min_by_key(|bin| bin.abs_diff(FLAT)).map_or(FLAT, |bin| bin.max(FLAT))
}

/// The local means along an axis, under a Gaussian of `sigma` cells.
fn smoothed(values: &Array2<f32>, axis: Axis, sigma: f32) -> Array2<f32> {
    let (kernel, mut means) = (gaussian(sigma), values.clone());
    let weights = smoothing::smoothed(&vec![1.0; values.len_of(axis)], &kernel, 1);
    for mut line in means.lanes_mut(axis) {
        let sums = smoothing::smoothed(&line.to_vec(), &kernel, 1).into_iter().zip(&weights);
        line.iter_mut().zip(sums).for_each(|(mean, (sum, weight))| *mean = sum / weight);
    }
    means
}
