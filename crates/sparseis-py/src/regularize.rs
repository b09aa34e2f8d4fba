//! Regularizing from its keywords, and on an array.

use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::Result;
use crate::options::Keywords;
use crate::running::watched;

type Stations = Vec<[f64; 4]>;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Regularize {
    pub(crate) job: sparseis_jobs::Regularize,
    pub(crate) threads: Option<usize>,
}

#[pymethods]
impl Regularize {
    #[new]
    pub(crate) fn new(options: &Bound<PyDict>) -> Result<Self> {
        let (keywords, mut job) = (Keywords::new(options)?, sparseis_jobs::Regularize::default());
        job.bin = keywords.take("bin")?.unwrap_or_default();
        job.offset_bin = keywords.take("offset_bin")?.unwrap_or_default();
        job.sectors = keywords.take("sectors")?;
        job.azimuth = keywords.take("azimuth")?;
        job.origin = keywords.take("origin")?;
        job.like = keywords.take("like")?;
        job.velocity = keywords.take("velocity")?;
        job.velocities = keywords.take("velocities")?.unwrap_or_default();
        job.keep_input = keywords.take("keep_input")?.unwrap_or_default();
        job.validate = keywords.take("validate")?.unwrap_or_default();
        let threads = keywords.take("threads")?;
        keywords.finish()?;
        Ok(Self { job, threads })
    }

    /// Gives the traces, their stations, and the report.
    fn run_array<'py>(
        &self,
        data: PyReadonlyArray2<'py, f32>,
        dt: Option<f64>,
        stations: Stations,
        places: Option<Stations>,
        progress: Option<Py<PyAny>>,
    ) -> Result<(Bound<'py, PyArray2<f32>>, Stations, String)> {
        let (view, places) = (data.as_array(), places.as_deref());
        let (made, report) = watched(data.py(), self.threads, progress, |observer| {
            let run = sparseis_jobs::RegularizeRun::of_array(
                &self.job, &view, dt, &stations, places, observer,
            );
            Ok(run?.to_array(observer)?)
        })?;
        Ok((made.data.into_pyarray(data.py()), made.stations, serde_json::to_string(&report)?))
    }
}
