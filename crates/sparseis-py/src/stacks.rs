//! The keywords that the jobs on stacks share, and those of impedance.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use numpy::PyReadonlyArrayDyn;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_deconv::Wavelet;
use sparseis_jobs::{Background, Impedance, Well, WellPlace};

use crate::failure::{Failure, Result};
use crate::options::Keywords;

/// A wavelet from its samples; or its file, and the sample at time zero counting from 1.
type Known = (Option<Wavelet>, Option<PathBuf>, Option<NonZeroUsize>);

pub(crate) fn wavelet(keywords: &Keywords) -> Result<Known> {
    let origin: Option<usize> = keywords.take("wavelet_origin")?;
    let placed = |samples: Vec<f32>| match origin {
        Some(origin) => Wavelet::new(&samples, origin),
        None => Wavelet::with_likely_origin(&samples),
    };
    let wavelet = keywords.take("wavelet")?.map(placed).transpose()?;
    let number = origin.map(|index| NonZeroUsize::MIN.saturating_add(index));
    Ok((wavelet, keywords.take("wavelet_file")?, number))
}

pub(crate) fn well(keywords: &Keywords) -> Result<Option<Well>> {
    let Some(fields) = keywords.take::<Bound<PyDict>>("well")? else { return Ok(None) };
    let fields = Keywords::new(&fields)?;
    let at = fields.take::<Vec<(String, f64)>>("at")?;
    let place = match (fields.take::<usize>("trace")?.map(NonZeroUsize::new), at) {
        (Some(Some(number)), None) => WellPlace::Trace(number),
        (None, Some(at)) if !at.is_empty() && at.iter().all(|(_, value)| value.is_finite()) => {
            let parsed = at.iter().map(|(key, value)| key.parse().map(|key| (key, *value)));
            WellPlace::Keys(parsed.collect::<std::result::Result<_, _>>()?)
        }
        _ => {
            let reason = "a well needs either its `trace`, counting from 1, or header values `at`";
            return Err(Failure::Value(reason.into()));
        }
    };
    let mut well = Well::new(fields.require("log")?, place, fields.require("band")?);
    let options = &mut well.options;
    (options.checkshots, options.known_time) = (fields.take("checkshots")?, fields.take("time")?);
    (options.sonic, options.density) = (fields.take("sonic")?, fields.take("density")?);
    options.window = fields.take("window")?;
    fields.finish()?;
    Ok(Some(well))
}

pub(crate) fn impedance(keywords: &Keywords) -> Result<Impedance> {
    let mut job = Impedance::default();
    let options = &mut job.options;
    (options.wavelet, job.wavelet, job.wavelet_origin) = wavelet(keywords)?;
    options.noise = keywords.take("noise")?;
    options.weight = keywords.take("weight")?.unwrap_or(options.weight);
    options.continuity = keywords.take("continuity")?.unwrap_or(options.continuity);
    let array = keywords.take::<PyReadonlyArrayDyn<f32>>("background")?;
    let array = array.map(|values| Background::Array(values.as_array().to_owned().into()));
    job.background = keywords.take("background_file")?.map(Background::File).or(array);
    job.well = well(keywords)?;
    Ok(job)
}
