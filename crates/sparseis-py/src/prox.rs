//! The proximal maps.

use numpy::{Complex32, Complex64, Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::{Real, Scalar};
use sparseis_prox::{FusedLasso, GroupLasso, KSparse, Keep, L1Ball, Prox, Threshold};

use crate::failure::{Failure, Result};
use crate::options::Keywords;
use crate::pool::detached;

/// Applies the named map to a flat array in place.
#[pyfunction]
pub(crate) fn apply_map(
    x: &Bound<PyAny>,
    name: &str,
    weight: f64,
    settings: &Bound<PyDict>,
) -> Result<()> {
    let settings = &Keywords::new(settings)?;
    if let Ok(x) = x.cast::<PyArray1<f32>>() {
        apply(x, &*real_map(name, settings)?, weight)
    } else if let Ok(x) = x.cast::<PyArray1<f64>>() {
        apply(x, &*real_map(name, settings)?, weight)
    } else if let Ok(x) = x.cast::<PyArray1<Complex32>>() {
        apply(x, &*any_map(name, settings)?, weight)
    } else {
        apply(
            x.cast::<PyArray1<Complex64>>().map_err(PyErr::from)?,
            &*any_map(name, settings)?,
            weight,
        )
    }
}

fn apply<T: Scalar + Element>(
    x: &Bound<PyArray1<T>>,
    map: &dyn Prox<T>,
    weight: f64,
) -> Result<()> {
    let mut entries = x.readwrite();
    let entries = entries.as_slice_mut().map_err(PyErr::from)?;
    Ok(detached(x.py(), || map.apply(entries, weight))??)
}

fn real_map<R: Real>(name: &str, settings: &Keywords) -> Result<Box<dyn Prox<R>>> {
    if name != "fused_lasso" {
        return any_map(name, settings);
    }
    Ok(Box::new(FusedLasso::new(settings.require("sparsity")?, settings.require("smoothness")?)?))
}

fn any_map<T: Scalar>(name: &str, settings: &Keywords) -> Result<Box<dyn Prox<T>>> {
    let rule = match name {
        "soft" => Threshold::Soft,
        "hard" => Threshold::Hard,
        "half" => Threshold::Half,
        "k_sparse" => return Ok(Box::new(KSparse::new(settings.require("count")?))),
        "l1_ball" => return Ok(Box::new(L1Ball::new(settings.require("radius")?)?)),
        "group_lasso" => {
            let (len, share) = (settings.require("group_len")?, settings.require("l1_share")?);
            return Ok(Box::new(GroupLasso::sparse(len, share)?));
        }
        _ => return Err(Failure::Value(format!("{name} needs real numbers"))),
    };
    Ok(match (settings.take("count")?, settings.take("percent")?) {
        (Some(count), _) => Box::new(Keep::top(rule, count)),
        (_, Some(percent)) => Box::new(Keep::percent(rule, percent)?),
        _ => Box::new(rule),
    })
}
