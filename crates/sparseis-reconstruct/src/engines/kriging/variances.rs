//! Variances by frequency, and the pooled evidence that updates them.

use sparseis_core::simd::{Aligned, Fma, Reals};

use super::tuning::NEXT_FREQUENCY;

/// No ratio counts as larger: rounding can take its lower side to zero.
const MOST_GROWTH: f32 = 100.0;

/// The weights of the near frequencies, of the slice and of all frequencies in a side of a ratio.
pub(super) type Pool = [f32; 3];

/// By slice and then by atom or trace, with the two sides of the ratio that is one at their best values.
pub(super) struct Variances {
    pub(super) len: usize,
    pub(super) values: Aligned<Reals>,
    pub(super) found: Aligned<Reals>,
    pub(super) expected: Aligned<Reals>,
}

impl Variances {
    pub(super) fn new(slices: usize, len: usize) -> Self {
        let [values, found, expected] = [(); 3].map(|()| Aligned::zeros(slices * len));
        Self { len, values, found, expected }
    }

    #[inline(always)]
    pub(super) fn of(&self, slice: usize) -> &[Reals] {
        &self.values[slice * self.len..][..self.len]
    }

    /// Gives `update` each variance of the first `slices`, and its ratio. Both sides of that are pooled,
    /// and get the `prior`.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        fma: Fma,
        slices: usize,
        ([of_near, of_slice, of_all], prior): (Pool, f32),
        update: impl Fn(Reals, Reals) -> Reals,
    ) {
        let (len, end) = (self.len, slices * self.len);
        let (values, sides) =
            (&mut self.values[..end], [&self.found[..end], &self.expected[..end]]);
        for first in 0..len {
            let mut all = [Reals::default(); 2];
            for at in (0..slices).map(|slice| first + slice * len) {
                all = [all[0] + sides[0][at], all[1] + sides[1][at]];
            }
            let all = [of_all * all[0].total() + prior, of_all * all[1].total() + prior];
            for slice in 0..slices {
                let (at, mut pooled) = (first + slice * len, [Reals::default(); 2]);
                for which in 0..2 {
                    let (side, own) = (sides[which], sides[which][at]);
                    let below = if slice > 0 { side[at - len].last() } else { own.0[0] };
                    let above = if slice + 1 < slices { side[at + len].0[0] } else { own.last() };
                    let near =
                        fma.add(own, own.neighbours(below, above), Reals::splat(NEXT_FREQUENCY));
                    let broad = Reals::splat(of_slice * own.total() + all[which]);
                    pooled[which] = fma.add(broad, near, Reals::splat(of_near));
                }
                let limited = |ratio: f32| if ratio < MOST_GROWTH { ratio } else { MOST_GROWTH };
                values[at] = update(values[at], (pooled[0] / pooled[1]).map(limited));
            }
        }
    }
}
