//! Direct solutions by the singular value decomposition, behind the feature `lapack`.

use ndarray_linalg::{JobSvd, Lapack, SVDDCInto};
use sparseis_core::ndarray::{Array1, Array2, ArrayRef1, ArrayRef2};
use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{Real, Scalar};

use crate::Error;

/// The pseudo-inverse `A⁺ = VΣ⁺Uᴴ`. Singular values lost in the rounding of the largest count as zero.
///
/// ```
/// use sparseis_solvers::{ndarray::array, pseudo_inverse};
///
/// let inverse = pseudo_inverse(&array![[3.0_f64, 4.0]])?;
/// assert!((inverse[[0, 0]] - 0.12).abs() < 1e-12);
/// # Ok::<(), sparseis_solvers::Error>(())
/// ```
///
/// # Errors
/// If the matrix is empty or not finite, or LAPACK fails on it.
pub fn pseudo_inverse<T: Scalar + Lapack>(matrix: &ArrayRef2<T>) -> Result<Array2<T>, Error> {
    let (left, right) = inverse_factors(matrix, 0.0)?;
    Ok(left.dot(&right))
}

/// The minimiser of `‖Ax − b‖² + μ²‖x‖²` with `μ = damping`: `x = V diag(σ/(σ² + μ²)) Uᴴb`.
///
/// ```
/// use sparseis_solvers::{ndarray::array, tikhonov};
///
/// let x = tikhonov(&array![[2.0_f64]], &array![5.0], 1.0)?;
/// assert!((x[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), sparseis_solvers::Error>(())
/// ```
///
/// # Errors
/// As [`pseudo_inverse`], and if the data does not fit or is not finite, or the damping is negative.
pub fn tikhonov<T: Scalar + Lapack>(
    matrix: &ArrayRef2<T>,
    data: &ArrayRef1<T>,
    damping: f64,
) -> Result<Array1<T>, Error> {
    non_negative("damping", damping)?;
    same_shape("data", &[matrix.nrows()], data.shape())?;
    if !data.iter().all(is_finite) {
        return Err(Error::invalid("data", "an entry is not finite"));
    }
    let (left, right) = inverse_factors(matrix, damping)?;
    Ok(left.dot(&right.dot(&data.view())))
}

/// `V diag(σ/(σ² + μ²))` and `Uᴴ`.
fn inverse_factors<T: Scalar + Lapack>(
    matrix: &ArrayRef2<T>,
    damping: f64,
) -> Result<(Array2<T>, Array2<T>), Error> {
    if matrix.is_empty() || !matrix.iter().all(is_finite) {
        return Err(Error::invalid("matrix", "it is empty, or an entry is not finite"));
    }
    // LAPACK needs plain strides, also on an axis of length one.
    let copy = Array2::from_shape_fn(matrix.dim(), |index| matrix[index]);
    let factors = copy.svddc_into(JobSvd::Some);
    let (u, values, vh) = factors.map_err(|error| Error::invalid("matrix", error.to_string()))?;
    let adjoint = |factor: Option<Array2<T>>| factor.expect("asked for").t().mapv(T::conjugate);
    let values = values.mapv(|value| num_traits::ToPrimitive::to_f64(&value).expect("a float"));
    let rounding = <<T as Scalar>::Real as num_traits::Float>::epsilon().as_f64();
    let negligible = rounding * matrix.nrows().max(matrix.ncols()) as f64 * values[0];
    let gains = values.mapv(|value| {
        let gain =
            if value > negligible { value / (value * value + damping * damping) } else { 0.0 };
        <T as Scalar>::from_real(Real::of(gain))
    });
    Ok((adjoint(vh) * gains, adjoint(u)))
}

fn is_finite<T: Scalar>(value: &T) -> bool {
    value.modulus().as_f64().is_finite()
}
