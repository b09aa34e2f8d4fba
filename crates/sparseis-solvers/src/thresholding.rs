//! Iterative thresholding and its accelerated form.

use std::mem::swap;

use num_traits::Float;
use sparseis_core::require::{non_negative, positive};
use sparseis_core::{Real, Scalar, vector};
use sparseis_prox::Prox;

use crate::arithmetic::{distance, scale_and_add, subtract_from, zeros};
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::weight::Schedule;
use crate::{Error, Problem, Solution, Weight};

/// The length `μ` of the gradient step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// `1/‖A‖²` if the operator states a bound on its norm, and otherwise backtracking.
    #[default]
    Auto,
    /// `1/‖A‖²`, by power iteration if the operator states no bound.
    InverseNorm,
    /// This length. It is safe up to `1/‖A‖²`.
    Fixed(f64),
    /// Starts at the best length along `Aᴴb`, and shortens it whenever a step proves too long.
    Backtracking,
}

/// Options of [`ist`] and [`fista`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ThresholdingOptions {
    /// The most iterations; 500 by default.
    pub iterations: usize,
    /// Converged when a step moves `x` by this share of its norm or less; 10⁻⁶ by default.
    pub tolerance: f64,
    /// The weight of the penalty; `Relative(0.01)` by default.
    pub weight: Weight,
    /// The step length.
    pub step: Step,
    /// Whether [`fista`] drops its momentum when that points uphill; on by default.
    pub restart: bool,
}

impl Default for ThresholdingOptions {
    fn default() -> Self {
        Self {
            iterations: 500,
            tolerance: 1e-6,
            weight: Weight::Relative(0.01),
            step: Step::Auto,
            restart: true,
        }
    }
}

sparseis_core::setters!(ThresholdingOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_weight(weight: Weight),
    with_step(step: Step),
    with_restart(restart: bool),
});

/// Iterative thresholding for `½‖Ax − b‖² + λR(x)`: `x ← prox(x + μAᴴ(b − Ax), μλ)`.
///
/// ```
/// use sparseis_solvers::sparseis_prox::{Keep, Threshold};
/// use sparseis_solvers::{Problem, ist, ndarray::array, sparseis_core::Diagonal};
///
/// let operator = Diagonal::new(&array![2.0, 2.0, 2.0])?;
/// let problem = Problem::new(&operator, &array![1.0, 8.0, 2.0])?;
/// let solution = ist(problem, &Keep::top(Threshold::Hard, 1), &Default::default())?;
/// assert_eq!(solution.x, array![0.0, 4.0, 0.0].into_dyn());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range, or the map does not take the operator's domain.
pub fn ist<X: Scalar, Y: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    prox: &dyn Prox<X>,
    options: &ThresholdingOptions,
) -> Result<Solution<X>, Error> {
    solve(problem, prox, options, None)
}

/// FISTA: [`ist`] with each step taken from `xₖ + (tₖ − 1)/tₖ₊₁·(xₖ − xₖ₋₁)`, where
/// `tₖ₊₁ = (1 + √(1 + 4tₖ²))/2`. It returns the thresholded point, not the extrapolated one.
///
/// An iteration costs one forward and one adjoint application, also with backtracking unless a step is
/// refused. The [crate's front page](crate) has an example.
///
/// # Errors
/// As [`ist`].
pub fn fista<X: Scalar, Y: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    prox: &dyn Prox<X>,
    options: &ThresholdingOptions,
) -> Result<Solution<X>, Error> {
    solve(problem, prox, options, Some(Momentum::default()))
}

fn solve<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    prox: &dyn Prox<X>,
    options: &ThresholdingOptions,
    momentum: Option<Momentum>,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let Problem { system, x, .. } = &mut problem;
    prox.check_len(x.len())?;
    system.allow_for(prox, x.len());
    let backtracking = match options.step {
        Step::Auto => system.operator.hints().norm_bound().is_none(),
        step => step == Step::Backtracking,
    };
    let (mut descent, mut next_residual) = (system.domain_zeros(), system.data.clone());
    if backtracking || !matches!(options.weight, Weight::Fixed(_)) {
        system.adjoint(&next_residual, &mut descent);
    }
    let step = match options.step {
        Step::Fixed(step) => positive("step", step)?,
        _ if backtracking => {
            system.forward(&descent, &mut next_residual);
            let step = (vector::norm(&descent) / vector::norm(&next_residual)).powi(2);
            if step.is_normal() { step } else { system.norm_bound().powi(-2) }
        }
        _ => system.norm_bound().powi(-2),
    };
    let full_cutoff = step * prox.full_cutoff(&descent);
    let residual = system.first_residual(x);
    let mut state = Thresholding {
        prox,
        options,
        schedule: Schedule::new(options.weight, options.iterations, full_cutoff, step)?,
        step,
        backtracking,
        momentum,
        from: x.clone(),
        from_residual: residual.clone(),
        residual,
        descent,
        next: system.domain_zeros(),
        next_residual,
        scratch: zeros(prox.scratch_len(x.len())),
    };
    Ok(drive(problem, &mut state, options.iterations))
}

/// Nesterov's sequence `t`, less one.
#[derive(Default)]
pub(crate) struct Momentum(f64);

impl Momentum {
    /// The share of the last move to add to the next start.
    pub(crate) fn advance(&mut self) -> f64 {
        let before = self.0;
        self.0 = (0.25 + (before + 1.0).powi(2)).sqrt() - 0.5;
        before / (self.0 + 1.0)
    }
}

struct Thresholding<'a, X: Scalar, Y> {
    prox: &'a dyn Prox<X>,
    options: &'a ThresholdingOptions,
    schedule: Schedule,
    step: f64,
    backtracking: bool,
    momentum: Option<Momentum>,
    residual: Vec<Y>,
    /// The point that the step starts from.
    from: Vec<X>,
    from_residual: Vec<Y>,
    descent: Vec<X>,
    next: Vec<X>,
    next_residual: Vec<Y>,
    scratch: Vec<X::Real>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Thresholding<'_, X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        const SHORTENING: f64 = 0.7;
        let weight = self.schedule.weight(self.prox, index);
        system.adjoint(&self.from_residual, &mut self.descent);
        let residual = loop {
            let step = X::Real::of(self.step);
            for ((next, &from), descent) in self.next.iter_mut().zip(&self.from).zip(&self.descent)
            {
                *next = from + descent.times(step);
            }
            self.prox.apply_with(&mut self.next, self.step * weight, &mut self.scratch);
            let residual = system.residual(&self.next, &mut self.next_residual);
            if !(self.backtracking && self.is_too_long(system.data_norm + residual)) {
                break residual;
            }
            self.step *= SHORTENING;
        };

        subtract_from(&self.next, &mut self.from);
        let moved = &self.from;
        let done = self.schedule.is_settled(index)
            && vector::norm(moved) <= self.options.tolerance * vector::norm(&self.next);
        subtract_from(&self.next, x);
        let share = self.momentum.as_mut().map_or(0.0, |momentum| {
            if self.options.restart && vector::dot(moved, x) < 0.0 {
                *momentum = Momentum::default();
            }
            momentum.advance()
        });
        let factor = X::Real::of(share);
        for ((from, x), &next) in self.from.iter_mut().zip(x).zip(&self.next) {
            *from = next + x.times(factor);
            *x = next;
        }
        // The residual is affine in `x`, so it is extrapolated alike, which saves an application.
        swap(&mut self.from_residual, &mut self.residual);
        subtract_from(&self.next_residual, &mut self.from_residual);
        scale_and_add(&mut self.from_residual, share, &self.next_residual);
        swap(&mut self.residual, &mut self.next_residual);
        Outcome { residual, done }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Thresholding<'_, X, Y> {
    /// Whether the move `d` has `μ‖Ad‖² > ‖d‖²`, beyond the rounding of residuals of this size.
    fn is_too_long(&self, size: f64) -> bool {
        let rounding = 32.0 * X::Real::epsilon().as_f64() * size;
        let image = distance(&self.next_residual, &self.from_residual) - rounding;
        image.is_finite() && self.step.sqrt() * image > distance(&self.next, &self.from)
    }
}
