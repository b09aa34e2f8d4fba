//! Writing traces.

use std::ops::Range;

use super::{
    ByteOrder, Extent, FileInfo, Format, Key, Output, Reader, SampleType, TraceHeader, npy,
    reader::check_interval,
    records::{bad_sample, first_not_finite},
    segy_header::{Ensembles, FILE_HEADER_BYTES, FileHeader},
    sink::Sink,
    staging::Staging,
};
use crate::error::{Error, Result};

/// Writes a file trace by trace. The file takes its name at [`Writer::finish`].
///
/// ```
/// use sparseis_io::{Key, Output, TraceHeader, Writer};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("shot.su");
/// let mut writer = Writer::create(&Output::file(path)?, &[24, 500], Some(0.002))?;
/// for channel in 1..=24 {
///     let mut header = TraceHeader::default();
///     header.set(Key::TRACF, channel.into())?;
///     writer.write(&header, &[1.0; 500])?;
/// }
/// writer.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Writer {
    sink: Sink,
    info: FileInfo,
    start: u64,
    trailer: Vec<u8>,
    /// Whether the length and the interval are written into each trace header.
    stamp: bool,
    /// The format that gives the trace headers their meaning.
    origin: Format,
    /// Where the traces wait if each keeps the length that its header states.
    staging: Option<Staging>,
    /// The traces that reach into the output's stretch: without one, all.
    wanted: Range<usize>,
    written: usize,
    record: Vec<u8>,
}

/// The samples of a trace to write.
#[derive(Clone, Copy)]
pub(crate) enum Samples<'a> {
    Values(&'a [f32]),
    /// As another file has them, so that they can be copied bit for bit.
    Stored(&'a [u8], &'a FileInfo),
}

impl Writer {
    /// Starts a file of this shape: (traces, samples), or more spatial axes before the samples.
    ///
    /// # Errors
    /// If the output cannot be created, or its format cannot hold the shape or the interval. SEG-Y
    /// and SU need an interval.
    pub fn create(output: &Output, shape: &[usize], dt: Option<f64>) -> Result<Self> {
        let info = new_info(output, shape, dt)?;
        let front = new_front(&info, &output.name())?;
        Self::start(output, info, &front)
    }

    /// [`Writer::create`], for trace headers that are new or come from `source`. A SEG-Y file takes
    /// its unit of length from there, and has `lines` in its text header, followed by as many of
    /// the source's as fit.
    ///
    /// # Errors
    /// As for [`Writer::create`].
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn derived(
        output: &Output,
        shape: &[usize],
        dt: Option<f64>,
        source: &Reader,
        lines: &[String],
    ) -> Result<Self> {
        let (info, from) = (new_info(output, shape, dt)?, source.info());
        let mut front = new_front(&info, &output.name())?;
        if info.format == Format::Segy {
            let mut header = FileHeader { bytes: front, order: info.byte_order };
            header.describe(lines, &source.text_header()?.unwrap_or_default());
            if from.format == Format::Segy {
                let bytes = source.bytes(0..FILE_HEADER_BYTES as u64)?;
                header.take_unit_from(&FileHeader { bytes, order: from.byte_order });
            }
            front = header.bytes;
        }
        Ok(Self { origin: from.format, ..Self::start(output, info, &front)? })
    }

    /// Starts a file that inherits the file headers and the conventions of `source`, but for the
    /// sizes of its `ensembles`, if they are given.
    pub(crate) fn like(
        source: &Reader,
        output: &Output,
        shape: &[usize],
        ensembles: Option<Ensembles>,
    ) -> Result<Self> {
        use {Format::*, SampleType::*};
        output.check(source)?;
        let from = source.info();
        let kind = output.sample_type.unwrap_or(match (from.sample_type, output.format) {
            (Ibm, Segy) => Ibm,
            (F64, format) if format == Npy || (format, from.format) == (Segy, Segy) => F64,
            _ => F32,
        });
        let same_format = from.format == output.format;
        let keeps_order = same_format || (from.format, output.format) == (Segy, Su);
        let order = if keeps_order { from.byte_order } else { usual_order(output.format) };
        let order = output.byte_order.unwrap_or(order);
        let mut info = FileInfo { dt: from.dt, ..FileInfo::new(output.format, shape, kind, order) };
        let stamp = !same_format || source.options.dt.is_some() || source.options.samples.is_some();
        let staging = (same_format && source.layout.uneven).then(|| Staging::new(output));
        let (origin, staging) = (from.format, staging.transpose()?);
        if output.format != Segy || !same_format {
            let front = if stamp || output.format == Npy {
                new_front(&info, &source.name)?
            } else {
                Vec::new()
            };
            return Ok(Self { stamp, origin, staging, ..Self::start(output, info, &front)? });
        }

        let bytes = source.bytes(0..source.layout.start)?;
        let mut header = FileHeader { bytes, order: from.byte_order };
        info.trace_header_extensions = match order == from.byte_order {
            true => from.trace_header_extensions,
            false => source.header(0)?.is_extended().into(),
        };
        header.reorder(order, info.trace_header_extensions);
        header.mark_byte_order();
        ensembles.into_iter().for_each(|sizes| header.set_ensembles(sizes));
        header.set_sample_type(kind)?;
        header.set_traces(info.traces);
        if stamp {
            header.set_sampling(&info);
        }
        if staging.is_some() {
            header.set_fixed_length(false);
        }
        let trailer = source.bytes(source.len - source.layout.trailer..source.len)?;
        Ok(Self { stamp, trailer, origin, staging, ..Self::start(output, info, &header.bytes)? })
    }

    fn start(output: &Output, info: FileInfo, front: &[u8]) -> Result<Self> {
        info.check_limits(&output.name())?;
        let kind = info.sample_type;
        if kind == SampleType::F16 || info.format == Format::Su && kind != SampleType::F32 {
            let reason = format!("{kind} samples cannot be written to {}", info.format);
            return Err(Error::invalid("sample type", reason));
        }
        let mut sink = Sink::create(output)?;
        sink.write_at(0, front)?;
        let (start, record) = (front.len() as u64, vec![0; info.record_bytes()]);
        let (trailer, origin) = (Vec::new(), info.format);
        let bytes = output.stretch.as_ref().map_or(0..u64::MAX, |own| own.bytes.clone());
        let [from, to] = [bytes.start, bytes.end].map(|byte| byte.saturating_sub(start));
        let slots = [from / record.len() as u64, to.div_ceil(record.len() as u64)];
        let [first, end] = slots.map(|slot| slot.min(info.traces as u64) as usize);
        Ok(Self {
            sink,
            info,
            start,
            trailer,
            stamp: true,
            origin,
            staging: None,
            wanted: first..end,
            written: 0,
            record,
        })
    }

    /// Appends a trace. Its length and interval are filled into the header, which NPY ignores.
    ///
    /// # Errors
    /// If the trace does not fit the shape, a sample is not finite, or the disk refuses.
    pub fn write(&mut self, header: &TraceHeader, samples: &[f32]) -> Result<()> {
        if samples.len() != self.info.samples || self.written == self.wanted.len() {
            let (trace, len, shape) = (self.written + 1, samples.len(), &self.info.shape);
            let reason = format!("trace {trace} of {len} samples is outside the shape {shape:?}");
            return Err(Error::invalid("trace", reason));
        }
        self.put(self.wanted.start + self.written, header, Samples::Values(samples))
    }

    /// Writes the trace at `position`. Each position is written once, in any order.
    pub(crate) fn put(
        &mut self,
        position: usize,
        header: &TraceHeader,
        samples: Samples,
    ) -> Result<()> {
        let info = &self.info;
        let (kind, order) = (info.sample_type, info.byte_order);
        let (mut head, mut len) = (info.header_bytes(), info.samples);
        if head > 0 {
            let mut header = translate(header, self.origin, info);
            if self.staging.is_some() {
                head = head.min(header.bytes.len());
                len = match (header.samples(), samples) {
                    // A trace that had no samples has been filled.
                    (0, Samples::Values(values)) if values.iter().any(|&v| v != 0.0) => len,
                    (own, _) => own.min(len),
                };
            }
            header.bytes.resize(head, 0);
            if self.stamp {
                stamp(&mut header, info, len);
            } else if self.staging.is_some() && header.samples() != len {
                header.assign(Key::NS, len as f64)?;
            }
            self.record[..head].copy_from_slice(&header.bytes);
        }
        let body = &mut self.record[head..];
        if let Samples::Stored(bytes, from) = samples {
            body[bytes.len() / from.sample_type.size() * kind.size()..].fill(0);
        }
        let failure = match samples {
            Samples::Values(values) if kind == SampleType::F32 => encode_f32(order, values, body),
            Samples::Values(values) => encode(info, values.iter().map(|&v| v.into()), body),
            Samples::Stored(bytes, from) if from.sample_type == kind => {
                body[..bytes.len()].copy_from_slice(bytes);
                if from.byte_order != order {
                    body.chunks_exact_mut(kind.size()).for_each(<[u8]>::reverse);
                }
                None
            }
            Samples::Stored(bytes, FileInfo { sample_type, byte_order, .. }) => {
                let words = bytes.chunks_exact(sample_type.size());
                encode(info, words.map(|word| sample_type.read(*byte_order, word)), body)
            }
        };
        if let Some((sample, value)) = failure {
            return Err(bad_sample(&self.sink.name, position, sample, value, kind));
        }
        self.written += 1;
        let (record, slot) = (&self.record[..head + len * kind.size()], self.record.len());
        match &mut self.staging {
            Some(staging) => staging.put(position, record),
            None => self.sink.write_at(self.start + position as u64 * slot as u64, record),
        }
    }

    /// The traces that must be written: all, or those that reach into the output's stretch.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn wanted(&self) -> Range<usize> {
        self.wanted.clone()
    }

    /// The size of the whole output.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn extent(&self) -> Extent {
        let bytes = self.even_end() + self.trailer.len() as u64;
        Extent { bytes, is_even: self.staging.is_none() }
    }

    /// Where the traces end if none is short.
    fn even_end(&self) -> u64 {
        self.start + self.info.traces as u64 * self.record.len() as u64
    }

    /// Hands every byte to the system, so that a full disk shows before any output takes its name.
    pub(crate) fn flush(&mut self) -> Result<()> {
        if self.written != self.wanted.len() {
            let reason = format!("{} of {} were written", self.written, self.wanted.len());
            return Err(Error::invalid("traces", reason));
        }
        let end = match self.staging.take() {
            Some(staging) => staging.drain(&mut self.sink, self.start)?,
            None => self.even_end(),
        };
        self.sink.write_at(end, &std::mem::take(&mut self.trailer))?;
        self.sink.flush()
    }

    /// Completes the file and gives it its name.
    ///
    /// # Errors
    /// If fewer traces were written than the shape has, or the disk refuses.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.sink.finish()
    }
}

fn new_info(output: &Output, shape: &[usize], dt: Option<f64>) -> Result<FileInfo> {
    check_interval(dt)?;
    if shape.is_empty() {
        return Err(Error::invalid("shape", "it has no axis"));
    }
    let kind = output.sample_type.unwrap_or(SampleType::F32);
    let order = output.byte_order.unwrap_or(usual_order(output.format));
    Ok(FileInfo { dt, ..FileInfo::new(output.format, shape, kind, order) })
}

fn usual_order(format: Format) -> ByteOrder {
    if format == Format::Npy { ByteOrder::Little } else { ByteOrder::Big }
}

/// What precedes the first trace of a new file, whose traces come from `source`.
fn new_front(info: &FileInfo, source: &str) -> Result<Vec<u8>> {
    let micros = || info.dt.map(|dt| dt * 1e6).ok_or_else(|| Error::NoInterval(source.into()));
    match info.format {
        Format::Npy => npy::header(info),
        Format::Seg2 => Err(Error::invalid("output format", "SEG-2 is read, but not written")),
        Format::Segy => micros().and_then(|_| Ok(FileHeader::new(info)?.bytes)),
        Format::Su => {
            let micros = micros()?;
            let whole = (micros - micros.round()).abs() <= 1e-6 * micros;
            if whole && micros.round().max(info.samples as f64) <= f64::from(u16::MAX) {
                return Ok(Vec::new());
            }
            let reason = format!(
                "SU holds up to 65535 samples at a whole interval of up to 65535 µs, not {} at \
                 {} µs; write SEG-Y instead",
                info.samples, micros as f32
            );
            Err(Error::invalid("output format", reason))
        }
    }
}

/// A header from a file of the format `origin`, as the file `info` needs it.
fn translate(header: &TraceHeader, origin: Format, info: &FileInfo) -> TraceHeader {
    let mut header = header.clone();
    if info.trace_header_extensions == 0 {
        header.drop_extensions();
    }
    // SEG-Y would take SU's own fields for coordinates and lines.
    if (origin, info.format) == (Format::Su, Format::Segy) && header.has_su_floats() {
        header.bytes[180..].fill(0);
    }
    header.reorder(info.byte_order, if origin == Format::Segy { origin } else { info.format });
    header
}

fn stamp(header: &mut TraceHeader, info: &FileInfo, samples: usize) {
    for (key, value) in [(Key::NS, samples as f64), (Key::DT, info.dt.unwrap_or(0.0) * 1e6)] {
        if !header.put(key, value) {
            header.put(key, 0.0);
        }
        header.put_wide(key, value);
    }
    // Seismic Unix knows no time scalar, so apply it where that loses nothing.
    let delay = header.scaled(Key::DELRT);
    if info.format == Format::Su
        && delay != header.get(Key::DELRT)
        && delay.fract() == 0.0
        && header.put(Key::DELRT, delay)
    {
        header.put(Key::SCTRH, 0.0);
    }
}

/// [`encode`] for the commonest type, in loops that the compiler vectorises.
fn encode_f32(order: ByteOrder, values: &[f32], out: &mut [u8]) -> Option<(usize, f64)> {
    let words = out.as_chunks_mut().0.iter_mut().zip(values);
    match order {
        ByteOrder::Big => words.for_each(|(word, value)| *word = value.to_be_bytes()),
        ByteOrder::Little => words.for_each(|(word, value)| *word = value.to_le_bytes()),
    }
    first_not_finite(values).map(|index| (index, values[index].into()))
}

/// Encodes a trace, and returns the index and the value of the first sample that does not fit.
fn encode(
    info: &FileInfo,
    values: impl Iterator<Item = f64>,
    out: &mut [u8],
) -> Option<(usize, f64)> {
    let (kind, order) = (info.sample_type, info.byte_order);
    let failure = |(index, (value, fits)): (usize, (f64, bool))| (!fits).then_some((index, value));
    // A fixed word size spares the common types a call to copy each sample.
    if kind.size() == 4 {
        let words = values.zip(out.as_chunks_mut::<4>().0);
        words.map(|(v, word)| (v, kind.write(order, v, word))).enumerate().find_map(failure)
    } else {
        let words = values.zip(out.chunks_exact_mut(kind.size()));
        words.map(|(v, word)| (v, kind.write(order, v, word))).enumerate().find_map(failure)
    }
}
