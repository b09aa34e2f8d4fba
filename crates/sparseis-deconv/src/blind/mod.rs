//! Estimating the wavelet by Toeplitz-sparse matrix factorisation.

mod alternation;
mod blocks;
mod normal;
mod start;
mod wavelet_step;

use sparseis_core::progress::Progress;
use sparseis_core::vector;

use crate::reflectivity::{Model, Sparsity, choose_weight};
use crate::signal::{Fourier, extreme, unit};
use crate::statistics::Statistics;
use crate::traces::Traces;
use crate::{DeconvolveOptions, Error, Polarity, Wavelet};
use alternation::{Alternation, Anchor};
pub(crate) use blocks::Blocks;
use wavelet_step::{Prior, WaveletStep};

const FEWEST_SAMPLES: usize = 16;
/// The samples on which each start is tried, and those to which a single wavelet is fitted.
const SEARCH_SAMPLES: usize = 10_000;
const FIT_SAMPLES: usize = 40_000;

/// What the factorisation is given.
pub(crate) struct Problem<'a> {
    pub(crate) traces: &'a Traces<'a>,
    /// Neighbouring traces from all over the data.
    pub(crate) pairs: &'a [Vec<f64>],
    pub(crate) statistics: &'a Statistics,
    pub(crate) options: &'a DeconvolveOptions,
    /// `K`.
    pub(crate) reflectors: usize,
}

/// What it finds.
pub(crate) struct Factorisation {
    pub(crate) wavelet: Wavelet,
    /// The wavelet of each block with unit norm, if there are blocks; zero if the block is dead.
    pub(crate) of_blocks: Vec<Vec<f64>>,
    pub(crate) betas: [f64; 2],
    pub(crate) rounds: usize,
}

impl Problem<'_> {
    pub(crate) fn factorise(&self, progress: Progress) -> Result<Factorisation, Error> {
        let Self { traces, statistics, options, .. } = *self;
        let (taps, origin) = self.extent()?;
        let power = statistics.wavelet_power(taps);
        let prior = Prior::new(&statistics.fourier, &power, statistics.floor, taps, origin);
        let start = match &options.initial_wavelet {
            Some(wavelet) => wavelet.normalised().0,
            None if options.as_published => start::zero_phase(statistics, taps),
            None => self.search(&start::phases(&statistics.fourier, &power, taps), &prior)?,
        };
        progress.report(0.2)?;

        let samples = options.blocks().map_or(FIT_SAMPLES, |size| size.saturating_mul(traces.len));
        let betas = self.betas(&start, samples.min(traces.live.len() * traces.len));
        let alternation = Alternation {
            step: WaveletStep { betas, prior: (!options.as_published).then_some(&prior) },
            sparsity: self.sparsity(&start, origin)?,
            origin,
            rounds: 25,
            momentum: !options.as_published,
            anchor: match (options.as_published, options.blocks(), &options.initial_wavelet) {
                (true, ..) => Anchor::Free,
                (false, None, None) => Anchor::Origin,
                _ => Anchor::Start,
            },
        };
        let (mut wavelet, mut of_blocks, mut rounds) = (vec![0.0; taps], Vec::new(), 0);
        if let Some(size) = options.blocks() {
            let blocks = Blocks::new(traces.grid, size);
            let mut reached: Vec<Vec<f64>> = Vec::new();
            for block in 0..blocks.len() {
                let from = blocks.previous(block).map_or(&start, |previous| &reached[previous]);
                let live = traces.gather(blocks.traces(block));
                if live.is_empty() {
                    of_blocks.push(vec![0.0; taps]);
                    reached.push(from.clone());
                    continue;
                }
                let fit = alternation.run(&live, from)?;
                vector::add_scaled(&mut wavelet, 1.0, &fit.wavelet);
                rounds += fit.rounds;
                of_blocks.push(fit.wavelet.clone());
                reached.push(fit.wavelet);
                progress.report(0.2 + 0.8 * ((block + 1) as f64 / blocks.len() as f64))?;
            }
        } else {
            let fit = alternation.run(&traces.spread(FIT_SAMPLES), &start)?;
            (wavelet, rounds) = (fit.wavelet, fit.rounds);
        }

        let is_normal = options.as_published || extreme(&wavelet) > 0.0;
        if options.initial_wavelet.is_none() && is_normal != (options.polarity == Polarity::Normal)
        {
            of_blocks.iter_mut().chain([&mut wavelet]).for_each(|one| vector::scale(one, -1.0));
        }
        let wavelet = Wavelet::peaking_at_one(&wavelet, origin)?;
        Ok(Factorisation { wavelet, of_blocks, betas, rounds })
    }

    /// The wavelet's length and origin: by default two periods to either side.
    fn extent(&self) -> Result<(usize, usize), Error> {
        let len = self.traces.len;
        if len < FEWEST_SAMPLES {
            let reason = format!(
                "traces of {len} samples are too short to estimate a wavelet, which takes \
                 {FEWEST_SAMPLES}"
            );
            return Err(Error::invalid("data", reason));
        }
        let usual =
            ((2.0 * self.statistics.period) as usize).min(len / 4).min(Wavelet::MAX_LEN / 4);
        let half = self.options.wavelet_len.map_or(usual, |taps| taps / 2);
        let (taps, origin) = match &self.options.initial_wavelet {
            Some(wavelet) => (wavelet.samples().len(), wavelet.origin()),
            None => (2 * half + 1, half),
        };
        if taps > len {
            let reason = format!("{taps} samples are more than the {len} of a trace");
            return Err(Error::invalid("wavelet length", reason));
        }
        Ok((taps, origin))
    }

    /// A few rounds from each start, on few traces and their strongest reflectors. The lowest
    /// objective wins.
    fn search(&self, starts: &[Vec<f64>], prior: &Prior) -> Result<Vec<f64>, Error> {
        let traces = self.traces.spread(SEARCH_SAMPLES);
        let weight = (0.7 * self.statistics.weight_unit()).max(3.0 * self.statistics.floor.sqrt());
        let alternation = Alternation {
            step: WaveletStep { betas: [0.0; 2], prior: Some(prior) },
            sparsity: Sparsity::Reweighted(weight),
            origin: starts[0].len() / 2,
            rounds: 8,
            momentum: true,
            anchor: Anchor::Origin,
        };
        let best = alternation.best_of(&traces, starts)?;
        // The alternation does not cross from one fraction of a sample to another by itself.
        let fourier = Fourier::new(2 * best.len());
        let shifts = [0.0, -0.25, 0.25, 0.5].map(|lag| unit(fourier.delayed(&best, lag)));
        Alternation { rounds: 4, ..alternation }
            .best_of(&traces, &shifts.into_iter().flatten().collect::<Vec<_>>())
    }

    /// The wavelet is learnt best from reflectors well above the noise, so λ is larger than in the
    /// end: with a small λ any wavelet fits, and the alternation stalls.
    fn sparsity(&self, start: &[f64], origin: usize) -> Result<Sparsity, Error> {
        let model = Model::new(start, origin, self.traces.len)?;
        // Without extrapolation it has to be larger still.
        let least = if self.options.as_published { 1.0 } else { 0.25 };
        let least = least * self.statistics.weight_unit();
        let weight =
            2.0 * choose_weight(&model, self.pairs, self.statistics, self.reflectors, least);
        Ok(match Sparsity::new(self.options.method, weight, self.reflectors) {
            Sparsity::ElasticNet(weight) if !self.options.as_published => {
                Sparsity::Reweighted(weight)
            }
            other => other,
        })
    }

    /// β and β₁ follow the error that white noise leaves in a sample of the wavelet.
    fn betas(&self, start: &[f64], samples: usize) -> [f64; 2] {
        const CLEAN: f64 = 1e-3;
        let floor = self.statistics.floor;
        let error = ((floor / samples as f64).sqrt() / extreme(start).abs()).min(0.05);
        let smoothing = if floor < CLEAN { 0.0 } else { error };
        [self.options.beta.unwrap_or(0.002 + error), self.options.beta1.unwrap_or(smoothing)]
    }
}
