//! How a result differs from its input or from the truth.

use sparseis_core::ndarray::{Array, ArrayRef, Dimension};

use crate::Error;
use crate::volume::Volume;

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
    same_shape(truth.shape(), result.shape())?;
    Ok(decibels(truth.iter().copied().zip(result.iter().copied())))
}

/// What [`denoise`](crate::denoise) removed: `input − result`, and zero in the missing traces.
///
/// # Errors
/// If the shapes differ.
///
/// ```
/// use sparseis_reconstruct::{ndarray::array, residual};
///
/// let removed = residual(&array![[9.0, 1.0], [0.0, 0.0]], &array![[1.0, 1.0], [1.0, 1.0]])?;
/// assert_eq!(removed, array![[8.0, 0.0], [0.0, 0.0]]);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
pub fn residual<D: Dimension>(
    input: &ArrayRef<f32, D>,
    result: &ArrayRef<f32, D>,
) -> Result<Array<f32, D>, Error> {
    same_shape(input.shape(), result.shape())?;
    let mut removed = input.to_owned();
    for (mut trace, cleaned) in removed.rows_mut().into_iter().zip(result.rows()) {
        if trace.iter().any(|&sample| sample != 0.0) {
            trace -= &cleaned;
        }
    }
    Ok(removed)
}

fn same_shape(expected: &[usize], found: &[usize]) -> Result<(), Error> {
    if expected == found {
        return Ok(());
    }
    Err(Error::shape(found, format!("the other array has shape {expected:?}")))
}

/// The energy of `observed − result` over that of `observed`, in the known samples.
pub(crate) fn removed_share(observed: &Volume, result: &Volume) -> f64 {
    let pairs = observed.values.iter().copied().zip(result.values.iter().copied());
    let Energies { signal, error } = Energies::default().with(pairs.filter(|(a, _)| !a.is_nan()));
    error / signal
}

/// The SNR of pairs of a true and an estimated sample.
pub(crate) fn decibels(pairs: impl Iterator<Item = (f32, f32)>) -> f64 {
    Energies::default().with(pairs).decibels()
}

/// The sums behind an SNR.
#[derive(Clone, Copy, Default)]
pub(crate) struct Energies {
    signal: f64,
    error: f64,
}

impl Energies {
    /// Adds pairs of a true and an estimated sample.
    pub(crate) fn with(self, pairs: impl Iterator<Item = (f32, f32)>) -> Self {
        pairs.fold(self, |Self { signal, error }, (truth, result)| {
            let (truth, result) = (f64::from(truth), f64::from(result));
            Self { signal: signal + truth * truth, error: error + (truth - result).powi(2) }
        })
    }

    pub(crate) fn decibels(self) -> f64 {
        if self.error == 0.0 { f64::INFINITY } else { 10.0 * (self.signal / self.error).log10() }
    }
}
