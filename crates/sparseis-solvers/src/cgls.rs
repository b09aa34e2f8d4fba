//! Damped least squares by conjugate gradients.

use sparseis_core::require::non_negative;
use sparseis_core::{Real, Scalar, vector};

use crate::arithmetic::{ratio, scale_and_add};
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::{Error, Problem, Solution};

/// Options of [`cgls`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CglsOptions {
    /// The most iterations; 200 by default.
    pub iterations: usize,
    /// Converged when the gradient falls to this share of `‖Aᴴb‖`; 10⁻⁶ by default.
    pub tolerance: f64,
    /// Tikhonov's `μ`, in the units of `A`; none by default.
    pub damping: f64,
}

impl Default for CglsOptions {
    fn default() -> Self {
        Self { iterations: 200, tolerance: 1e-6, damping: 0.0 }
    }
}

sparseis_core::setters!(CglsOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_damping(damping: f64),
});

/// Minimises `‖Ax − b‖² + μ²‖x‖²` by conjugate gradients on the normal equations. Without damping
/// and from zero, it tends to the least-squares solution of least norm.
///
/// ```
/// use sparseis_solvers::{Problem, cgls, ndarray::array, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0_f64], [1.0]])?;
/// let mean = cgls(Problem::new(&matrix, &array![2.0, 4.0])?, &Default::default())?.x[0];
/// assert!((mean - 3.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is negative or not finite.
pub fn cgls<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &CglsOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    non_negative("damping", options.damping)?;
    let Problem { system, x, .. } = &mut problem;
    let mut state = Cgls::new(system, options.damping);
    state.residual.copy_from_slice(&system.data);
    system.adjoint(&state.residual, &mut state.descent);
    state.small_gradient = options.tolerance * vector::norm(&state.descent);
    state.residual = system.first_residual(x);
    state.restart(system, x);
    Ok(drive(problem, &mut state, options.iterations))
}

/// CGLS for the operator `AW`, where `W` is diagonal. Other solvers use it for their inner solves.
pub(crate) struct Cgls<X: Scalar, Y> {
    /// The diagonal of `W`; empty for the identity.
    pub(crate) weights: Vec<X::Real>,
    /// `b − AWx`, which the caller sets before a restart.
    pub(crate) residual: Vec<Y>,
    damping_squared: f64,
    small_gradient: f64,
    descent_squared: f64,
    descent: Vec<X>,
    direction: Vec<X>,
    image: Vec<Y>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Cgls<X, Y> {
    pub(crate) fn new(system: &System<X, Y>, damping: f64) -> Self {
        Self {
            weights: Vec::new(),
            residual: system.range_zeros(),
            damping_squared: damping * damping,
            small_gradient: 0.0,
            descent_squared: 0.0,
            descent: system.domain_zeros(),
            direction: system.domain_zeros(),
            image: system.range_zeros(),
        }
    }

    /// Steps from `x` until the residual is `goal` or less, or cannot fall; returns its norm.
    pub(crate) fn solve(
        &mut self,
        system: &mut System<X, Y>,
        x: &mut [X],
        iterations: usize,
        goal: f64,
    ) -> f64 {
        self.restart(system, x);
        let rounding = <X::Real as num_traits::Float>::epsilon().as_f64();
        self.small_gradient = rounding * self.descent_squared.sqrt();
        let mut outcome = Outcome { residual: vector::norm(&self.residual), done: false };
        for index in 0..iterations {
            if outcome.done || outcome.residual <= goal {
                break;
            }
            outcome = self.step(system, x, index);
        }
        outcome.residual
    }

    fn restart(&mut self, system: &mut System<X, Y>, x: &[X]) {
        self.find_descent(system, x);
        self.direction.copy_from_slice(&self.descent);
    }

    fn find_descent(&mut self, system: &mut System<X, Y>, x: &[X]) {
        system.adjoint(&self.residual, &mut self.descent);
        weigh(&mut self.descent, &self.weights);
        if self.damping_squared > 0.0 {
            vector::add_scaled(&mut self.descent, Real::of(-self.damping_squared), x);
        }
        self.descent_squared = vector::dot(&self.descent, &self.descent);
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Cgls<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        // Unlike the squared descent, this slope stays right once rounding dominates.
        let slope = vector::dot(&self.descent, &self.direction);
        self.descent.copy_from_slice(&self.direction);
        weigh(&mut self.descent, &self.weights);
        system.forward(&self.descent, &mut self.image);
        let mut curvature = vector::dot(&self.image, &self.image);
        if self.damping_squared > 0.0 {
            curvature += self.damping_squared * vector::dot(&self.direction, &self.direction);
        }
        let length = ratio(slope, curvature);
        vector::add_scaled(x, Real::of(length), &self.direction);
        vector::add_scaled(&mut self.residual, Real::of(-length), &self.image);

        let before = self.descent_squared;
        self.find_descent(system, x);
        scale_and_add(&mut self.direction, ratio(self.descent_squared, before), &self.descent);
        let done = self.descent_squared.sqrt() <= self.small_gradient;
        Outcome { residual: vector::norm(&self.residual), done }
    }
}

pub(crate) fn weigh<X: Scalar>(x: &mut [X], weights: &[X::Real]) {
    for (x, &weight) in x.iter_mut().zip(weights) {
        *x = x.times(weight);
    }
}
