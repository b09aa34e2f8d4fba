//! Damped least squares by Golub-Kahan bidiagonalisation.

use sparseis_core::require::non_negative;
use sparseis_core::{Real, Scalar, vector};

use crate::arithmetic::{ratio, scale_and_add};
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::{Error, Problem, Solution};

/// Options of [`lsqr`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LsqrOptions {
    /// The most iterations; 200 by default.
    pub iterations: usize,
    /// Converged when the residual `r` falls to this share of `‖b‖`, or the gradient to this share of
    /// `‖A‖‖r‖`, both with the damping's part; 10⁻⁶ by default.
    pub tolerance: f64,
    /// Tikhonov's `μ`, in the units of `A`; none by default.
    pub damping: f64,
}

impl Default for LsqrOptions {
    fn default() -> Self {
        Self { iterations: 200, tolerance: 1e-6, damping: 0.0 }
    }
}

sparseis_core::setters!(LsqrOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_damping(damping: f64),
});

/// Minimises `‖Ax − b‖² + μ²‖x‖²` by LSQR (Paige and Saunders, 1982). Without damping and from zero, it
/// tends to the least-squares solution of least norm. The damping pulls towards zero, whatever the
/// start.
///
/// In exact arithmetic its iterates are those of [`cgls`](crate::cgls). Its test of convergence is
/// stricter when `A` is ill-conditioned, where a small gradient does not yet mean a small residual.
///
/// ```
/// use sparseis_solvers::{LsqrOptions, Problem, lsqr, ndarray::array, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0_f64], [1.0]])?;
/// let problem = Problem::new(&matrix, &array![2.0, 4.0])?;
/// let x = lsqr(problem, &LsqrOptions::default().with_damping(1.0))?.x;
/// assert!((x[0] - 2.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is negative or not finite.
pub fn lsqr<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &LsqrOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let damping = non_negative("damping", options.damping)?;
    let Problem { system, x, .. } = &mut problem;
    let below = x.iter().filter(|_| damping > 0.0).map(|x| x.times(Real::of(-damping)));
    let mut basis = Bidiagonal {
        damping,
        left_below: below.collect(),
        left: system.first_residual(x),
        right: system.domain_zeros(),
        image: system.range_zeros(),
        back: system.domain_zeros(),
    };
    let (residual, alpha) = basis.finish_pair(system);
    let mut state = Lsqr {
        tolerance: options.tolerance,
        direction: basis.right.clone(),
        basis,
        alpha,
        diagonal: alpha,
        residual,
        norm: 0.0,
    };
    Ok(drive(problem, &mut state, options.iterations))
}

/// The latest unit vectors `u` and `v` of the bidiagonalisation of `A` stacked on `μI`. Stacking,
/// unlike the usual further rotation, also holds for a start that is not zero.
struct Bidiagonal<X, Y> {
    damping: f64,
    left: Vec<Y>,
    /// The part of `u` that belongs to `μI`; empty without damping.
    left_below: Vec<X>,
    right: Vec<X>,
    image: Vec<Y>,
    back: Vec<X>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Bidiagonal<X, Y> {
    /// `βu ← Av − αu`, then `αv ← Aᴴu − βv`. Returns the new `β` and `α`.
    fn advance(&mut self, system: &mut System<X, Y>, alpha: f64) -> (f64, f64) {
        system.forward(&self.right, &mut self.image);
        scale_and_add(&mut self.left, -alpha, &self.image);
        if self.damping > 0.0 {
            vector::scale(&mut self.left_below, Real::of(-alpha));
            vector::add_scaled(&mut self.left_below, Real::of(self.damping), &self.right);
        }
        self.finish_pair(system)
    }

    /// Goes on from `βu`.
    fn finish_pair(&mut self, system: &mut System<X, Y>) -> (f64, f64) {
        let beta = vector::norm(&self.left).hypot(vector::norm(&self.left_below));
        vector::scale(&mut self.left, Real::of(ratio(1.0, beta)));
        vector::scale(&mut self.left_below, Real::of(ratio(1.0, beta)));
        system.adjoint(&self.left, &mut self.back);
        if self.damping > 0.0 {
            vector::add_scaled(&mut self.back, Real::of(self.damping), &self.left_below);
        }
        scale_and_add(&mut self.right, -beta, &self.back);
        let alpha = vector::norm(&self.right);
        vector::scale(&mut self.right, Real::of(ratio(1.0, alpha)));
        (beta, alpha)
    }
}

struct Lsqr<X, Y> {
    tolerance: f64,
    basis: Bidiagonal<X, Y>,
    direction: Vec<X>,
    alpha: f64,
    /// The last diagonal entry of the bidiagonal matrix, after the rotations so far.
    diagonal: f64,
    /// The norm of the stacked residual.
    residual: f64,
    /// A lower bound on the norm of the stacked operator.
    norm: f64,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Lsqr<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        let (beta, alpha) = self.basis.advance(system, self.alpha);
        self.norm = self.norm.max(self.alpha.hypot(beta));
        self.alpha = alpha;

        let pivot = self.diagonal.hypot(beta);
        if pivot == 0.0 {
            return Outcome { residual: self.misfit(x), done: true };
        }
        let (cosine, sine) = (self.diagonal / pivot, beta / pivot);
        vector::add_scaled(x, Real::of(cosine * self.residual / pivot), &self.direction);
        scale_and_add(&mut self.direction, -sine * alpha / pivot, &self.basis.right);
        self.diagonal = -cosine * alpha;
        self.residual *= sine;

        // The gradient's norm is the residual's times that of the diagonal entry.
        let done = self.residual <= self.tolerance * system.data_norm
            || self.diagonal.abs() <= self.tolerance * self.norm;
        Outcome { residual: self.misfit(x), done }
    }
}

impl<X: Scalar, Y> Lsqr<X, Y> {
    /// `‖Ax − b‖`.
    fn misfit(&self, x: &[X]) -> f64 {
        if self.basis.damping == 0.0 {
            return self.residual;
        }
        let penalty = self.basis.damping * vector::norm(x);
        ((self.residual - penalty) * (self.residual + penalty)).abs().sqrt()
    }
}
