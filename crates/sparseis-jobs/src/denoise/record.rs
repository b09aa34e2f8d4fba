//! The traces of a noise record that belong to each block.

use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayViewMut1};
use sparseis_io::{Block, LiveTraces, ReadOptions, Reader, Survey};

use crate::basis::Files;
use crate::error::{Error, Result};

/// A block takes no more samples of noise than these, or than it has itself.
const MOST_SAMPLES: usize = 1 << 21;
/// Of other channels it takes up to this many neighbours, from the middle of the record.
const MOST_OTHERS: usize = 512;

/// Traces that hold only noise, in the data's units and at its interval. As many as the input has, or as
/// a gather has, are taken for the same channels in the same order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum NoiseRecord {
    /// A file of traces in any format that is read.
    File(PathBuf),
    /// With time last.
    Array(Arc<ArrayD<f32>>),
}

/// The most samples of noise that each of so many traces takes for a block.
pub(super) fn most_samples(block: &Block, traces: usize) -> usize {
    block.data.len().max(MOST_SAMPLES) / traces
}

#[derive(Debug)]
pub(super) struct Opened {
    name: String,
    reader: Reader,
    live: LiveTraces,
}

impl Opened {
    /// It adds what was odd to the `warnings`.
    pub(super) fn new(
        record: &NoiseRecord,
        files: &Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (name, reader) = match record {
            NoiseRecord::File(path) => (
                format!("the noise record {}", path.display()),
                files.open("noise-record", path, &ReadOptions::default()),
            ),
            NoiseRecord::Array(values) => (
                "the noise record".into(),
                Reader::from_array(&**values, None).map_err(Error::from),
            ),
        };
        let reader = reader.map_err(|error| error.within(&name))?;
        let mut odd = reader.warnings().to_vec();
        let live = LiveTraces::scan(&reader, &mut odd).map_err(|e| Error::from(e).within(&name))?;
        warnings.extend(odd.iter().map(|warning| format!("{name}: {warning}")));
        Ok(Self { name, reader, live })
    }

    pub(super) fn samples(&self) -> usize {
        self.live.samples()
    }

    /// One that states no interval is taken to have the data's.
    pub(super) fn check_interval(&self, dt: Option<f64>) -> Result<()> {
        match self.reader.info().dt.zip(dt) {
            Some((own, dt)) if (own / dt - 1.0).abs() > 1e-3 => Err(Error::Unsuited(format!(
                "{} has a sample interval of {own} s, and the data one of {dt} s",
                self.name
            ))),
            _ => Ok(()),
        }
    }

    /// The block's own channels on its grid, if the record has any of them. Else a line of others.
    pub(super) fn of(&self, survey: &Survey, block: &Block) -> Result<ArrayD<f32>> {
        let channels = survey.channels(block.index, self.reader.info().traces)?;
        let mut members = Vec::from_iter(channels.into_iter().map(|own| self.live.member(own?)));
        let mut shape = block.data.shape()[..block.data.ndim() - 1].to_vec();
        if members.iter().all(Option::is_none) {
            // As many as the block has would pass for its own.
            let count = self.live.len().min(MOST_OTHERS);
            let first = (self.live.len() - count) / 2;
            members = (first..first + count).map(Some).collect();
            members.extend((count == block.traces.len()).then_some(None));
            shape = vec![members.len()];
        }
        shape.push(self.samples().min(most_samples(block, members.len())));
        let mut noise = ArrayD::zeros(shape);
        for (mut trace, member) in noise.rows_mut().into_iter().zip(members) {
            if let Some(member) = member {
                let whole = self.live.select(&[member]).read(&self.reader)?;
                trace.iter_mut().zip(whole).for_each(|(value, own)| *value = own);
                remove_bias(trace);
            }
        }
        Ok(noise)
    }
}

/// A block comes without its bias, so one in the record is no noise. Zeros may be a mute, and stay.
fn remove_bias(mut trace: ArrayViewMut1<f32>) {
    let count = trace.iter().filter(|&&value| value != 0.0).count().max(1);
    let mean = (trace.iter().map(|&value| f64::from(value)).sum::<f64>() / count as f64) as f32;
    trace.iter_mut().filter(|value| **value != 0.0).for_each(|value| *value -= mean);
}
