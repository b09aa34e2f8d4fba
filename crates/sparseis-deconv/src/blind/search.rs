//! What comes before the wavelet's fit: a start, what the data says of the phase, and Q.

use sparseis_core::progress::Progress;

use super::alternation::{Alternation, Anchor};
use super::costs::Jury;
use super::phase::{Scan, at_phase};
use super::quality::{law_of, refined};
use super::wavelet_step::{Prior, WaveletStep};
use super::{Problem, start};
use crate::attenuation::spectral_rate;
use crate::reflectivity::Sparsity;
use crate::signal::{Fourier, centroid, unit};
use crate::statistics::Statistics;
use crate::window::FEWEST_SAMPLES;
use crate::{Error, Quality, Wavelet, WaveletPhase};

/// The samples on which wavelets are tried.
const SEARCH_SAMPLES: usize = 10_000;

pub(super) struct Start {
    pub(super) wavelet: Vec<f64>,
    pub(super) origin: usize,
    pub(super) scan: Option<Scan>,
    /// The constant phase that the wavelet has and must keep, in radians.
    pub(super) held: Option<f64>,
    /// Q, and its range if it was measured.
    pub(super) quality: Option<(f64, Option<[f64; 2]>)>,
}

impl Problem<'_> {
    pub(super) fn search(&self, progress: Progress) -> Result<Start, Error> {
        let Self { sample, statistics, options, varies, .. } = *self;
        let period = statistics.period;
        let mut measured = (options.q == Some(Quality::Auto))
            .then(|| spectral_rate(&sample.spread(Statistics::SAMPLES), period))
            .flatten();
        let given = options.q.and_then(Quality::given);
        let rate =
            given.map(f64::recip).or(measured.map(|rate| rate.value.max(0.0))).unwrap_or(0.0);

        let (taps, origin) = self.extent(rate)?;

        // Few traces and their strongest reflectors are enough to compare wavelets.
        let weight = (0.7 * statistics.weight_unit()).max(3.0 * statistics.floor.sqrt());
        let (traces, prior) = (&sample.spread(SEARCH_SAMPLES), self.prior(rate, taps, origin));
        let jury = Jury { traces, weight, period };
        let alternation = Alternation {
            step: WaveletStep { betas: [0.0; 2], prior: Some(&prior) },
            sparsity: Sparsity::Reweighted(weight),
            origin,
            // A round with attenuation costs several without.
            rounds: if rate > 0.0 { 5 } else { 8 },
            momentum: true,
            anchor: Anchor::Origin,
            law: law_of(rate, period),
            phase: None,
        };
        let (mut wavelet, scan) = match &options.initial_wavelet {
            Some(wavelet) => (wavelet.normalised().0, None),
            None if options.as_published => (start::zero_phase(statistics, taps), None),
            None => {
                let power = statistics.source_power(taps, rate, sample.len);
                let starts = start::phases(&statistics.fourier, &power, taps);
                let best = best_start(alternation, traces, &starts)?;
                progress.report(0.1)?;
                let scan = Scan::new(jury, &best, alternation.law, statistics.floor, varies)?;
                (best, Some(scan))
            }
        };
        // Spikes that cannot tell the phase cannot tell Q either.
        if options.q == Some(Quality::Auto) && scan.is_some_and(Scan::is_firm) {
            let alternation = Alternation { rounds: 3, ..alternation };
            measured = Some(refined(jury, alternation, &mut wavelet, rate)?);
        }
        let measured = measured.and_then(|rate| rate.quality());
        let quality = given.map(|q| (q, None)).or(measured.map(|(q, range)| (q, Some(range))));

        let held = match options.phase {
            WaveletPhase::Auto => scan.and_then(Scan::cautious),
            WaveletPhase::Free => None,
            WaveletPhase::Fixed(degrees) => Some(degrees.to_radians()),
        };
        let wavelet = held.map(|phase| at_phase(&wavelet, origin, phase)).unwrap_or(wavelet);
        Ok(Start { wavelet, origin, scan, held, quality })
    }

    pub(super) fn prior(&self, rate: f64, taps: usize, origin: usize) -> Prior {
        let Statistics { fourier, floor, .. } = self.statistics;
        let power = self.statistics.source_power(taps, rate, self.sample.len);
        Prior::new(fourier, &power, *floor, taps, origin)
    }

    /// The wavelet's length and origin: by default two of its periods to either side.
    fn extent(&self, rate: f64) -> Result<(usize, usize), Error> {
        let (len, statistics) = (self.sample.len, self.statistics);
        if len < FEWEST_SAMPLES {
            let reason = format!(
                "traces of {len} samples are too short to estimate a wavelet, which takes \
                 {FEWEST_SAMPLES}"
            );
            return Err(Error::invalid("data", reason));
        }
        let mut period = statistics.period;
        if rate > 0.0 {
            let power = statistics.source_power((4.0 * period) as usize, rate, len);
            let of_source = statistics.fourier.len() as f64 / centroid(power.into_iter());
            period = of_source.min(period).max(0.7 * period);
        }
        let usual = ((2.0 * period) as usize).min(len / 4).min(Wavelet::MAX_LEN / 4);
        let half = self.options.wavelet_len.map_or(usual, |taps| taps / 2);
        let (taps, origin) = match &self.options.initial_wavelet {
            Some(wavelet) => (wavelet.samples().len(), wavelet.origin()),
            None => (2 * half + 1, half),
        };
        if taps > len {
            let reason = format!("{taps} samples are more than the {len} of a trace or its window");
            return Err(Error::invalid("wavelet length", reason));
        }
        Ok((taps, origin))
    }
}

/// A few rounds from each start. The lowest objective wins.
fn best_start(
    alternation: Alternation,
    traces: &[Vec<f64>],
    starts: &[Vec<f64>],
) -> Result<Vec<f64>, Error> {
    let best = alternation.best_of(traces, starts)?;
    if alternation.law.is_some() {
        return Ok(best);
    }
    // The alternation does not cross from one fraction of a sample to another by itself.
    let fourier = Fourier::new(2 * best.len());
    let shifts = [0.0, -0.25, 0.25, 0.5].map(|lag| unit(fourier.delayed(&best, lag)));
    Alternation { rounds: 4, ..alternation }
        .best_of(traces, &shifts.into_iter().flatten().collect::<Vec<_>>())
}
