//! A problem cut down to its window, or to as few samples as its band needs.

use std::ops::Range;

use sparseis_core::progress::Progress;

use super::search::Start;
use super::{Factorisation, Problem};
use crate::statistics::Statistics;
use crate::window::FEWEST_SAMPLES;
use crate::{Error, Wavelet};

/// A period of this many samples leaves room for the band and for the noise floor above it.
const THINNED_PERIOD: f64 = 12.0;

impl Problem<'_> {
    /// Factorises the part that lies in the window.
    pub(crate) fn factorise_within(
        &self,
        window: &Range<usize>,
        progress: Progress,
    ) -> Result<Factorisation, Error> {
        if window.len() == self.traces.len {
            return self.factorise(progress);
        }
        let (traces, stacked) = (&self.traces.within(window), &self.sample.within(window));
        if traces.live.is_empty() {
            return Err(Error::invalid("window", "every trace is zero there"));
        }
        let sample = if stacked.live.is_empty() { traces } else { stacked };
        let statistics = &Statistics::new(&sample.spread(Statistics::SAMPLES))?;
        let share = (statistics.peaks.max(1.0) / self.statistics.peaks.max(1.0)).min(1.0);
        let reflectors = ((share * self.reflectors as f64).ceil() as usize).min(traces.len);
        Problem { traces, sample, statistics, reflectors, ..*self }.factorise(progress)
    }

    /// [`search`](Self::search), on thinned traces where that pays.
    pub(super) fn start(&self, progress: Progress) -> Result<Start, Error> {
        let step = self.thinning();
        if step == 1 {
            return self.search(progress);
        }
        let sample = &self.sample.thinned(step, Statistics::SAMPLES)?;
        let statistics = &Statistics::new(&sample.spread(Statistics::SAMPLES))?;
        let start = Problem { sample, statistics, ..*self }.search(progress)?;
        let fine =
            Wavelet::peaking_at_one(&start.wavelet, start.origin)?.resampled(step as f64, 1.0)?;
        Ok(Start { wavelet: fine.normalised().0, origin: fine.origin(), ..start })
    }

    /// With attenuation, each trial wavelet costs the cube of the sampling rate. So one sample in
    /// this many is used, unless an option counts in samples.
    fn thinning(&self) -> usize {
        let Self { options, statistics, .. } = self;
        let is_free = options.wavelet_len.is_none()
            && options.initial_wavelet.is_none()
            && statistics.period < Wavelet::MAX_LEN as f64 / 16.0;
        if options.q.is_none() || !is_free {
            return 1;
        }
        ((statistics.period / THINNED_PERIOD) as usize).min(self.sample.len / FEWEST_SAMPLES).max(1)
    }
}
