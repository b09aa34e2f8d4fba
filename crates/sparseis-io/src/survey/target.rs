//! Where each trace of a survey goes in an output.

use ndarray::ArrayD;

use super::Survey;
use crate::{Format, Output, TraceHeader, Writer, error::Result, file::Samples};

#[derive(Debug)]
enum Destination {
    File(Box<Writer>),
    Array(ArrayD<f32>),
    /// Another process writes it, but its traces bear on those of a later output.
    Elsewhere,
}

/// An output: a list of traces, or an array with a place for every cell.
#[derive(Debug)]
pub(super) struct Target {
    destination: Destination,
    /// Whether traces are placed by their cell.
    pub(super) gridded: bool,
    /// Whether it has headers to flag a dead trace with.
    pub(super) has_headers: bool,
}

impl Target {
    /// A file that holds `traces` traces, unless it is an NPY in the shape of the grid.
    pub(super) fn file(survey: &Survey, output: &Output, traces: usize) -> Result<Self> {
        let destination = Destination::File(Box::new(Self::writer(survey, output, traces)?));
        Ok(Self { destination, ..Self::elsewhere(survey, output) })
    }

    pub(super) fn writer(survey: &Survey, output: &Output, traces: usize) -> Result<Writer> {
        let grid = grid_shape(survey).filter(|_| output.format == Format::Npy);
        let shape = grid.unwrap_or(vec![traces, survey.reader.info().samples]);
        let ensembles = survey.ensembles.filter(|_| traces > survey.reader.info().traces);
        Writer::like(&survey.reader, output, &shape, ensembles)
    }

    pub(super) fn elsewhere(survey: &Survey, output: &Output) -> Self {
        let has_headers = output.format != Format::Npy;
        let gridded = !has_headers && grid_shape(survey).is_some();
        Self { destination: Destination::Elsewhere, gridded, has_headers }
    }

    pub(super) fn array(survey: &Survey) -> Self {
        let grid = grid_shape(survey);
        let gridded = grid.is_some();
        let shape = grid.unwrap_or(vec![survey.traces_out(), survey.reader.info().samples]);
        Self { destination: Destination::Array(ArrayD::zeros(shape)), gridded, has_headers: false }
    }

    /// Whether the trace at this position is written here.
    pub(super) fn wants(&self, position: usize) -> bool {
        match &self.destination {
            Destination::File(writer) => writer.wanted().contains(&position),
            Destination::Array(_) => true,
            Destination::Elsewhere => false,
        }
    }

    pub(super) fn put(
        &mut self,
        position: usize,
        header: &TraceHeader,
        samples: Samples,
    ) -> Result<()> {
        match &mut self.destination {
            Destination::File(writer) if writer.wanted().contains(&position) => {
                return writer.put(position, header, samples);
            }
            Destination::File(_) | Destination::Elsewhere => {}
            Destination::Array(array) => {
                let len = array.shape()[array.ndim() - 1];
                let out =
                    &mut array.as_slice_mut().expect("standard layout")[position * len..][..len];
                match samples {
                    Samples::Values(values) => out.copy_from_slice(values),
                    Samples::Stored(bytes, from) => {
                        from.sample_type.decode(from.byte_order, bytes, out)
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        match &mut self.destination {
            Destination::File(writer) => writer.flush(),
            _ => Ok(()),
        }
    }

    pub(super) fn finish(self) -> Result<Option<ArrayD<f32>>> {
        match self.destination {
            Destination::File(writer) => writer.finish().map(|()| None),
            Destination::Array(array) => Ok(Some(array)),
            Destination::Elsewhere => Ok(None),
        }
    }
}

/// The shape of the survey as one array, if the input is an array or the axes were named, and the
/// gathers are alike.
fn grid_shape(survey: &Survey) -> Option<Vec<usize>> {
    let (info, geometry, grids) = (survey.reader.info(), &survey.geometry, &survey.grids);
    let named = !geometry.detected && !geometry.axes.is_empty();
    let own_shape =
        info.format == Format::Npy && info.shape.len() > 1 && geometry.gather.is_empty();
    let alike = grids.iter().all(|grid| grid.shape == grids[0].shape);
    let gathers = (!geometry.gather.is_empty()).then_some(grids.len());
    let shape: Vec<usize> =
        gathers.into_iter().chain(grids[0].shape.0.iter().copied()).chain([info.samples]).collect();
    ((named || own_shape) && alike && shape.len() <= 5).then_some(shape)
}
