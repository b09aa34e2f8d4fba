//! Cutting typed buffers out of an operator's scratch, which is a slice of real numbers.
//!
//! ```
//! use sparseis_core::{num_complex::Complex32, scratch};
//!
//! let mut memory = vec![0.0f32; scratch::len::<Complex32>(3) + 2];
//! let (spectrum, rest) = scratch::split::<Complex32>(&mut memory, 3);
//! assert_eq!((spectrum.len(), rest.len()), (3, 2));
//! ```

use crate::Scalar;

/// How many real numbers hold `count` values of type `T`.
pub const fn len<T: Scalar>(count: usize) -> usize {
    if T::IS_COMPLEX { 2 * count } else { count }
}

/// Splits off `count` values of type `T`, and returns them with the rest of the scratch.
///
/// # Panics
/// If the scratch is shorter than [`len::<T>(count)`](len).
#[inline]
pub fn split<T: Scalar>(scratch: &mut [T::Real], count: usize) -> (&mut [T], &mut [T::Real]) {
    let (head, rest) = scratch.split_at_mut(len::<T>(count));
    (bytemuck::cast_slice_mut(head), rest)
}
