//! The variables of the iteration, and how their steps are balanced.

use num_traits::Float;
use sparseis_core::{Real, Scalar, vector};

use crate::arithmetic::distance;

/// Each variable moves this multiple of its step. Anything below 2 converges.
pub(super) const RELAXATION: f64 = 1.8;
/// The most that one balancing changes a step by.
const LARGEST_CHANGE: f64 = 10.0;

pub(super) struct Variable<T> {
    pub(super) now: Vec<T>,
    /// Its value when the steps were last balanced.
    before: Vec<T>,
}

impl<T: Scalar> Variable<T> {
    pub(super) fn new(start: Vec<T>) -> Self {
        Self { before: start.clone(), now: start }
    }

    /// How far it has moved since the last call.
    pub(super) fn travelled(&mut self) -> f64 {
        let length = distance(&self.now, &self.before);
        self.before.copy_from_slice(&self.now);
        length
    }
}

/// A dual variable with its step `σ` and the norm of its operator.
pub(super) struct Dual<T> {
    pub(super) variable: Variable<T>,
    pub(super) step: f64,
    pub(super) norm: f64,
}

impl<T: Scalar> Dual<T> {
    /// The bound on the error, `‖Δx‖²/τ + Σ‖Δy‖²/σ`, is least at `σ = ‖Δy‖/(norm·‖Δx‖)`. This goes half
    /// the way there.
    pub(super) fn balance(&mut self, primal_move: f64) {
        let change = (self.variable.travelled() / (self.norm * primal_move * self.step)).sqrt();
        if change.is_normal() {
            self.step *= change.clamp(LARGEST_CHANGE.recip(), LARGEST_CHANGE);
        }
    }

    /// Moves by `σ·direction`, relaxed. Returns whether that is within `allowed` or mere rounding.
    pub(super) fn advance(&mut self, direction: &[T], allowed: f64) -> bool {
        let now = &mut self.variable.now;
        vector::add_scaled(now, Real::of(RELAXATION * self.step), direction);
        vector::norm(direction) <= allowed.max(rounding::<T>() * vector::norm(now) / self.step)
    }
}

/// The relative size of a change that rounding alone can make.
pub(super) fn rounding<T: Scalar>() -> f64 {
    4.0 * T::Real::epsilon().as_f64()
}
