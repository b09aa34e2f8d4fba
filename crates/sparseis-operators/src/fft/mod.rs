//! All Fourier kernels. The public ones serve methods that work on very many small windows.
//!
//! `rustfft` transforms contiguous rows and awkward lengths. The other axes of a large array go a
//! panel of columns at a time, which saves two transposes. Windows are too small for vector code
//! within one transform to pay, so [`SmallFft`] and [`ShortTime`] run eight side by side, in the
//! lanes of [`sparseis_core::simd`].

mod butterflies;
mod first_axis;
mod lengths;
pub(crate) mod packed;
pub(crate) mod panel;
pub(crate) mod plans;
mod registers;
mod shifted;
mod short_time;
mod slice;
mod small;
mod tables;
mod transpose;
mod window;

pub use first_axis::FirstAxisFft;
pub use lengths::{fast_len, side_from, side_near};
#[doc(hidden)]
pub use shifted::{Cut, ShiftedWindows, WindowBuffers};
pub use short_time::ShortTime;
#[doc(hidden)]
pub use slice::{SLICE, SliceFourier};
pub use small::SmallFft;
pub use tables::{phasor, sine_taper};
pub use window::WindowFft;
