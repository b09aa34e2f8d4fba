use std::fmt;

use ndarray::ArrayRef2;
use sparseis_core::{Error, LinearOperator, Real, Scalar, require, vector};

use super::kernel::taps;

/// Reads a gridded array at positions between its cells: `y[p, t] = Σᵢ Πₐ s(uₚₐ − iₐ)·x[i, t]`, with the
/// tapered sinc `s(d) = sinc(d)·exp(6(√(1 − (d/8)²) − 1))` of 16 taps. The adjoint spreads each value
/// on the grid.
///
/// A position `uₚ` counts cells from 0 along the leading axes, and the other axes are kept: from a
/// section or a cube come the traces at those places. For another axis, such as time, use
/// [`AlongAxis`](crate::AlongAxis).
///
/// Up to three quarters of the Nyquist frequency the error is under 0.2% for each axis, and on a cell
/// there is none. The array is zero outside its grid, which shows within 8 cells of an edge, so give
/// an unknown that margin. A position costs 16 cells to the power of its axes.
///
/// ```
/// use sparseis_operators::ndarray::{Array2, array};
/// use sparseis_operators::{SincSampling, sparseis_core::OperatorExt};
///
/// let wave = |x: f64, t: usize| (0.8 * x - 0.3 * t as f64).sin();
/// let section = Array2::from_shape_fn((30, 5), |(x, t)| wave(x as f64, t));
/// let traces = SincSampling::new(section.shape(), &array![[12.3], [17.75]])?.forward(&section)?;
/// assert_eq!(traces.shape(), [2, 5]);
/// assert!((traces[[0, 4]] - wave(12.3, 4)).abs() < 2e-3);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct SincSampling<T: Scalar> {
    domain: Vec<usize>,
    range: Vec<usize>,
    axes: usize,
    /// For each position and each of its axes, the offsets in the array with their weights.
    taps: Vec<Vec<(usize, T::Real)>>,
}

impl<T: Scalar> SincSampling<T> {
    /// The operator on arrays of this shape. `positions` has a row for each place, and a column for
    /// each leading axis.
    ///
    /// # Errors
    /// If the shape or the positions are empty, they have more axes than the shape, or one is not
    /// within a cell of the grid.
    pub fn new(shape: &[usize], positions: &ArrayRef2<f64>) -> Result<Self, Error> {
        require::entries(shape)?;
        let (count, axes) = positions.dim();
        if count == 0 || !(1..=shape.len()).contains(&axes) {
            let reason = format!("{count} of {axes} axes do not suit the shape {shape:?}");
            return Err(Error::invalid("positions", reason));
        }
        let range = [&[count], &shape[axes..]].concat();
        require::entries(&range)?;
        let along = |((row, axis), &position): ((usize, usize), &f64)| {
            let (len, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
            if !(-1.0..=len as f64).contains(&position) {
                let reason = format!("row {row} has {position}, on an axis of {len} cells from 0");
                return Err(Error::invalid("positions", reason));
            }
            let inside = taps(position).filter(|(cell, _)| (0..len as isize).contains(cell));
            Ok(inside.map(|(cell, weight)| (cell as usize * stride, Real::of(weight))).collect())
        };
        let taps = positions.indexed_iter().map(along).collect::<Result<_, _>>()?;
        Ok(Self { domain: shape.to_vec(), range, axes, taps })
    }
}

/// Calls `visit` with the offset and weight of every combination of one tap from each axis.
fn combine<R: Real>(
    axes: &[Vec<(usize, R)>],
    (offset, weight): (usize, R),
    visit: &mut impl FnMut(usize, R),
) {
    let Some((taps, rest)) = axes.split_first() else { return visit(offset, weight) };
    for &(step, factor) in taps {
        combine(rest, (offset + step, weight * factor), visit);
    }
}

impl<T: Scalar> LinearOperator for SincSampling<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        y.fill(T::zero());
        let len = y.len() / self.range[0];
        for (y, axes) in y.chunks_exact_mut(len).zip(self.taps.chunks_exact(self.axes)) {
            combine(axes, (0, Real::of(1.0)), &mut |offset, weight| {
                vector::add_scaled(y, weight, &x[offset..offset + len]);
            });
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.fill(T::zero());
        let len = y.len() / self.range[0];
        for (y, axes) in y.chunks_exact(len).zip(self.taps.chunks_exact(self.axes)) {
            combine(axes, (0, Real::of(1.0)), &mut |offset, weight| {
                vector::add_scaled(&mut x[offset..offset + len], weight, y);
            });
        }
    }
}

impl<T: Scalar> fmt::Debug for SincSampling<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("SincSampling")
            .field("domain_shape", &self.domain)
            .field("range_shape", &self.range)
            .finish_non_exhaustive()
    }
}
