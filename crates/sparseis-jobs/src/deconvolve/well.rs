//! The well check: the trace at the well, and its correlation with the log.

use std::{num::NonZeroUsize, ops::Range, path::PathBuf};

use ndarray::ArrayRefD;
use sparseis_deconv::{Sampled, well_correlation};
use sparseis_io::{Key, Place, Reader, Series};

use crate::error::{Error, Result};
use crate::job::Opening;
use crate::report::Tie;

/// The headers that are held at a time, and the nearest traces among which a live one is sought.
const CHUNK: usize = 1 << 16;
const MOST_TRIED: usize = 1000;

/// A well whose log is correlated with the result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Well {
    /// A file with reflectivity in two-way time. Without times it is taken to be sampled as a trace.
    pub log: PathBuf,
    /// Where the well is. The nearest live trace is used.
    pub place: WellPlace,
    /// The corners of the band-pass filter that comes before the correlation.
    pub band_hz: [f64; 2],
}

/// Where a [`Well`] is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum WellPlace {
    /// At this trace of the file, counting from 1.
    Trace(NonZeroUsize),
    /// At these header values.
    Keys(Vec<(Key, f64)>),
}

impl Well {
    /// The well with these fields.
    pub fn new(log: PathBuf, place: WellPlace, band_hz: [f64; 2]) -> Self {
        Self { log, place, band_hz }
    }
}

impl WellPlace {
    fn nearest_live_trace(&self, reader: &Reader) -> Result<(usize, Vec<f32>)> {
        let traces = reader.info().traces;
        let mut nearest: Vec<(f64, usize)> = Vec::new();
        for first in (0..traces).step_by(CHUNK) {
            let chunk = first..traces.min(first + CHUNK);
            nearest.extend(self.distances(reader, chunk.clone())?.into_iter().zip(chunk));
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            nearest.truncate(MOST_TRIED);
        }
        for (_, index) in nearest {
            let trace: Vec<_> = reader.read(index..index + 1)?.into_iter().collect();
            if trace.iter().any(|&sample| sample != 0.0) && !reader.header(index)?.is_dead() {
                return Ok((index, trace));
            }
        }
        Err(Error::Invalid("no live trace is near the well".into()))
    }

    /// For each of these traces, a number that grows with its distance from the well.
    fn distances(&self, reader: &Reader, chunk: Range<usize>) -> Result<Vec<f64>> {
        let traces = reader.info().traces;
        match self {
            Self::Trace(number) if number.get() > traces => Err(Error::Invalid(format!(
                "--well-trace {number} is past the file's {traces} traces"
            ))),
            Self::Trace(number) => {
                Ok(chunk.map(|at| at.abs_diff(number.get() - 1) as f64).collect())
            }
            Self::Keys(pairs) => {
                let (keys, wanted): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
                let values = reader.values(&keys, chunk.clone())?;
                let distance = |trace: usize| {
                    values.iter().zip(&wanted).map(|(key, at)| (key[trace] - at).powi(2)).sum()
                };
                Ok((0..chunk.len()).map(distance).collect())
            }
        }
    }
}

/// A log, and the trace that is nearest to it.
#[derive(Debug)]
pub(super) struct WellCheck {
    log: Series,
    band_hz: [f64; 2],
    index: usize,
    input: Vec<f32>,
    reflectivity: Vec<f32>,
    delay: f64,
    dt: f64,
}

impl WellCheck {
    /// Reads the log and finds its trace, so that a mistake shows before the work.
    pub(super) fn open(well: &Well, opening: &mut Opening) -> Result<Self> {
        let (log, reader) = (Series::read(&well.log)?, opening.survey.reader());
        opening.warn_of(&well.log, &log);
        let (dt, band_hz) = (reader.dt()?, well.band_hz);
        let (index, input) = well.place.nearest_live_trace(reader)?;
        let delay = reader.header(index)?.scaled("delrt".parse()?) / 1e3;
        let check = Self { log, band_hz, index, input, reflectivity: Vec::new(), delay, dt };
        check.correlation(&check.input).map_err(|error| error.within(well.log.display()))?;
        Ok(check)
    }

    /// Keeps the reflectivity of the well's trace, if it is one of this block's.
    pub(super) fn look_in(&mut self, result: &ArrayRefD<f32>, places: &[Place]) {
        let mut traces = places.iter().zip(result.rows());
        if let Some((_, spikes)) = traces.find(|(place, _)| place.trace == Some(self.index)) {
            self.reflectivity = spikes.to_vec();
        }
    }

    /// The work is done by now, so a failure is only a warning.
    pub(super) fn tie(&self, warnings: &mut Vec<String>) -> Option<Tie> {
        let measure = || -> Result<_> {
            Ok(Tie {
                trace: self.index + 1,
                band_hz: self.band_hz,
                correlation: self.correlation(&self.reflectivity)?,
                correlation_of_input: self.correlation(&self.input)?,
            })
        };
        measure().inspect_err(|error| warnings.push(format!("no well check: {error}"))).ok()
    }

    fn correlation(&self, trace: &[f32]) -> Result<f64> {
        let Series { samples, start, dt, .. } = &self.log;
        let log = Sampled::new(samples, start.unwrap_or(self.delay), dt.unwrap_or(self.dt));
        Ok(well_correlation(log, Sampled::new(trace, self.delay, self.dt), self.band_hz)?)
    }
}
