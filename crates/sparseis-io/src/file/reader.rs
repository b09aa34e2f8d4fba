//! Opening a file, and reading its traces by position.

use std::{
    fs::{self, File},
    io::{self, Read},
    ops::Range,
    path::{Path, PathBuf},
};

use ndarray::{Array2, ArrayD};
use rayon::prelude::*;

use super::{
    FileInfo, Format, Key, ReadOptions, TraceHeader, detect,
    layout::{Fault, Layout, MOST_SAMPLES},
    npy,
    segy_header::{Ensembles, FILE_HEADER_BYTES, FileHeader},
    store::{CHUNK_BYTES, Store},
    text::{self, TEXT_BYTES},
};
use crate::error::{Error, Result};

/// An open SEG-Y, SU, SEG-2 or NPY file, which gzip may have compressed. Its traces are read when
/// they are asked for, and threads can share it.
#[derive(Debug)]
pub struct Reader {
    pub(crate) name: String,
    pub(super) path: Option<PathBuf>,
    pub(super) store: Store,
    pub(super) len: u64,
    /// The traces of an NPY in Fortran order, in C order.
    pub(super) transposed: Option<Store>,
    pub(super) layout: Layout,
    pub(super) options: ReadOptions,
    /// Whether each SU header must repeat the length of the first.
    pub(super) check_lengths: bool,
}

impl Reader {
    /// Opens a file and detects its format from its content.
    ///
    /// # Errors
    /// If the file is empty, truncated, damaged, not seismic or past a limit, or an option is out of
    /// range.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let file = File::open(path).map_err(Error::io("open", &name))?;
        let metadata = file.metadata().map_err(Error::io("open", &name))?;
        if metadata.is_dir() {
            return Err(Error::malformed(&name, "it is a folder, not a file"));
        } else if !metadata.is_file() {
            return Self::from_stream(file, &name, options);
        }
        let reader = Self::new(Store::File(file), metadata.len(), name, options)?;
        Ok(Self { path: fs::canonicalize(path).ok(), ..reader })
    }

    /// Reads a pipe, such as standard input, to its end. The bytes go to a nameless file in the
    /// system's temporary folder, not to memory. Messages call the stream `name`.
    ///
    /// # Errors
    /// As for [`Reader::open`].
    pub fn from_stream(mut stream: impl Read, name: &str, options: &ReadOptions) -> Result<Self> {
        let (file, len) = tempfile::tempfile()
            .and_then(|mut file| io::copy(&mut stream, &mut file).map(|len| (file, len)))
            .map_err(Error::io("make a temporary copy of", name))?;
        Self::new(Store::File(file), len, name.into(), options)
    }

    /// A copy of an array with time last, as if it were an NPY file.
    ///
    /// # Errors
    /// If the array is empty or has more than five axes, or `dt` is not positive.
    pub fn from_array<D: ndarray::Dimension>(
        data: &ndarray::ArrayRef<f32, D>,
        dt: Option<f64>,
    ) -> Result<Self> {
        if data.ndim() == 0 {
            return Err(Error::invalid("shape", "it has no axis"));
        }
        let (kind, order) = (super::SampleType::F32, super::ByteOrder::Little);
        let mut bytes = npy::header(&FileInfo::new(Format::Npy, data.shape(), kind, order))?;
        bytes.reserve(4 * data.len());
        data.iter().for_each(|value| bytes.extend(value.to_le_bytes()));
        let (len, options) = (bytes.len() as u64, ReadOptions { dt, ..ReadOptions::default() });
        Self::new(Store::Memory(bytes), len, "the array".into(), &options)
    }

    fn new(store: Store, len: u64, name: String, options: &ReadOptions) -> Result<Self> {
        check_interval(options.dt)?;
        if options.samples.is_some_and(|samples| !(1..=MOST_SAMPLES).contains(&samples)) {
            return Err(Error::invalid("samples", format!("it must be from 1 to {MOST_SAMPLES}")));
        }
        let (store, len, mut layout) = detect::open(store, len, &name, options)?;
        let info = &mut layout.info;
        info.dt = options.dt.or(info.dt);
        let (trace, keeps) = (info.traces + 1, options.keep_whole_traces && info.traces > 0);
        match &layout.fault {
            Some(Fault::Cut { .. }) if keeps => {
                layout.warnings.push(format!("trace {trace} is truncated and is left out"));
            }
            Some(Fault::Damage(reason)) if keeps => {
                layout.warnings.push(format!("{reason}; {} whole traces are read", info.traces));
            }
            &Some(Fault::Cut { found, expected }) => {
                return Err(Error::Truncated { name, trace, found, expected });
            }
            Some(Fault::Damage(reason)) => {
                let advice = "; --keep-whole-traces reads the traces that are whole";
                let advice = if info.traces > 0 { advice } else { "" };
                return Err(Error::malformed(&name, format!("{reason}{advice}")));
            }
            None => {}
        }
        let info = &layout.info;
        info.check_limits(&name)?;
        layout.check_padding(&name)?;
        let transposed = (info.fortran_order.then(|| npy::transpose(&store, layout.start, info)))
            .transpose()
            .map_err(Error::io("make a temporary copy of", &name))?;
        let check_lengths =
            info.format == Format::Su && options.samples.is_none() && !layout.has_spans();
        let options = options.clone();
        Ok(Self { name, path: None, store, len, transposed, layout, options, check_lengths })
    }

    /// What the file holds.
    pub fn info(&self) -> &FileInfo {
        &self.layout.info
    }

    /// What was odd about the file, and how it was settled.
    pub fn warnings(&self) -> &[String] {
        &self.layout.warnings
    }

    /// The sample interval in seconds.
    ///
    /// # Errors
    /// If neither the file nor the options state it.
    pub fn dt(&self) -> Result<f64> {
        self.info().dt.ok_or_else(|| Error::NoInterval(self.name.clone()))
    }

    /// The 40 lines of a SEG-Y text header; `None` for other formats.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn text_header(&self) -> Result<Option<String>> {
        let decode = |encoding| Ok(text::decode(&self.bytes(0..TEXT_BYTES as u64)?, encoding));
        self.info().text_encoding.map(decode).transpose()
    }

    /// The header of a trace, counted from 0. An NPY gets headers that number its axes.
    ///
    /// # Errors
    /// If there is no such trace.
    pub fn header(&self, trace: usize) -> Result<TraceHeader> {
        let info = self.info();
        self.check_range(&(trace..trace.saturating_add(1)))?;
        if info.format == Format::Npy {
            return Ok(TraceHeader::of_array(info.spatial_shape(), trace));
        }
        let span = self.layout.span(trace);
        let bytes = self.bytes(span.start..span.start + span.header_bytes as u64)?;
        Ok(TraceHeader { bytes, order: info.byte_order })
    }

    /// The value of each key, with its scalar applied, in each of these traces: `result[key][trace]`.
    ///
    /// # Errors
    /// If the range passes the last trace.
    pub fn values(&self, keys: &[Key], traces: Range<usize>) -> Result<Vec<Vec<f64>>> {
        self.check_range(&traces)?;
        let mut columns: Vec<_> = keys.iter().map(|_| Vec::with_capacity(traces.len())).collect();
        self.each_header(traces, &mut |header| {
            columns.iter_mut().zip(keys).for_each(|(column, &key)| column.push(header.scaled(key)));
        })?;
        Ok(columns)
    }

    /// These traces as (traces, samples), whether flagged dead or not.
    ///
    /// # Errors
    /// If the range passes the last trace, or a sample is NaN, infinite or beyond `f32`. Such a
    /// sample in a trace that is flagged dead makes that trace zero instead.
    pub fn read(&self, traces: Range<usize>) -> Result<Array2<f32>> {
        self.check_range(&traces)?;
        let samples = self.info().samples;
        let mut values = vec![0.0; traces.len() * samples];
        let piece = (16 * CHUNK_BYTES).div_ceil(self.info().record_bytes());
        let read_piece = |(index, out): (usize, &mut [f32])| {
            let first = traces.start + index * piece;
            self.each_record(first..first + out.len() / samples, &mut |record| {
                self.decode(&record, &mut out[(record.trace - first) * samples..][..samples])
            })
        };
        let pieces = values.par_chunks_mut(piece * samples).enumerate();
        pieces.map(read_piece).find_first(Result::is_err).transpose()?;
        Ok(Array2::from_shape_vec((traces.len(), samples), values).expect("sized above"))
    }

    /// The whole file in the shape of [`FileInfo::shape`].
    ///
    /// # Errors
    /// As for [`Reader::read`].
    pub fn read_all(&self) -> Result<ArrayD<f32>> {
        let traces = self.read(0..self.info().traces)?;
        Ok(traces.into_shape_with_order(self.info().shape.clone()).expect("the file's own shape"))
    }

    /// What a SEG-Y binary header says of the order of the traces.
    pub(crate) fn ensembles(&self) -> Result<Ensembles> {
        if self.info().format != Format::Segy {
            return Ok(Ensembles::default());
        }
        let bytes = self.bytes(0..FILE_HEADER_BYTES as u64)?;
        Ok(FileHeader { bytes, order: self.info().byte_order }.ensembles())
    }

    pub(super) fn bytes(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.store.read_at(range.start, &mut bytes).map_err(Error::io("read", &self.name))?;
        Ok(bytes)
    }

    pub(super) fn check_range(&self, traces: &Range<usize>) -> Result<()> {
        let count = self.info().traces;
        if traces.start <= traces.end && traces.end <= count {
            return Ok(());
        }
        Err(Error::invalid("traces", format!("{traces:?} is outside 0..{count}")))
    }
}

pub(super) fn check_interval(dt: Option<f64>) -> Result<()> {
    match dt {
        Some(dt) if !(dt.is_normal() && dt > 0.0) => {
            Err(Error::invalid("dt", format!("{dt} is not a positive number of seconds")))
        }
        _ => Ok(()),
    }
}
