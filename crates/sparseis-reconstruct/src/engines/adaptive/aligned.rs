//! Vectors whose entries do not straddle cache lines.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

const LINE: usize = 64;

/// A buffer that starts on a cache line, within an ordinary allocation. Loads from two lines take
/// twice as long, and the allocator reuses aligned blocks badly.
#[derive(Debug)]
pub(super) struct Aligned<T> {
    storage: Vec<u8>,
    start: usize,
    end: usize,
    entries: PhantomData<T>,
}

impl<T> Default for Aligned<T> {
    fn default() -> Self {
        Self { storage: Vec::new(), start: 0, end: 0, entries: PhantomData }
    }
}

impl<T: Pod> Aligned<T> {
    /// `len` zeros.
    pub(super) fn zeros(len: usize) -> Self {
        let storage = vec![0; len * size_of::<T>() + LINE];
        let start = storage.as_ptr().addr().wrapping_neg() % LINE;
        Self { start, end: start + len * size_of::<T>(), storage, entries: PhantomData }
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        cast_slice(&self.storage[self.start..self.end])
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        cast_slice_mut(&mut self.storage[self.start..self.end])
    }
}
