//! The libraries' operators, made by name.

use std::any::Any;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArrayDyn};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::ndarray::{Array2, ArrayD};
use sparseis_core::num_complex::{Complex, Complex64};
use sparseis_core::{self as core, Diagonal, Error, Identity, LinearOperator, Scalar};
use sparseis_operators::{
    Attenuation, Blending, ConstantQ, Convolution, Crop, Curvelet, CurveletOptions, Difference,
    Flattening, Fourier, FrequencyRadon, Gradient, HyperbolicRadon, Laplacian, LocalFourier,
    MoveoutOptions, NonUniformFourier, NormalMoveout, Pad, PlaneWaves, RadonTime, Reshape,
    Restriction, SincSampling, SlopeDifference, Slopes, TauPRadon, TimeShift, TraceMask, Transpose,
    VaryingConvolution, WaveletConvolution, Windows,
};

use crate::failure::{Failure, Result};
use crate::matrix::{Matrix, Number};
use crate::options::{Keywords, unknown};
use crate::pool::detached;
use crate::{foreign, memory};

pub(crate) fn construct<R: Number>(
    name: &str,
    settings: &Keywords,
    facts: &Bound<PyDict>,
) -> Result<Matrix<R>> {
    let shape = || settings.shape("shape");
    let count = |name| settings.require::<usize>(name);
    let counts = |name| settings.require::<Vec<usize>>(name);
    let pairs = |name| settings.require::<Vec<[usize; 2]>>(name);
    let number = |name| settings.require::<f64>(name);
    let numbers = |name| settings.require::<Vec<f64>>(name);
    let array = |name| settings.array::<f64>(name);
    let reals = |name| array(name).map(|values| values.mapv(R::of));
    let complexes = |name| {
        let narrowed = |value: Complex64| Complex::new(R::of(value.re), R::of(value.im));
        settings.array(name).map(|values| values.mapv(narrowed))
    };
    let live = || settings.array::<bool>("live");
    let wavelet = || numbers("wavelet").map(|taps| taps.into_iter().map(R::of).collect::<Vec<_>>());
    let positions = || table("positions", array("positions")?);
    Ok(match name {
        "foreign" => foreign::operator(settings)?,
        "identity" => Matrix::of(Identity::<R>::new(&shape()?)?),
        "diagonal" => Matrix::of(Diagonal::new(&reals("weights")?)?),
        "complex-diagonal" => Matrix::of(Diagonal::new(&complexes("weights")?)?),
        "matrix" => Matrix::of(core::Matrix::new(&table("entries", reals("entries")?)?)?),
        "complex-matrix" => {
            Matrix::of(core::Matrix::new(&table("entries", complexes("entries")?)?)?)
        }
        "reshape" => Matrix::of(Reshape::<R>::new(&shape()?, &counts("to")?)?),
        "transpose" => Matrix::of(Transpose::<R>::new(&shape()?, &counts("order")?)?),
        "crop" => {
            let kept: Vec<_> = pairs("kept")?.into_iter().map(|[start, end]| start..end).collect();
            Matrix::of(Crop::<R>::new(&shape()?, &kept)?)
        }
        "pad" => {
            let zeros: Vec<_> = pairs("zeros")?.into_iter().map(Into::into).collect();
            Matrix::of(Pad::<R>::new(&shape()?, &zeros)?)
        }
        "difference" => Matrix::of(match count("order")? {
            1 => Difference::<R>::first(&shape()?, count("axis")?)?,
            2 => Difference::second(&shape()?, count("axis")?)?,
            order => return Err(unknown("order", &order.to_string(), &["1", "2"])),
        }),
        "gradient" => Matrix::of(
            Gradient::<R>::new(&shape()?, &counts("axes")?)?.with_spacing(&numbers("spacing")?)?,
        ),
        "laplacian" => Matrix::of(
            Laplacian::<R>::new(&shape()?, &counts("axes")?)?.with_spacing(&numbers("spacing")?)?,
        ),
        "flattening" => {
            Matrix::of(Flattening::<R>::new(&slopes(settings)?, &counts("reference")?)?)
        }
        "slope-difference" => {
            Matrix::of(SlopeDifference::<R>::new(&slopes(settings)?, count("axis")?)?)
        }
        "restriction" => Matrix::of(Restriction::<R>::new(&live()?, count("samples")?)?),
        "trace-mask" => Matrix::of(TraceMask::<R>::new(&live()?, count("samples")?)?),
        "sinc-sampling" => Matrix::of(SincSampling::<R>::new(&shape()?, &positions()?)?),
        "time-shift" => {
            Matrix::of(TimeShift::<R>::new(&array("delays")?, count("samples")?, number("dt")?)?)
        }
        "blending" => {
            let all = Blending::<R>::new(&array("times")?, count("samples")?, number("dt")?)?;
            Matrix::of(all.recorded_by(&live()?)?)
        }
        "normal-moveout" => {
            let (offsets, velocities) = (array("offsets")?, array("velocities")?);
            let samples = velocities.shape().last().map_or(0.0, |&len| len as f64);
            memory::require("velocities", 2.0 * offsets.len() as f64 * samples)?;
            let options = MoveoutOptions::default().with_start(number("start")?);
            let options = options.with_stretch(number("stretch")?);
            let mut moveout =
                NormalMoveout::<R>::new(&offsets, &velocities, number("dt")?, &options)?;
            if settings.require("inverse")? {
                moveout = moveout.inverse();
            }
            facts.set_item("live", Vec::from_iter(moveout.live()).into_pyarray(facts.py()))?;
            Matrix::of(moveout)
        }
        "convolution" => Matrix::of(Convolution::new(&shape()?, &wavelet()?, count("origin")?)?),
        "constant-q" => {
            let law = Attenuation::new(number("q")?, number("reference")?, count("start")?);
            Matrix::of(ConstantQ::new(&shape()?, &wavelet()?, count("origin")?, law)?)
        }
        "varying-convolution" => {
            let (wavelets, times) = (table("wavelets", reals("wavelets")?)?, counts("times")?);
            Matrix::of(VaryingConvolution::new(&shape()?, &wavelets, &times, count("origin")?)?)
        }
        "wavelet-convolution" => {
            let spikes = reals("reflectivity")?;
            Matrix::of(WaveletConvolution::new(&spikes, count("length")?, count("origin")?)?)
        }
        "fourier" => Matrix::of(Fourier::<R>::padded(&shape()?, &counts("lengths")?)?),
        "non-uniform-fourier" => {
            Matrix::of(NonUniformFourier::<R>::new(&shape()?, &positions()?, number("tolerance")?)?)
        }
        "windows" => windows(&shape()?, &counts("window")?, &counts("overlap")?)?,
        "local-fourier" => local_fourier(&shape()?, &counts("window")?, settings.take("period")?)?,
        "curvelet" => curvelet(settings, facts)?,
        "radon" => radon(settings, facts)?,
        "plane-waves" => single(Matrix::of(PlaneWaves::new(
            &shape()?,
            count("axis")?,
            &numbers("positions")?,
            &numbers("slownesses")?,
            &numbers("frequencies")?,
        )?))?,
        _ => return Err(Failure::Value(format!("{name:?} is no operator"))),
    })
}

fn table<T>(name: &'static str, array: ArrayD<T>) -> Result<Array2<T>> {
    Ok(array.into_dimensionality().map_err(|_| Error::invalid(name, "two axes are needed"))?)
}

fn slopes(settings: &Keywords) -> Result<Slopes> {
    Ok(Slopes::new(&settings.array::<f64>("slopes")?.mapv(|slope| slope as f32))?)
}

#[pyfunction]
pub(crate) fn estimate_slopes<'py>(
    settings: &Bound<'py, PyDict>,
) -> Result<Bound<'py, PyArrayDyn<f32>>> {
    let (py, settings) = (settings.py(), Keywords::new(settings)?);
    let (data, period) = (settings.array::<f32>("data")?, settings.require("period")?);
    let slopes = detached(py, || Slopes::estimate(&data, period))??;
    Ok(PyArrayDyn::from_array(py, &slopes.array()))
}

fn windows<R: Number>(shape: &[usize], window: &[usize], overlap: &[usize]) -> Result<Matrix<R>> {
    // Each window along an axis has a taper of its own.
    for ((&len, &side), &overlap) in shape.iter().zip(window).zip(overlap) {
        if overlap < side {
            let count = len.saturating_sub(side) / (side - overlap) + 1;
            memory::require("overlap", count as f64 * (side.min(len) + 4) as f64 + len as f64)?;
        }
    }
    Ok(Matrix::of(Windows::<R>::new(shape, window, overlap)?))
}

fn local_fourier<R: Number>(
    shape: &[usize],
    window: &[usize],
    period: Option<f64>,
) -> Result<Matrix<R>> {
    let mut frame = match window.len() < shape.len() {
        true => LocalFourier::of_whole_traces(shape, window)?,
        false => LocalFourier::new(shape, window)?,
    };
    if let Some(period) = period {
        frame = frame.with_bends(period)?;
    }
    let frame = Arc::new(frame);
    single(Matrix { local: Some(frame.clone()), ..Matrix::of(frame) })
}

/// An operator that has no other precision.
fn single<R: Number>(matrix: Matrix<f32>) -> Result<Matrix<R>> {
    let matrix: &dyn Any = &matrix;
    Ok(matrix.downcast_ref().cloned().ok_or_else(|| PyTypeError::new_err("it needs float32"))?)
}

fn curvelet<R: Number>(settings: &Keywords, facts: &Bound<PyDict>) -> Result<Matrix<R>> {
    let mut options = CurveletOptions::default();
    options.scales = settings.take("scales")?;
    options.angles = settings.take("angles")?.unwrap_or(options.angles);
    options.finest = settings.choice("finest")?.unwrap_or(options.finest);
    let curvelet = Curvelet::<R>::new(&settings.shape("shape")?, &options)?;
    let mut scales = vec![Vec::new(); curvelet.scales()];
    for wedge in curvelet.wedges() {
        let place = wedge.range();
        scales[wedge.scale()].push((place.start, place.end, wedge.shape(), wedge.direction()));
    }
    facts.set_item("wedges", scales)?;
    Ok(Matrix::of(curvelet))
}

fn radon<R: Number>(settings: &Keywords, facts: &Bound<PyDict>) -> Result<Matrix<R>> {
    let mut time = RadonTime::new(settings.require("samples")?, settings.require("dt")?);
    time = time.with_start(settings.take("start")?.unwrap_or_default());
    if let Some([low, high]) = settings.take::<[f64; 2]>("band")? {
        time = time.with_band(low, high);
    }
    let (x, p): (Vec<f64>, Vec<f64>) =
        (settings.require("offsets")?, settings.require("slownesses")?);
    memory::require("slownesses", x.len() as f64 * p.len() as f64)?;
    let in_frequency = settings.take("in_frequency")?.unwrap_or_default();
    let kinds = &["linear", "parabolic", "hyperbolic"][..if in_frequency { 2 } else { 3 }];
    let crossline = settings.take::<[Vec<f64>; 2]>("crossline")?;
    let radon = match (&*settings.require::<String>("kind")?, crossline) {
        (kind, _) if !kinds.contains(&kind) => return Err(unknown("kind", kind, kinds)),
        ("linear", Some([y, q])) => FrequencyRadon::<R>::linear_3d([&x, &y], [&p, &q], time)?,
        (_, Some(_)) => return Err(Error::invalid("crossline", "the kind must be linear").into()),
        ("linear", _) => FrequencyRadon::linear(&x, &p, time)?,
        ("parabolic", _) => FrequencyRadon::parabolic(&x, &p, time)?,
        _ => {
            return Ok(grouped(
                HyperbolicRadon::new(&x, &p, time)?,
                HyperbolicRadon::<R>::restricted,
            ));
        }
    };
    if !in_frequency {
        return Ok(grouped(radon.into_tau_p(), TauPRadon::restricted));
    }
    facts.set_item("frequencies", radon.frequencies())?;
    Ok(grouped(radon, FrequencyRadon::restricted))
}

fn grouped<R: Number, A: LinearOperator<Domain: Scalar<Real = R>> + 'static>(
    operator: A,
    restricted: fn(&A, &[usize]) -> std::result::Result<A, Error>,
) -> Matrix<R> {
    let whole = Arc::new(operator);
    let mut matrix = Matrix::of(whole.clone());
    matrix.restrict = Some(Arc::new(move |groups| restricted(&whole, groups).map(Matrix::of)));
    matrix
}
