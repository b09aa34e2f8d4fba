//! The well check: its flags, the trace at the well, and the correlation.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ndarray::ArrayRefD;
use serde::Serialize;
use sparseis_deconv::{Sampled, well_correlation};
use sparseis_io::{Key, Reader, Series};

use crate::console::Console;

#[derive(clap::Args)]
#[command(next_help_heading = "Check against a well")]
pub(super) struct WellArgs {
    /// A reflectivity log in two-way time; prints its band-passed correlation with the result
    #[arg(long, value_name = "FILE", requires = "well_place")]
    well: Option<PathBuf>,
    /// The trace at the well, counting from 1 in the file
    #[arg(long, value_name = "N", group = "well_place", requires = "well")]
    well_trace: Option<std::num::NonZeroUsize>,
    /// The header values at the well, such as iline=120,xline=880; the nearest live trace is used
    #[arg(long, value_name = "KEY=VALUE", group = "well_place", requires = "well", value_delimiter = ',', value_parser = key_value)]
    well_at: Vec<(Key, f64)>,
    /// The corners of the band-pass filter in Hz
    #[arg(long, value_name = "LOW,HIGH", default_value = "15,120", requires = "well", value_parser = band)]
    well_band: [f64; 2],
}

fn key_value(text: &str) -> Result<(Key, f64)> {
    let (key, value) = text.split_once('=').context("give a key and its value, such as cdp=120")?;
    let value = value.parse().ok().filter(|value: &f64| value.is_finite());
    Ok((key.parse()?, value.context("the value must be a number")?))
}

fn band(text: &str) -> Result<[f64; 2], &'static str> {
    let corners = text.split_once(',').and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]));
    corners
        .filter(|&[low, high]| 0.0 <= low && low < high)
        .ok_or("give two rising frequencies, such as 15,120")
}

/// A log, and the input trace that is nearest to it.
pub(super) struct Well {
    log: Series,
    band_hz: [f64; 2],
    index: usize,
    trace: Vec<f32>,
    delay: f64,
    dt: f64,
}

#[derive(Serialize)]
pub(super) struct Tie {
    /// Counting from 1.
    trace: usize,
    band_hz: [f64; 2],
    correlation: f64,
    correlation_of_input: f64,
}

impl WellArgs {
    pub(super) fn path(&self) -> Option<&Path> {
        self.well.as_deref()
    }

    /// Reads the log and finds its trace, so that a mistake shows before the work.
    pub(super) fn open(&self, reader: &Reader, console: &Console) -> Result<Option<Well>> {
        let Some(path) = self.path() else { return Ok(None) };
        let (log, dt) = (super::read_series(path, console)?, reader.dt()?);
        let (index, trace) = self.nearest_live_trace(reader)?;
        let well =
            Well { log, band_hz: self.well_band, index, trace, delay: reader.info().delay, dt };
        well.correlation(&well.trace).with_context(|| path.display().to_string())?;
        Ok(Some(well))
    }

    fn nearest_live_trace(&self, reader: &Reader) -> Result<(usize, Vec<f32>)> {
        const CHUNK: usize = 1 << 16;
        const MOST_TRIED: usize = 1000;
        let traces = reader.info().traces;
        if let Some(number) = self.well_trace {
            ensure!(
                number.get() <= traces,
                "--well-trace {number} is past the file's {traces} traces"
            );
        }
        let (keys, wanted): (Vec<_>, Vec<_>) = self.well_at.iter().copied().unzip();
        let mut nearest: Vec<(f64, usize)> = Vec::new();
        for first in (0..traces).step_by(CHUNK) {
            let chunk = first..traces.min(first + CHUNK);
            if let Some(number) = self.well_trace {
                nearest.extend(chunk.map(|index| (index.abs_diff(number.get() - 1) as f64, index)));
            } else {
                let values = reader.values(&keys, chunk.clone())?;
                let distance = |trace: usize| {
                    values
                        .iter()
                        .zip(&wanted)
                        .map(|(key, wanted)| (key[trace] - wanted).powi(2))
                        .sum()
                };
                nearest.extend(chunk.map(|index| (distance(index - first), index)));
            }
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            nearest.truncate(MOST_TRIED);
        }
        for (_, index) in nearest {
            let trace: Vec<_> = reader.read(index..index + 1)?.into_iter().collect();
            if trace.iter().any(|&sample| sample != 0.0) {
                return Ok((index, trace));
            }
        }
        bail!("no live trace is near the well")
    }
}

impl Well {
    /// The reflectivity of the well's trace, if it is one of this part's.
    pub(super) fn find(&self, data: &ArrayRefD<f32>, result: &ArrayRefD<f32>) -> Option<Vec<f32>> {
        let mut traces = data.rows().into_iter().zip(result.rows());
        traces.find(|(trace, _)| trace.iter().eq(&self.trace)).map(|(_, spikes)| spikes.to_vec())
    }

    /// Tells the correlation. The result is written by now, so a failure is only a warning.
    pub(super) fn tie(&self, reflectivity: Option<&[f32]>, console: &Console) -> Option<Tie> {
        let (trace, band_hz @ [low, high]) = (self.index + 1, self.band_hz);
        let measured = reflectivity
            .context("its trace is not in the result")
            .and_then(|spikes| Ok((self.correlation(&self.trace)?, self.correlation(spikes)?)));
        let (before, correlation) = measured
            .inspect_err(|error| console.warn(format_args!("no well check: {error}")))
            .ok()?;
        console.note(format_args!(
            "well at trace {trace}, {low} to {high} Hz: correlation {correlation:.3} ({before:.3} with the input)"
        ));
        Some(Tie { trace, band_hz, correlation, correlation_of_input: before })
    }

    /// A log that states no times is taken to be sampled as the trace is.
    fn correlation(&self, trace: &[f32]) -> Result<f64> {
        let Series { samples, start, dt, .. } = &self.log;
        let log = Sampled::new(samples, start.unwrap_or(self.delay), dt.unwrap_or(self.dt));
        Ok(well_correlation(log, Sampled::new(trace, self.delay, self.dt), self.band_hz)?)
    }
}
