//! The butterflies of both our FFTs.

use std::f64::consts::FRAC_1_SQRT_2;

/// Arithmetic on vectors of complex numbers, in any layout.
pub(super) trait Arithmetic: Copy {
    type Vector: Copy;

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn scale(self, a: Self::Vector, factor: f64) -> Self::Vector;
    /// Multiplies by −i.
    fn turn(self, a: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn sum_and_difference(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector) {
        (self.add(a, b), self.sub(a, b))
    }
}

/// The DFT of 2, 3, 4, 5 or 8 vectors.
#[inline(always)]
pub(super) fn dft<L: Arithmetic, const RADIX: usize>(l: L, x: &mut [L::Vector; RADIX]) {
    const SIN_60: f64 = 0.866_025_403_784_438_6;
    const SIN_72: f64 = 0.951_056_516_295_153_5;
    const SIN_36: f64 = 0.587_785_252_292_473_1;
    const QUARTER_ROOT_5: f64 = 0.559_016_994_374_947_5;
    match &mut x[..] {
        [a, b] => (*a, *b) = l.sum_and_difference(*a, *b),
        [a, b, c] => {
            let (sum, difference) = l.sum_and_difference(*b, *c);
            let even = l.sub(*a, l.scale(sum, 0.5));
            *a = l.add(*a, sum);
            (*b, *c) = l.sum_and_difference(even, l.turn(l.scale(difference, SIN_60)));
        }
        [a, b, c, d] => [*a, *b, *c, *d] = dft4(l, [*a, *b, *c, *d]),
        [a, b, c, d, e] => {
            let (outer_sum, outer) = l.sum_and_difference(*b, *e);
            let (inner_sum, inner) = l.sum_and_difference(*c, *d);
            let (sum, spread) = l.sum_and_difference(outer_sum, inner_sum);
            let (first_even, second_even) = l
                .sum_and_difference(l.sub(*a, l.scale(sum, 0.25)), l.scale(spread, QUARTER_ROOT_5));
            let first_odd = l.add(l.scale(outer, SIN_72), l.scale(inner, SIN_36));
            let second_odd = l.sub(l.scale(outer, SIN_36), l.scale(inner, SIN_72));
            *a = l.add(*a, sum);
            (*b, *e) = l.sum_and_difference(first_even, l.turn(first_odd));
            (*c, *d) = l.sum_and_difference(second_even, l.turn(second_odd));
        }
        x => {
            let even = dft4(l, [x[0], x[2], x[4], x[6]]);
            let [a, b, c, d] = dft4(l, [x[1], x[3], x[5], x[7]]);
            let b = l.scale(l.add(l.turn(b), b), FRAC_1_SQRT_2);
            let d = l.scale(l.sub(l.turn(d), d), FRAC_1_SQRT_2);
            (x[0], x[4]) = l.sum_and_difference(even[0], a);
            (x[1], x[5]) = l.sum_and_difference(even[1], b);
            (x[2], x[6]) = l.sum_and_difference(even[2], l.turn(c));
            (x[3], x[7]) = l.sum_and_difference(even[3], d);
        }
    }
}

#[inline(always)]
fn dft4<L: Arithmetic>(l: L, [a, b, c, d]: [L::Vector; 4]) -> [L::Vector; 4] {
    let (even_sum, even_difference) = l.sum_and_difference(a, c);
    let (odd_sum, odd_difference) = l.sum_and_difference(b, d);
    let (y0, y2) = l.sum_and_difference(even_sum, odd_sum);
    let (y1, y3) = l.sum_and_difference(even_difference, l.turn(odd_difference));
    [y0, y1, y2, y3]
}
