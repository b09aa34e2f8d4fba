//! The inverses of eight Hermitian positive-definite matrices at once.

use sparseis_core::simd::{Complexes, Reals};

use super::tiles::MOST_LIVE;

/// Keeps a pivot positive that rounding would take to zero.
const LEAST_PIVOT: f32 = 1e-6;

/// Aligned, so that no vector of the hottest loop straddles two cache lines.
#[repr(C, align(64))]
pub(super) struct Inverse {
    /// The lower triangle, row by row.
    lower: [Complexes; row_start(MOST_LIVE)],
    column: [Complexes; MOST_LIVE],
}

impl Default for Inverse {
    fn default() -> Self {
        let zero = Complexes::default();
        Self { lower: [zero; _], column: [zero; _] }
    }
}

#[inline(always)]
const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Inverse {
    /// Inverts the matrix of side `n` that has `entry(i, j)` on and below its diagonal, by sweeping.
    #[inline(always)]
    pub(super) fn set(&mut self, n: usize, entry: impl Fn(usize, usize) -> Complexes) {
        let (lower, column) = (&mut self.lower, &mut self.column[..n]);
        // Sweeping negates the inverse, so the matrix goes in negated.
        for i in 0..n {
            for (j, value) in lower[row_start(i)..][..=i].iter_mut().enumerate() {
                *value = entry(i, j) * -1.0;
            }
        }
        for k in 0..n {
            for (j, value) in column.iter_mut().enumerate() {
                *value =
                    if j < k { lower[row_start(k) + j].conj() } else { lower[row_start(j) + k] };
            }
            let scale = Reals::splat(-1.0) / (-column[k].re).max(Reals::splat(LEAST_PIVOT));
            for i in (0..n).filter(|&i| i != k) {
                let (factor, row) = (column[i] * scale, &mut lower[row_start(i)..][..=i]);
                for (value, &other) in row.iter_mut().zip(&*column) {
                    *value -= factor.times_conj(other);
                }
                if i > k {
                    row[k] = factor;
                }
            }
            for (value, &other) in lower[row_start(k)..][..k].iter_mut().zip(&*column) {
                *value = (other * scale).conj();
            }
            lower[row_start(k) + k] = Complexes { re: -scale, im: Reals::default() };
        }
    }

    /// The entries of a row before the diagonal.
    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> &[Complexes] {
        &self.lower[row_start(i)..][..i]
    }

    #[inline(always)]
    pub(super) fn diagonal(&self, i: usize) -> Reals {
        self.lower[row_start(i) + i].re
    }

    /// Writes the product with `x`.
    #[inline(always)]
    pub(super) fn apply(&self, x: &[Complexes], product: &mut Vec<Complexes>) {
        product.clear();
        for (i, &own) in x.iter().enumerate() {
            let mut sum = own * self.diagonal(i);
            for ((&entry, &other), earlier) in self.row(i).iter().zip(x).zip(product.iter_mut()) {
                sum += entry * other;
                *earlier += own.times_conj(entry);
            }
            product.push(sum);
        }
    }

    /// The product of the row `c` with column `j`.
    #[inline(always)]
    pub(super) fn times_column(&self, c: &[Complexes], j: usize) -> Complexes {
        let entry = |i: usize| {
            if i < j { self.lower[row_start(j) + i].conj() } else { self.lower[row_start(i) + j] }
        };
        c.iter().enumerate().fold(Complexes::default(), |sum, (i, &own)| sum + own * entry(i))
    }

    /// `c A⁻¹ cᴴ` for the row `c`.
    #[inline(always)]
    pub(super) fn form(&self, c: &[Complexes]) -> Reals {
        let mut form = Reals::default();
        for (i, &own) in c.iter().enumerate() {
            let mut sum = own * (self.diagonal(i) * 0.5);
            for (&entry, &other) in self.row(i).iter().zip(c) {
                sum += other.times_conj(entry);
            }
            form += sum.times_conj(own).re;
        }
        form * 2.0
    }
}

#[cfg(test)]
mod tests {
    use sparseis_operators::fft::phasor;

    use super::*;

    #[test]
    fn it_undoes_the_matrix() {
        let n = 7;
        let entry = |i: usize, j: usize| -> Complexes {
            let lag = i as f64 - j as f64;
            (phasor(0.13 * lag) * 0.8f32.powf(lag.abs() as f32)).into()
        };
        let x: Vec<Complexes> = (0..n).map(|i| phasor(0.37 * (i * i) as f64).into()).collect();
        let times_x = |i| (0..n).fold(Complexes::default(), |sum, j| sum + entry(i, j) * x[j]);
        let b: Vec<_> = (0..n).map(times_x).collect();

        let (mut inverse, mut found) = (Inverse::default(), Vec::new());
        inverse.set(n, entry);
        inverse.apply(&b, &mut found);
        assert!(found.iter().zip(&x).all(|(&found, &x)| (found - x).power().largest() < 1e-9));
        let row: Vec<_> = b.iter().map(|b| b.conj()).collect();
        let wanted: f32 = b.iter().zip(&x).map(|(&b, &x)| x.times_conj(b).re.0[0]).sum();
        assert!((inverse.form(&row).0[0] - wanted).abs() < 1e-4 * wanted);
    }
}
