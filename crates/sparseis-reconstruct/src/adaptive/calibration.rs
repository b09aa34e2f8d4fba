//! Shrinking fills by what hidden traces show: locally, in time and by frequency.

use rayon::prelude::*;
use sparseis_core::vector::norm;

use super::lanes::{Complexes, LANES, Reals};
use super::stft::Stft;
use super::window::Side;
use crate::gaps::Gaps;
use crate::holdout::Holdout;
use crate::linear;
use crate::robust::lower_median;
use crate::smoothing::{across, gaussian, weighted_sum};
use crate::volume::{Volume, cells_with};

/// The length of a time window, in periods.
const PERIODS: f64 = 7.0;
/// The standard deviations over which evidence is pooled: in cells, windows and frequencies.
const POOLING: (f32, f32, f32) = (12.0, 3.0, 1.7);
/// The weights of all evidence at a frequency, and of all evidence, beside the local.
const PRIORS: (f32, f32) = (0.6, 0.3);
/// No window counts as quieter than this share of the mean.
const QUIET: f32 = 0.05;
/// A hidden trace that is restored this many times worse than most counts half: it may be a bad one.
const OUTLIER: f32 = 2.0;
/// A live trace's level is compared with that of this many, itself included.
const LEVEL_NEIGHBOURS: usize = 5;
/// Channels that scatter also fail now and then: each level's cube counts with this weight.
const TAIL: f32 = 0.15;
/// A few hidden traces can ask for this much shrinkage or blending by chance, so it is left out.
/// Those of a wide gap's copy share one chance.
const CHANCE: [f32; 2] = [0.15, 0.5];
/// One live trace in this many is hidden.
const PARTS: usize = 5;

/// Live traces that are hidden in one run, to stand for the missing ones.
pub(super) struct Hidden<'a> {
    pub(super) holdout: Holdout<'a>,
    pub(super) regular: bool,
    /// Whether a group is that of wide gaps.
    pub(super) wide: bool,
    groups: Vec<Group>,
}

/// Wanted cells that are alike, and the hidden cells that stand for them.
struct Group {
    wanted: Vec<usize>,
    hidden: Vec<usize>,
    /// Its [`CHANCE`].
    chance: f32,
}

impl<'a> Hidden<'a> {
    /// `None` if too few traces are live.
    pub(super) fn of(observed: &'a Volume) -> Option<Self> {
        let gaps = Gaps::of(observed)?;
        let copy = gaps.copies().max_by_key(|copy| copy.len()).cloned().unwrap_or_default();
        let mut scattered = gaps.scattered(0, PARTS);
        scattered.retain(|cell| copy.binary_search(cell).is_err());
        let (regular, wide) = (gaps.regular, !copy.is_empty());
        let groups = gaps
            .wanted
            .into_iter()
            .zip([scattered, copy])
            .zip(CHANCE)
            .map(|((wanted, hidden), chance)| Group { wanted, hidden, chance });
        let groups: Vec<_> =
            groups.filter(|group| !group.wanted.is_empty() && !group.hidden.is_empty()).collect();
        let cells: Vec<_> = groups.iter().flat_map(|group| &group.hidden).copied().collect();
        (!cells.is_empty()).then(|| Self {
            holdout: Holdout::new(observed, cells),
            regular,
            wide,
            groups,
        })
    }
}

/// A method's result, and its result without the hidden traces.
pub(super) struct Trial {
    pub(super) result: Volume,
    pub(super) hidden: Volume,
}

impl Trial {
    /// Moves each group towards `other` as far as that restores its hidden traces better, and returns
    /// the largest share that `other` got.
    pub(super) fn blend(&mut self, other: &Self, hidden: &Hidden) -> f32 {
        let blend = |group: &Group| {
            let share = hidden.holdout.share_of(&group.hidden, &self.hidden, &other.hidden);
            let share = (share - group.chance).max(0.0) / (1.0 - group.chance);
            for ((own, cells), other) in
                self.parts(group).into_iter().zip([&other.result, &other.hidden])
            {
                for &cell in cells {
                    let pairs = own.trace_mut(cell).iter_mut().zip(other.trace(cell));
                    pairs.for_each(|(own, other)| *own += share * (other - *own));
                }
            }
            share
        };
        hidden.groups.iter().map(blend).fold(0.0, f32::max)
    }

    /// Makes the wanted traces no worse than linear interpolation or zeros, as far as the hidden ones
    /// can tell. Their known samples change too.
    pub(super) fn calibrate(&mut self, hidden: &Hidden, period: f64) {
        let holdout = &hidden.holdout;
        let linear =
            Self { result: linear::fill(holdout.full), hidden: linear::fill(&holdout.rest) };
        self.blend(&linear, hidden);
        let side = Side::tapered_near((PERIODS * period).min(2.0 * holdout.full.samples as f64));
        let levels = levels(holdout.full);
        for group in &hidden.groups {
            let gains = gains(holdout.full, &self.hidden, &group.hidden, side);
            let factor = level_factor(holdout, &self.hidden, &group.hidden, &levels);
            let gains = gains.map(|gain| (gain / (1.0 - group.chance)).min(1.0) * factor);
            self.parts(group)
                .into_iter()
                .for_each(|(volume, cells)| shrink(volume, cells, &gains, side));
        }
    }

    fn parts<'a>(&'a mut self, group: &'a Group) -> [(&'a mut Volume, &'a [usize]); 2] {
        [(&mut self.result, &group.wanted), (&mut self.hidden, &group.hidden)]
    }
}

/// Per trace, the values of its spectra by window and frequency.
pub(crate) fn spectra(traces: &Volume, side: Side) -> Vec<Vec<[f32; 2]>> {
    let stft = Stft::new(side, traces.samples, traces.cells());
    let spectra = stft.spectra_of(traces);
    let of_trace = |trace: usize| {
        let lanes = |value: &Complexes| {
            std::array::from_fn::<_, LANES, _>(|i| [value.re.0[i], value.im.0[i]])
        };
        spectra[trace..].iter().step_by(stft.slice_len()).flat_map(lanes).collect()
    };
    (0..traces.cells()).into_par_iter().map(of_trace).collect()
}

/// Smooths values by window and frequency over both.
pub(crate) fn pooled<const N: usize>(
    values: &[[f32; N]],
    bins: usize,
    sigmas: [f32; 2],
) -> Vec<[f32; N]> {
    let ([in_time, in_frequency], windows) = (sigmas.map(gaussian), values.len() / bins);
    let along_bins = |at: usize| {
        weighted_sum(&in_frequency, at % bins, bins, |bin| values[at - at % bins + bin])
    };
    let once: Vec<_> = (0..values.len()).map(along_bins).collect();
    (0..values.len())
        .map(|at| weighted_sum(&in_time, at / bins, windows, |w| once[w * bins + at % bins]))
        .collect()
}

/// Per cell, window and frequency, the least-squares factor from the `estimate` of the hidden `cells`
/// to their truth, or zero if that is negative.
fn gains(full: &Volume, estimate: &Volume, cells: &[usize], side: Side) -> Volume {
    let truth = full.pick(cells);
    let estimate =
        estimate.pick(cells).zip(&truth, |value, truth| if truth.is_nan() { 0.0 } else { value });
    let (truth, estimate, bins) =
        (spectra(&truth.zero_filled(), side), spectra(&estimate, side), side.hop());
    let evidence = |(truth, estimate): (&Vec<[f32; 2]>, &Vec<[f32; 2]>)| {
        let dot = |a: &[f32; 2], b: &[f32; 2]| a[0] * b[0] + a[1] * b[1];
        let mut products: Vec<_> =
            truth.iter().zip(estimate).map(|(y, a)| [dot(y, a), dot(a, a)]).collect();
        let energy = |(y, own): (&[[f32; 2]], &[[f32; 2]])| {
            y.iter().zip(own).map(|(y, own)| dot(y, y) + own[1]).sum()
        };
        let energies: Vec<f32> =
            truth.chunks(bins).zip(products.chunks(bins)).map(energy).collect();
        let quiet = QUIET * energies.iter().sum::<f32>() / energies.len() as f32 + 1e-30;
        for (products, energy) in products.chunks_mut(bins).zip(&energies) {
            products.as_flattened_mut().iter_mut().for_each(|product| *product /= energy + quiet);
        }
        let total: f32 = energies.iter().map(|energy| energy / (energy + quiet)).sum();
        let misfit =
            1.0 - 2.0 * products.iter().map(|product| product[0]).sum::<f32>() / (total + 1e-30);
        (pooled(&products, bins, [POOLING.1, POOLING.2]), misfit)
    };
    let (evidence, misfits): (Vec<_>, Vec<_>) =
        truth.par_iter().zip(&estimate).map(evidence).unzip();
    let usual = lower_median(misfits.iter().copied()).unwrap_or(0.0).max(1e-4);

    let len = evidence[0].len();
    let [shared, own] = [0, 1].map(|which| {
        let (mut local, mut by_bin) = (Volume::unknown(&full.grid, len), vec![0.0; bins]);
        for ((&cell, evidence), misfit) in cells.iter().zip(&evidence).zip(&misfits) {
            let weight = 1.0 / (1.0 + (misfit / (OUTLIER * usual)).powi(2));
            for (slots, window) in local.trace_mut(cell).chunks_mut(bins).zip(evidence.chunks(bins))
            {
                for ((slot, sum), value) in slots.iter_mut().zip(&mut by_bin).zip(window) {
                    *slot = weight * value[which];
                    *sum += *slot * bins as f32 / (len * cells.len()) as f32;
                }
            }
        }
        let overall = by_bin.iter().sum::<f32>() / bins as f32;
        let mut local = across(&local, POOLING.0);
        for window in local.values.chunks_mut(bins) {
            window
                .iter_mut()
                .zip(&by_bin)
                .for_each(|(value, at_bin)| *value += PRIORS.0 * at_bin + PRIORS.1 * overall);
        }
        local
    });
    shared.zip(&own, |shared, own| ((shared + 1e-12) / (own + 1e-12)).max(0.0))
}

fn shrink(volume: &mut Volume, cells: &[usize], gains: &Volume, side: Side) {
    let traces = volume.pick(cells);
    let stft = Stft::new(side, traces.samples, traces.cells());
    let mut spectra = stft.spectra_of(&traces);
    for (index, slice) in spectra.chunks_exact_mut(stft.slice_len()).enumerate() {
        for (value, &cell) in slice.iter_mut().zip(cells) {
            *value = *value * Reals(gains.trace(cell).as_chunks().0[index]);
        }
    }
    for (trace, &cell) in stft.volume_of(&spectra, &traces).traces().zip(cells) {
        volume.trace_mut(cell).copy_from_slice(trace);
    }
}

/// Each live trace's amplitude over that of the live traces next to it.
fn levels(observed: &Volume) -> Vec<f32> {
    let whole = observed.wanted().iter().map(|wanted| !wanted).collect::<Vec<_>>();
    let norms: Vec<f32> =
        cells_with(&whole).into_iter().map(|cell| norm(observed.trace(cell)) as f32).collect();
    let level = |near: &[f32]| {
        near[LEVEL_NEIGHBOURS / 2] / (lower_median(near.iter().copied()).unwrap_or(0.0) + 1e-30)
    };
    norms.windows(LEVEL_NEIGHBOURS).map(level).map(|level| level.clamp(1e-3, 1e3)).collect()
}

/// A missing trace may have been as weak as some live ones are, and a fill at the usual level would
/// then be mostly error. This factor gives the best mean SNR in decibels over those `levels`.
fn level_factor(holdout: &Holdout, estimate: &Volume, cells: &[usize], levels: &[f32]) -> f32 {
    let explained = |&cell: &usize| {
        let pairs = holdout.pairs(cell, estimate);
        let [ya, yy, aa] = pairs
            .fold([0.0, 1e-15, 1e-15], |[ya, yy, aa], (y, a)| [ya + y * a, yy + y * y, aa + a * a]);
        (ya / yy) * (ya.max(0.0) / aa)
    };
    let share = lower_median(cells.iter().map(explained)).unwrap_or(0.0f32).clamp(0.01, 0.99);
    let loss = |factor: f32| -> f32 {
        let error = |level: &f32| 1.0 - share + share * (1.0 - factor / level).powi(2);
        levels.iter().map(|level| error(level).ln() + TAIL * error(&level.powi(3)).ln()).sum()
    };
    let factors =
        (0..=20).rev().map(|step| 0.05 * step as f32).map(|factor| (factor, loss(factor)));
    factors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1.0, |(factor, _)| factor.max(0.05))
}
