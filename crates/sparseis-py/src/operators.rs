//! An operator in either precision.

use std::any::Any;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::require::same_shape;

use crate::combinations::combine;
use crate::constructors::construct;
use crate::failure::Result;
use crate::matrix::{Matrix, Number, Space};
use crate::memory;
use crate::options::Keywords;
use crate::pool::detached;

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Operator {
    /// A [`Matrix`] of `f32` or `f64`.
    matrix: Box<dyn Any + Send + Sync>,
    /// The domain and the range.
    #[pyo3(get)]
    spaces: (Space, Space),
    /// What only this kind of operator can tell.
    #[pyo3(get)]
    facts: Py<PyDict>,
}

#[pymethods]
impl Operator {
    /// With `parts` among the settings, it is their combination.
    #[new]
    fn new(name: &str, single: bool, settings: &Bound<PyDict>) -> Result<Self> {
        if single { Self::of::<f32>(name, settings) } else { Self::of::<f64>(name, settings) }
    }

    fn apply<'py>(&self, input: &Bound<'py, PyAny>, adjoint: bool) -> Result<Bound<'py, PyAny>> {
        match self.matrix::<f32>() {
            Ok(matrix) => apply(matrix, input, adjoint),
            Err(_) => apply(self.matrix::<f64>()?, input, adjoint),
        }
    }
}

impl Operator {
    fn of<R: Number>(name: &str, settings: &Bound<PyDict>) -> Result<Self> {
        let (facts, settings) = (PyDict::new(settings.py()), &Keywords::new(settings)?);
        let matrix = match settings.take::<Vec<Py<Self>>>("parts")? {
            None => construct::<R>(name, settings, &facts)?,
            Some(parts) => {
                let parts = parts.iter().map(|part| part.get().matrix::<R>().cloned());
                combine(name, &parts.collect::<PyResult<Vec<_>>>()?, settings)?
            }
        };
        memory::require("operator", matrix.footprint())?;
        let spaces = (matrix.domain.clone(), matrix.range.clone());
        Ok(Self { matrix: Box::new(matrix), spaces, facts: facts.unbind() })
    }

    pub(crate) fn matrix<R: Number>(&self) -> PyResult<&Matrix<R>> {
        self.matrix.downcast_ref().ok_or_else(|| PyTypeError::new_err("the precisions differ"))
    }
}

fn apply<'py, R: Number>(
    matrix: &Matrix<R>,
    input: &Bound<'py, PyAny>,
    adjoint: bool,
) -> Result<Bound<'py, PyAny>> {
    let (py, flat) = (input.py(), &matrix.flat);
    let array = input.extract::<PyReadonlyArray1<R>>()?;
    let input = array.as_slice().map_err(PyErr::from)?;
    let lens = (flat.domain_len(), flat.range_len());
    let (from, to) = if adjoint { (lens.1, lens.0) } else { lens };
    same_shape("the input", &[from], &[input.len()])?;
    let output = detached(py, || {
        let (mut output, mut scratch) = (vec![R::zero(); to], vec![R::zero(); flat.scratch_len()]);
        if adjoint {
            flat.adjoint_into(input, &mut output, &mut scratch);
        } else {
            flat.forward_into(input, &mut output, &mut scratch);
        }
        output
    })?;
    Ok(output.into_pyarray(py).into_any())
}
