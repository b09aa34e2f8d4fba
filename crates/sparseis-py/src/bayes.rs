//! Sparse Bayesian learning, which returns more than the other solvers.

use bytemuck::cast_slice;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::num_complex::Complex;
use sparseis_core::{Error, LinearOperator, Scalar};
use sparseis_solvers::{Posterior, SparseBayesOptions, sparse_bayes_pooled};

use crate::failure::Result;
use crate::matrix::{Matrix, Number, Space, View};
use crate::operators::Operator;
use crate::options::Keywords;
use crate::pool::detached;
use crate::solvers::{Report, reported};
use crate::task::Task;

/// The flat arrays, in the order of the fields of Python's `Posterior`, and the report.
type Learned<'py> = ([Bound<'py, PyAny>; 5], Report);

#[pyfunction]
pub(crate) fn sparse_bayes<'py>(
    settings: &Bound<'py, PyDict>,
    single: bool,
) -> Result<Learned<'py>> {
    let (py, settings) = (settings.py(), Keywords::new(settings)?);
    if single { in_precision::<f32>(py, settings) } else { in_precision::<f64>(py, settings) }
}

fn in_precision<'py, R: Number>(py: Python<'py>, settings: Keywords) -> Result<Learned<'py>> {
    let task = Task::<R>::new(&settings)?;
    match task.operator.domain.is_complex() && task.operator.range.is_complex() {
        true => learn::<Complex<R>, R>(py, &task, settings),
        false => learn::<R, R>(py, &task, settings),
    }
}

fn learn<'py, T: Scalar<Real = R>, R: Number>(
    py: Python<'py>,
    task: &Task<R>,
    settings: Keywords,
) -> Result<Learned<'py>> {
    let mut options = SparseBayesOptions::default()
        .with_iterations(settings.require("iterations")?)
        .with_tolerance(settings.require("tolerance")?)
        .with_exponent(settings.require("exponent")?)
        .with_noise_exponent(settings.require("noise_exponent")?);
    options.variances = settings.optional_array("variances")?;
    options.noise = settings.optional_array("noise")?;
    let poolings = [
        pooling(&settings, "pooling", task.operator.domain.shape::<T>())?,
        pooling(&settings, "noise_pooling", task.operator.range.shape::<T>())?,
    ];
    settings.finish()?;

    let mut posterior = None;
    let (x, report) = detached(py, || {
        let [of_unknowns, of_noise] = poolings.each_ref().map(|given| {
            given.as_ref().map(|view| view as &dyn LinearOperator<Domain = f64, Range = f64>)
        });
        task.solve::<T, T>(&mut |problem| {
            let found = sparse_bayes_pooled(problem, of_unknowns, of_noise, &options)?;
            Ok(posterior.insert(found).solution.clone())
        })
    })??;
    let Posterior { variances, noise, left_out_residuals, left_out_variances, .. } =
        posterior.expect("the solver has run");
    let residuals = cast_slice::<T, R>(&Vec::from_iter(left_out_residuals)).to_vec();
    let [x, residuals] = [x, residuals].map(|flat| flat.into_pyarray(py).into_any());
    let [variances, noise, expected] = [variances, noise, left_out_variances]
        .map(|array| Vec::from_iter(array).into_pyarray(py).into_any());
    Ok(([x, variances, noise, residuals, expected], reported(&report)))
}

/// The operator of this name, on arrays of the shape.
fn pooling(
    settings: &Keywords,
    name: &'static str,
    shape: Vec<usize>,
) -> Result<Option<View<f64, f64>>> {
    let Some(operator) = settings.take::<Py<Operator>>(name)? else { return Ok(None) };
    let (matrix, space) = (operator.get().matrix::<f64>()?.clone(), Space(shape, false));
    if [matrix.domain.len(), matrix.range.len()] != [space.len(); 2] {
        let reason = format!("it must have {} rows and columns", space.len());
        return Err(Error::invalid(name, reason).into());
    }
    Ok(Some(Matrix { domain: space.clone(), range: space, ..matrix }.view()))
}
