//! Python's functions as operators and maps.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sparseis_core::FnOperator;
use sparseis_prox::Prox;

use crate::failure::Result;
use crate::matrix::{Matrix, Number, Space};
use crate::options::Keywords;
use crate::pool::attached;

/// A function from a flat real array, and any weight, to another.
#[derive(FromPyObject)]
pub(crate) struct Function(Py<PyAny>);

impl Function {
    fn write<R: Number>(&self, input: &[R], weight: Option<f64>, output: &mut [R]) {
        attached(|py| {
            let input = PyArray1::from_slice(py, input);
            let result = match weight {
                Some(weight) => self.0.bind(py).call1((input, weight)),
                None => self.0.bind(py).call1((input,)),
            };
            let result: PyReadonlyArray1<R> = result?.extract()?;
            let (found, needed) = (result.as_slice()?, output.len());
            if found.len() != needed {
                let message = format!("a result has {} numbers, not {needed}", found.len());
                return Err(PyValueError::new_err(message));
            }
            output.copy_from_slice(found);
            Ok(())
        });
    }
}

impl<R: Number> Prox<R> for Function {
    fn apply_with(&self, x: &mut [R], weight: f64, scratch: &mut [R]) {
        let input = &mut scratch[..x.len()];
        input.copy_from_slice(x);
        self.write(input, Some(weight), x);
    }

    fn scratch_len(&self, len: usize) -> usize {
        len
    }
}

pub(crate) fn operator<R: Number>(settings: &Keywords) -> Result<Matrix<R>> {
    let (forward, adjoint): (Function, Function) = settings.require("functions")?;
    let (domain, range): (Space, Space) = settings.require("spaces")?;
    let operator = FnOperator::new(
        &domain.shape::<R>(),
        &range.shape::<R>(),
        move |x: &[R], y: &mut [R]| forward.write(x, None, y),
        move |y, x| adjoint.write(y, None, x),
    )?;
    Ok(Matrix::between::<R, R>(Arc::new(operator), domain, range))
}
