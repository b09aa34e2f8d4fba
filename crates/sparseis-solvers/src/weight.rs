//! Weights of the penalty, and schedules that lower them.

use sparseis_core::Scalar;
use sparseis_core::require::{non_negative, positive};
use sparseis_prox::Prox;

use crate::Error;

/// The weight `λ` of the penalty.
///
/// All forms but the first state the map's cut-off as a share of the one that zeroes everything; for
/// soft thresholding, `λ = share·‖Aᴴb‖∞`. A schedule runs from `first` to `last` over all the
/// iterations, so it does not stop early.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Weight {
    /// `λ` itself.
    Fixed(f64),
    /// One share throughout.
    Relative(f64),
    /// Shares that change by a constant factor.
    Geometric {
        /// The share at the first iteration.
        first: f64,
        /// The share at the last iteration.
        last: f64,
    },
    /// Shares that change by a constant amount.
    Linear {
        /// The share at the first iteration.
        first: f64,
        /// The share at the last iteration.
        last: f64,
    },
}

/// A [`Weight`] applied to one problem.
pub(crate) struct Schedule {
    weight: Weight,
    iterations: usize,
    /// The cut-off that zeroes everything, after a gradient step of length `step`.
    full_cutoff: f64,
    step: f64,
}

impl Schedule {
    pub(crate) fn new(
        weight: Weight,
        iterations: usize,
        full_cutoff: f64,
        step: f64,
    ) -> Result<Self, Error> {
        match weight {
            Weight::Fixed(value) | Weight::Relative(value) => non_negative("weight", value)?,
            Weight::Geometric { first, last } => {
                positive("weight", first).and(positive("weight", last))?
            }
            Weight::Linear { first, last } => {
                non_negative("weight", first).and(non_negative("weight", last))?
            }
        };
        Ok(Self { weight, iterations, full_cutoff, step })
    }

    /// `λ` at iteration `index`.
    pub(crate) fn weight<T: Scalar>(&self, prox: &dyn Prox<T>, index: usize) -> f64 {
        let share = match self.weight {
            Weight::Fixed(weight) => return weight,
            Weight::Relative(share) => share,
            Weight::Geometric { first, last } => geometric(first, last, index, self.iterations),
            Weight::Linear { first, last } => {
                first + (last - first) * elapsed(index, self.iterations)
            }
        };
        prox.weight_for(share * self.full_cutoff) / self.step
    }

    /// Whether the weight has reached its last value.
    pub(crate) fn is_settled(&self, index: usize) -> bool {
        matches!(self.weight, Weight::Fixed(_) | Weight::Relative(_))
            || index + 1 == self.iterations
    }
}

/// Term `index` of `count` from `first` to `last`.
pub(crate) fn geometric(first: f64, last: f64, index: usize, count: usize) -> f64 {
    first * (last / first).powf(elapsed(index, count))
}

fn elapsed(index: usize, count: usize) -> f64 {
    if index + 1 >= count { 1.0 } else { index as f64 / (count - 1) as f64 }
}
