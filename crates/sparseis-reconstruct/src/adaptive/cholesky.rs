//! Eight Hermitian positive-definite systems at once.

use sparseis_core::simd::{Complexes, Reals};

#[derive(Clone, Default)]
pub(crate) struct Cholesky {
    /// The strict lower triangle, row by row.
    lower: Vec<Complexes>,
    inverse_diagonal: Vec<Reals>,
}

impl Cholesky {
    /// Overwrites `b` with the solution of `Ax = b`. `A` has `entry(i, j)` below the diagonal and
    /// `1 + nugget(i)` on it, and is positive semi-definite without the nuggets.
    #[inline(always)]
    pub(crate) fn solve(
        &mut self,
        entry: impl Fn(usize, usize) -> Complexes,
        nugget: impl Fn(usize) -> f32,
        b: &mut [Complexes],
    ) {
        let n = b.len();
        self.lower.resize(n * n, Complexes::default());
        self.inverse_diagonal.resize(n, Reals::default());
        for i in 0..n {
            let (rows_above, row) = self.lower.split_at_mut(i * n);
            let (mut pivot, mut rest) = (Reals::splat(1.0 + nugget(i)), b[i]);
            for j in 0..i {
                let mut value = entry(i, j);
                for (own, &above) in row[..j].iter().zip(&rows_above[j * n..]) {
                    value -= own.times_conj(above);
                }
                row[j] = value * self.inverse_diagonal[j];
                pivot = pivot - row[j].power();
                rest -= row[j] * b[j];
            }
            self.inverse_diagonal[i] = pivot.max(Reals::splat(nugget(i))).map(|p| 1.0 / p.sqrt());
            b[i] = rest * self.inverse_diagonal[i];
        }
        for i in (0..n).rev() {
            let x = b[i] * self.inverse_diagonal[i];
            b[i] = x;
            for (earlier, &factor) in b[..i].iter_mut().zip(&self.lower[i * n..]) {
                *earlier -= x.times_conj(factor);
            }
        }
    }
}
