//! The covariance `K = A diag(w) Aᴴ + diag(n)` of the data, by its Cholesky factor `L`.

use sparseis_core::{Scalar, vector};

use crate::arithmetic::{ratio, zeros};

/// With less noise than this share of a datum's signal, rounding could make a pivot negative.
const NUGGET: f64 = 1e-11;

/// What the data says of a column `a`. The noise of a datum has a column of the identity.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence<W> {
    /// `aᴴK⁻¹b`.
    pub(super) fit: W,
    /// `aᴴK⁻¹a`.
    pub(super) precision: f64,
}

pub(super) struct Covariance<W> {
    columns: Vec<W>,
    data: Vec<W>,
    /// `L` column by column, with the reciprocals of its diagonal.
    factor: Vec<W>,
    /// `L⁻¹b`.
    white: Vec<W>,
    work: Vec<W>,
}

impl<W: Scalar<Real = f64>> Covariance<W> {
    pub(super) fn new(columns: Vec<W>, data: Vec<W>) -> Self {
        let len = data.len();
        Self { columns, data, factor: zeros(len * len), white: zeros(len), work: zeros(len) }
    }

    pub(super) fn factorise(&mut self, variances: &[f64], noise: &[f64]) {
        let len = self.data.len();
        for (k, &noise) in noise.iter().enumerate() {
            let (finished, rest) = self.factor.split_at_mut(k * len);
            let column = &mut rest[k..len];
            column.fill(W::zero());
            for (a, &w) in self.columns.chunks_exact(len).zip(variances) {
                add(column, a[k].conjugate().times(w), &a[k..]);
            }
            let least = NUGGET * column[0].re();
            column[0] += W::from_real(if noise < least { least } else { noise });
            for earlier in finished.chunks_exact(len) {
                add(column, -earlier[k].conjugate(), &earlier[k..]);
            }
            // A datum with neither signal nor noise is left out.
            let reciprocal = ratio(1.0, column[0].re().sqrt());
            vector::scale(column, reciprocal);
            column[0] = W::from_real(reciprocal);
        }
        self.white.copy_from_slice(&self.data);
        whiten(&self.factor, &mut self.white);
    }

    /// Finds the evidence on each datum, and on each unknown whose variance is not zero.
    pub(super) fn weigh(
        &mut self,
        variances: &[f64],
        unknowns: &mut [Evidence<W>],
        data: &mut [Evidence<W>],
    ) {
        let Self { columns, factor, white, work, .. } = self;
        // As a sum of squares the precision stays positive, however ill K is conditioned.
        let evidence_on = |column: &mut [W]| {
            whiten(factor, column);
            let fit = column.iter().zip(&*white).map(|(a, &b)| a.conjugate() * b).sum();
            Evidence { fit, precision: vector::dot(column, column) }
        };
        for ((a, &w), evidence) in columns.chunks_exact(work.len()).zip(variances).zip(unknowns) {
            work.copy_from_slice(a);
            *evidence = if w == 0.0 { Evidence::default() } else { evidence_on(work) };
        }
        for (i, evidence) in data.iter_mut().enumerate() {
            work.fill(W::zero());
            work[i] = W::one();
            *evidence = evidence_on(work);
        }
    }
}

/// `v ← L⁻¹v`.
fn whiten<W: Scalar>(factor: &[W], v: &mut [W]) {
    for (k, column) in factor.chunks_exact(v.len()).enumerate() {
        let entry = v[k].times(column[k].re());
        v[k] = entry;
        add(&mut v[k + 1..], -entry, &column[k + 1..]);
    }
}

/// `y ← y + factor·x`. Many factors are zero.
fn add<W: Scalar>(y: &mut [W], factor: W, x: &[W]) {
    if !factor.is_zero() {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y += factor * x);
    }
}
