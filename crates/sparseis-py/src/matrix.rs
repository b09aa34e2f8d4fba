//! Operators as real matrices on flat vectors, and their algebra.

use std::sync::Arc;

use sparseis_core::{BlockDiagonal, LinearOperator, OperatorExt, Real, Scalar, Stack, scratch};

use crate::failure::{Failure, Result};

pub(crate) type Matrix<R> = Arc<dyn LinearOperator<Domain = R, Range = R>>;
/// The shapes of the domain and the range, the latter with a last axis of two if it is complex.
pub(crate) type Shapes = (Vec<usize>, Vec<usize>);

/// An operator with a real domain, whose complex coefficients count as two real ones.
struct Flat<A> {
    operator: A,
    columns: [usize; 1],
    rows: [usize; 1],
}

impl<R: Real, A: LinearOperator<Domain = R>> LinearOperator for Flat<A> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.columns
    }
    fn range_shape(&self) -> &[usize] {
        &self.rows
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.operator.forward_into(x, bytemuck::cast_slice_mut(y), scratch);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.operator.adjoint_into(bytemuck::cast_slice(y), x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.operator.scratch_len()
    }
}

pub(crate) fn flat<R: Real, A: LinearOperator<Domain = R> + 'static>(
    operator: A,
) -> (Matrix<R>, Shapes) {
    let parts: &[usize] = if A::Range::IS_COMPLEX { &[2] } else { &[] };
    let shapes = (operator.domain_shape().into(), [operator.range_shape(), parts].concat());
    let (columns, rows) = (operator.domain_len(), scratch::len::<A::Range>(operator.range_len()));
    (Arc::new(Flat { operator, columns: [columns], rows: [rows] }), shapes)
}

pub(crate) fn combine<R: Real>(name: &str, parts: &[Matrix<R>], factor: f64) -> Result<Matrix<R>> {
    Ok(match (name, parts) {
        ("adjoint", [a]) => Arc::new(a.clone().into_adjoint()),
        ("scaled", [a]) => Arc::new(a.clone().scaled(R::of(factor))),
        ("product", [a, b]) => Arc::new(b.clone().then(a.clone())?),
        ("sum", [a, b]) => Arc::new(a.clone().plus(b.clone())?),
        ("vstack", _) => Arc::new(Stack::new(parts.to_vec())?),
        ("block_diag", _) => Arc::new(BlockDiagonal::new(parts.to_vec())?),
        _ => return Err(Failure::Value(format!("{name:?} is no combination of these operators"))),
    })
}

pub(crate) fn multiply<R: Real>(matrix: &Matrix<R>, input: &[R], adjoint: bool) -> Result<Vec<R>> {
    let lens = (matrix.domain_len(), matrix.range_len());
    let (from, to) = if adjoint { (lens.1, lens.0) } else { lens };
    if input.len() != from {
        return Err(Failure::Value(format!(
            "the input has {} entries, but {from} are needed",
            input.len()
        )));
    }
    let (mut output, mut scratch) = (vec![R::zero(); to], vec![R::zero(); matrix.scratch_len()]);
    if adjoint {
        matrix.adjoint_into(input, &mut output, &mut scratch);
    } else {
        matrix.forward_into(input, &mut output, &mut scratch);
    }
    Ok(output)
}
