//! The operators, as real matrices: a complex coefficient counts as two real ones.

use numpy::{Element, IntoPyArray, PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::{LinearOperator, Real, Scalar, scratch};
use sparseis_operators::{
    Convolution, Curvelet, CurveletOptions, Finest, Fourier, FrequencyRadon, HyperbolicRadon,
    RadonTime, Restriction, Windows,
};

use crate::failure::{Failure, Result};
use crate::options::Keywords;

/// An operator with a real domain, whatever its range.
trait RealMatrix<R>: Send + Sync {
    /// The shapes of the domain and the range, the latter with a last axis of two if it is complex.
    fn shapes(&self) -> (Vec<usize>, Vec<usize>);
    fn apply(&self, input: &[R], adjoint: bool) -> Result<Vec<R>>;
}

impl<R: Real, A: LinearOperator<Domain = R>> RealMatrix<R> for A {
    fn shapes(&self) -> (Vec<usize>, Vec<usize>) {
        let parts: &[usize] = if A::Range::IS_COMPLEX { &[2] } else { &[] };
        (self.domain_shape().into(), [self.range_shape(), parts].concat())
    }

    fn apply(&self, input: &[R], adjoint: bool) -> Result<Vec<R>> {
        let lens = (self.domain_len(), scratch::len::<A::Range>(self.range_len()));
        let (from, to) = if adjoint { (lens.1, lens.0) } else { lens };
        if input.len() != from {
            return Err(Failure::Value(format!(
                "the input has {} entries, but {from} are needed",
                input.len()
            )));
        }
        let (mut output, mut scratch) = (vec![R::zero(); to], vec![R::zero(); self.scratch_len()]);
        if adjoint {
            self.adjoint_into(bytemuck::cast_slice(input), &mut output, &mut scratch);
        } else {
            self.forward_into(input, bytemuck::cast_slice_mut(&mut output), &mut scratch);
        }
        Ok(output)
    }
}

enum Precision {
    Single(Box<dyn RealMatrix<f32>>),
    Double(Box<dyn RealMatrix<f64>>),
}

#[pyclass(frozen, module = "sparseis._native")]
pub(crate) struct Operator(Precision);

#[pymethods]
impl Operator {
    #[new]
    fn new(name: &str, single: bool, settings: &Bound<PyDict>) -> Result<Self> {
        let settings = &Keywords::new(settings)?;
        Ok(Self(match single {
            true => Precision::Single(build(name, settings)?),
            false => Precision::Double(build(name, settings)?),
        }))
    }

    fn shapes(&self) -> (Vec<usize>, Vec<usize>) {
        match &self.0 {
            Precision::Single(operator) => operator.shapes(),
            Precision::Double(operator) => operator.shapes(),
        }
    }

    fn apply<'py>(&self, input: &Bound<'py, PyAny>, adjoint: bool) -> PyResult<Bound<'py, PyAny>> {
        match &self.0 {
            Precision::Single(operator) => apply(&**operator, input, adjoint),
            Precision::Double(operator) => apply(&**operator, input, adjoint),
        }
    }
}

fn apply<'py, R: Real + Element>(
    operator: &dyn RealMatrix<R>,
    input: &Bound<'py, PyAny>,
    adjoint: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let array: PyReadonlyArray1<R> = input.extract()?;
    let entries = array.as_slice()?;
    Ok(input.py().detach(|| operator.apply(entries, adjoint))?.into_pyarray(input.py()).into_any())
}

fn build<R: Real>(name: &str, settings: &Keywords) -> Result<Box<dyn RealMatrix<R>>> {
    let sizes = |name| settings.require::<Vec<usize>>(name);
    let numbers = |name| settings.require::<Vec<f64>>(name);
    Ok(match name {
        "curvelet" => {
            let mut options = CurveletOptions::default();
            options.scales = settings.take("scales")?;
            options.angles = settings.take("angles")?.unwrap_or(options.angles);
            options.finest = settings.choice::<Finest>("finest")?.unwrap_or(options.finest);
            Box::new(Curvelet::<R>::new(&sizes("shape")?, &options)?)
        }
        "fourier" => Box::new(Fourier::<R>::padded(&sizes("shape")?, &sizes("lengths")?)?),
        "windows" => {
            Box::new(Windows::<R>::new(&sizes("shape")?, &sizes("window")?, &sizes("overlap")?)?)
        }
        "restriction" => {
            let live: PyReadonlyArrayDyn<bool> = settings.require("live")?;
            Box::new(Restriction::<R>::new(&live.as_array(), settings.require("samples")?)?)
        }
        "convolution" => {
            let wavelet: Vec<R> = numbers("wavelet")?.into_iter().map(R::of).collect();
            Box::new(Convolution::new(&sizes("shape")?, &wavelet, settings.require("origin")?)?)
        }
        _ => {
            let mut time = RadonTime::new(settings.require("samples")?, settings.require("dt")?);
            if let Some([low, high]) = settings.take::<[f64; 2]>("band")? {
                time = time.with_band(low, high);
            }
            let (offsets, slownesses) = (numbers("offsets")?, numbers("slownesses")?);
            match &*settings.require::<String>("kind")? {
                "linear" => {
                    Box::new(FrequencyRadon::<R>::linear(&offsets, &slownesses, time)?.into_tau_p())
                }
                "parabolic" => Box::new(
                    FrequencyRadon::<R>::parabolic(&offsets, &slownesses, time)?.into_tau_p(),
                ),
                "hyperbolic" => Box::new(HyperbolicRadon::<R>::new(&offsets, &slownesses, time)?),
                kind => {
                    let message =
                        format!("invalid kind: {kind:?} is none of linear, parabolic, hyperbolic");
                    return Err(Failure::Value(message));
                }
            }
        }
    })
}
