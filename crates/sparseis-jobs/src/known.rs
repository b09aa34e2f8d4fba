//! A known wavelet, from its file to the data's sample interval.

use std::{fmt, num::NonZeroUsize, path::PathBuf, sync::OnceLock};

use sparseis_deconv::Wavelet;
use sparseis_io::Series;

use crate::error::{Error, Result};
use crate::job::{Opening, warn_of};
use crate::observer::Observer;

pub(crate) struct KnownWavelet {
    path: PathBuf,
    origin: Option<NonZeroUsize>,
    /// The file may be a pipe, so it is read only once.
    series: OnceLock<Series>,
}

/// The same before and after the file is read.
impl fmt::Debug for KnownWavelet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("KnownWavelet").field(&self.path).field(&self.origin).finish()
    }
}

impl KnownWavelet {
    pub(crate) fn new(path: PathBuf, origin: Option<NonZeroUsize>) -> Self {
        Self { path, origin, series: OnceLock::new() }
    }

    /// Reads the file, and warns of what had to be assumed.
    pub(crate) fn check(&self, opening: &mut Opening) -> Result<()> {
        let series = self.series()?;
        warn_of(&mut opening.warnings, &self.path, &series.warnings);
        if series.dt.is_some() && opening.survey.reader().info().dt.is_none() {
            opening.warnings.push(format!(
                "the data states no sample interval, and is taken to have that of {}; give --dt",
                self.path.display()
            ));
        }
        Ok(())
    }

    pub(crate) fn at_interval(&self, dt: Option<f64>, observer: &dyn Observer) -> Result<Wavelet> {
        let (series, name) = (self.series()?, self.path.display());
        let wavelet = self.with_origin(series, observer).map_err(|error| error.within(&name))?;
        match series.dt.zip(dt) {
            Some((from, to)) if (from / to - 1.0).abs() > 1e-3 => {
                let resampled =
                    wavelet.resampled(from, to).map_err(|e| Error::from(e).within(&name))?;
                let [from, to] = [from, to].map(|dt| (1000.0 * dt) as f32);
                observer.note(&format!("{name}: resampled from {from} ms to the data's {to} ms"));
                Ok(resampled)
            }
            _ => Ok(wavelet),
        }
    }

    fn series(&self) -> Result<&Series> {
        match self.series.get() {
            Some(series) => Ok(series),
            None => Ok(Series::read(&self.path).map(|read| self.series.get_or_init(|| read))?),
        }
    }

    fn with_origin(&self, series: &Series, observer: &dyn Observer) -> Result<Wavelet> {
        let len = series.samples.len();
        if let Some(number) = self.origin.filter(|number| number.get() > len) {
            return Err(Error::Invalid(format!(
                "--wavelet-origin {number} is past its {len} samples"
            )));
        }
        // Many programs count a wavelet's times from 0 wherever its time zero is.
        let stated = series.start.zip(series.dt).map(|(start, dt)| (-start / dt).round() as usize);
        let stated = stated.filter(|index| (1..len).contains(index));
        if let Some(origin) = self.origin.map(|number| number.get() - 1).or(stated) {
            return Ok(Wavelet::new(&series.samples, origin)?);
        }
        let wavelet = Wavelet::with_likely_origin(&series.samples)?;
        observer.note(&format!(
            "{}: taking sample {} of {} as time zero; --wavelet-origin changes that",
            self.path.display(),
            wavelet.origin() + 1,
            wavelet.samples().len()
        ));
        Ok(wavelet)
    }
}
