//! The inverses of eight Hermitian positive-definite matrices at once.

use super::{Aligned, Complexes, Fma, Reals};

/// Keeps a pivot positive that rounding would take to zero.
const LEAST_PIVOT: f32 = 1e-6;
/// Two matrices up to this side fit the first-level cache. Larger ones are swept four rows at a time,
/// and not two, which halves the passes over them.
const CACHED: usize = 22;

/// One inverse in each lane.
#[derive(Debug)]
pub struct Inverse {
    side: usize,
    /// The lower triangle, row by row, before a sweep and after it.
    lower: [Aligned<Complexes>; 2],
    /// Per row, its entries in the columns that are being swept, and the same over their pivots.
    columns: Aligned<Complexes>,
    factors: Aligned<Complexes>,
}

#[inline(always)]
const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Inverse {
    /// Room for matrices of this side.
    pub fn new(side: usize) -> Self {
        let n = side.next_multiple_of(4);
        let lower = [(); 2].map(|()| Aligned::zeros(row_start(n)));
        Self { side, lower, columns: Aligned::zeros(4 * n), factors: Aligned::zeros(4 * n) }
    }

    /// Inverts a matrix by sweeping. Below its diagonal it has, row by row, the `values` at these `slots`.
    #[inline(always)]
    pub fn set(
        &mut self,
        fma: Fma,
        diagonal: impl Fn(usize) -> Reals,
        (values, mut slots): (&[Complexes], &[u32]),
    ) {
        let block = if self.side > CACHED { 4 } else { 2 };
        let n = self.side.next_multiple_of(block);
        let first = n / block % 2;
        // Sweeping negates the inverse, so the matrix goes in negated. The identity fills its last block.
        for i in 0..n {
            let (last, row) =
                self.lower[first][row_start(i)..][..=i].split_last_mut().expect("a row");
            *last = Complexes::default();
            if i >= self.side {
                last.re = Reals::splat(-1.0);
                row.fill(Complexes::default());
                continue;
            }
            last.re = -diagonal(i);
            for (value, &slot) in
                row.iter_mut().zip(slots.split_off(..i).expect("a slot for each pair"))
            {
                *value = values[slot as usize] * -1.0;
            }
        }
        for sweep in first..first + n / block {
            match block {
                2 => self.sweep::<2>(fma, n, sweep % 2),
                _ => self.sweep::<4>(fma, n, sweep % 2),
            }
        }
    }

    /// Sweeps the first `B` rows and moves them to the end, so that all sweeps are alike.
    #[inline(always)]
    fn sweep<const B: usize>(&mut self, fma: Fma, n: usize, from: usize) {
        let [first, second] = &mut self.lower;
        let (old, new) = if from == 0 { (first, second) } else { (second, first) };
        let (mut old, mut new) = (&old[..row_start(n)], &mut new[..row_start(n)]);
        let columns = &mut self.columns.as_chunks_mut::<B>().0[..n - B];
        let factors = &mut self.factors.as_chunks_mut::<B>().0[..n - B];

        // The factors of the block: the inverses of its pivots, and how each row hangs on the earlier.
        let (mut over, mut coupling) = ([Reals::default(); B], [[Complexes::default(); B]; B]);
        for k in 0..B {
            let row = old.split_off(..=k).expect("a row");
            let (own, mut pivot) = (eliminated(fma, &row[..k], &coupling), row[k].re);
            for l in 0..k {
                coupling[k][l] = own[l] * over[l];
                pivot += own[l].power() * over[l];
            }
            over[k] = Reals::splat(1.0) / (-pivot).max(Reals::splat(LEAST_PIVOT));
        }
        for i in 0..n - B {
            let (row, target) = (old.split_off(..=i + B), new.split_off_mut(..=i));
            let (row, target) = (row.expect("a row"), target.expect("a row"));
            columns[i] = eliminated(fma, &row[..B], &coupling);
            let mut own = columns[i];
            for l in 0..B {
                own[l] = own[l] * over[l];
            }
            for ((target, &value), other) in target.iter_mut().zip(&row[B..]).zip(&*columns) {
                let mut sum = value;
                for l in 0..B {
                    sum = fma.add_times_conj(sum, own[l], other[l]);
                }
                *target = sum;
            }
            for l in (0..B).rev() {
                for k in l + 1..B {
                    own[l] = fma.add_product(own[l], own[k], coupling[k][l]);
                }
            }
            factors[i] = own;
        }

        let mut inverse = [[Complexes::default(); B]; B];
        for l in (0..B).rev() {
            inverse[l][l].re = over[l];
            for k in l + 1..B {
                for m in l + 1..B {
                    inverse[k][l] = fma.add_product(inverse[k][l], inverse[k][m], coupling[m][l]);
                }
                inverse[l][k] = inverse[k][l].conj();
                inverse[l][l].re += inverse[k][l].times_conj(coupling[k][l]).re;
            }
        }
        for (k, inverse) in inverse.iter().enumerate() {
            let (row, block) = new.split_off_mut(..=n - B + k).expect("a row").split_at_mut(n - B);
            for (value, factors) in row.iter_mut().zip(&*factors) {
                *value = Complexes { re: -factors[k].re, im: factors[k].im };
            }
            block.copy_from_slice(&inverse[..=k]);
        }
    }

    /// The entries of a row before the diagonal.
    #[inline(always)]
    pub fn row(&self, i: usize) -> &[Complexes] {
        &self.lower[0][row_start(i)..][..i]
    }

    /// The entry of a row on the diagonal.
    #[inline(always)]
    pub fn diagonal(&self, i: usize) -> Reals {
        self.lower[0][row_start(i) + i].re
    }

    /// Writes the product with `x`.
    #[inline(always)]
    pub fn apply(&self, fma: Fma, x: &[Complexes], product: &mut [Complexes]) {
        for (i, &own) in x.iter().enumerate() {
            let mut sum = own * self.diagonal(i);
            for ((&entry, &other), earlier) in self.row(i).iter().zip(x).zip(&mut *product) {
                sum = fma.add_product(sum, entry, other);
                *earlier = fma.add_times_conj(*earlier, own, entry);
            }
            product[i] = sum;
        }
    }

    /// `c A⁻¹ cᴴ` for two rows `c` at once, which share the loads of the matrix.
    #[inline(always)]
    pub fn forms(&self, fma: Fma, [a, b]: [&[Complexes]; 2]) -> [Reals; 2] {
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

/// The first entries of a `row`, each without what the earlier ones explain.
#[inline(always)]
fn eliminated<const B: usize>(
    fma: Fma,
    row: &[Complexes],
    coupling: &[[Complexes; B]; B],
) -> [Complexes; B] {
    let mut own = [Complexes::default(); B];
    for (l, &value) in row.iter().enumerate() {
        own[l] = value;
        for m in 0..l {
            own[l] = fma.add_times_conj(own[l], own[m], coupling[l][m]);
        }
    }
    own
}
