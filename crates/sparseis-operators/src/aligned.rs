//! Cutting buffers of vectors out of scratch.

use bytemuck::{Pod, cast_slice_mut};

/// A cache line, in numbers of scratch. Buffers start on one, so that no vector straddles two.
const LINE: usize = 16;

/// The scratch that [`carve`] needs for `count` values.
pub(crate) const fn room<T>(count: usize) -> usize {
    count * size_of::<T>() / size_of::<f32>() + LINE
}

/// Takes `count` values from the front of the scratch.
pub(crate) fn carve<'a, T: Pod>(scratch: &mut &'a mut [f32], count: usize) -> &'a mut [T] {
    let own = scratch.split_off_mut(..room::<T>(count)).expect("enough scratch");
    let skipped = own.as_ptr().addr().wrapping_neg() / size_of::<f32>() % LINE;
    let len = own.len() - LINE;
    cast_slice_mut(&mut own[skipped..][..len])
}
