//! A well: its files and its place.

use std::{
    num::NonZeroUsize,
    ops::Range,
    path::{Path, PathBuf},
};

use sparseis_io::{Key, LogOptions, Reader};

use crate::error::{Error, Result};

/// The headers that are held at a time, and the nearest traces among which a live one is sought.
const CHUNK: usize = 1 << 16;
const MOST_TRIED: usize = 1000;

/// A well that is tied to the data, and whose log is correlated with the result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Well {
    /// A file that [`WellLog`](sparseis_io::WellLog) reads. One without times is taken to be sampled as
    /// a trace.
    pub log: PathBuf,
    /// Where the well is. The nearest live trace is used.
    pub place: WellPlace,
    /// The corners of the band-pass filter that comes before the correlation.
    pub band_hz: [f64; 2],
    /// Which curves of the log are used, and what times them.
    pub options: LogOptions,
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
        Self { log, place, band_hz, options: LogOptions::default() }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        [self.log.as_path()].into_iter().chain(self.options.checkshots.as_deref())
    }
}

impl WellPlace {
    pub(super) fn nearest_live_trace(&self, reader: &Reader) -> Result<(usize, Vec<f32>)> {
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

    /// A warning if a trace's header is further from the well's values than from its neighbours'.
    pub(super) fn remoteness(&self, reader: &Reader, index: usize) -> Result<Option<String>> {
        let Self::Keys(pairs) = self else { return Ok(None) };
        let keys: Vec<Key> = pairs.iter().map(|pair| pair.0).collect();
        let near = index.saturating_sub(1)..reader.info().traces.min(index + 2);
        let (own, values) = (index - near.start, reader.values(&keys, near)?);
        let steps = values.iter().flat_map(|key| key.array_windows().map(|[a, b]| (a - b).abs()));
        let step = steps.fold(0.0, f64::max);
        let is_far = |((_, at), key): &(&(Key, f64), &Vec<f64>)| (key[own] - at).abs() > 2.0 * step;
        Ok(pairs.iter().zip(&values).find(is_far).map(|((name, at), key)| {
            format!("the well is at {name} {at}, but the nearest live trace has {}", key[own])
        }))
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
