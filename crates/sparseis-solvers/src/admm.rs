//! ℓ1-ℓ1 minimisation by the alternating direction method of multipliers.

use sparseis_core::require::non_negative;
use sparseis_core::{Scalar, vector};
use sparseis_prox::Threshold;

use crate::driver::{Outcome, State, drive};
use crate::splitting::Splitting;
use crate::system::System;
use crate::weight::Schedule;
use crate::{Error, Misfit, Problem, Solution, Weight};

/// Options of [`admm`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AdmmOptions {
    /// The most iterations; 500 by default.
    pub iterations: usize,
    /// Converged when an iteration moves `x` and the multiplier by this share of the data's size,
    /// outliers aside; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The weight `λ`. With the ℓ1 misfit, shares refer to `‖Aᴴ sign(b)‖∞`. By default a share of 0.05.
    pub weight: Weight,
    /// The misfit; ℓ1 by default.
    pub misfit: Misfit,
}

impl Default for AdmmOptions {
    fn default() -> Self {
        Self {
            iterations: 500,
            tolerance: 1e-4,
            weight: Weight::Relative(0.05),
            misfit: Misfit::L1,
        }
    }
}

sparseis_core::setters!(AdmmOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_weight(weight: Weight),
    with_misfit(misfit: Misfit),
});

/// Minimises `‖Ax − b‖₁ + λ‖x‖₁`, a sparse fit that ignores erratic noise, by linearised ADMM:
///
/// `v ← shrink(Ax − b + u, 1/ρ)`, `x ← shrink(x − μAᴴ(Ax − b − v + u), λμ/ρ)`, `u ← u + Ax − b − v`.
///
/// `ρ` comes from the data and `μ` from backtracking. An iteration applies `A` and `Aᴴ` once.
///
/// ```
/// use sparseis_solvers::{Problem, admm, ndarray::array, sparseis_core::Matrix};
///
/// // Five readings of one number, one of them wild.
/// let readings = Matrix::new(&array![[1.0_f64], [1.0], [1.0], [1.0], [1.0]])?;
/// let problem = Problem::new(&readings, &array![2.0, 2.0, 90.0, 2.0, 2.0])?;
/// assert!((admm(problem, &Default::default())?.x[0] - 2.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tolerance or the weight is out of range.
pub fn admm<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &AdmmOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let splitting = Splitting::new(&mut problem.system, &problem.x, options.misfit);
    let schedule = Schedule::new(options.weight, options.iterations, splitting.full_weight, 1.0)?;
    let mut state = Admm { splitting, schedule, tolerance: options.tolerance };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Admm<X, Y> {
    splitting: Splitting<X, Y>,
    schedule: Schedule,
    tolerance: f64,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Admm<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let weight = self.schedule.weight::<X>(&Threshold::Soft, index);
        let moved = self.splitting.step(system, x, weight);
        let done = self.schedule.is_settled(index) && moved <= self.tolerance;
        Outcome { residual: vector::norm(&self.splitting.residual), done }
    }
}
