//! Projection onto convex sets.

use sparseis_core::require::non_negative;
use sparseis_core::{LinearOperator, Real, Scalar, vector};
use sparseis_prox::Prox;

use crate::arithmetic::{distance, scale_and_add, subtract_from, zeros};
use crate::driver::{Outcome, State, drive};
use crate::projection::{Projection, feasible_residual};
use crate::system::System;
use crate::thresholding::Momentum;
use crate::weight::Schedule;
use crate::{Error, Problem, Solution, Weight};

/// Options of [`pocs`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PocsOptions {
    /// The most iterations; 100 by default.
    pub iterations: usize,
    /// Converged when a step moves `x` by this share of its norm or less, and the relative residual is
    /// as small; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The weight of the map, with shares referring to the coefficients of the projected start; by
    /// default geometric from 0.9 to 0.001.
    pub weight: Weight,
    /// Whether to extrapolate as FISTA does; off by default.
    pub momentum: bool,
    /// The most CGLS iterations of a projection, unless `AAᴴ = cI` is known; 50 by default.
    pub inner_iterations: usize,
}

impl Default for PocsOptions {
    fn default() -> Self {
        let weight = Weight::Geometric { first: 0.9, last: 0.001 };
        Self { iterations: 100, tolerance: 1e-4, weight, momentum: false, inner_iterations: 50 }
    }
}

sparseis_core::setters!(PocsOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_weight(weight: Weight),
    with_momentum(momentum: bool),
    with_inner_iterations(inner_iterations: usize),
});

/// POCS: `x ← P(S⁺ prox(Sx, λ))`, where `S` is the analysis of a tight frame and `P` projects on
/// `Ax = b`. When `A` picks samples, `P` puts the observed ones back.
///
/// The unknown is the signal, not its coefficients. The report counts applications of `A` and of `S`.
///
/// ```
/// use sparseis_solvers::sparseis_core::{Identity, Matrix};
/// use sparseis_solvers::{Problem, ndarray::array, pocs, sparseis_prox::Threshold};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let problem = Problem::new(&matrix, &array![0.0, 4.0])?;
/// let x = pocs(problem, &Identity::new(&[3])?, &Threshold::Half, &Default::default())?.x;
/// assert!((x[1] - 4.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range, or `frame` does not fit, or does not state that `SᴴS = cI`.
pub fn pocs<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    frame: &dyn LinearOperator<Domain = X, Range = C>,
    prox: &dyn Prox<C>,
    options: &PocsOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let Problem { system, x, .. } = &mut problem;
    let gram = system.tight_gram(frame)?;
    prox.check_len(frame.range_len())?;

    let mut projection = Projection::new(system, options.inner_iterations, options.tolerance);
    projection.apply(system, x);
    let mut coefficients = zeros(frame.range_len());
    let mut scratch = zeros(frame.scratch_len().max(prox.scratch_len(coefficients.len())));
    frame.forward_into(x, &mut coefficients, &mut scratch);
    system.applications += 1;
    let mut state = Pocs {
        frame,
        gram,
        prox,
        options,
        schedule: Schedule::new(
            options.weight,
            options.iterations,
            prox.full_cutoff(&coefficients),
            1.0,
        )?,
        projection,
        momentum: Momentum::default(),
        from: x.clone(),
        coefficients,
        scratch,
    };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Pocs<'a, X: Scalar, Y, C: Scalar<Real = X::Real>> {
    frame: &'a dyn LinearOperator<Domain = X, Range = C>,
    gram: f64,
    prox: &'a dyn Prox<C>,
    options: &'a PocsOptions,
    schedule: Schedule,
    projection: Projection<X, Y>,
    momentum: Momentum,
    from: Vec<X>,
    coefficients: Vec<C>,
    scratch: Vec<X::Real>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>> State<X, Y>
    for Pocs<'_, X, Y, C>
{
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let weight = self.schedule.weight(self.prox, index);
        self.frame.forward_into(&self.from, &mut self.coefficients, &mut self.scratch);
        self.prox.apply_with(&mut self.coefficients, weight, &mut self.scratch);
        self.from.copy_from_slice(x);
        self.frame.adjoint_into(&self.coefficients, x, &mut self.scratch);
        system.applications += 2;
        vector::scale(x, Real::of(self.gram.recip()));
        let residual = self.projection.apply(system, x);

        let done = self.schedule.is_settled(index)
            && distance(x, &self.from) <= self.options.tolerance * vector::norm(x);
        let share = if self.options.momentum { self.momentum.advance() } else { 0.0 };
        subtract_from(x, &mut self.from);
        scale_and_add(&mut self.from, share, x);
        Outcome { residual, done }
    }

    fn feasible_residual(&self) -> f64 {
        feasible_residual::<X>(self.options.tolerance)
    }
}
