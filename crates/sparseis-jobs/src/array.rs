//! Jobs on arrays.

use ndarray::{ArrayD, ArrayRef, Dimension};
use sparseis_io::{Outputs, Reader, SurveyOptions};

use crate::error::Result;
use crate::job::Job;
use crate::observer::Observer;
use crate::report::Report;
use crate::run::Run;

/// What [`run_array`] cannot learn from the array.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// The sample interval in seconds.
    pub dt: Option<f64>,
    /// For each spatial axis, the positions of its traces, or none if they are even.
    pub positions: Vec<Vec<f64>>,
    /// Whether a side output may replace an existing file.
    pub overwrite: bool,
}

sparseis_core::setters!(ArrayOptions {
    with_dt(dt: f64),
    with_positions(positions: Vec<Vec<f64>>),
    with_overwrite(overwrite: bool),
});

/// Runs a job on an array with time last, as if it were an NPY file. It gives the result, followed
/// by a [`Residual::Array`](crate::Residual::Array) if that was asked for.
///
/// # Errors
/// As for [`Run::new`] and [`Run::complete`].
pub fn run_array<D: Dimension>(
    job: &Job,
    data: &ArrayRef<f32, D>,
    options: &ArrayOptions,
    observer: &dyn Observer,
) -> Result<(Vec<ArrayD<f32>>, Report)> {
    let mut arrangement = SurveyOptions::default();
    arrangement.positions.clone_from(&options.positions);
    let (reader, mut names) =
        (Reader::from_array(data, options.dt)?, Outputs::new(options.overwrite));
    Run::open(job, reader, &arrangement, None, &mut names, observer)?.compute(observer)
}
