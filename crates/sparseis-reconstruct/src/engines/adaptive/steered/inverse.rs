//! The inverses of eight Hermitian positive-definite matrices at once.

use crate::engines::adaptive::fused::Fma;
use sparseis_core::simd::{Complexes, Reals};

use super::tiles::MOST_LIVE;

/// Keeps a pivot positive that rounding would take to zero.
const LEAST_PIVOT: f32 = 1e-6;

/// Aligned, so that no vector of the hottest loop straddles two cache lines.
#[repr(C, align(64))]
pub(super) struct Inverse {
    /// The lower triangle, row by row, before a sweep and after it.
    lower: [[Complexes; row_start(MOST_LIVE)]; 2],
    /// Per row, its entries in the two columns that are being swept, and the same over their pivots.
    columns: [[Complexes; 2]; MOST_LIVE],
    factors: [[Complexes; 2]; MOST_LIVE],
}

impl Default for Inverse {
    fn default() -> Self {
        let zero = Complexes::default();
        Self { lower: [[zero; _]; 2], columns: [[zero; 2]; _], factors: [[zero; 2]; _] }
    }
}

#[inline(always)]
const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Inverse {
    /// Inverts the matrix of side `n` that has `below(i, j)` below its diagonal, by sweeping.
    #[inline(always)]
    pub(super) fn set(
        &mut self,
        fma: Fma,
        n: usize,
        diagonal: impl Fn(usize) -> Reals,
        below: impl Fn(usize, usize) -> Complexes,
    ) {
        // Sweeps take two rows each, so an odd side gets a row of the identity.
        let even = n.next_multiple_of(2);
        let mut from = even / 2 % 2;
        // Sweeping negates the inverse, so the matrix goes in negated.
        for i in 0..even {
            let (last, row) =
                self.lower[from][row_start(i)..][..=i].split_last_mut().expect("a row");
            *last = Complexes {
                re: if i < n { -diagonal(i) } else { Reals::splat(-1.0) },
                im: Reals::default(),
            };
            for (j, value) in row.iter_mut().enumerate() {
                *value = if i < n { below(i, j) * -1.0 } else { Complexes::default() };
            }
        }
        for _ in 0..even / 2 {
            self.sweep(fma, even, from);
            from = 1 - from;
        }
    }

    /// Sweeps the first two rows and moves them to the end, so that all sweeps are alike.
    #[inline(always)]
    fn sweep(&mut self, fma: Fma, n: usize, from: usize) {
        let [first, second] = &mut self.lower;
        let (old, new) = if from == 0 { (first, second) } else { (second, first) };
        let (mut old, mut new) = (&old[..row_start(n)], &mut new[..row_start(n)]);
        let (columns, factors) = (&mut self.columns[..n - 2], &mut self.factors[..n - 2]);
        let over = |pivot: Reals| Reals::splat(1.0) / (-pivot).max(Reals::splat(LEAST_PIVOT));
        let &[a, b, d] = old.split_off(..3).and_then(<[_]>::first_chunk).expect("two rows");
        let over_first = over(a.re);
        let coupling = b * over_first;
        let over_second = over(d.re + b.times_conj(coupling).re);
        for i in 0..n - 2 {
            let (row, target) = (old.split_off(..i + 3), new.split_off_mut(..=i));
            let (row, target) = (row.expect("a row"), target.expect("a row"));
            columns[i] = [row[0], fma.add_times_conj(row[1], row[0], coupling)];
            let own = [columns[i][0] * over_first, columns[i][1] * over_second];
            for ((target, &value), other) in target.iter_mut().zip(&row[2..]).zip(&*columns) {
                *target = fma.add_times_conj(
                    fma.add_times_conj(value, own[0], other[0]),
                    own[1],
                    other[1],
                );
            }
            factors[i] = [fma.add_product(own[0], own[1], coupling), own[1]];
        }
        let (upper, lower) = new.split_at_mut(n - 1);
        for ((upper, lower), factors) in upper.iter_mut().zip(&mut *lower).zip(&*factors) {
            *upper = Complexes { re: -factors[0].re, im: factors[0].im };
            *lower = Complexes { re: -factors[1].re, im: factors[1].im };
        }
        let real = |re| Complexes { re, im: Reals::default() };
        upper[n - 2] = real(over_first + coupling.power() * over_second);
        (lower[n - 2], lower[n - 1]) = (coupling * over_second, real(over_second));
    }

    /// The entries of a row before the diagonal.
    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> &[Complexes] {
        &self.lower[0][row_start(i)..][..i]
    }

    #[inline(always)]
    pub(super) fn diagonal(&self, i: usize) -> Reals {
        self.lower[0][row_start(i) + i].re
    }

    /// Writes the product with `x`.
    #[inline(always)]
    pub(super) fn apply(&self, fma: Fma, x: &[Complexes], product: &mut [Complexes]) {
        for (i, &own) in x.iter().enumerate() {
            let mut sum = own * self.diagonal(i);
            for ((&entry, &other), earlier) in self.row(i).iter().zip(x).zip(&mut *product) {
                sum = fma.add_product(sum, entry, other);
                *earlier = fma.add_times_conj(*earlier, own, entry);
            }
            product[i] = sum;
        }
    }

    /// The product of the row `c` with column `j`.
    #[inline(always)]
    pub(super) fn times_column(&self, c: &[Complexes], j: usize) -> Complexes {
        let lower = &self.lower[0];
        let entry = |i: usize| {
            if i < j { lower[row_start(j) + i].conj() } else { lower[row_start(i) + j] }
        };
        c.iter().enumerate().fold(Complexes::default(), |sum, (i, &own)| sum + own * entry(i))
    }

    /// `c A⁻¹ cᴴ` for two rows `c` at once, which share the loads of the matrix.
    #[inline(always)]
    pub(super) fn forms(&self, fma: Fma, [a, b]: [&[Complexes]; 2]) -> [Reals; 2] {
        let mut forms = [Reals::default(); 2];
        for (i, (&own_a, &own_b)) in a.iter().zip(b).enumerate() {
            let half = self.diagonal(i) * 0.5;
            let mut sums = [own_a * half, own_b * half];
            for ((&entry, &a), &b) in self.row(i).iter().zip(a).zip(b) {
                sums =
                    [fma.add_times_conj(sums[0], a, entry), fma.add_times_conj(sums[1], b, entry)];
            }
            forms = [
                fma.add(fma.add(forms[0], sums[0].re, own_a.re), sums[0].im, own_a.im),
                fma.add(fma.add(forms[1], sums[1].re, own_b.re), sums[1].im, own_b.im),
            ];
        }
        [forms[0] * 2.0, forms[1] * 2.0]
    }
}

#[cfg(test)]
mod tests {
    use sparseis_operators::fft::phasor;

    use super::*;
    use crate::adaptive::fused::fused;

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

        let row: Vec<_> = b.iter().map(|b| b.conj()).collect();
        let wanted: f32 = b.iter().zip(&x).map(|(&b, &x)| x.times_conj(b).re.0[0]).sum();
        for fma in [Fma::default(), fused(|fma| fma)] {
            let (mut inverse, mut found) = (Inverse::default(), vec![Complexes::default(); n]);
            inverse.set(fma, n, |i| entry(i, i).re, entry);
            inverse.apply(fma, &b, &mut found);
            assert!(found.iter().zip(&x).all(|(&found, &x)| (found - x).power().largest() < 1e-9));
            for form in inverse.forms(fma, [&row, &row]) {
                assert!((form.0[0] - wanted).abs() < 1e-4 * wanted);
            }
        }
    }
}
