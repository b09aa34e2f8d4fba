//! Iteratively reweighted least squares.

use sparseis_core::require::{non_negative, positive};
use sparseis_core::{Real, Scalar, vector};
use sparseis_prox::magnitude;

use crate::arithmetic::{distance, zeros};
use crate::cgls::{Cgls, weigh};
use crate::driver::{Outcome, State, drive};
use crate::projection::feasible_residual;
use crate::system::System;
use crate::{Error, Problem, Solution};

/// Options of [`irls`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IrlsOptions {
    /// The most reweightings; 50 by default.
    pub iterations: usize,
    /// Converged when a step at the last smoothing moves `x` by this share of its norm or less, and
    /// the relative residual is as small; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The `p` of the norm, from 0 to 2; 1 by default.
    pub power: f64,
    /// The least `ε`, as a share of the largest entry; 10⁻⁵ by default. It starts at 0.1 and halves.
    pub smoothing: f64,
    /// The most CGLS iterations for one set of weights; 200 by default.
    pub inner_iterations: usize,
}

impl Default for IrlsOptions {
    fn default() -> Self {
        Self { iterations: 50, tolerance: 1e-4, power: 1.0, smoothing: 1e-5, inner_iterations: 200 }
    }
}

sparseis_core::setters!(IrlsOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_power(power: f64),
    with_smoothing(smoothing: f64),
    with_inner_iterations(inner_iterations: usize),
});

/// Minimises `Σ(|xᵢ|² + ε²)^(p/2)` subject to `Ax = b`. Each iteration sets `x = Wu` for the `u` of
/// least norm with `AWu = b`, where `Wᵢᵢ = (|xᵢ|² + ε²)^((2 − p)/4)`.
///
/// ```
/// use sparseis_solvers::{Problem, irls, ndarray::array, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let x = irls(Problem::new(&matrix, &array![3.0, 4.0])?, &Default::default())?.x;
/// assert!((x[2] - 5.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range.
pub fn irls<X: Scalar, Y: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    options: &IrlsOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    positive("smoothing", options.smoothing)?;
    positive("inner iterations", options.inner_iterations as f64)?;
    if !(0.0..=2.0).contains(&options.power) {
        return Err(Error::invalid("power", format!("{} is not from 0 to 2", options.power)));
    }
    let mut cgls = Cgls::new(&problem.system, 0.0);
    cgls.weights = zeros(problem.x.len());
    let mut state = Irls { options, cgls, smoothing: 0.2, next: problem.system.domain_zeros() };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Irls<'a, X: Scalar, Y> {
    options: &'a IrlsOptions,
    cgls: Cgls<X, Y>,
    smoothing: f64,
    next: Vec<X>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Irls<'_, X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        let peak = magnitude::largest(x);
        if peak == 0.0 {
            self.cgls.weights.fill(Real::of(1.0));
        } else {
            self.smoothing = (0.5 * self.smoothing).max(self.options.smoothing);
            let exponent = 0.5 - 0.25 * self.options.power;
            for (weight, x) in self.cgls.weights.iter_mut().zip(&*x) {
                let square = x.times(Real::of(peak.recip())).modulus_squared().as_f64();
                *weight = Real::of((square + self.smoothing.powi(2)).powf(exponent));
            }
        }
        self.next.fill(X::zero());
        self.cgls.residual.copy_from_slice(&system.data);
        let goal = 0.1 * self.feasible_residual() * system.data_norm;
        let residual = self.cgls.solve(system, &mut self.next, self.options.inner_iterations, goal);
        weigh(&mut self.next, &self.cgls.weights);

        let done = self.smoothing <= self.options.smoothing
            && distance(x, &self.next) <= self.options.tolerance * vector::norm(&self.next);
        x.copy_from_slice(&self.next);
        Outcome { residual, done }
    }

    fn feasible_residual(&self) -> f64 {
        feasible_residual::<X>(self.options.tolerance)
    }
}
