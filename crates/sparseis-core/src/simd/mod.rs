//! Vector code that is chosen at run time, for the kernels of operators and maps.
//!
//! ```
//! use sparseis_core::simd::{Reals, vectorised};
//!
//! let rows = [Reals::splat(1.0), Reals::splat(2.0)];
//! let squares = vectorised(
//!     #[inline(always)]
//!     || rows.iter().fold(Reals::default(), |sum, &row| sum + row * row),
//! );
//! assert_eq!(squares.total(), 40.0);
//! ```

mod aligned;
mod fused;
mod inverse;
mod lanes;

use std::cell::Cell;

use pulp::{Arch, WithSimd};

pub use self::aligned::{Aligned, carve, room};
#[doc(hidden)]
pub use self::fused::{Fma, fused, without_fma};
#[doc(hidden)]
pub use self::inverse::Inverse;
pub use self::lanes::{Complexes, LANES, Reals, energy};

thread_local! {
    static WITHOUT_VECTORS: Cell<bool> = const { Cell::new(false) };
}

/// Runs `kernel` compiled for the widest vectors of this processor.
///
/// Only code that is inlined into it gains, so mark it and what it calls `#[inline(always)]`. No
/// multiply and add are fused, so every processor computes the same bits.
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    dispatch(kernel)
}

/// [`vectorised`], for a kernel that names the instructions of the `pulp` crate itself.
#[inline(always)]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    if WITHOUT_VECTORS.get() { Arch::Scalar } else { Arch::new() }.dispatch(kernel)
}

/// Runs `work` with [`vectorised`] choosing the plainest code on this thread, for tests of both.
pub fn without_vectors<T>(work: impl FnOnce() -> T) -> T {
    let before = WITHOUT_VECTORS.replace(true);
    let result = work();
    WITHOUT_VECTORS.set(before);
    result
}
