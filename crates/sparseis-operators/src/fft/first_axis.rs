//! The transform along the first axis of an array that is too large for the cache.

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;
use sparseis_core::Error;
use sparseis_core::simd::Complexes;

use super::small::SmallFft;

/// The entries of each slab that a task takes.
const STRIP: usize = 16;

/// The [`SmallFft`] along the first axis alone, which all threads share. It leaves slabs that each fit
/// in cache, where a `SmallFft` of the other axes finishes them.
///
/// ```
/// use sparseis_operators::fft::FirstAxisFft;
/// use sparseis_operators::sparseis_core::simd::Complexes;
///
/// let real = |value: f32| Complexes::from_fn(|_| value.into());
/// let mut slabs = [1.0, 2.0, 3.0, 5.0].map(real);
/// FirstAxisFft::new(2)?.forward(&mut slabs);
/// assert_eq!(slabs, [4.0, 7.0, -2.0, -3.0].map(real));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FirstAxisFft {
    side: usize,
    fft: SmallFft,
}

impl FirstAxisFft {
    /// For arrays of `side` slabs.
    ///
    /// # Errors
    /// Unless the only prime factors of `side` are 2 and 3.
    pub fn new(side: usize) -> Result<Self, Error> {
        Ok(Self { side, fft: SmallFft::along(&[side], STRIP)? })
    }

    /// As [`SmallFft::forward`].
    pub fn forward(&self, data: &mut [Complexes]) {
        self.apply(data, SmallFft::forward);
    }

    /// As [`SmallFft::inverse`].
    pub fn inverse(&self, data: &mut [Complexes]) {
        self.apply(data, SmallFft::inverse);
    }

    fn apply(&self, data: &mut [Complexes], transform: fn(&SmallFft, &mut [Complexes])) {
        let mut slabs = ArrayViewMut2::from_shape((self.side, data.len() / self.side), data)
            .expect("whole slabs");
        let strips: Vec<_> = slabs.axis_chunks_iter_mut(Axis(1), STRIP).collect();
        let buffer = || vec![Complexes::default(); self.side * STRIP];
        strips.into_par_iter().with_min_len(8).for_each_init(buffer, |buffer, mut strip| {
            let (width, contiguous) = (strip.ncols(), "rows are contiguous");
            for (row, own) in strip.rows().into_iter().zip(buffer.chunks_mut(STRIP)) {
                own[..width].copy_from_slice(row.to_slice().expect(contiguous));
                own[width..].fill(Complexes::default());
            }
            transform(&self.fft, buffer);
            for (row, own) in strip.rows_mut().into_iter().zip(buffer.chunks(STRIP)) {
                row.into_slice().expect(contiguous).copy_from_slice(&own[..width]);
            }
        });
    }
}
