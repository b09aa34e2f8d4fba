use ndarray::ArrayRef2;

use crate::{Error, LinearOperator, Real, Scalar, require};

/// A dense matrix: `yᵢ = Σⱼ Mᵢⱼxⱼ`, with adjoint `xⱼ = Σᵢ M̄ᵢⱼyᵢ`.
///
/// ```
/// use sparseis_core::{Matrix, OperatorExt, ndarray::array};
///
/// let matrix = Matrix::new(&array![[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(matrix.adjoint(&array![1.0, 0.0])?, array![1.0, 2.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    rows: [usize; 1],
    columns: [usize; 1],
    entries: Vec<T>,
}

impl<T: Scalar> Matrix<T> {
    /// Copies the entries.
    ///
    /// # Errors
    /// If the matrix is empty or not finite.
    pub fn new(entries: &ArrayRef2<T>) -> Result<Self, Error> {
        require::entries(entries.shape())?;
        if !entries.iter().all(|entry| entry.modulus().as_f64().is_finite()) {
            return Err(Error::invalid("matrix", "an entry is not finite"));
        }
        Ok(Self {
            rows: [entries.nrows()],
            columns: [entries.ncols()],
            entries: entries.iter().copied().collect(),
        })
    }
}

impl<T: Scalar> LinearOperator for Matrix<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.columns
    }
    fn range_shape(&self) -> &[usize] {
        &self.rows
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        for (y, row) in y.iter_mut().zip(self.entries.chunks_exact(self.columns[0])) {
            *y = row.iter().zip(x).map(|(&entry, &x)| entry * x).sum();
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.fill(T::zero());
        for (&y, row) in y.iter().zip(self.entries.chunks_exact(self.columns[0])) {
            for (x, &entry) in x.iter_mut().zip(row) {
                *x += entry.conjugate() * y;
            }
        }
    }
}
