//! Linear and parabolic Radon operators with the model in intercept time and slowness.

use sparseis_core::{Error, Hints, LinearOperator, Real};

use super::FrequencyRadon;

/// Models a gather from its τ-p panel: `d(x, t) = Σ_p m(p, t − p·g(x))`, with adjoint
/// `m(p, τ) = Σₓ d(x, τ + p·g(x))`.
///
/// It comes from [`FrequencyRadon::into_tau_p`], and has that operator's events, band and cost.
/// Shifts are band-limited, and τ has the samples of the data.
///
/// ```
/// use sparseis_operators::sparseis_core::{OperatorExt, ndarray::Array2};
/// use sparseis_operators::{FrequencyRadon, RadonTime};
///
/// let time = RadonTime::new(50, 0.004);
/// let radon = FrequencyRadon::<f64>::linear(&[0.0, 100.0], &[0.0, 2e-4], time)?.into_tau_p();
/// let mut panel = Array2::zeros((2, 50));
/// panel[[1, 10]] = 1.0;
/// // At 100 m the event is 20 ms, or five samples, late.
/// assert!((radon.forward(&panel)?[[1, 15]] - 1.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TauPRadon<T> {
    radon: FrequencyRadon<T>,
    domain_shape: Vec<usize>,
}

impl<T: Real> FrequencyRadon<T> {
    /// The same events, with the model in intercept time instead of frequency.
    pub fn into_tau_p(self) -> TauPRadon<T> {
        TauPRadon::new(self)
    }
}

impl<T: Real> TauPRadon<T> {
    fn new(radon: FrequencyRadon<T>) -> Self {
        let mut domain_shape = radon.domain_shape().to_vec();
        domain_shape.pop();
        domain_shape.push(radon.spectra.time.samples);
        Self { radon, domain_shape }
    }

    /// The operator on some slowness groups only, as in [`FrequencyRadon::restricted`].
    ///
    /// # Errors
    /// If there is no group, or one is out of range.
    pub fn restricted(&self, groups: &[usize]) -> Result<Self, Error> {
        self.radon.restricted(groups).map(Self::new)
    }
}

impl<T: Real> LinearOperator for TauPRadon<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain_shape
    }
    fn range_shape(&self) -> &[usize] {
        self.radon.range_shape()
    }
    fn forward_into(&self, x: &[T], y: &mut [T], scratch: &mut [T]) {
        self.radon.spread(|model, free| self.radon.spectra.analyse(x, model, free), y, scratch);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T]) {
        let (model, scratch) = self.radon.stack(y, scratch);
        self.radon.spectra.synthesise(model, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.radon.scratch_len()
    }
    fn hints(&self) -> Hints {
        self.radon.hints()
    }
}
