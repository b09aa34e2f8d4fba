//! The background of each block: from a file, an array or a well.

use std::path::PathBuf;
use std::sync::Arc;

use ndarray::{ArrayD, aview1};
use sparseis_io::{Block, Format, ReadOptions, Reader, Survey};

use crate::basis::Files;
use crate::error::{Error, Result};

/// The traces whose header keys are compared with the data's.
const COMPARED: usize = 4096;

/// A smooth impedance, with a trace for each of the data's and in the same order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Background {
    /// SEG-Y, SU or NPY.
    File(PathBuf),
    /// With time last.
    Array(Arc<ArrayD<f32>>),
}

#[derive(Debug)]
pub(super) struct Volume {
    name: String,
    reader: Reader,
}

impl Volume {
    pub(super) fn open(background: &Background, files: &Files) -> Result<Self> {
        let (name, reader) = match background {
            Background::File(path) => (
                format!("the background {}", path.display()),
                files.open("background", path, &ReadOptions::default())?,
            ),
            Background::Array(values) => {
                let name = String::from("the background");
                (
                    name.clone(),
                    Reader::from_array(&**values, None).map_err(|e| Error::from(e).within(name))?,
                )
            }
        };
        Ok(Self { name, reader })
    }

    /// Refuses another shape or time axis, and warns of other header keys.
    pub(super) fn check(&self, survey: &Survey, warnings: &mut Vec<String>) -> Result<()> {
        let (name, own, data) = (&self.name, self.reader.info(), survey.reader().info());
        let arrays = [own, data].iter().filter(|info| info.format == Format::Npy).count();
        if (own.traces, own.samples) != (data.traces, data.samples) {
            return Err(Error::Invalid(format!(
                "{name} has another shape than the data: {} traces of {} samples, and not {} of {}",
                own.traces, own.samples, data.traces, data.samples
            )));
        } else if arrays == 2 && own.shape.len() == data.shape.len() && own.shape != data.shape {
            let (own, data) = (&own.shape, &data.shape);
            return Err(Error::Invalid(format!(
                "{name} has the shape {own:?}, and the data {data:?}"
            )));
        } else if arrays > 0 {
            return Ok(());
        }
        if let Some((a, b)) = own.dt.zip(data.dt)
            && ((a / b - 1.0).abs() > 1e-3 || (own.delay - data.delay).abs() > 0.5 * b)
        {
            return Err(Error::Invalid(format!(
                "{name} is sampled every {a} s from {} s, and the data every {b} s from {} s",
                own.delay, data.delay
            )));
        }
        let (keys, first) = (&survey.geometry().axes, 0..own.traces.min(COMPARED));
        if self.reader.values(keys, first.clone())? != survey.reader().values(keys, first)? {
            warnings.push(format!(
                "{name} has other header keys than the data; traces are paired in file order"
            ));
        }
        Ok(())
    }

    /// Its traces under the live ones of a block.
    pub(super) fn under(&self, block: &Block) -> Result<ArrayD<f32>> {
        let mut values = ArrayD::zeros(block.data.raw_dim());
        let cells = values.rows_mut().into_iter().zip(block.data.rows()).zip(&block.traces);
        for ((mut cell, data), trace) in cells {
            let Some(trace) = trace.filter(|_| data.iter().any(|&value| value != 0.0)) else {
                continue;
            };
            let (samples, _) = self.reader.read(trace..trace + 1)?.into_raw_vec_and_offset();
            if samples.len() != cell.len() {
                return Err(Error::Invalid(format!(
                    "{} has another shape than the data",
                    self.name
                )));
            } else if let Some(at) = samples.iter().position(|&value| value <= 0.0) {
                return Err(Error::Invalid(format!(
                    "{} must be positive, but sample {} of trace {} is {}",
                    self.name,
                    at + 1,
                    trace + 1,
                    samples[at]
                )));
            }
            cell.assign(&aview1(&samples));
        }
        Ok(values)
    }
}
