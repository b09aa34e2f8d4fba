//! Operators that are made of others.

use std::sync::Arc;

use sparseis_core::num_complex::Complex;
use sparseis_core::{BlockDiagonal, OperatorExt, Real, Scalar, Stack};
use sparseis_operators::AlongAxis;

use crate::failure::{Failure, Result};
use crate::matrix::{Matrix, Shared, Space, by_entries};
use crate::options::Keywords;

pub(crate) fn combine<R: Real>(
    name: &str,
    parts: &[Matrix<R>],
    settings: &Keywords,
) -> Result<Matrix<R>> {
    let flats = || parts.iter().map(|part| part.flat.clone()).collect();
    let domains = || parts.iter().map(|part| &part.domain).collect::<Vec<_>>();
    let ranges = || parts.iter().map(|part| &part.range).collect::<Vec<_>>();
    let (flat, domain, range): (Shared<R, R>, _, _) = match (name, parts) {
        ("adjoint", [a]) => {
            (Arc::new(a.flat.clone().into_adjoint()), a.range.clone(), a.domain.clone())
        }
        ("scaled", [a]) => {
            let factor = R::of(settings.require("factor")?);
            (Arc::new(a.flat.clone().scaled(factor)), a.domain.clone(), a.range.clone())
        }
        ("product", [a, b]) => {
            (Arc::new(b.flat.clone().then(a.flat.clone())?), b.domain.clone(), a.range.clone())
        }
        ("sum", [a, b]) => {
            (Arc::new(a.flat.clone().plus(b.flat.clone())?), common(&domains()), common(&ranges()))
        }
        ("vstack", _) => (Arc::new(Stack::new(flats())?), common(&domains()), joined(&ranges())),
        ("block_diag", _) => {
            (Arc::new(BlockDiagonal::new(flats())?), joined(&domains()), joined(&ranges()))
        }
        ("along_axis", [a]) => {
            let (shape, axis) = (settings.shape("shape")?, settings.require("axis")?);
            return by_entries!(a, along(a, &shape, axis));
        }
        // A real operator on complex vectors.
        ("on_both_parts", [a]) => {
            let (domain, range) = (a.domain.shape::<R>(), a.range.shape::<R>());
            let both = along::<R, R>(a, &[&domain[..], &[2]].concat(), 0)?;
            (both.flat, Space(domain, true), Space(range, true))
        }
        _ => return Err(Failure::Value(format!("{name:?} is no combination of these operators"))),
    };
    Ok(Matrix::between(flat, domain, range))
}

fn along<X: Scalar, Y: Scalar<Real = X::Real>>(
    matrix: &Matrix<X::Real>,
    shape: &[usize],
    axis: usize,
) -> Result<Matrix<X::Real>> {
    Ok(Matrix::of(AlongAxis::new(matrix.view::<X, Y>(), shape, axis)?))
}

/// Of spaces of one length, the one that says most about its entries.
fn common(spaces: &[&Space]) -> Space {
    let telling = spaces.iter().rev().max_by_key(|space| (space.is_complex(), space.0.len() > 1));
    (*telling.expect("there is a part")).clone()
}

fn joined(spaces: &[&Space]) -> Space {
    let len: usize = spaces.iter().map(|space| space.len()).sum();
    let complex = spaces.iter().all(|space| space.is_complex());
    Space(vec![if complex { len / 2 } else { len }], complex)
}
