//! Estimating the wavelet by Toeplitz-sparse matrix factorisation.

mod alternation;
mod blocks;
mod costs;
mod narrowed;
mod normal;
mod phase;
mod quality;
mod search;
mod start;
mod travelled;
mod wavelet_step;

use sparseis_core::progress::Progress;
use sparseis_core::vector;
use sparseis_operators::Attenuation;

use crate::reflectivity::{Model, Sparsity, WEIGHT_SAMPLES, choose_weight};
use crate::signal::extreme;
use crate::statistics::Statistics;
use crate::traces::Traces;
use crate::{DeconvolveOptions, Error, Polarity, Wavelet, WaveletPhase};
use alternation::{Alternation, Anchor, Fit};
pub(crate) use blocks::Blocks;
pub use phase::Phase;
use quality::law_of;
use search::Start;
use wavelet_step::WaveletStep;

/// The samples to which a single wavelet is fitted.
const FIT_SAMPLES: usize = 40_000;

/// What the factorisation is given, all of it within the window.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) traces: &'a Traces<'a>,
    /// The same, or with lateral continuity some of them, each stacked with its neighbours.
    pub(crate) sample: &'a Traces<'a>,
    pub(crate) statistics: &'a Statistics,
    pub(crate) options: &'a DeconvolveOptions,
    /// `K`.
    pub(crate) reflectors: usize,
    /// Whether the wavelet may vary laterally.
    pub(crate) varies: bool,
}

/// What it finds.
pub(crate) struct Factorisation {
    pub(crate) wavelet: Wavelet,
    /// The wavelet of each block with unit norm, if there are blocks; zero if the block is dead.
    pub(crate) of_blocks: Vec<Vec<f64>>,
    pub(crate) betas: [f64; 2],
    pub(crate) rounds: usize,
    pub(crate) phase: Option<Phase>,
    /// Q, and its range if it was measured.
    pub(crate) quality: Option<(f64, Option<[f64; 2]>)>,
}

impl Problem<'_> {
    fn factorise(&self, progress: Progress) -> Result<Factorisation, Error> {
        let Self { traces, sample, statistics, options, .. } = *self;
        let Start { wavelet: start, origin, scan, held, quality } = self.start(progress)?;
        progress.report(0.2)?;

        let rate = quality.map_or(0.0, |(q, _)| q.recip());
        let (law, prior) = (law_of(rate, statistics.period), self.prior(rate, start.len(), origin));
        let samples = options.blocks().map_or(FIT_SAMPLES, |size| size.saturating_mul(traces.len));
        let betas = self.betas(&start, samples.min(traces.live.len() * traces.len));
        let alternation = Alternation {
            step: WaveletStep { betas, prior: (!options.as_published).then_some(&prior) },
            sparsity: self.sparsity(&start, origin, law)?,
            origin,
            rounds: 25,
            momentum: !options.as_published,
            anchor: match (options.blocks(), &options.initial_wavelet) {
                _ if options.as_published || held.is_some() => Anchor::Free,
                (None, None) => Anchor::Origin,
                _ => Anchor::Start,
            },
            law,
            phase: held,
        };
        let (mut wavelet, mut of_blocks, rounds) = if let Some(size) = options.blocks() {
            let (of_blocks, rounds) =
                self.in_blocks(&alternation, &start, size, progress.part(0.2, 1.0))?;
            let mut sum = vec![0.0; start.len()];
            of_blocks.iter().for_each(|one| vector::add_scaled(&mut sum, 1.0, one));
            (sum, of_blocks, rounds)
        } else {
            let Fit { wavelet, rounds, .. } =
                alternation.run(&sample.spread(FIT_SAMPLES), &start)?;
            (wavelet, Vec::new(), rounds)
        };

        let is_given = matches!(options.phase, WaveletPhase::Fixed(_));
        let is_normal = options.as_published || is_given || extreme(&wavelet) > 0.0;
        if options.initial_wavelet.is_none() && is_normal != (options.polarity == Polarity::Normal)
        {
            of_blocks.iter_mut().chain([&mut wavelet]).for_each(|one| vector::scale(one, -1.0));
        }
        let phase = scan.map(|scan| scan.report(&wavelet, held.is_some()));
        let wavelet = Wavelet::peaking_at_one(&wavelet, origin)?;
        Ok(Factorisation { wavelet, of_blocks, betas, rounds, phase, quality })
    }

    /// The wavelet of each block, which starts from its neighbour's, and the rounds of all.
    fn in_blocks(
        &self,
        alternation: &Alternation,
        start: &[f64],
        size: usize,
        progress: Progress,
    ) -> Result<(Vec<Vec<f64>>, usize), Error> {
        let blocks = Blocks::new(&self.traces.grid, size);
        let (mut of_blocks, mut rounds) = (Vec::new(), 0);
        let mut reached: Vec<Vec<f64>> = Vec::new();
        for block in 0..blocks.len() {
            let from = blocks.previous(block).map_or(start, |previous| &reached[previous]);
            let live = self.traces.gather(blocks.traces(block));
            if live.is_empty() {
                of_blocks.push(vec![0.0; start.len()]);
                reached.push(from.to_vec());
                continue;
            }
            let fit = alternation.run(&live, from)?;
            rounds += fit.rounds;
            of_blocks.push(fit.wavelet.clone());
            reached.push(fit.wavelet);
            progress.report((block + 1) as f64 / blocks.len() as f64)?;
        }
        Ok((of_blocks, rounds))
    }

    /// The wavelet is learnt best from reflectors well above the noise, so λ is larger than in the
    /// end: with a small λ any wavelet fits, and the alternation stalls.
    fn sparsity(
        &self,
        start: &[f64],
        origin: usize,
        law: Option<Attenuation>,
    ) -> Result<Sparsity, Error> {
        let model = Model::new(start, origin, self.traces.len, law)?;
        let pairs = &self.sample.spread_pairs(WEIGHT_SAMPLES);
        // Without extrapolation it has to be larger still.
        let least = if self.options.as_published { 1.0 } else { 0.25 };
        let least = least * self.statistics.weight_unit();
        let weight = 2.0 * choose_weight(&model, pairs, self.statistics, self.reflectors, least);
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
