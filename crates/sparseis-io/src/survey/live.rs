//! The live traces of a file as a plain list, for jobs that need no grid.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{block::each_present, condition::Conditioning, table::Table};
use crate::error::{Error, Result};
use crate::{Key, Reader, TraceHeader};

/// Live traces of a file, on one time axis and with one weighting factor. Another process that has
/// opened the same file can read them from this alone.
///
/// ```
/// use sparseis_io::{LiveTraces, Reader, ndarray::array};
///
/// let reader = Reader::from_array(&array![[1.0, -1.0], [0.0, 0.0], [2.0, 0.5]], Some(0.004))?;
/// let live = LiveTraces::scan(&reader, &mut Vec::new())?;
/// assert_eq!((live.len(), live.trace(1)), (2, 2));
/// assert_eq!(live.select(&[1]).read(&reader)?, array![[2.0, 0.5]]);
/// # Ok::<(), sparseis_io::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LiveTraces {
    traces: Vec<u32>,
    conditioning: Conditioning,
    samples: usize,
    /// In milliseconds.
    delay: f64,
    weight: f64,
}

#[allow(clippy::len_without_is_empty)]
impl LiveTraces {
    /// Reads the whole file to find them, and adds what was odd to the `warnings`. Auxiliary traces
    /// are left out.
    ///
    /// # Errors
    /// If there is none, they are of several components, or a sample is not finite.
    pub fn scan(reader: &Reader, warnings: &mut Vec<String>) -> Result<Self> {
        let info = reader.info();
        let table = Table::read(reader, &[], info.traces)?;
        if table.has_components {
            let reason = "trid shows several components: put each into a file of its own";
            return Err(Error::Geometry(reason.into()));
        }
        let mut traces: Vec<u32> = table.traces(false).collect();
        if traces.len() < info.traces {
            warnings.push(format!("{} auxiliary traces are left out", info.traces - traces.len()));
        }
        let indices =
            |traces: &[u32]| Vec::from_iter(traces.iter().map(|&t| t as usize)).into_iter();
        let conditioning = table.recording.conditioning(reader, &mut indices(&traces), warnings)?;
        let (mut live, mut samples) = (Vec::new(), vec![0.0; info.samples]);
        each_present(reader, &traces, &mut |_, record| {
            let is_live = conditioning.decode_live(reader, &record, &mut samples)?;
            live.extend(is_live.then_some(record.trace as u32));
            Ok(())
        })?;
        traces = live;

        let first = traces.first().ok_or_else(|| Error::NoLiveTrace(reader.name.clone()))?;
        let header = reader.header(*first as usize)?;
        let frame = table.recording.frame(&mut indices(&traces), info, warnings);
        let conditioning = conditioning.with_frame(frame);
        Ok(Self {
            traces,
            conditioning,
            samples: conditioning.len(info.samples),
            delay: frame.map_or(header.scaled(Key::DELRT), |frame| frame.earliest),
            weight: conditioning.weight.unwrap_or(header.get(Key::TRWF)),
        })
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.traces.len()
    }

    /// The number in the file, from 0, of one of them.
    ///
    /// # Panics
    /// If there is no such member.
    pub fn trace(&self, member: usize) -> usize {
        self.traces[member] as usize
    }

    /// Which of them a trace of the file is, if it is live.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn member(&self, trace: usize) -> Option<usize> {
        self.traces.binary_search(&u32::try_from(trace).ok()?).ok()
    }

    /// The length of the time axis, which is more than a trace's if delays differ.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The time of its first sample, in seconds.
    pub fn delay(&self) -> f64 {
        self.delay / 1e3
    }

    /// Some of them, on the same time axis.
    ///
    /// # Panics
    /// If there is no such member.
    #[must_use]
    pub fn select(&self, members: &[usize]) -> Self {
        Self { traces: members.iter().map(|&member| self.traces[member]).collect(), ..*self }
    }

    /// Their samples, as (traces, samples).
    ///
    /// # Errors
    /// If they cannot be read, or are not of this file.
    pub fn read(&self, reader: &Reader) -> Result<Array2<f32>> {
        let mut trace = vec![0.0; reader.info().samples];
        if self.samples != self.conditioning.len(trace.len()) {
            return Err(Error::invalid("traces", "they are not of this file"));
        }
        let mut data = vec![0.0; self.len() * self.samples];
        each_present(reader, &self.traces, &mut |row, record| {
            if self.conditioning.decode_live(reader, &record, &mut trace)? {
                let out = &mut data[row * self.samples..][..self.samples];
                self.conditioning.apply(record.header, &mut trace, out);
            }
            Ok(())
        })?;
        Ok(Array2::from_shape_vec((self.len(), self.samples), data).expect("sized above"))
    }

    /// Gives a header the delay and the weighting factor of what [`read`](Self::read) gives.
    pub fn stamp(&self, header: &mut TraceHeader) {
        if header.scaled(Key::DELRT) != self.delay {
            header.put_delay(self.delay);
        }
        header.put(Key::TRWF, self.weight);
    }
}
