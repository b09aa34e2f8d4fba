//! The proximal maps, made by name, on flat real vectors.

use bytemuck::{cast_slice, cast_slice_mut};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use sparseis_core::num_complex::Complex;
use sparseis_core::require::positive;
use sparseis_core::{Error, Real, Scalar, scratch};
use sparseis_prox::{
    Bounds, EachTrace, FusedLasso, GroupLasso, IsotropicBall, IsotropicNorm, KSparse, Keep, L1Ball,
    Prox, Smooth, WeightedL1,
};

use crate::failure::{Failure, Result};
use crate::foreign::Function;
use crate::matrix::{Number, Space};
use crate::options::{Keywords, Named};
use crate::pool::detached;
use crate::shrinkage::{self, Shrunk};

pub(crate) const SMOOTH: [(&str, Smooth); 5] = [
    ("gaussian", Smooth::Gaussian),
    ("rational", Smooth::Rational),
    ("hyperbolic", Smooth::Hyperbolic),
    ("root", Smooth::Root),
    ("log-exp", Smooth::LogExp),
];

/// Applies a map in place.
#[pyfunction]
pub(crate) fn apply_map(x: &Bound<PyAny>, space: Space, named: Named, weight: f64) -> Result<()> {
    match x.cast::<PyArray1<f32>>() {
        Ok(x) => apply(x, &space, &named, weight),
        Err(_) => apply::<f64>(x.cast().map_err(PyErr::from)?, &space, &named, weight),
    }
}

fn apply<R: Number>(
    x: &Bound<PyArray1<R>>,
    space: &Space,
    named: &Named,
    weight: f64,
) -> Result<()> {
    let (map, mut entries) = (map::<R>(named, space)?, x.readwrite());
    let entries = entries.as_slice_mut().map_err(PyErr::from)?;
    Ok(detached(x.py(), || map.apply(entries, weight))??)
}

pub(crate) fn map<R: Number>(named: &Named, space: &Space) -> Result<Box<dyn Prox<R>>> {
    let (name, settings) = named.opened()?;
    Ok(match name {
        "foreign" => Box::new(settings.require::<Function>("function")?),
        "each_trace" => {
            let trace = Space(space.0.last().copied().into_iter().collect(), space.1);
            let inside = OnParts(map::<R>(&settings.require("inside")?, &trace)?);
            Box::new(EachTrace::new(inside, trace.len())?)
        }
        _ if space.is_complex() => {
            Box::new(OnParts(any_map::<Complex<R>>(name, &settings, &space.0)?))
        }
        "bounds" => Box::new(Bounds::new(settings.require("lower")?, settings.require("upper")?)?),
        "fused_lasso" if space.0.len() != 1 => {
            let axes = space.0.len();
            return Err(Failure::Value(format!("the fused lasso needs one axis, not {axes}")));
        }
        "fused_lasso" => Box::new(FusedLasso::new(
            settings.require("sparsity")?,
            settings.require("smoothness")?,
        )?),
        _ => any_map(name, &settings, &space.0)?,
    })
}

fn any_map<T: Scalar>(
    name: &str,
    settings: &Keywords,
    shape: &[usize],
) -> Result<Box<dyn Prox<T>>> {
    let (first, last) = (*shape.first().unwrap_or(&1), *shape.last().unwrap_or(&1));
    if let Some(rule) = shrinkage::threshold(name) {
        return Ok(match (settings.take("count")?, settings.take("percent")?) {
            (Some(count), _) => Box::new(Keep::top(rule, count)),
            (_, Some(percent)) => Box::new(Keep::percent(rule, percent)?),
            _ => Box::new(rule),
        });
    }
    Ok(match name {
        "k_sparse" => Box::new(KSparse::new(settings.require("count")?)),
        "l1_ball" => Box::new(L1Ball::new(settings.require("radius")?)?),
        "group_lasso" => Box::new(GroupLasso::sparse(last, settings.require("l1_share")?)?),
        "isotropic_norm" => Box::new(IsotropicNorm::new(first)?),
        "isotropic_ball" => Box::new(IsotropicBall::new(first, settings.require("radius")?)?),
        "weighted_l1" => {
            let factors = settings.array::<f64>("factors")?.mapv(T::Real::of);
            let misfit =
                || Error::invalid("factors", format!("they do not broadcast to {shape:?}"));
            Box::new(WeightedL1::new(&factors.broadcast(shape).ok_or_else(misfit)?)?)
        }
        "smooth_gradient" => {
            let width = positive("width", settings.require("width")?)?;
            Box::new(Gradient(settings.among("penalty", &SMOOTH)?, width))
        }
        "bounds" | "fused_lasso" => {
            return Err(Failure::Value(format!("{name} needs real numbers")));
        }
        _ => Box::new(Shrunk::new(shape, shrinkage::shrinkage(name, settings)?)?),
    })
}

/// A smooth penalty, and its width.
struct Gradient(Smooth, f64);

impl<T: Scalar> Prox<T> for Gradient {
    fn apply_with(&self, x: &mut [T], _: f64, _: &mut [T::Real]) {
        self.0.scaled_gradient(x, self.1);
    }
}

/// A map of real or complex entries, on their parts in a row.
struct OnParts<T: Scalar>(Box<dyn Prox<T>>);

impl<T: Scalar> Prox<T::Real> for OnParts<T> {
    fn apply_with(&self, x: &mut [T::Real], weight: f64, scratch: &mut [T::Real]) {
        self.0.apply_with(cast_slice_mut(x), weight, scratch);
    }
    fn scratch_len(&self, len: usize) -> usize {
        self.0.scratch_len(len / scratch::len::<T>(1))
    }
    fn check_len(&self, len: usize) -> std::result::Result<(), Error> {
        self.0.check_len(len / scratch::len::<T>(1))
    }
    fn weight_for(&self, cutoff: f64) -> f64 {
        self.0.weight_for(cutoff)
    }
    fn full_cutoff(&self, x: &[T::Real]) -> f64 {
        self.0.full_cutoff(cast_slice(x))
    }
}
