//! Streaming the stored traces of a file, and decoding them.

use std::ops::Range;

use super::{Format, Reader, SampleType, TraceHeader, store::CHUNK_BYTES};
use crate::error::{Error, Result};

/// A trace as the file has it.
pub(crate) struct Record<'a> {
    pub(crate) trace: usize,
    pub(crate) header: &'a TraceHeader,
    /// The samples, of which there may be fewer than in the file's longest trace.
    pub(crate) bytes: &'a [u8],
}

impl Reader {
    pub(crate) fn each_header(
        &self,
        traces: Range<usize>,
        visit: &mut dyn FnMut(&TraceHeader),
    ) -> Result<()> {
        // Past a few kilobytes, a system call for each header costs less than reading the samples.
        if self.info().record_bytes() > 4096 && !self.check_lengths {
            return traces.into_iter().try_for_each(|trace| self.header(trace).map(|h| visit(&h)));
        }
        self.each_record(traces, &mut |record| {
            visit(record.header);
            Ok(())
        })
    }

    pub(crate) fn each_record(
        &self,
        traces: Range<usize>,
        visit: &mut dyn FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        self.check_range(&traces)?;
        let info = self.info();
        if self.layout.has_spans() {
            return traces.into_iter().try_for_each(|trace| {
                let span = self.layout.span(trace);
                let len = span.header_bytes + span.samples * info.sample_type.size();
                let record = self.bytes(span.start..span.start + len as u64)?;
                let (head, bytes) = record.split_at(span.header_bytes);
                let header = &TraceHeader { bytes: head.into(), order: info.byte_order };
                visit(Record { trace, header, bytes })
            });
        }
        let size = info.record_bytes();
        let (store, start) =
            self.transposed.as_ref().map_or((&self.store, self.layout.start), |store| (store, 0));
        let piece = CHUNK_BYTES.div_ceil(size);
        let mut buffer = vec![0; piece.min(traces.len()) * size];
        let mut header = TraceHeader { bytes: Vec::new(), order: info.byte_order };
        for first in traces.clone().step_by(piece) {
            let buffer = &mut buffer[..piece.min(traces.end - first) * size];
            (store.read_at(start + first as u64 * size as u64, buffer))
                .map_err(Error::io("read", &self.name))?;
            for (trace, record) in (first..).zip(buffer.chunks_exact(size)) {
                let (head, bytes) = record.split_at(info.header_bytes());
                match info.format {
                    Format::Npy => header = TraceHeader::of_array(info.spatial_shape(), trace),
                    _ => head.clone_into(&mut header.bytes),
                }
                if self.check_lengths
                    && let Some(reason) = header.other_length(trace, info.samples)
                {
                    return Err(Error::malformed(&self.name, reason));
                }
                visit(Record { trace, header: &header, bytes })?;
            }
        }
        Ok(())
    }

    pub(crate) fn decode(&self, record: &Record, out: &mut [f32]) -> Result<()> {
        let (kind, order) = (self.info().sample_type, self.info().byte_order);
        kind.decode(order, record.bytes, out);
        let Some(sample) = first_not_finite(out) else { return Ok(()) };
        if record.header.is_dead() {
            out.fill(0.0);
            return Ok(());
        }
        let value = kind.read(order, &record.bytes[sample * kind.size()..][..kind.size()]);
        Err(bad_sample(&self.name, record.trace, sample, value, SampleType::F32))
    }
}

pub(crate) fn first_not_finite(values: &[f32]) -> Option<usize> {
    // Without an early exit the test is vectorised.
    let all_finite = values.iter().fold(true, |finite, value| finite & value.is_finite());
    if all_finite { None } else { values.iter().position(|value| !value.is_finite()) }
}

/// The error for a value, at indices counted from 0, that `kind` cannot hold.
pub(super) fn bad_sample(
    name: &str,
    trace: usize,
    sample: usize,
    value: f64,
    kind: SampleType,
) -> Error {
    let reason = match value {
        _ if value.is_nan() => "is NaN".into(),
        _ if value.is_infinite() => "is infinite".into(),
        _ => format!("is {value:.3e}, beyond the range of {kind}"),
    };
    Error::Sample { name: name.into(), trace: trace + 1, sample: sample + 1, reason }
}
