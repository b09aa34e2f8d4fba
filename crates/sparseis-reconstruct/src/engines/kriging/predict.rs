//! The estimate of one tile's missing traces, window by window.

use sparseis_core::simd::{energy, fused};
use sparseis_operators::SlopeScan;
use sparseis_operators::fft::{Cut, ShiftedWindows, WindowBuffers};

use super::atoms::Atoms;
use super::continued::Continued;
use super::steering::Steering;
use super::sums::Sums;
use super::tiles::Tile;
use super::tuning::FAINT;
use super::wiener::Wiener;
use super::{Kriging, wiener};
use crate::Error;
use crate::engines::Task;
use crate::volume::short_time::overlap;
use crate::volume::{Volume, unknown_samples};

/// An irrational share of a hop, by which the windows move from tile to tile.
const STAGGER: f64 = 0.381_966;
/// A prediction with this many times the power of all live traces comes of rounding, and is left out.
const BROKEN: f32 = 1e3;

pub(super) struct Predictor<'a> {
    pub(super) sizes: &'a Kriging,
    pub(super) task: Task<'a>,
    pub(super) observed: &'a Volume,
    pub(super) traces: &'a Continued,
    pub(super) guide: Option<Continued>,
    pub(super) scan: SlopeScan<'a>,
    /// Per axis, the mean cells between live traces.
    pub(super) spacings: Vec<f64>,
    pub(super) atoms: Vec<Atoms>,
    pub(super) priors: Vec<[f32; 2]>,
    pub(super) windows: ShiftedWindows,
}

impl Predictor<'_> {
    /// The sums of the targets of the tile with this number.
    pub(super) fn predict(&self, tile: &Tile, number: usize) -> Result<Sums, Error> {
        let (len, samples) = (self.sizes.window as isize, self.observed.samples as isize);
        let (hop, count, profile) = (len / 2, tile.live.len(), &self.sizes.profile);
        let first = -len - ((number as f64 * STAGGER).fract() * hop as f64) as isize;
        let lags = wiener::lags(tile, &self.observed.grid, &self.atoms);
        let mut wiener =
            Wiener::new(tile, (profile, &self.atoms, &self.priors), &lags, self.windows.slices());
        let mut steering =
            Steering::new(self.scan.aperture(&tile.sides)?, self.sizes, &self.spacings, number);
        let cells = tile.live.iter().copied().chain(tile.targets.iter().map(|target| target.cell));
        let cells = Vec::from_iter(cells.map(|cell| (cell, steering.aperture.offset(cell))));
        // A window holds half the energy of its samples.
        let usual = tile.live.iter().map(|&cell| self.traces.power(cell)).sum::<f32>() * hop as f32;
        let (mut cuts, mut buffers) = (Vec::new(), self.windows.buffers());
        let mut sums = Sums::new(tile.targets.len(), self.observed.samples);
        fused(
            #[inline(always)]
            |fma| {
                for start in (first..samples + hop).step_by(hop as usize) {
                    let (path, coherence) =
                        steering.path((start + hop + self.traces.margin as isize) as f32);
                    cuts.clear();
                    cuts.extend(
                        cells.iter().map(|(cell, at)| Cut::new(*cell, start, path.delay(at))),
                    );
                    let (live, targets) = cuts.split_at(count);
                    if !targets.iter().any(|cut| self.holds_unknown(cut)) {
                        continue;
                    }
                    let pieces = self.traces.pieces(self.sizes.window);
                    self.windows.analyse(pieces, live, &mut wiener.observed.values, &mut buffers);
                    let level = energy(&wiener.observed.values).total();
                    if level < 1e-20 {
                        continue;
                    }
                    if let Some(guide) = &self.guide {
                        let pieces = guide.pieces(self.sizes.window);
                        self.windows.analyse(pieces, &cuts, &mut wiener.guide, &mut buffers);
                    }
                    self.doubt(live, &mut wiener.observed.doubts);
                    let matters = level > FAINT.0 * usual || coherence > FAINT.1;
                    let rounds = if matters { profile.rounds } else { 1 };
                    wiener.spectrum.fit(&mut wiener.observed, coherence, rounds);
                    if !self.task.noisy {
                        wiener.spectrum.discount_noise();
                    }
                    wiener.predict(fma, &self.task);
                    let power = energy(&wiener.predicted).total() / targets.len() as f32;
                    if power < BROKEN * level {
                        self.add((tile, targets), &wiener, &mut sums, &mut buffers);
                    }
                }
            },
        );
        Ok(sums)
    }

    /// Adds a window's predictions to the sums, each weighted by its certainty.
    #[inline(always)]
    fn add(
        &self,
        (tile, cuts): (&Tile, &[Cut]),
        wiener: &Wiener,
        sums: &mut Sums,
        buffers: &mut WindowBuffers,
    ) {
        let power: f32 = wiener.spectrum.power.iter().map(|power| power.total()).sum();
        self.windows.synthesise(
            &wiener.predicted,
            cuts,
            buffers,
            #[inline(always)]
            |k, values| {
                let ([missed, explained], weight) = (wiener.missed[k], tile.targets[k].weight);
                let certainty = weight / (missed / power + self.sizes.profile.least_misfit);
                sums.add_window(k, cuts[k].start, values, &self.windows.taper, certainty);
                sums.add_powers([power, missed, explained].map(|own| f64::from(weight * own)));
            },
        );
    }

    /// Whether an unknown sample lies in the window, away from its faint ends.
    #[inline(always)]
    fn holds_unknown(&self, cut: &Cut) -> bool {
        let (len, end) = (self.sizes.window, self.sizes.window / 8);
        let trace = self.observed.trace(cut.cell);
        unknown_samples(overlap(trace, cut.start + end as isize, len - 2 * end).1) > 0
    }

    /// A trace that lacks more of a window than the others counts as that much noisier.
    #[inline(always)]
    fn doubt(&self, cuts: &[Cut], doubts: &mut Vec<f32>) {
        let (len, taper) = (self.sizes.window, &self.windows.taper);
        doubts.clear();
        for cut in cuts {
            let (first, there) = self.traces.pieces(len)(cut);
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
}
