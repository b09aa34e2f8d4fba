//! Convolution of traces with a wavelet, as a linear map of either one.

mod constant_q;
mod filter;
mod of_reflectivity;
mod of_wavelet;
mod varying;

pub use constant_q::{Attenuation, ConstantQ};
pub(crate) use filter::sum_taps;
pub use of_reflectivity::Convolution;
pub use of_wavelet::WaveletConvolution;
pub use varying::VaryingConvolution;

use crate::Error;

fn check_origin(origin: usize, wavelet_len: usize) -> Result<(), Error> {
    if origin < wavelet_len {
        return Ok(());
    }
    let reason = format!("{origin} is outside a wavelet of {wavelet_len} samples");
    Err(Error::invalid("origin", reason))
}
