//! One short trace, such as a wavelet or a reflectivity log.

use std::path::Path;

use super::sampling::{Sampled, sampled};
use super::table::Table;
use super::{labels, petrel, text};
use crate::error::{Error, Result};
use crate::{Format, Key, Output, PendingFile, ReadOptions, Reader, TraceHeader, Writer};

/// One evenly sampled trace, such as a wavelet or a reflectivity log.
///
/// ```
/// use sparseis_io::Series;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("wavelet.csv");
/// std::fs::write(&path, "time (ms);amplitude\r\n-2;-0,5\r\n0;1\r\n2;-0,5\r\n")?;
/// let wavelet = Series::read(&path)?;
/// assert_eq!(wavelet, Series::new(vec![-0.5, 1.0, -0.5], Some(0.002), Some(-0.002)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The amplitudes.
    pub samples: Vec<f32>,
    /// The sample interval in seconds, if the file states it.
    pub dt: Option<f64>,
    /// The time of the first sample in seconds, if the file states it. A recording delay of zero
    /// counts as not stated.
    pub start: Option<f64>,
    /// What had to be assumed in reading.
    pub warnings: Vec<String>,
}

impl Series {
    /// A series with no warnings.
    pub fn new(samples: Vec<f32>, dt: Option<f64>, start: Option<f64>) -> Self {
        Self { samples, dt, start, warnings: Vec::new() }
    }

    /// Reads one trace of SEG-Y, SU or NPY, a text or NPY table of amplitudes or of times and
    /// amplitudes, or a wavelet of Petrel. The format is detected from the content.
    ///
    /// A first row that is damaged, a number that may be a title, and points or commas that may
    /// mark thousands each give a warning.
    ///
    /// # Errors
    /// If the file is over 64 MiB, holds more than one trace, has a line that is not a number, or
    /// has uneven times.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let bytes = text::read_bytes(path.as_ref())?;
        let Some(text) = text::decode(&bytes) else { return Self::of_traces(&bytes, &name) };
        let read = match petrel::wavelet(&text) {
            Some(read) => read,
            None if text::is_las(&text) => {
                Err("it is a LAS file of well logs, not one series".into())
            }
            None => labels::parse(&text, sampled),
        };
        read.map(Self::of_sampled).map_err(|reason| Error::malformed(&name, reason))
    }

    pub(super) fn of_traces(bytes: &[u8], name: &str) -> Result<Self> {
        let malformed = |reason| Error::malformed(name, reason);
        let reader = Reader::from_stream(bytes, name, &ReadOptions::default())
            .map_err(|error| text::flaw(bytes).map_or(error, malformed))?;
        let (info, traces) = (reader.info(), reader.read(0..reader.info().traces)?);
        if info.traces == 1 {
            let start = (info.delay != 0.0).then_some(info.delay);
            let warnings = reader.warnings().to_vec();
            Ok(Self { warnings, ..Self::new(traces.into_iter().collect(), info.dt, start) })
        } else if info.format == Format::Npy && info.samples <= 2 {
            let values = traces.iter().map(|&value| value.into()).collect();
            sampled(Table::of_values(values, info.samples)).map(Self::of_sampled).map_err(malformed)
        } else {
            Err(malformed(format!("it holds {} traces, and one is needed", info.traces)))
        }
    }

    pub(super) fn of_sampled(Sampled { samples, timing, warnings }: Sampled) -> Self {
        let (dt, start) = timing.unzip();
        Self { samples, dt, start, warnings }
    }

    /// Writes SEG-Y, SU or NPY by the extension, or text for `.txt` and `.csv`. All but NPY keep
    /// the interval and the start.
    ///
    /// # Errors
    /// If the extension is none of those, the file exists and `overwrite` is false, or the format
    /// needs an interval and there is none.
    pub fn write(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        if let Some(separator) = text_separator(path) {
            return PendingFile::create(path, overwrite)?.save(self.to_text(separator).as_bytes());
        }
        let mut header = TraceHeader::default();
        let delay = 1e3 * self.start.unwrap_or(0.0);
        let is_whole = |divisor: &f64| (delay * divisor - (delay * divisor).round()).abs() < 1e-6;
        let divisor = [1.0, 10.0, 100.0].into_iter().find(is_whole).unwrap_or(100.0);
        header.set(Key::DELRT, (delay * divisor).round())?;
        header.set(Key::SCTRH, if divisor > 1.0 { -divisor } else { 0.0 })?;
        let output = Output::new(Some(path.into()), binary_format(path)?).with_overwrite(overwrite);
        let mut writer = Writer::create(&output, &[self.samples.len()], self.dt)?;
        writer.write(&header, &self.samples)?;
        writer.finish()
    }

    /// Refuses now the name that [`Series::write`] would refuse later.
    ///
    /// # Errors
    /// If the extension is unknown, or the file cannot be created.
    pub fn check_name(path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        if text_separator(path.as_ref()).is_none() {
            binary_format(path.as_ref())?;
        }
        PendingFile::create(path, overwrite).map(drop)
    }

    fn to_text(&self, separator: char) -> String {
        let Some(dt) = self.dt else {
            return self.samples.iter().map(|value| format!("{value:e}\n")).collect();
        };
        let row = |(index, value): (usize, &f32)| {
            let time = self.start.unwrap_or(0.0) + index as f64 * dt;
            format!("{}{separator}{value:e}\n", (time * 1e12).round() / 1e12)
        };
        let rows: String = self.samples.iter().enumerate().map(row).collect();
        format!("{}time_s{separator}amplitude\n{rows}", if separator == ',' { "" } else { "# " })
    }
}

fn text_separator(path: &Path) -> Option<char> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "txt" => Some(' '),
        "csv" => Some(','),
        _ => None,
    }
}

fn binary_format(path: &Path) -> Result<Format> {
    let reason = format!("{} must end in .txt, .csv, .npy, .su, .sgy or .segy", path.display());
    Format::from_extension(path).map_err(|_| Error::invalid("output name", reason))
}
