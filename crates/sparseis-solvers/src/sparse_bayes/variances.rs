//! The variances of the unknowns or of the noise, and their update from pooled evidence.

use sparseis_core::ndarray::ArrayD;
use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{LinearOperator, OperatorExt, Scalar};

use super::covariance::Evidence;
use crate::Error;
use crate::arithmetic::zeros;

type Operator<'a> = &'a dyn LinearOperator<Domain = f64, Range = f64>;

/// Refuses given variances that do not fit.
pub(super) fn check(
    name: &'static str,
    given: Option<&ArrayD<f64>>,
    shape: &[usize],
) -> Result<(), Error> {
    let Some(values) = given else { return Ok(()) };
    same_shape(name, shape, values.shape())?;
    values.iter().try_for_each(|&value| non_negative(name, value).map(drop))
}

/// Which variances share their evidence.
pub(super) enum Pooling<'a> {
    Each,
    All,
    By { operator: Operator<'a>, input: Vec<f64>, scratch: Vec<f64> },
}

impl<'a> Pooling<'a> {
    pub(super) fn checked(
        name: &'static str,
        given: Option<Operator<'a>>,
        shape: &[usize],
    ) -> Result<Option<Self>, Error> {
        let Some(operator) = given else { return Ok(None) };
        same_shape(name, shape, operator.domain_shape())?;
        check(name, Some(&operator.forward(&ArrayD::ones(shape))?), shape)?;
        let (input, scratch) = (zeros(operator.domain_len()), zeros(operator.scratch_len()));
        Ok(Some(Self::By { operator, input, scratch }))
    }

    fn apply(&mut self, values: &mut [f64]) {
        match self {
            Self::Each => {}
            Self::All => values.fill(values.iter().sum()),
            Self::By { operator, input, scratch } => {
                input.copy_from_slice(values);
                operator.forward_into(input, values, scratch);
            }
        }
    }
}

pub(super) struct Variances<'a, W> {
    pub(super) values: Vec<f64>,
    pub(super) evidence: Vec<Evidence<W>>,
    pooling: Pooling<'a>,
    /// The power that the data shows for each, and the power that the model expects.
    seen: Vec<f64>,
    expected: Vec<f64>,
}

impl<'a, W: Scalar<Real = f64>> Variances<'a, W> {
    pub(super) fn new(values: Vec<f64>, pooling: Pooling<'a>) -> Self {
        let len = values.len();
        let evidence = vec![Evidence::default(); len];
        Self { values, evidence, pooling, seen: zeros(len), expected: zeros(len) }
    }

    /// Lowers none below `least`. Returns the sum of the changes, each times its precision.
    pub(super) fn update(&mut self, exponent: f64, least: f64) -> f64 {
        let Self { values, evidence, pooling, seen, expected } = self;
        for (j, (value, evidence)) in values.iter().zip(&*evidence).enumerate() {
            seen[j] = evidence.fit.times(value.sqrt()).modulus_squared();
            expected[j] = value * evidence.precision;
        }
        pooling.apply(seen);
        pooling.apply(expected);
        let mut change = 0.0;
        // Without evidence a variance stays. A pooling by transforms may round to below zero.
        for (j, value) in values.iter_mut().enumerate().filter(|&(j, _)| expected[j] > 0.0) {
            let factor = (seen[j].max(0.0) / expected[j]).powf(exponent);
            let next = (*value * factor).max(least.min(*value));
            change += (next - *value).abs() * evidence[j].precision;
            *value = if next.is_subnormal() { 0.0 } else { next };
        }
        change
    }
}
