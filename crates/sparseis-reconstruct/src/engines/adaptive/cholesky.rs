//! Eight Hermitian positive-definite systems at once.

use sparseis_core::simd::{Complexes, Reals};

use super::aligned::Aligned;
use super::fused::Fma;

/// Rows are taken in pairs, so that each load serves two products.
type Pair = [Complexes; 2];

pub(super) struct Cholesky {
    /// The factor by pair of rows and column, up to the diagonal, where it holds the inverses.
    lower: Aligned<Pair>,
}

const fn start(pair: usize) -> usize {
    pair * (pair + 1)
}

impl Cholesky {
    /// Room for systems of up to `n` unknowns.
    pub(super) fn new(n: usize) -> Self {
        Self { lower: Aligned::zeros(start(n.div_ceil(2))) }
    }

    /// Overwrites `b`, whose length is even, with the solution of `Ax = b`. `A` has `entry(i, j)` below
    /// the diagonal and `1 + nugget(i)` on it, and is positive semi-definite without the nuggets.
    #[inline(always)]
    pub(super) fn solve(
        &mut self,
        fma: Fma,
        entry: impl Fn(usize, usize) -> Complexes,
        nugget: impl Fn(usize) -> f32,
        b: &mut [Complexes],
    ) {
        let (lower, pairs) = (&mut *self.lower, b.len() / 2);
        for p in 0..pairs {
            let (above, own) = lower.split_at_mut(start(p));
            let (own, i) = (&mut own[..2 * p + 2], 2 * p);
            for q in 0..p {
                let (other, j) = (&above[start(q)..][..2 * q + 2], 2 * q);
                let [mut a, mut b] =
                    [[entry(i, j), entry(i + 1, j)], [entry(i, j + 1), entry(i + 1, j + 1)]];
                for (x, y) in own[..j].iter().zip(other) {
                    a = [
                        fma.sub_times_conj(a[0], x[0], y[0]),
                        fma.sub_times_conj(a[1], x[1], y[0]),
                    ];
                    b = [
                        fma.sub_times_conj(b[0], x[0], y[1]),
                        fma.sub_times_conj(b[1], x[1], y[1]),
                    ];
                }
                let ([first, coupling], second) = (other[j], other[j + 1][1].re);
                a = [a[0] * first.re, a[1] * first.re];
                own[j] = a;
                own[j + 1] = [
                    fma.sub_times_conj(b[0], a[0], coupling) * second,
                    fma.sub_times_conj(b[1], a[1], coupling) * second,
                ];
            }
            let mut pivots = [Reals::splat(1.0 + nugget(i)), Reals::splat(1.0 + nugget(i + 1))];
            let (mut coupling, mut rest) = (entry(i + 1, i), [b[i], b[i + 1]]);
            for (x, known) in own[..i].iter().zip(&*b) {
                pivots = [pivots[0] - x[0].power(), pivots[1] - x[1].power()];
                coupling = fma.sub_times_conj(coupling, x[1], x[0]);
                rest = [
                    fma.sub_times_conj(rest[0], x[0], known.conj()),
                    fma.sub_times_conj(rest[1], x[1], known.conj()),
                ];
            }
            let over_root =
                |pivot: Reals, i| pivot.max(Reals::splat(nugget(i))).map(|p| 1.0 / p.sqrt());
            let first = over_root(pivots[0], i);
            coupling = coupling * first;
            let second = over_root(pivots[1] - coupling.power(), i + 1);
            (own[i][0].re, own[i][1], own[i + 1][1].re) = (first, coupling, second);
            b[i] = rest[0] * first;
            b[i + 1] = fma.sub_times_conj(rest[1], coupling, b[i].conj()) * second;
        }
        for p in (0..pairs).rev() {
            let (own, i) = (&lower[start(p)..][..2 * p + 2], 2 * p);
            let second = b[i + 1] * own[i + 1][1].re;
            let first = fma.sub_times_conj(b[i], second, own[i][1]) * own[i][0].re;
            (b[i], b[i + 1]) = (first, second);
            for (earlier, x) in b[..i].iter_mut().zip(own) {
                *earlier =
                    fma.sub_times_conj(fma.sub_times_conj(*earlier, first, x[0]), second, x[1]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use sparseis_operators::fft::phasor;

    use super::*;
    use crate::adaptive::fused::fused;

    #[test]
    fn it_solves_the_system() {
        let (n, nugget) = (8, |i: usize| 0.01 * (i + 1) as f32);
        let entry = |i: usize, j: usize| -> Complexes {
            let lag = i as f64 - j as f64;
            (phasor(0.13 * lag) * 0.8f32.powf(lag.abs() as f32)).into()
        };
        let x: Vec<Complexes> = (0..n).map(|i| phasor(0.37 * (i * i) as f64).into()).collect();
        let times_x = |i: usize| (0..n).fold(x[i] * nugget(i), |sum, j| sum + entry(i, j) * x[j]);
        for fma in [Fma::default(), fused(|fma| fma)] {
            let mut found: Vec<_> = (0..n).map(times_x).collect();
            Cholesky::new(n).solve(fma, entry, nugget, &mut found);
            assert!(found.iter().zip(&x).all(|(&found, &x)| (found - x).power().largest() < 1e-9));
        }
    }
}
