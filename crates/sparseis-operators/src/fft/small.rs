//! Eight small FFTs at once.

use num_complex::Complex32;
use sparseis_core::simd::{Complexes, vectorised};
use sparseis_core::{Error, require};

use super::butterflies::{Arithmetic, dft};
use super::panel::CACHED;
use super::tables::phasor;

const RADICES: [usize; 3] = [4, 2, 3];
const MOST_ENTRIES: usize = 1 << 24;

/// `X[k] = Σ x[i] exp(−2πi k·i/n)` over all axes of a row-major array, in place and in each lane.
///
/// Neither direction is normalised. The spectrum is left out of order, which shrinking it does not
/// mind; [`frequencies`](Self::frequencies) gives the order.
///
/// ```
/// use sparseis_operators::fft::{SmallFft, phasor};
/// use sparseis_operators::sparseis_core::simd::Complexes;
///
/// let fft = SmallFft::new(&[8])?;
/// let mut wave: Vec<_> = (0..8).map(|i| Complexes::from(phasor(-3.0 * i as f64 / 8.0))).collect();
/// fft.forward(&mut wave);
/// let peak = wave.iter().position(|bin| bin.power().largest() > 63.0);
/// assert_eq!(peak.map(|place| fft.frequencies(0)[place]), Some(3));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmallFft {
    passes: Vec<Pass>,
}

/// One layer of butterflies, whose legs lie `stride` entries apart.
#[derive(Clone, Debug)]
struct Pass {
    axis: usize,
    radix: usize,
    stride: usize,
    /// The first places in a leg, whose factors are all one.
    plain: usize,
    /// Per later place, the factors of all legs but the first.
    twiddles: Vec<[Complex32; 3]>,
}

impl SmallFft {
    /// The transform of arrays of this shape.
    ///
    /// # Errors
    /// If a side has a prime factor above 3, or there are no entries or more than 2²⁴.
    pub fn new(shape: &[usize]) -> Result<Self, Error> {
        Self::along(shape, 1)
    }

    /// The transform of the leading axes, when each of their entries is a row of `width`.
    pub(super) fn along(shape: &[usize], width: usize) -> Result<Self, Error> {
        let refuse = |reason| Error::invalid("shape", format!("{shape:?} has {reason}"));
        if require::entries(shape)? > MOST_ENTRIES {
            return Err(refuse("more than 2^24 entries"));
        }
        let mut passes = Vec::new();
        for (axis, &side) in shape.iter().enumerate() {
            let inner = width * shape[axis + 1..].iter().product::<usize>();
            let mut len = side;
            while len > 1 {
                let radix = RADICES.into_iter().find(|&radix| len.is_multiple_of(radix));
                let radix = radix.ok_or_else(|| refuse("a prime factor above 3"))?;
                let factors = |j| [1, 2, 3].map(|leg| phasor((j * leg) as f64 / len as f64));
                let twiddles = (1..len / radix).flat_map(|j| vec![factors(j); inner]).collect();
                passes.push(Pass {
                    axis,
                    radix,
                    stride: len / radix * inner,
                    plain: inner,
                    twiddles,
                });
                len /= radix;
            }
        }
        Ok(Self { passes })
    }

    /// The frequency, in cycles per side, at each place along an axis of the spectrum.
    pub fn frequencies(&self, axis: usize) -> Vec<usize> {
        self.passes.iter().rev().filter(|pass| pass.axis == axis).fold(vec![0], |inner, pass| {
            let digits = 0..pass.radix;
            digits.flat_map(|digit| inner.iter().map(move |k| k * pass.radix + digit)).collect()
        })
    }

    /// Transforms `data`, which holds one array of the shape or several in turn.
    pub fn forward(&self, data: &mut [Complexes]) {
        depth_first::<false>(&self.passes, data);
    }

    /// The adjoint of [`forward`](Self::forward): its inverse times the number of entries.
    pub fn inverse(&self, data: &mut [Complexes]) {
        depth_first::<true>(&self.passes, data);
    }
}

/// Finishes each block that fits the first-level cache while it is there.
fn depth_first<const INVERSE: bool>(passes: &[Pass], data: &mut [Complexes]) {
    let cached = CACHED / size_of::<Complexes>();
    let Some((pass, later)) = passes.split_first().filter(|_| data.len() > cached) else {
        return match INVERSE {
            false => passes.iter().for_each(|pass| pass.run::<false>(data)),
            true => passes.iter().rev().for_each(|pass| pass.run::<true>(data)),
        };
    };
    let block = pass.radix * pass.stride;
    for part in data.chunks_mut((cached / block).max(1) * block) {
        if !INVERSE {
            pass.run::<false>(part);
        }
        depth_first::<INVERSE>(later, part);
        if INVERSE {
            pass.run::<true>(part);
        }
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
    fn sweep<const RADIX: usize, const INVERSE: bool>(&self, mut data: &mut [Complexes]) {
        if self.stride == 1 {
            for legs in data.as_chunks_mut::<RADIX>().0 {
                *legs = butterfly::<RADIX, INVERSE>(*legs);
            }
            return;
        }
        // Unlike chunks, this takes no division, which would show in so short a transform.
        while let Some(mut block) = data.split_off_mut(..RADIX * self.stride) {
            // Rows of one known length need no checks of bounds.
            let mut rows: [&mut [Complexes]; RADIX] =
                std::array::from_fn(|_| block.split_off_mut(..self.stride).expect("a whole block"));
            for place in 0..self.plain {
                butterfly_at::<RADIX, INVERSE>(&mut rows, place, &[]);
            }
            for (place, factors) in (self.plain..self.stride).zip(&self.twiddles) {
                butterfly_at::<RADIX, INVERSE>(&mut rows, place, factors);
            }
        }
    }
}

#[inline(always)]
fn butterfly_at<const RADIX: usize, const INVERSE: bool>(
    rows: &mut [&mut [Complexes]; RADIX],
    place: usize,
    factors: &[Complex32],
) {
    let mut legs = [Complexes::default(); RADIX];
    for (value, row) in legs.iter_mut().zip(&*rows) {
        *value = row[place];
    }
    if INVERSE {
        for (value, &factor) in legs[1..].iter_mut().zip(factors) {
            *value = value.times_conj(factor);
        }
    }
    legs = butterfly::<RADIX, INVERSE>(legs);
    if !INVERSE {
        for (value, &factor) in legs[1..].iter_mut().zip(factors) {
            *value = *value * factor;
        }
    }
    for (value, row) in legs.into_iter().zip(rows) {
        row[place] = value;
    }
}

#[inline(always)]
fn butterfly<const RADIX: usize, const INVERSE: bool>(
    mut legs: [Complexes; RADIX],
) -> [Complexes; RADIX] {
    dft(Split, &mut legs);
    if INVERSE {
        // The inverse transform is the forward one read backwards.
        (legs[1], legs[RADIX - 1]) = (legs[RADIX - 1], legs[1]);
    }
    legs
}

/// The layout with real and imaginary parts apart.
#[derive(Clone, Copy)]
struct Split;

impl Arithmetic for Split {
    type Vector = Complexes;

    #[inline(always)]
    fn add(self, a: Complexes, b: Complexes) -> Complexes {
        a + b
    }
    #[inline(always)]
    fn sub(self, a: Complexes, b: Complexes) -> Complexes {
        a - b
    }
    #[inline(always)]
    fn scale(self, a: Complexes, factor: f64) -> Complexes {
        a * factor as f32
    }
    #[inline(always)]
    fn turn(self, a: Complexes) -> Complexes {
        Complexes { re: a.im, im: -a.re }
    }
}
