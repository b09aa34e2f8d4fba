//! Whole files in and out of arrays.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use numpy::{IntoPyArray, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_io::{Output, ReadOptions, Reader};

use crate::failure::Result;
use crate::options::Keywords;
use crate::pool::detached;

pub(crate) fn read_options(overrides: &Bound<PyDict>) -> Result<ReadOptions> {
    let keywords = Keywords::new(overrides)?;
    let mut options = ReadOptions::default();
    options.format = keywords.choice("format")?;
    options.byte_order = keywords.choice("byte_order")?;
    options.sample_type = keywords.choice("sample_type")?;
    options.text_encoding = keywords.choice("text_encoding")?;
    options.samples = keywords.take("samples")?;
    options.dt = keywords.take("dt")?;
    options.keep_whole_traces = keywords.take("keep_whole_traces")?.unwrap_or_default();
    keywords.finish()?;
    Ok(options)
}

fn open(path: &Path, overrides: &Bound<PyDict>) -> Result<Reader> {
    let options = read_options(overrides)?;
    Ok(overrides.py().detach(|| Reader::open(path, &options))?)
}

/// Header keys or kill rules.
pub(crate) fn parsed<T: FromStr<Err = sparseis_io::Error>>(texts: &[String]) -> Result<Vec<T>> {
    texts.iter().map(|text| Ok(text.parse()?)).collect()
}

#[pyfunction]
pub(crate) fn info(path: PathBuf, overrides: &Bound<PyDict>) -> Result<(String, Vec<String>)> {
    let reader = open(&path, overrides)?;
    Ok((serde_json::to_string(reader.info())?, reader.warnings().to_vec()))
}

#[pyfunction]
pub(crate) fn read<'py>(
    path: PathBuf,
    overrides: &Bound<'py, PyDict>,
) -> Result<Bound<'py, PyArrayDyn<f32>>> {
    let reader = open(&path, overrides)?;
    Ok(detached(overrides.py(), || reader.read_all())??.into_pyarray(overrides.py()))
}

#[pyfunction]
pub(crate) fn headers(
    path: PathBuf,
    names: Vec<String>,
    overrides: &Bound<PyDict>,
) -> Result<Vec<Vec<f64>>> {
    let (reader, keys) = (open(&path, overrides)?, parsed(&names)?);
    Ok(overrides.py().detach(|| reader.values(&keys, 0..reader.info().traces))?)
}

#[pyfunction]
pub(crate) fn write(
    path: PathBuf,
    data: PyReadonlyArrayDyn<f32>,
    dt: Option<f64>,
    force: bool,
) -> Result<()> {
    let (output, view) = (Output::file(path)?.with_overwrite(force), data.as_array());
    Ok(data.py().detach(|| sparseis_io::write_array(&output, &view, dt))?)
}
