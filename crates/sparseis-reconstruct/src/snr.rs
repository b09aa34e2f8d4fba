//! The measure of a result.

use sparseis_core::ndarray::{ArrayRef, Dimension};

use crate::Error;

/// The signal-to-noise ratio in decibels: `10 log₁₀(‖truth‖² / ‖truth − result‖²)`.
///
/// It is infinite for equal arrays.
///
/// # Errors
/// If the shapes differ.
///
/// ```
/// use sparseis_reconstruct::{ndarray::array, snr};
///
/// assert_eq!(snr(&array![10.0], &array![9.0])?, 20.0);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
pub fn snr<D: Dimension, E: Dimension>(
    truth: &ArrayRef<f32, D>,
    result: &ArrayRef<f32, E>,
) -> Result<f64, Error> {
    if truth.shape() != result.shape() {
        let reason = format!("the truth has shape {:?}", truth.shape());
        return Err(Error::shape(result.shape(), reason));
    }
    Ok(decibels(truth.iter().copied().zip(result.iter().copied())))
}

/// The SNR of pairs of a true and an estimated sample.
pub(crate) fn decibels(pairs: impl Iterator<Item = (f32, f32)>) -> f64 {
    let (signal, error) = pairs.fold((0.0, 0.0), |(signal, error), (truth, result)| {
        let (truth, result) = (f64::from(truth), f64::from(result));
        (signal + truth * truth, error + (truth - result).powi(2))
    });
    if error == 0.0 { f64::INFINITY } else { 10.0 * (signal / error).log10() }
}
