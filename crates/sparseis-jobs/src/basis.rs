//! What a job's work needs to know of the whole survey.

use std::ops::Range;
use std::path::Path;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use sparseis_io::{ReadOptions, Reader, Shelf};

use crate::error::Result;
use crate::well::Site;

/// Every process that prepares a job from the same basis comes to the same settings.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Basis {
    /// Traces from all over the survey, if the job asks for any, and their shape.
    sample: (Vec<f32>, [usize; 2]),
    pub(crate) dt: Option<f64>,
    /// The samples from which estimates are made, if not from all.
    pub(crate) window: Option<Range<usize>>,
    pub(crate) well: Option<Site>,
    #[serde(skip)]
    pub(crate) files: Files,
}

impl Basis {
    pub(crate) fn new(dt: Option<f64>, files: Files) -> Self {
        Self { dt, files, ..Self::default() }
    }

    pub(crate) fn set_sample(&mut self, traces: &Array2<f32>) {
        self.sample = (traces.iter().copied().collect(), traces.dim().into());
    }

    pub(crate) fn sample(&self) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape(self.sample.1, &self.sample.0).expect("it is their shape")
    }
}

/// Opens a run's files of traces: on a cluster through its shelf, so that each is examined once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files(pub(crate) Option<Shelf>);

impl Files {
    /// Each file of a run has a `role` of its own.
    pub(crate) fn open(&self, role: &str, path: &Path, options: &ReadOptions) -> Result<Reader> {
        Ok(match &self.0 {
            Some(shelf) => shelf.reader(role, path, options)?,
            None => Reader::open(path, options)?,
        })
    }
}
