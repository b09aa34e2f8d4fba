//! What a file holds and where, and the probe with which each format finds that out.

use serde::{Deserialize, Serialize};

use super::{
    ByteOrder, Format, Key, SampleType, TextEncoding, TraceHeader, header::HEADER_BYTES,
    store::Store,
};
use crate::error::{Error, Result};

pub(crate) const MOST_SAMPLES: usize = 1 << 24;
pub(crate) const MOST_TRACES: usize = i32::MAX as usize;
/// The longest trace may be this many times as long as the mean one.
const MOST_PADDING: usize = 100;

/// Overrides of what is detected. `None` means "from the file".
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The byte order of headers and samples.
    pub byte_order: Option<ByteOrder>,
    /// The type of the samples.
    pub sample_type: Option<SampleType>,
    /// The encoding of a SEG-Y text header.
    pub text_encoding: Option<TextEncoding>,
    /// The samples in a SEG-Y or SU trace.
    pub samples: Option<usize>,
    /// The sample interval in seconds.
    pub dt: Option<f64>,
    /// Read the whole traces of a truncated or damaged file, with a warning instead of an error.
    pub keep_whole_traces: bool,
}

crate::setters::setters!(ReadOptions {
    with_format(format: Format),
    with_byte_order(byte_order: ByteOrder),
    with_sample_type(sample_type: SampleType),
    with_text_encoding(text_encoding: TextEncoding),
    with_samples(samples: usize),
    with_dt(dt: f64),
    with_keep_whole_traces(keep_whole_traces: bool),
});

/// What a file holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileInfo {
    /// The format.
    pub format: Format,
    /// The number of traces.
    pub traces: usize,
    /// The samples in each trace. Shorter traces are read with zeros at their end.
    pub samples: usize,
    /// The samples in the shortest trace.
    pub least_samples: usize,
    /// The sample interval in seconds, if it is known.
    pub dt: Option<f64>,
    /// The time of the first sample of the first trace, in seconds.
    pub delay: f64,
    /// The shape of an NPY, else `[traces, samples]`.
    pub shape: Vec<usize>,
    /// The type of the samples.
    pub sample_type: SampleType,
    /// The byte order.
    pub byte_order: ByteOrder,
    /// Whether an NPY is stored with its first axis fastest.
    pub fortran_order: bool,
    /// The major revision of a SEG-Y file.
    pub revision: Option<u8>,
    /// The encoding of a SEG-Y text header.
    pub text_encoding: Option<TextEncoding>,
    /// The 3200-byte text headers after the binary header.
    pub extended_text_headers: usize,
    /// The 240-byte extensions after each trace header.
    pub trace_header_extensions: usize,
    /// Whether gzip has compressed the file.
    pub compressed: bool,
}

impl FileInfo {
    /// A file of this shape, of at least one axis, with nothing else known.
    pub(crate) fn new(format: Format, shape: &[usize], kind: SampleType, order: ByteOrder) -> Self {
        let (spatial, time) = shape.split_at(shape.len() - 1);
        Self {
            format,
            traces: spatial.iter().fold(1, |count, &len| len.saturating_mul(count)),
            samples: time[0],
            least_samples: time[0],
            dt: None,
            delay: 0.0,
            shape: shape.to_vec(),
            sample_type: kind,
            byte_order: order,
            fortran_order: false,
            revision: None,
            text_encoding: None,
            extended_text_headers: 0,
            trace_header_extensions: 0,
            compressed: false,
        }
    }

    pub(crate) fn spatial_shape(&self) -> &[usize] {
        &self.shape[..self.shape.len() - 1]
    }

    pub(crate) fn header_bytes(&self) -> usize {
        match self.format {
            Format::Npy => 0,
            _ => HEADER_BYTES * (1 + self.trace_header_extensions),
        }
    }

    /// The bytes of one trace with its header.
    pub(crate) fn record_bytes(&self) -> usize {
        self.header_bytes() + self.samples * self.sample_type.size()
    }

    pub(crate) fn check_limits(&self, name: &str) -> Result<()> {
        let reason = if self.shape.len() > 5 {
            format!("it has {} axes, and the limit is 5", self.shape.len())
        } else if self.traces == 0 || self.samples == 0 {
            format!("it holds no traces (its shape is {:?})", self.shape)
        } else if self.samples > MOST_SAMPLES {
            format!("a trace has {} samples, and the limit is {MOST_SAMPLES}", self.samples)
        } else if self.traces > MOST_TRACES {
            format!("it has {} traces, and the limit is {MOST_TRACES}", self.traces)
        } else {
            return Ok(());
        };
        Err(Error::malformed(name, reason))
    }
}

/// One reading of a file's structure.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) info: FileInfo,
    /// Where the first trace starts.
    pub(crate) start: u64,
    /// Where each trace is, if they do not follow each other at one distance.
    spans: Option<Vec<Span>>,
    /// Whether the trace headers state sizes that differ, and are right.
    pub(crate) uneven: bool,
    /// Why some of the file is in no trace.
    pub(crate) fault: Option<Fault>,
    /// The bytes of SEG-Y trailers at the end.
    pub(crate) trailer: u64,
    pub(crate) warnings: Vec<String>,
}

/// Where one trace is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) start: u64,
    pub(crate) header_bytes: usize,
    pub(crate) samples: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Fault {
    /// The file ends after `found` of a trace's `expected` bytes.
    Cut {
        found: u64,
        expected: u64,
    },
    Damage(String),
}

impl Layout {
    pub(crate) fn new(info: FileInfo, start: u64) -> Self {
        let warnings = Vec::new();
        Self { info, start, spans: None, uneven: false, fault: None, trailer: 0, warnings }
    }

    /// Counts the traces in `body` bytes, and notes what is left over as a cut.
    pub(crate) fn fill(&mut self, body: u64) {
        let (expected, info) = (self.info.record_bytes() as u64, &mut self.info);
        info.traces = (body / expected) as usize;
        info.shape = vec![info.traces, info.samples];
        let found = body % expected;
        self.fault = (found > 0).then_some(Fault::Cut { found, expected });
    }

    pub(crate) fn set_spans(&mut self, spans: Vec<Span>, fault: Option<Fault>) {
        let (info, lengths) = (&mut self.info, spans.iter().map(|span| span.samples));
        info.samples = lengths.clone().max().unwrap_or(info.samples);
        info.least_samples = lengths.min().unwrap_or(info.samples);
        info.traces = spans.len();
        info.shape = vec![info.traces, info.samples];
        (self.spans, self.fault) = (Some(spans), fault);
    }

    pub(crate) fn has_spans(&self) -> bool {
        self.spans.is_some()
    }

    pub(crate) fn span(&self, trace: usize) -> Span {
        let even = || Span {
            start: self.start + trace as u64 * self.info.record_bytes() as u64,
            header_bytes: self.info.header_bytes(),
            samples: self.info.samples,
        };
        self.spans.as_ref().map_or_else(even, |spans| spans[trace])
    }

    /// Refuses a file that is out of all proportion once its short traces are padded.
    pub(crate) fn check_padding(&self, name: &str) -> Result<()> {
        let Some(spans) = &self.spans else { return Ok(()) };
        let (stored, longest) = (spans.iter().map(|s| s.samples).sum::<usize>(), self.info.samples);
        if longest.saturating_mul(spans.len()) <= stored.saturating_mul(MOST_PADDING) {
            return Ok(());
        }
        let reason = format!(
            "its longest trace has {longest} samples, and the limit is {MOST_PADDING} times the mean"
        );
        Err(Error::malformed(name, reason))
    }
}

/// A file under examination.
pub(crate) struct Probe<'a> {
    pub(crate) store: &'a Store,
    pub(crate) len: u64,
    pub(crate) name: &'a str,
    pub(crate) options: &'a ReadOptions,
}

impl Probe<'_> {
    pub(crate) fn malformed(&self, reason: impl Into<String>) -> Error {
        Error::malformed(self.name, reason)
    }

    /// Some bytes, or `None` if the file ends before they do.
    pub(crate) fn bytes(&self, position: u64, len: usize) -> Result<Option<Vec<u8>>> {
        if position.saturating_add(len as u64) > self.len {
            return Ok(None);
        }
        let mut bytes = vec![0; len];
        self.store.read_at(position, &mut bytes).map_err(Error::io("read", self.name))?;
        Ok(Some(bytes))
    }

    /// The first bytes, up to `most`.
    pub(crate) fn start(&self, most: usize) -> Result<Vec<u8>> {
        Ok(self.bytes(0, self.len.min(most as u64) as usize)?.unwrap_or_default())
    }

    pub(crate) fn header(&self, position: u64, order: ByteOrder) -> Result<Option<TraceHeader>> {
        Ok(self.bytes(position, HEADER_BYTES)?.map(|bytes| TraceHeader { bytes, order }))
    }

    /// Whether the headers found by stepping `record` bytes from `start` repeat the first one's
    /// length: `None` if there is no further header to ask.
    pub(crate) fn repeats(
        &self,
        start: u64,
        record: u64,
        order: ByteOrder,
    ) -> Result<Option<bool>> {
        let length = |trace: u64| -> Result<_> {
            Ok(self.header(start + trace * record, order)?.map(|header| header.get(Key::NS)))
        };
        let first = length(0)?;
        let later: Vec<_> = (1..=8).filter_map(|i| length(i).transpose()).collect::<Result<_>>()?;
        // A dead trace may have a blank header, so one match is enough.
        Ok((!later.is_empty()).then(|| later.iter().any(|&length| Some(length) == first)))
    }
}
