//! Buffers that start on a cache line, since a load from two lines takes twice as long.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// A cache line, in numbers of scratch.
const LINE: usize = 16;

/// The scratch that [`carve`] needs for `count` values. A type that is not of whole `f32`s, and would get
/// too few, does not compile:
///
/// ```compile_fail,E0080
/// sparseis_core::simd::room::<u16>(3);
/// ```
pub const fn room<T>(count: usize) -> usize {
    const {
        assert!(size_of::<T>() > 0 && size_of::<T>().is_multiple_of(size_of::<f32>()));
        assert!(align_of::<T>() <= LINE * size_of::<f32>());
    }
    count * size_of::<T>() / size_of::<f32>() + LINE
}

/// The part of some [`room`] that starts on a cache line.
fn on_a_line(room: &[f32]) -> Range<usize> {
    let skipped = room.as_ptr().addr().wrapping_neg() / size_of::<f32>() % LINE;
    skipped..skipped + room.len() - LINE
}

/// Takes `count` values, each of whole `f32`s, from the front of the scratch. They start on a cache line.
///
/// ```
/// use sparseis_core::simd::{Reals, carve, room};
///
/// let mut memory = vec![0.0; room::<Reals>(3) + 2];
/// let mut scratch = &mut memory[..];
/// assert_eq!(carve::<Reals>(&mut scratch, 3).as_ptr().addr() % 64, 0);
/// assert_eq!(scratch.len(), 2);
/// ```
///
/// # Panics
/// If the scratch is shorter than their [`room`].
pub fn carve<'a, T: Pod>(scratch: &mut &'a mut [f32], count: usize) -> &'a mut [T] {
    let own = scratch.split_off_mut(..room::<T>(count)).expect("enough scratch");
    let part = on_a_line(own);
    cast_slice_mut(&mut own[part])
}

/// As [`carve`], with memory of its own. That is an ordinary block: allocators reuse aligned ones badly.
///
/// ```
/// use sparseis_core::simd::{Aligned, Reals};
///
/// let buffer = Aligned::<Reals>::zeros(3);
/// assert_eq!((buffer.len(), buffer.as_ptr().addr() % 64), (3, 0));
/// ```
#[derive(Debug)]
pub struct Aligned<T> {
    storage: Vec<f32>,
    part: Range<usize>,
    entries: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    /// `len` zeros.
    pub fn zeros(len: usize) -> Self {
        let storage = vec![0.0; room::<T>(len)];
        Self { part: on_a_line(&storage), storage, entries: PhantomData }
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        cast_slice(&self.storage[self.part.clone()])
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        cast_slice_mut(&mut self.storage[self.part.clone()])
    }
}
