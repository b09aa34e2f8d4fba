//! The operators, made by name.

use std::any::Any;

use numpy::{Element, IntoPyArray, PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::Real;
use sparseis_operators::{
    Attenuation, Blending, ConstantQ, Convolution, Curvelet, CurveletOptions, Finest, Fourier,
    FrequencyRadon, HyperbolicRadon, RadonTime, Restriction, Windows,
};

use crate::failure::{Failure, Result};
use crate::matrix::{Matrix, Shapes, combine, flat, multiply};
use crate::options::Keywords;
use crate::pool::detached;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Operator {
    /// A [`Matrix`] of `f32` or `f64`.
    matrix: Box<dyn Any + Send + Sync>,
    shapes: Shapes,
}

#[pymethods]
impl Operator {
    /// With `parts` among the settings, it is their combination, and has the `shapes` given there.
    #[new]
    fn new(name: &str, single: bool, settings: &Bound<PyDict>) -> Result<Self> {
        let settings = &Keywords::new(settings)?;
        if single { Self::of::<f32>(name, settings) } else { Self::of::<f64>(name, settings) }
    }

    fn shapes(&self) -> Shapes {
        self.shapes.clone()
    }

    fn apply<'py>(&self, input: &Bound<'py, PyAny>, adjoint: bool) -> PyResult<Bound<'py, PyAny>> {
        match self.matrix::<f32>() {
            Ok(matrix) => apply(matrix, input, adjoint),
            Err(_) => apply(self.matrix::<f64>()?, input, adjoint),
        }
    }
}

impl Operator {
    fn of<R: Real>(name: &str, settings: &Keywords) -> Result<Self> {
        let (matrix, shapes) = match settings.take::<Vec<Py<Self>>>("parts")? {
            None => build::<R>(name, settings)?,
            Some(parts) => {
                let parts = parts.iter().map(|part| part.get().matrix::<R>().cloned());
                let parts = parts.collect::<PyResult<Vec<_>>>()?;
                let factor = settings.take("factor")?.unwrap_or(1.0);
                (combine(name, &parts, factor)?, settings.require("shapes")?)
            }
        };
        Ok(Self { matrix: Box::new(matrix), shapes })
    }

    fn matrix<R: Real>(&self) -> PyResult<&Matrix<R>> {
        self.matrix.downcast_ref().ok_or_else(|| PyTypeError::new_err("the precisions differ"))
    }
}

fn apply<'py, R: Real + Element>(
    matrix: &Matrix<R>,
    input: &Bound<'py, PyAny>,
    adjoint: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, array) = (input.py(), input.extract::<PyReadonlyArray1<R>>()?);
    let entries = array.as_slice()?;
    Ok(detached(py, || multiply(matrix, entries, adjoint))??.into_pyarray(py).into_any())
}

fn build<R: Real>(name: &str, settings: &Keywords) -> Result<(Matrix<R>, Shapes)> {
    let sizes = |name| settings.require::<Vec<usize>>(name);
    let numbers = |name| settings.require::<Vec<f64>>(name);
    Ok(match name {
        "curvelet" => {
            let mut options = CurveletOptions::default();
            options.scales = settings.take("scales")?;
            options.angles = settings.take("angles")?.unwrap_or(options.angles);
            options.finest = settings.choice::<Finest>("finest")?.unwrap_or(options.finest);
            flat(Curvelet::<R>::new(&sizes("shape")?, &options)?)
        }
        "fourier" => flat(Fourier::<R>::padded(&sizes("shape")?, &sizes("lengths")?)?),
        "windows" => {
            flat(Windows::<R>::new(&sizes("shape")?, &sizes("window")?, &sizes("overlap")?)?)
        }
        "restriction" => {
            let live: PyReadonlyArrayDyn<bool> = settings.require("live")?;
            flat(Restriction::<R>::new(&live.as_array(), settings.require("samples")?)?)
        }
        "blending" => {
            let times: PyReadonlyArrayDyn<f64> = settings.require("times")?;
            let (samples, dt) = (settings.require("samples")?, settings.require("dt")?);
            flat(Blending::<R>::new(&times.as_array(), samples, dt)?)
        }
        "constant-q" => {
            let wavelet: Vec<R> = numbers("wavelet")?.into_iter().map(R::of).collect();
            let (q, reference) = (settings.require("q")?, settings.require("reference")?);
            let law = Attenuation::new(q, reference, settings.require("start")?);
            flat(ConstantQ::new(&sizes("shape")?, &wavelet, settings.require("origin")?, law)?)
        }
        "convolution" => {
            let wavelet: Vec<R> = numbers("wavelet")?.into_iter().map(R::of).collect();
            flat(Convolution::new(&sizes("shape")?, &wavelet, settings.require("origin")?)?)
        }
        _ => {
            let mut time = RadonTime::new(settings.require("samples")?, settings.require("dt")?);
            if let Some([low, high]) = settings.take::<[f64; 2]>("band")? {
                time = time.with_band(low, high);
            }
            let (offsets, slownesses) = (numbers("offsets")?, numbers("slownesses")?);
            match &*settings.require::<String>("kind")? {
                "linear" => {
                    flat(FrequencyRadon::<R>::linear(&offsets, &slownesses, time)?.into_tau_p())
                }
                "parabolic" => {
                    flat(FrequencyRadon::<R>::parabolic(&offsets, &slownesses, time)?.into_tau_p())
                }
                "hyperbolic" => flat(HyperbolicRadon::<R>::new(&offsets, &slownesses, time)?),
                kind => {
                    let message =
                        format!("invalid kind: {kind:?} is none of linear, parabolic, hyperbolic");
                    return Err(Failure::Value(message));
                }
            }
        }
    })
}
