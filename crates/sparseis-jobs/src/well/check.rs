//! The trace at a well, and how it and the result compare with the log.

use ndarray::{Array2, ArrayRefD};
use serde::{Deserialize, Serialize};
use sparseis_deconv::{Sampled, Wavelet, WellTie, well_correlation, well_tie};
use sparseis_io::{Block, Reader, Series, WellLog};

use super::place::Well;
use crate::error::{Error, Result};
use crate::job::{Opening, warn_of};
use crate::report::{Tie, TiePicture};

/// The traces to each side of the well that are kept for a picture.
const BESIDE: usize = 12;

/// The nearest live trace to a well.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Site {
    /// In the file.
    index: usize,
    pub(crate) samples: Vec<f32>,
    /// The time of the first sample, and the interval.
    pub(crate) delay: f64,
    pub(crate) dt: f64,
}

impl Site {
    fn find(well: &Well, reader: &Reader) -> Result<Self> {
        let dt = reader.dt()?;
        let (index, samples) = well.place.nearest_live_trace(reader)?;
        let delay = reader.header(index)?.scaled("delrt".parse()?) / 1e3;
        Ok(Self { index, samples, delay, dt })
    }

    /// Its trace in the `result` of a block, if it is one of that block's.
    pub(crate) fn trace_in(&self, block: &Block, result: &ArrayRefD<f32>) -> Option<Vec<f32>> {
        let mut traces = block.traces.iter().zip(result.rows());
        traces.find(|(trace, _)| **trace == Some(self.index)).map(|(_, row)| row.to_vec())
    }

    pub(crate) fn tie(&self, log: &WellLog, wavelet: &Wavelet) -> Result<WellTie> {
        let trace = Sampled::new(&self.samples, self.delay, self.dt);
        Ok(well_tie(sampled(&log.reflectivity, self, 0.0), trace, wavelet)?)
    }
}

/// A log, later by `shift` seconds. What its file does not state is as in the trace.
pub(crate) fn sampled<'a>(log: &'a Series, site: &Site, shift: f64) -> Sampled<'a> {
    Sampled::new(&log.samples, log.start.unwrap_or(site.delay) + shift, log.dt.unwrap_or(site.dt))
}

/// A log, and the trace that is nearest to it.
#[derive(Debug)]
pub(crate) struct WellCheck {
    pub(crate) log: WellLog,
    pub(crate) site: Site,
    band_hz: [f64; 2],
    /// The input's traces around the well's, and the index of the first.
    beside: (Array2<f32>, usize),
    /// The job's trace at the well.
    pub(crate) result: Vec<f32>,
}

impl WellCheck {
    /// Reads the log and finds its trace for the basis, so that a mistake shows before the work.
    pub(crate) fn open(well: &Well, opening: &mut Opening) -> Result<Self> {
        let (log, reader) = (WellLog::read(&well.log, &well.options)?, opening.survey.reader());
        warn_of(&mut opening.warnings, &well.log, &log.warnings);
        let site = Site::find(well, reader)?;
        let index = opening.basis.well.insert(site.clone()).index;
        opening.warnings.extend(well.place.remoteness(reader, index)?);
        let near = index.saturating_sub(BESIDE)..reader.info().traces.min(index + BESIDE + 1);
        // A dead trace may hold anything, and is no reason to fail.
        let alone = || Ok::<_, Error>((reader.read(index..index + 1)?, index));
        let beside =
            reader.read(near.clone()).map_or_else(|_| alone(), |all| Ok((all, near.start)))?;
        let check = Self { log, site, band_hz: well.band_hz, beside, result: Vec::new() };
        check
            .correlation(&check.site.samples, 0.0)
            .map_err(|error| error.within(well.log.display()))?;
        Ok(check)
    }

    /// Keeps what [`Site::trace_in`] has found.
    pub(crate) fn keep(&mut self, trace: Option<Vec<f32>>) {
        self.result = trace.unwrap_or_else(|| std::mem::take(&mut self.result));
    }

    /// The sample of the trace in the middle of what the log covers.
    pub(crate) fn middle(&self) -> usize {
        let (Series { samples, start, dt, .. }, site) = (&self.log.reflectivity, &self.site);
        let first = start.map_or(0.0, |start| (start - site.delay) / site.dt);
        let end = first + samples.len() as f64 * dt.map_or(1.0, |dt| dt / site.dt);
        first.max(0.0).midpoint(end.min(site.samples.len() as f64)) as usize
    }

    /// The work is done by now, so a failure is only a warning.
    pub(crate) fn tie(&self, wavelet: &Wavelet, warnings: &mut Vec<String>) -> Option<Tie> {
        let tie = self
            .measure(wavelet)
            .inspect_err(|e| warnings.push(format!("no well check: {e}")))
            .ok()?;
        if tie.best_correlation <= tie.chance_correlation {
            warnings.push(format!(
                "the well ties at {:.2} at best, which chance would match, so its shift and phase mean \
                 nothing: check its place and its times",
                tie.best_correlation
            ));
        } else if tie.shift_seconds.abs() > 0.98 * WellTie::MOST_SHIFT {
            warnings.push(
                "the well ties best at the largest shift that is tried: check its times".into(),
            );
        }
        Some(tie)
    }

    fn measure(&self, wavelet: &Wavelet) -> Result<Tie> {
        let (found, Site { delay, dt, .. }) = (self.site.tie(&self.log, wavelet)?, &self.site);
        let (traces, first) = &self.beside;
        Ok(Tie {
            trace: self.site.index + 1,
            band_hz: self.band_hz,
            correlation: self.correlation(&self.result, 0.0)?,
            correlation_of_input: self.correlation(&self.site.samples, 0.0)?,
            correlation_after_shift: self.correlation(&self.result, found.shift)?,
            synthetic_correlation: found.correlation,
            best_correlation: found.best_correlation,
            chance_correlation: found.chance,
            shift_seconds: found.shift,
            phase_degrees: found.phase_degrees,
            rotation_degrees: found.rotation_degrees,
            phase_error_degrees: found.phase_error_degrees,
            scale: found.scale,
            window_seconds: [found.window.start, found.window.end - 1]
                .map(|at| delay + dt * at as f64),
            picture: TiePicture {
                traces: traces.slice(ndarray::s![.., found.window.clone()]).to_owned(),
                well: self.site.index - first,
                synthetic: found.synthetic[found.window].to_vec(),
            },
        })
    }

    fn correlation(&self, trace: &[f32], shift: f64) -> Result<f64> {
        let log = sampled(&self.log.reflectivity, &self.site, shift);
        Ok(well_correlation(log, Sampled::new(trace, self.site.delay, self.site.dt), self.band_hz)?)
    }
}
