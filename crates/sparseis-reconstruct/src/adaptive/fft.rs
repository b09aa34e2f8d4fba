//! Eight N-D FFTs at once, in place, for sides of the form 2ᵃ·3ᵇ.
//!
//! The spectrum is left in digit-reversed order, which thresholding does not mind, and neither
//! direction is normalised.

use std::f64::consts::TAU;

use rayon::prelude::*;
use sparseis_core::ndarray::{ArrayViewMut2, Axis};
use sparseis_core::num_complex::Complex32;

use super::lanes::{Complexes, vectorised};

/// `exp(−2πi·turns)`.
pub(crate) fn phasor(turns: f64) -> Complex32 {
    let (sin, cos) = (-TAU * turns).sin_cos();
    Complex32::new(cos as f32, sin as f32)
}

/// The shortest side that [`Fft`] transforms well and that is at least `len`.
pub(crate) fn fast_len(len: usize) -> usize {
    let power = len.next_power_of_two();
    if power >= 4 && power / 4 * 3 >= len { power / 4 * 3 } else { power }
}

/// The fast side that is nearest to `len` by ratio.
pub(crate) fn nearest_fast_len(len: f64) -> usize {
    // Neighbouring sides differ by about √2, so half a step is its square root.
    fast_len((len / 2f64.powf(0.25)).ceil() as usize)
}

/// The frequency, in cycles per side, at each place along a transformed side.
pub(crate) fn frequencies(side: usize) -> Vec<usize> {
    if side == 1 {
        return vec![0];
    }
    let radix = radix_of(side);
    let inner = frequencies(side / radix);
    (0..radix).flat_map(|digit| inner.iter().map(move |k| k * radix + digit)).collect()
}

fn radix_of(len: usize) -> usize {
    [4, 2, 3].into_iter().find(|&radix| len.is_multiple_of(radix)).expect("a side of 2ᵃ·3ᵇ")
}

/// One layer of butterflies, whose legs lie `stride` entries apart.
struct Pass {
    radix: usize,
    stride: usize,
    /// Per place in a leg, the factors of all legs but the first. Empty where they are all one.
    twiddles: Vec<[Complex32; 3]>,
}

pub(crate) struct Fft {
    passes: Vec<Pass>,
}

impl Fft {
    pub(crate) fn new(shape: &[usize]) -> Self {
        let mut passes = Vec::new();
        for (axis, &side) in shape.iter().enumerate() {
            let inner: usize = shape[axis + 1..].iter().product();
            let mut len = side;
            while len > 1 {
                let radix = radix_of(len);
                let factors = |j| [1, 2, 3].map(|leg| phasor((j * leg) as f64 / len as f64));
                let places = if len == radix { 0 } else { len / radix };
                let twiddles = (0..places).flat_map(|j| vec![factors(j); inner]).collect();
                passes.push(Pass { radix, stride: len / radix * inner, twiddles });
                len /= radix;
            }
        }
        Self { passes }
    }

    pub(crate) fn forward(&self, data: &mut [Complexes]) {
        self.passes.iter().for_each(|pass| pass.run::<false>(data));
    }

    pub(crate) fn inverse(&self, data: &mut [Complexes]) {
        self.passes.iter().rev().for_each(|pass| pass.run::<true>(data));
    }
}

/// The transform along the first axis alone, which all threads share. The slabs that it leaves each
/// fit in cache, where an [`Fft`] finishes them.
pub(crate) struct FirstAxis {
    side: usize,
    fft: Fft,
}

impl FirstAxis {
    /// The entries of each slab that a task takes.
    const STRIP: usize = 16;

    pub(crate) fn new(side: usize) -> Self {
        let mut fft = Fft::new(&[side, Self::STRIP]);
        fft.passes.retain(|pass| pass.stride >= Self::STRIP);
        Self { side, fft }
    }

    pub(crate) fn apply(&self, data: &mut [Complexes], transform: fn(&Fft, &mut [Complexes])) {
        let mut slabs = ArrayViewMut2::from_shape((self.side, data.len() / self.side), data)
            .expect("whole slabs");
        let strips: Vec<_> = slabs.axis_chunks_iter_mut(Axis(1), Self::STRIP).collect();
        let buffer = || vec![Complexes::default(); self.side * Self::STRIP];
        strips.into_par_iter().with_min_len(8).for_each_init(buffer, |buffer, mut strip| {
            let (width, contiguous) = (strip.ncols(), "rows are contiguous");
            for (row, own) in strip.rows().into_iter().zip(buffer.chunks_mut(Self::STRIP)) {
                own[..width].copy_from_slice(row.to_slice().expect(contiguous));
                own[width..].fill(Complexes::default());
            }
            transform(&self.fft, buffer);
            for (row, own) in strip.rows_mut().into_iter().zip(buffer.chunks(Self::STRIP)) {
                row.into_slice().expect(contiguous).copy_from_slice(&own[..width]);
            }
        });
    }
}

impl Pass {
    fn run<const INVERSE: bool>(&self, data: &mut [Complexes]) {
        vectorised(
            #[inline(always)]
            || match self.radix {
                2 => self.sweep::<2, INVERSE>(data),
                3 => self.sweep::<3, INVERSE>(data),
                _ => self.sweep::<4, INVERSE>(data),
            },
        );
    }

    #[inline(always)]
    fn sweep<const RADIX: usize, const INVERSE: bool>(&self, data: &mut [Complexes]) {
        if self.stride == 1 {
            for legs in data.as_chunks_mut::<RADIX>().0 {
                *legs = butterfly::<RADIX, INVERSE>(*legs);
            }
            return;
        }
        let twiddled = !self.twiddles.is_empty();
        for block in data.chunks_exact_mut(RADIX * self.stride) {
            for place in 0..self.stride {
                let mut legs = [Complexes::default(); RADIX];
                for (leg, value) in legs.iter_mut().enumerate() {
                    *value = block[leg * self.stride + place];
                }
                if INVERSE && twiddled {
                    for (value, &factor) in legs[1..].iter_mut().zip(&self.twiddles[place]) {
                        *value = value.times_conj(factor);
                    }
                }
                legs = butterfly::<RADIX, INVERSE>(legs);
                if !INVERSE && twiddled {
                    for (value, &factor) in legs[1..].iter_mut().zip(&self.twiddles[place]) {
                        *value = *value * factor;
                    }
                }
                for (leg, value) in legs.into_iter().enumerate() {
                    block[leg * self.stride + place] = value;
                }
            }
        }
    }
}

#[inline(always)]
fn butterfly<const RADIX: usize, const INVERSE: bool>(
    mut legs: [Complexes; RADIX],
) -> [Complexes; RADIX] {
    let (even, odd) = match &mut legs[..] {
        [a, b] => {
            (*a, *b) = (*a + *b, *a - *b);
            return legs;
        }
        [a, b, c] => {
            let sum = *b + *c;
            let parts = (*a - sum * 0.5, (*b - *c) * 0.75f32.sqrt());
            *a += sum;
            parts
        }
        [a, b, c, d] => {
            let parts = (*a - *c, *b - *d);
            (*a, *c) = ((*a + *c) + (*b + *d), (*a + *c) - (*b + *d));
            parts
        }
        _ => unreachable!("the radix is 2, 3 or 4"),
    };
    let (plus, minus) = even.plus_minus_i(odd);
    (legs[1], legs[RADIX - 1]) = if INVERSE { (plus, minus) } else { (minus, plus) };
    legs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_naive_sum_and_inverts() {
        for [rows, columns] in [[1, 1], [2, 3], [8, 12], [6, 32], [48, 1]] {
            let len = rows * columns;
            let input: Vec<_> = (0..len).map(|i| phasor(0.37 * (i * i) as f64) * 0.1).collect();
            let mut data: Vec<Complexes> = input.iter().map(|&value| value.into()).collect();
            let close = |found: Complexes, wanted: Complex32| {
                (found - wanted.into()).power().largest() < 1e-10
            };
            let fft = Fft::new(&[rows, columns]);

            fft.forward(&mut data);
            for (place, &found) in data.iter().enumerate() {
                let k = frequencies(rows)[place / columns] as f64 / rows as f64;
                let l = frequencies(columns)[place % columns] as f64 / columns as f64;
                let term = |i: usize| phasor(k * (i / columns) as f64 + l * (i % columns) as f64);
                assert!(close(found, (0..len).map(|i| input[i] * term(i)).sum()));
            }

            fft.inverse(&mut data);
            assert!(
                data.iter().zip(input).all(|(&x, wanted)| close(x * (1.0 / len as f32), wanted))
            );
        }
    }
}
