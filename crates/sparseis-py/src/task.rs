//! A problem as Python states it, and as the solvers take it.

use std::ops::ControlFlow;

use bytemuck::cast_slice;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use sparseis_core::ndarray::ArrayViewD;
use sparseis_core::{Error, LinearOperator, Scalar};
use sparseis_solvers::{Iterate, Problem, Report, Solution};

use crate::failure::Result;
use crate::matrix::{Matrix, Number, Space};
use crate::memory;
use crate::operators::Operator;
use crate::options::Keywords;
use crate::pool::attached;

/// No solver holds more vectors of the domain or the range, but for the basis of OMP.
const VECTORS: f64 = 10.0;

/// The flat solution.
pub(crate) type Outcome<R> = std::result::Result<(Vec<R>, Report), Error>;
type Solver<'a, X, Y> = dyn FnMut(Problem<X, Y>) -> std::result::Result<Solution<X>, Error> + 'a;

pub(crate) struct Task<R: Number> {
    pub(crate) operator: Matrix<R>,
    data: Vec<R>,
    start: Option<Vec<R>>,
    /// Takes the fields of an [`Iterate`], and says whether to stop.
    callback: Option<Py<PyAny>>,
}

impl<R: Number> Task<R> {
    pub(crate) fn new(settings: &Keywords) -> Result<Self> {
        let copied = |flat: PyReadonlyArray1<R>| flat.as_array().to_vec();
        Ok(Self {
            operator: matrix(settings, "operator")?,
            data: copied(settings.require("data")?),
            start: settings.take("start")?.map(copied),
            callback: settings.take("callback")?,
        })
    }

    /// The second operator of a solver. The first takes the shape of its domain.
    pub(crate) fn second(&mut self, settings: &Keywords, name: &'static str) -> Result<Matrix<R>> {
        let second = matrix(settings, name)?;
        if second.domain.len() != self.operator.domain.len() {
            return Err(Error::invalid(name, "it must have as many columns as the operator").into());
        }
        self.operator.domain = Space(second.domain.shape::<R>(), false);
        Ok(second)
    }

    pub(crate) fn solve<X: Scalar<Real = R>, Y: Scalar<Real = R>>(
        &self,
        solver: &mut Solver<X, Y>,
    ) -> Outcome<R> {
        let operator = self.operator.view::<X, Y>().interruptible();
        let data = shaped("data", &self.data, operator.range_shape())?;
        let mut problem = Problem::new(&operator, &data)?;
        if let Some(start) = &self.start {
            problem = problem.starting_at(&shaped("start", start, operator.domain_shape())?)?;
        }
        if let Some(callback) = &self.callback {
            problem = problem.observed_by(|iterate| observe(callback, iterate));
        }
        let Solution { x, report, .. } = solver(problem)?;
        Ok((cast_slice(x.as_slice().expect("a solution is row-major")).to_vec(), report))
    }
}

fn matrix<R: Number>(settings: &Keywords, name: &str) -> Result<Matrix<R>> {
    let matrix = settings.require::<Py<Operator>>(name)?.get().matrix::<R>()?.clone();
    let vectors = VECTORS * (matrix.domain.len() + matrix.range.len()) as f64;
    memory::require(name, (vectors + matrix.footprint()) * size_of::<R>() as f64 / 8.0)?;
    Ok(matrix)
}

fn shaped<'a, T: Scalar>(
    name: &'static str,
    flat: &'a [T::Real],
    shape: &[usize],
) -> std::result::Result<ArrayViewD<'a, T>, Error> {
    let entries = bytemuck::try_cast_slice(flat).ok();
    let array = entries.and_then(|entries| ArrayViewD::from_shape(shape, entries).ok());
    array.ok_or_else(|| Error::invalid(name, "it does not fit the operator"))
}

fn observe<X: Scalar<Real: Number>>(callback: &Py<PyAny>, iterate: &Iterate<X>) -> ControlFlow<()> {
    let stop = attached(|py| {
        let x = PyArray1::<X::Real>::from_slice(py, cast_slice(iterate.x));
        let fields = (x, iterate.iterations, iterate.applications, iterate.residual);
        callback.bind(py).call1(fields)?.is_truthy()
    });
    if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
