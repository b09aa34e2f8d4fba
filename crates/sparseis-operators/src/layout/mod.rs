//! Operators that move samples without changing them, and one that applies another along an axis.

mod along;
mod pad;
mod reshape;
mod transpose;

pub use along::AlongAxis;
pub use pad::{Crop, Pad};
pub use reshape::Reshape;
pub use transpose::Transpose;

/// The entries from each sample to the next along each axis of a row-major array.
fn strides(shape: &[usize]) -> impl Iterator<Item = usize> {
    (1..=shape.len()).map(|next| shape[next..].iter().product())
}

/// Fills `packed` with a view of `whole` that has this length and stride on each axis.
fn gather<T: Copy>(view: &[(usize, usize)], whole: &[T], packed: &mut [T]) {
    match *view {
        [] => packed[0] = whole[0],
        [(len, 1)] => packed.copy_from_slice(&whole[..len]),
        [(_, stride)] => {
            packed.iter_mut().zip(whole.iter().step_by(stride)).for_each(|(to, &from)| *to = from);
        }
        [(len, stride), ref rest @ ..] => {
            for (index, part) in packed.chunks_exact_mut(packed.len() / len).enumerate() {
                gather(rest, &whole[index * stride..], part);
            }
        }
    }
}

/// Puts back what [`gather`] took.
fn scatter<T: Copy>(view: &[(usize, usize)], packed: &[T], whole: &mut [T]) {
    match *view {
        [] => whole[0] = packed[0],
        [(len, 1)] => whole[..len].copy_from_slice(packed),
        [(_, stride)] => {
            whole.iter_mut().step_by(stride).zip(packed).for_each(|(to, &from)| *to = from);
        }
        [(len, stride), ref rest @ ..] => {
            for (index, part) in packed.chunks_exact(packed.len() / len).enumerate() {
                scatter(rest, part, &mut whole[index * stride..]);
            }
        }
    }
}
