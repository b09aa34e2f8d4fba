//! The primal-dual method of Chambolle and Pock.

mod variable;

use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{LinearOperator, Real, Scalar, vector};
use sparseis_prox::Prox;

use self::variable::{Dual, RELAXATION, Variable, rounding};
use crate::arithmetic::{distance, scale_and_add, subtract_from, zeros};
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::weight::Schedule;
use crate::{Error, Problem, Solution, Weight};

/// The iterations before the steps are first balanced; that is done again each time they grow by half.
const FIRST_BALANCE: usize = 4;
/// The estimate of `‖A‖`, when a move proves it too low, as a multiple of that move's gain.
const NORM_MARGIN: f64 = 1.1;

/// Options of [`primal_dual`] and [`primal_dual_constrained`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrimalDualOptions {
    /// The most iterations; 1000 by default.
    pub iterations: usize,
    /// Converged when each condition of optimality holds to this share of the size of its terms;
    /// 10⁻⁴ by default.
    pub tolerance: f64,
    /// The weight of the penalty. Shares refer to the cut-off that zeroes `KAᴴb/‖K‖²`, which for
    /// `K = I` is as in [`fista`](crate::fista). Otherwise a share of 1 need not zero `Kx`.
    /// `Relative(0.01)` by default.
    pub weight: Weight,
}

impl Default for PrimalDualOptions {
    fn default() -> Self {
        Self { iterations: 1000, tolerance: 1e-4, weight: Weight::Relative(0.01) }
    }
}

sparseis_core::setters!(PrimalDualOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_weight(weight: Weight),
});

/// Minimises `½‖Ax − b‖² + λR(Kx)` for any operator `K` and convex `R`, by the primal-dual method of
/// Chambolle and Pock (2011). With a gradient for `K`, the penalty is total variation.
///
/// `x⁺ = x − τ(Aᴴq + Kᴴp)`, `x̄ = 2x⁺ − x`, `q⁺ = (q + σ₁(Ax̄ − b))/(1 + σ₁)`,
/// `p⁺ = σ₂(v − prox(v, λ/σ₂))` with `v = p/σ₂ + Kx̄`.
///
/// The steps keep `τ(σ₁‖A‖² + σ₂‖K‖²) = 1`, and need no tuning: they are balanced, ever more seldom,
/// by how far each variable has moved, and `‖A‖` is learned from the moves. The iteration is
/// over-relaxed. It applies `A`, `K` and their adjoints once each, and the report counts all four.
///
/// ```
/// use sparseis_solvers::sparseis_core::{Identity, Matrix};
/// use sparseis_solvers::sparseis_prox::Threshold;
/// use sparseis_solvers::{PrimalDualOptions, Problem, Weight, ndarray::array, primal_dual};
///
/// let identity = Identity::<f64>::new(&[3])?;
/// let differences = Matrix::new(&array![[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0]])?;
/// let problem = Problem::new(&identity, &array![4.0, 5.0, 0.0])?;
/// let options = PrimalDualOptions::default().with_weight(Weight::Fixed(1.0));
///
/// let x = primal_dual(problem, &differences, &Threshold::Soft, &options)?.x;
/// assert!((x - array![4.0, 4.0, 1.0]).iter().all(|error| error.abs() < 0.01));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range, `K` does not have the domain of `A`, or the map does not take the
/// range of `K`.
pub fn primal_dual<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    analysis: &dyn LinearOperator<Domain = X, Range = C>,
    prox: &dyn Prox<C>,
    options: &PrimalDualOptions,
) -> Result<Solution<X>, Error> {
    solve(problem, analysis, prox, None, options)
}

/// [`primal_dual`] with `x` kept in a convex set: `x⁺` goes through the projection `constraint`. A map
/// that is no projection adds its penalty on `x` instead, with a weight of one.
///
/// ```
/// use sparseis_solvers::sparseis_core::{Identity, Matrix};
/// use sparseis_solvers::sparseis_prox::{Bounds, Threshold};
/// use sparseis_solvers::{Problem, ndarray::array, primal_dual_constrained};
///
/// let (identity, step) = (Identity::<f64>::new(&[2])?, Matrix::new(&array![[-1.0, 1.0]])?);
/// let problem = Problem::new(&identity, &array![-3.0, 5.0])?;
/// let (soft, bounds) = (Threshold::Soft, Bounds::new(0.0, 4.0)?);
///
/// let x = primal_dual_constrained(problem, &step, &soft, &bounds, &Default::default())?.x;
/// assert_eq!(x, array![0.0, 4.0].into_dyn());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`primal_dual`], or if the constraint does not take the domain of `A`.
pub fn primal_dual_constrained<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    analysis: &dyn LinearOperator<Domain = X, Range = C>,
    prox: &dyn Prox<C>,
    constraint: &dyn Prox<X>,
    options: &PrimalDualOptions,
) -> Result<Solution<X>, Error> {
    solve(problem, analysis, prox, Some(constraint), options)
}

fn solve<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    analysis: &dyn LinearOperator<Domain = X, Range = C>,
    prox: &dyn Prox<C>,
    constraint: Option<&dyn Prox<X>>,
    options: &PrimalDualOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let Problem { system, x, .. } = &mut problem;
    let what = "the domain of the penalty's operator";
    same_shape(what, system.operator.domain_shape(), analysis.domain_shape())?;
    let mut analysis = System::new(analysis, zeros(analysis.range_len()));
    prox.check_len(analysis.data.len())?;
    system.allow_for(prox, analysis.data.len());
    if let Some(constraint) = constraint {
        constraint.check_len(x.len())?;
        system.allow_for(constraint, x.len());
    }

    let (mut work, mut image) = (system.domain_zeros(), system.data.clone());
    let mut coefficients = analysis.range_zeros();
    system.adjoint(&image, &mut work);
    system.forward(&work, &mut image);
    analysis.forward(&work, &mut coefficients);
    // The bound that a product of operators states can be several times too high.
    let gain = vector::norm(&image) / vector::norm(&work);
    let norm = if gain.is_normal() { gain } else { system.norm_bound() };
    let analysis_norm = analysis.norm_bound();
    let step = (analysis_norm / norm).powi(2);
    let full_cutoff = prox.full_cutoff(&coefficients) / (norm * norm);

    let residual = system.first_residual(x);
    let constraint_scratch = constraint.map_or(0, |constraint| constraint.scratch_len(x.len()));
    let mut state = PrimalDual {
        schedule: Schedule::new(options.weight, options.iterations, full_cutoff, step)?,
        tolerance: options.tolerance,
        scratch: zeros(prox.scratch_len(coefficients.len()).max(constraint_scratch)),
        prox,
        constraint,
        next_balance: FIRST_BALANCE,
        primal: Variable::new(x.clone()),
        misfit: Dual { variable: Variable::new(residual.clone()), step: 1.0, norm },
        penalty: Dual {
            variable: Variable::new(analysis.range_zeros()),
            step: step.recip(),
            norm: analysis_norm,
        },
        analysis,
        residual,
        work,
        image,
        shrunk: coefficients.clone(),
        coefficients,
    };
    Ok(drive(problem, &mut state, options.iterations))
}

struct PrimalDual<'a, X: Scalar, Y, C: Scalar<Real = X::Real>> {
    analysis: System<'a, X, C>,
    prox: &'a dyn Prox<C>,
    constraint: Option<&'a dyn Prox<X>>,
    schedule: Schedule,
    tolerance: f64,
    next_balance: usize,
    /// The relaxed `x`, which may lie outside the constraint. The solver's iterate is `x⁺`.
    primal: Variable<X>,
    /// `−q`, which tends to `b − Ax`.
    misfit: Dual<Y>,
    /// `p`.
    penalty: Dual<C>,
    /// `b − Ax` of the relaxed `x`.
    residual: Vec<Y>,
    work: Vec<X>,
    image: Vec<Y>,
    coefficients: Vec<C>,
    shrunk: Vec<C>,
    scratch: Vec<X::Real>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>> PrimalDual<'_, X, Y, C> {
    /// Writes `x⁺`, leaves `x⁺ − x` in `work`, and returns `τ`.
    fn descend(&mut self, system: &mut System<X, Y>, x: &mut [X]) -> f64 {
        let Self { misfit, penalty, .. } = self;
        let step =
            (misfit.step * misfit.norm.powi(2) + penalty.step * penalty.norm.powi(2)).recip();
        system.adjoint(&misfit.variable.now, &mut self.work);
        self.analysis.adjoint(&penalty.variable.now, x);
        subtract_from(&self.work, x);
        scale_and_add(x, step, &self.primal.now);
        if let Some(constraint) = self.constraint {
            constraint.apply_with(x, step, &mut self.scratch);
        }
        self.work.copy_from_slice(&self.primal.now);
        subtract_from(x, &mut self.work);
        step
    }

    /// Updates `q`, given `b − Ax⁺` in `image` and `‖x⁺ − x‖`. Returns whether it has settled.
    fn ascend_misfit(&mut self, moved: f64, size: f64) -> bool {
        let seen = distance(&self.image, &self.residual) - 8.0 * rounding::<Y>() * size;
        if moved > 0.0 && seen > self.misfit.norm * moved {
            self.misfit.norm = NORM_MARGIN * seen / moved;
        }
        let [relaxation, damping] = [RELAXATION, (1.0 + self.misfit.step).recip()].map(Real::of);
        let old = self.residual.iter_mut().zip(&self.misfit.variable.now);
        for (image, (residual, &dual)) in self.image.iter_mut().zip(old) {
            let change = *image - *residual;
            *residual += change.times(relaxation);
            *image = (*image + change - dual).times(damping);
        }
        self.misfit.advance(&self.image, self.tolerance * size)
    }

    /// Updates `p`, given `x̄` in `work`. Returns whether it has settled.
    fn ascend_penalty(&mut self, weight: f64, size: f64) -> bool {
        self.analysis.forward(&self.work, &mut self.coefficients);
        self.shrunk.copy_from_slice(&self.penalty.variable.now);
        scale_and_add(&mut self.shrunk, self.penalty.step.recip(), &self.coefficients);
        self.prox.apply_with(&mut self.shrunk, weight / self.penalty.step, &mut self.scratch);
        subtract_from(&self.coefficients, &mut self.shrunk);
        self.penalty.advance(&self.shrunk, self.tolerance * self.penalty.norm * size)
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>> State<X, Y>
    for PrimalDual<'_, X, Y, C>
{
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let step = self.descend(system, x);
        let (moved, length) = (vector::norm(&self.work), vector::norm(x));
        let force = self.misfit.norm * vector::norm(&self.misfit.variable.now);
        let mut done = moved <= (self.tolerance * step * force).max(rounding::<X>() * length);
        vector::add_scaled(&mut self.primal.now, Real::of(RELAXATION), &self.work);
        vector::add_scaled(&mut self.work, Real::of(1.0), x);

        let residual = system.residual(x, &mut self.image);
        let size = system.data_norm.max(self.misfit.norm * length);
        done &= self.ascend_misfit(moved, size);
        done &=
            self.ascend_penalty(self.schedule.weight(self.prox, index), size / self.misfit.norm);
        system.applications += std::mem::take(&mut self.analysis.applications);

        if index + 1 == self.next_balance {
            self.next_balance += self.next_balance / 2;
            let travelled = self.primal.travelled();
            self.misfit.balance(travelled);
            self.penalty.balance(travelled);
        }
        // The first move of `x` has not felt the penalty yet.
        Outcome { residual, done: done && index > 0 && self.schedule.is_settled(index) }
    }
}
