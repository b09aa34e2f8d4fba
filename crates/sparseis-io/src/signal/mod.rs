//! Single traces, such as wavelets and well logs.

mod table;

use std::{fs, io::Write, path::Path};

use crate::{
    Format, Key, Output, PendingFile, ReadOptions, Reader, TraceHeader, Writer,
    error::{Error, Result},
};

const MOST_TEXT_BYTES: u64 = 64 << 20;

/// One evenly sampled trace, such as a wavelet or a well log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The amplitudes.
    pub samples: Vec<f32>,
    /// The sample interval in seconds, if it is known.
    pub dt: Option<f64>,
    /// The time of the first sample in seconds, if it is known. In SEG-Y and SU a delay of zero is
    /// also what an unset header holds, so it counts as unknown unless its scalar is set.
    pub start: Option<f64>,
}

impl Signal {
    /// A signal from its parts.
    pub fn new(samples: Vec<f32>, dt: Option<f64>, start: Option<f64>) -> Self {
        Self { samples, dt, start }
    }

    /// The position of time zero, in samples from the first, if it is known.
    pub fn origin(&self) -> Option<f64> {
        let origin = 0.0 - self.start? / self.dt?;
        Some(if (origin - origin.round()).abs() < 1e-3 { origin.round() } else { origin })
    }

    /// Reads an NPY, SU or SEG-Y file of one trace, or a table of amplitudes or of times and
    /// amplitudes, as text or NPY. `options.dt` overrides the interval that the file states.
    ///
    /// # Errors
    /// If the file holds several traces, a value is no finite number, or the times are uneven.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let signal = match Reader::open(path, options) {
            Ok(reader) => Self::from_traces(&reader)?,
            Err(error @ (Error::Malformed { .. } | Error::Truncated { .. })) => {
                let small =
                    fs::metadata(path).is_ok_and(|m| m.is_file() && m.len() <= MOST_TEXT_BYTES);
                let bytes = small.then(|| fs::read(path).ok()).flatten();
                let text = bytes.and_then(|bytes| table::decode(&bytes)).ok_or(error)?;
                table::parse(&text).map_err(|reason| Error::malformed(&name, reason))?
            }
            Err(error) => return Err(error),
        };
        if signal.samples.iter().all(|&value| value == 0.0) {
            return Err(Error::NoLiveTrace(name));
        }
        Ok(Self { dt: options.dt.or(signal.dt), ..signal })
    }

    fn from_traces(reader: &Reader) -> Result<Self> {
        let info = reader.info();
        let refuse = |reason| Error::malformed(&reader.name, reason);
        let is_array = info.format == Format::Npy;
        if is_array && matches!(info.shape[..], [(3..), 2] | [2, (3..)]) {
            let values = reader.read(0..info.traces)?.mapv(f64::from);
            let columns = if info.samples == 2 { values.t() } else { values.view() };
            let amplitudes = columns.row(1).iter().map(|&value| value as f32).collect();
            return table::with_times(&columns.row(0).to_vec(), amplitudes, None).map_err(refuse);
        } else if info.traces > 1 && !(is_array && info.samples == 1) {
            return Err(refuse(format!("it holds {} traces, and one is needed", info.traces)));
        }
        let stated = info.delay != 0.0 || reader.header(0)?.get(Key::SCTRH) == 1.0;
        let samples = reader.read(0..info.traces)?.into_iter().collect();
        Ok(Self::new(samples, info.dt, stated.then_some(info.delay)))
    }

    /// Writes SEG-Y, SU or NPY by the extension, and text for any other. Text has times in seconds
    /// and amplitudes. An NPY holds the amplitudes alone, padded with zeros so that time zero is the
    /// middle sample.
    ///
    /// # Errors
    /// If the output is refused, or its format cannot hold the interval or the start.
    pub fn write(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        let Ok(output) = Output::file(path) else { return self.write_text(path, overwrite) };
        let (mut header, mut samples) = (TraceHeader::default(), self.samples.clone());
        for key in [Key::TRACL, Key::TRID] {
            header.set(key, 1.0)?;
        }
        if output.format == Format::Npy {
            let origin = self.origin().filter(|at| (0.0..samples.len() as f64).contains(at));
            if let Some(before) = origin.map(|at| at as usize) {
                let after = samples.len() - 1 - before;
                samples.splice(0..0, vec![0.0; after.saturating_sub(before)]);
                samples.resize(2 * before.max(after) + 1, 0.0);
            }
        } else if let Some(start) = self.start {
            let whole = |divisor: &f64| {
                (start * 1e3 * divisor - (start * 1e3 * divisor).round()).abs() < 1e-6
            };
            let divisor = [1.0, 10.0, 100.0].into_iter().find(whole).unwrap_or(1000.0);
            header.set(Key::DELRT, start * 1e3 * divisor)?;
            header.set(Key::SCTRH, if divisor == 1.0 { 1.0 } else { -divisor })?;
        }
        let mut writer = Writer::create(&output.overwrite(overwrite), &[samples.len()], self.dt)?;
        writer.write(&header, &samples)?;
        writer.finish()
    }

    fn write_text(&self, path: &Path, overwrite: bool) -> Result<()> {
        let line = |(index, value): (usize, &f32)| match self.dt {
            Some(dt) => format!("{:.9} {value:e}\n", self.start.unwrap_or(0.0) + index as f64 * dt),
            None => format!("{value:e}\n"),
        };
        let title = if self.dt.is_some() { "# time (s), amplitude\n" } else { "# amplitude\n" };
        let rows: String = self.samples.iter().enumerate().map(line).collect();
        let mut file = PendingFile::create(path, overwrite)?;
        (file.write_all([title, &rows].concat().as_bytes()))
            .map_err(Error::io("write", &path.display().to_string()))?;
        file.commit()
    }
}
