//! The estimate of one tile's missing traces, window by window.

use sparseis_core::simd::{Complexes, Reals, energy};

use super::atoms::Atoms;
use super::guide::Guide;
use super::line::Line;
use super::paths::Paths;
use super::spectrum::{Observed, Spectrum, reset};
use super::sums::Sums;
use super::tiles::{Target, Tile};
use super::windows::{Cut, Windows};
use crate::engines::adaptive::aligned::Aligned;
use crate::engines::adaptive::fused::{Fma, fused};
use crate::volume::short_time::overlap;
use crate::volume::{Volume, unknown_samples};

/// A cautious estimate is shrunk where less than this share of the power is predictable, since dips
/// that were fitted to noise promise as much.
const PREDICTABLE: f32 = 0.5;
/// No window counts as more certain than one that misses this share of the power.
const LEAST_MISFIT: f32 = 0.003;
/// A window with less than this share of the usual energy, and less than this coherence, is noise
/// that no gain would bring out.
const FAINT: (f32, f32) = (0.02, 0.7);
/// An irrational share of a hop, by which the windows move from tile to tile.
const STAGGER: f64 = 0.381_966;

pub(super) struct Predictor<'a> {
    pub(super) observed: &'a Volume,
    pub(super) line: Line,
    pub(super) guide: Option<Line>,
    pub(super) paths: Paths,
    pub(super) atoms: Atoms,
    pub(super) windows: Windows,
    pub(super) cautious: bool,
    pub(super) rounds: usize,
}

/// One window's spectra, by slice and trace, and what is needed to predict them.
struct Patch {
    /// The live traces, then the targets.
    cuts: Vec<Cut>,
    doubts: Vec<f32>,
    live: Vec<Complexes>,
    guide: Vec<Complexes>,
    /// Without the guide, and with it.
    predicted: [Vec<Complexes>; 2],
    /// Per target, the power that its prediction misses, and what the guide explains of that.
    missed: Vec<[f32; 2]>,
    spectrum: Spectrum,
    comparison: Guide,
    /// The covariances of two targets with the live traces.
    rows: Aligned<Complexes>,
}

impl Patch {
    fn new(tile: &Tile, slices: usize) -> Self {
        Self {
            cuts: Vec::new(),
            doubts: Vec::new(),
            live: Vec::new(),
            guide: Vec::new(),
            predicted: Default::default(),
            missed: Vec::new(),
            spectrum: Spectrum::new(tile, slices),
            comparison: Guide::default(),
            rows: Aligned::zeros(2 * tile.live.len()),
        }
    }
}

impl Predictor<'_> {
    /// How many estimates a trace gets: one without the guide, and one with it.
    pub(super) fn estimates(&self) -> usize {
        1 + usize::from(self.guide.is_some())
    }

    /// The sums of the targets of the tile with this number.
    pub(super) fn predict(&self, tile: &Tile, number: usize) -> Sums {
        let (len, samples) = (self.windows.len() as isize, self.observed.samples as isize);
        let hop = len / 2;
        let first = -len - ((number as f64 * STAGGER).fract() * hop as f64) as isize;
        let mut sums = Sums::new(tile.targets.len(), self.observed.samples, self.estimates());
        let (mut patch, mut buffers, mut scores) =
            (Patch::new(tile, self.windows.slices()), self.windows.buffers(), Vec::new());
        let cells =
            || tile.live.iter().copied().chain(tile.targets.iter().map(|target| target.cell));
        // A window holds half the energy of its samples.
        let usual = tile.live.iter().map(|&cell| self.line.power(cell)).sum::<f32>() * hop as f32;
        fused(
            #[inline(always)]
            |fma| {
                for start in (first..samples + hop).step_by(hop as usize) {
                    let path = self.paths.through(tile, (start + len / 2) as f32, &mut scores);
                    let cut = |cell| Cut::new(cell, start, path.delay(cell as f32 - tile.middle));
                    patch.cuts.clear();
                    patch.cuts.extend(cells().map(cut));
                    let (live, targets) = patch.cuts.split_at(tile.live.len());
                    if !targets.iter().any(|cut| self.holds_unknown(cut)) {
                        continue;
                    }
                    self.windows.analyse(&self.line, live, &mut patch.live, &mut buffers);
                    let level = energy(&patch.live).total();
                    if level < 1e-20 {
                        continue;
                    }
                    if let Some(guide) = &self.guide {
                        self.windows.analyse(guide, &patch.cuts, &mut patch.guide, &mut buffers);
                    }
                    self.doubt(live, &mut patch.doubts);
                    let matters = level > FAINT.0 * usual || path.coherence > FAINT.1;
                    let power = self.estimate(
                        fma,
                        tile,
                        &mut patch,
                        path.coherence,
                        if matters { self.rounds } else { 1 },
                    );

                    let targets = &patch.cuts[tile.live.len()..];
                    for (estimate, predicted) in
                        patch.predicted[..self.estimates()].iter().enumerate()
                    {
                        self.windows.synthesise(
                            predicted,
                            targets,
                            &mut buffers,
                            #[inline(always)]
                            |k, values| {
                                let weight = tile.targets[k].weight
                                    / (patch.missed[k][0] / power + LEAST_MISFIT);
                                sums.add_window(
                                    (estimate, k),
                                    targets[k].start,
                                    values,
                                    &self.windows.taper,
                                    weight,
                                );
                            },
                        );
                    }
                    for (target, &[missed, explained]) in tile.targets.iter().zip(&patch.missed) {
                        let powers = [
                            power,
                            missed,
                            power * path.slope.abs(),
                            power * (1.0 - path.coherence),
                            explained,
                        ];
                        sums.add_powers(powers.map(|power| f64::from(target.weight * power)));
                    }
                }
            },
        );
        sums
    }

    /// Whether an unknown sample lies in the window, away from its faint ends.
    #[inline(always)]
    fn holds_unknown(&self, cut: &Cut) -> bool {
        let (len, end) = (self.windows.len(), self.windows.len() / 8);
        let trace = self.observed.trace(cut.cell);
        unknown_samples(overlap(trace, cut.start + end as isize, len - 2 * end).1) > 0
    }

    /// A trace that lacks more of a window than the others counts as that much noisier.
    #[inline(always)]
    fn doubt(&self, cuts: &[Cut], doubts: &mut Vec<f32>) {
        let (len, taper) = (self.windows.len(), &self.windows.taper);
        doubts.clear();
        for cut in cuts {
            let (first, there) = self.line.piece(cut.cell, cut.start, len);
            let (place, piece) = overlap(self.observed.trace(cut.cell), cut.start, len);
            let beyond = taper[..first].iter().chain(&taper[first + there.len()..]);
            let mut lacking: f32 = beyond.map(|taper| taper * taper).sum();
            if unknown_samples(piece) > 0 {
                let unknown = piece.iter().zip(&taper[place..]).filter(|(value, _)| value.is_nan());
                lacking += unknown.map(|(_, taper)| taper * taper).sum::<f32>();
            }
            doubts.push((2.0 * lacking / len as f32).min(1.0));
        }
        let least = doubts.iter().copied().fold(1.0, f32::min);
        doubts.iter_mut().for_each(|share| *share = (*share - least) / (1.001 - *share));
    }

    /// Writes the patch's predictions and what they miss, and returns the power of a trace.
    #[inline(always)]
    fn estimate(
        &self,
        fma: Fma,
        tile: &Tile,
        patch: &mut Patch,
        coherence: f32,
        rounds: usize,
    ) -> f32 {
        let Patch { doubts, live, guide, predicted, missed, spectrum, comparison, rows, .. } =
            patch;
        let (count, targets) = (tile.live.len(), tile.targets.len());
        let mut observed = Observed { tile, atoms: &self.atoms, values: live, doubts };
        spectrum.fit(&mut observed, coherence, rounds);
        for predicted in &mut predicted[..self.estimates()] {
            reset(predicted, self.windows.slices() * targets, Complexes::default());
        }
        reset(missed, targets, [0.0; 2]);
        for slice in 0..spectrum.power.len() {
            spectrum.solve(&observed, slice, &tile.lags[1]);
            let (power, variance) = (spectrum.power[slice], spectrum.variance(slice));
            let (own, amplitude) =
                (&observed.values[slice * count..][..count], power.map(f32::sqrt));
            let mut guide = guide.chunks_exact_mut(count + targets).nth(slice);
            if let Some(guide) = &mut guide {
                let scale = Reals::splat(1.0) / amplitude;
                for value in guide.iter_mut() {
                    *value = *value * scale;
                }
                comparison.compare(fma, spectrum, own, &guide[..count]);
            }
            let (first, second) = rows.split_at_mut(count);
            let mut both = [Reals::default(); 2];
            for k in 0..targets {
                if k % 2 == 0 {
                    covariances(spectrum, tile, &tile.targets[k], first);
                    if let Some(next) = tile.targets.get(k + 1) {
                        covariances(spectrum, tile, next, second);
                    }
                    both = spectrum.inverse.forms(fma, [first, second]);
                }
                let (explained, row) = (both[k % 2], if k % 2 == 0 { &*first } else { &*second });
                let unexplained = (variance - explained).max(Reals::splat(1e-6));
                let gain = if self.cautious {
                    let share = explained.max(Reals::default()) / variance;
                    let around = (share + share.neighbours(share.0[0], share.last())) * (1.0 / 3.0);
                    around.map(|share| (share / PREDICTABLE).min(1.0))
                } else {
                    Reals::splat(1.0)
                };
                let (value, lost) =
                    (weighted(fma, row, &spectrum.alpha), unexplained / variance * power);
                predicted[0][slice * targets + k] = value * (gain * amplitude);
                missed[k][0] += lost.total();
                // A guide brings what caution would leave out.
                if let Some(guide) = &guide {
                    let new = guide[count + k] - weighted(fma, row, comparison.alpha());
                    predicted[1][slice * targets + k] =
                        (value + new * comparison.factor(unexplained)) * amplitude;
                    missed[k][1] += (lost * comparison.explained).total();
                }
            }
        }
        spectrum.power.iter().map(|power| power.total()).sum()
    }
}

/// Writes the covariances of a target with the live traces. A target that is partly known is
/// predicted from the others alone.
#[inline(always)]
fn covariances(spectrum: &Spectrum, tile: &Tile, target: &Target, row: &mut [Complexes]) {
    let by_lag = &*spectrum.covariance;
    for (entry, &cell) in row.iter_mut().zip(&tile.live) {
        *entry = if cell < target.cell {
            by_lag[target.cell - cell]
        } else {
            by_lag[cell - target.cell].conj()
        };
    }
    if let Some(member) = target.member {
        // The value here that gives the trace itself no weight.
        row[member] = Complexes::default();
        let own = spectrum.inverse.times_column(row, member);
        row[member] = own * (Reals::splat(-1.0) / spectrum.inverse.diagonal(member));
    }
}

#[inline(always)]
fn weighted(fma: Fma, row: &[Complexes], alpha: &[Complexes]) -> Complexes {
    let mut sum = Complexes::default();
    for (&a, &b) in row.iter().zip(alpha) {
        sum = fma.add_product(sum, a, b);
    }
    sum
}
