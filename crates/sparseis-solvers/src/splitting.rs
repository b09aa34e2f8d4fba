//! The linearised ADMM iteration that [`admm`](crate::admm) and the inner fit of group OMP share.
//!
//! With `v = Ax − b` split off and `u` the multiplier over `ρ`, the update of `v` leaves
//! `g = Ax − b + u − v`, which for the ℓ1 misfit is `Ax − b + u` clipped at `1/ρ`. So `v` is never
//! stored: `x ← shrink(x − μAᴴg, λμ/ρ)`, then `u ← g + A·Δx`.

use sparseis_core::{Real, Scalar, vector};
use sparseis_prox::magnitude;

use crate::arithmetic::{ratio, zeros};
use crate::system::System;

/// The share of the largest `μ` that the last move allowed, taken when `μ` must shrink.
const STEP_MARGIN: f64 = 0.8;
/// `1/ρ` of the ℓ1 misfit, as a share of the data's ordinary magnitude.
const CLIP: f64 = 0.3;
/// The share of the residual's samples that are not clipped when a group is chosen.
const INLIERS: f64 = 0.7;

/// How the residual `r = Ax − b` is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misfit {
    /// `‖r‖₁`, which a minority of wild samples cannot move.
    #[default]
    L1,
    /// `½‖r‖₂²`, for Gaussian noise.
    L2,
}

pub(crate) struct Splitting<X, Y> {
    /// `Ax − b`.
    pub(crate) residual: Vec<Y>,
    /// The `λ` from which zero is the answer.
    pub(crate) full_weight: f64,
    misfit: Misfit,
    /// The magnitude of a sample of the data, wild ones aside.
    ordinary: f64,
    /// `μ`, which only ever shrinks.
    step: Option<f64>,
    multiplier: Vec<Y>,
    image: Vec<Y>,
    gradient: Vec<X>,
    change: Vec<X>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Splitting<X, Y> {
    pub(crate) fn new(system: &mut System<X, Y>, start: &[X], misfit: Misfit) -> Self {
        let mut residual = system.first_residual(start);
        vector::scale(&mut residual, Real::of(-1.0));
        let (slope, ordinary) = match misfit {
            Misfit::L1 => {
                (system.data.iter().map(|&b| sign(b)).collect(), ordinary_magnitude(&system.data))
            }
            Misfit::L2 => (system.data.clone(), system.data_norm / (residual.len() as f64).sqrt()),
        };
        let mut gradient = system.domain_zeros();
        system.adjoint(&slope, &mut gradient);
        Self {
            residual,
            full_weight: magnitude::largest(&gradient),
            misfit,
            ordinary,
            step: None,
            multiplier: system.range_zeros(),
            image: slope,
            change: zeros(gradient.len()),
            gradient,
        }
    }

    /// One iteration. Returns how far it moved, relative to the data.
    ///
    /// Between iterations `A` may be exchanged for some of its columns, as long as `Ax` stays the
    /// same: the residual and the multiplier carry over.
    pub(crate) fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], weight: f64) -> f64 {
        self.image.copy_from_slice(&self.multiplier);
        let pairs = self.multiplier.iter_mut().zip(&self.residual);
        let inverse_rho = match self.misfit {
            Misfit::L1 => {
                let clip = X::Real::of(CLIP * self.ordinary);
                pairs.for_each(|(u, &r)| *u = clipped(*u + r, clip));
                clip.as_f64()
            }
            Misfit::L2 => {
                pairs.for_each(|(u, &r)| *u = (*u + r).times(Real::of(0.5)));
                1.0
            }
        };
        vector::add_scaled(&mut self.image, Real::of(-1.0), &self.multiplier);
        let dual_move = vector::norm(&self.image);
        system.adjoint(&self.multiplier, &mut self.gradient[..x.len()]);

        let primal_move = self.descend(system, x, weight * inverse_rho);
        vector::add_scaled(x, Real::of(1.0), &self.change[..x.len()]);
        vector::add_scaled(&mut self.residual, Real::of(1.0), &self.image);
        vector::add_scaled(&mut self.multiplier, Real::of(1.0), &self.image);
        ratio(dual_move + primal_move, self.ordinary * (self.residual.len() as f64).sqrt())
    }

    /// Finds `Δx` and its image. Convergence needs `μ‖A·Δx‖² ≤ ‖Δx‖²` only along the moves made, so
    /// backtracking on that takes longer steps than `1/‖A‖²`, and needs no norm.
    fn descend(&mut self, system: &mut System<X, Y>, x: &[X], weight: f64) -> f64 {
        let (gradient, change) = (&self.gradient[..x.len()], &mut self.change[..x.len()]);
        let mut longest_step = |direction: &[X]| {
            system.forward(direction, &mut self.image);
            Some((vector::norm(direction) / vector::norm(&self.image)).powi(2))
                .filter(|step| step.is_normal())
        };
        let step = self.step.get_or_insert_with(|| {
            STEP_MARGIN * longest_step(gradient).or_else(|| longest_step(x)).unwrap_or(1.0)
        });
        loop {
            let (length, threshold) = (X::Real::of(*step), X::Real::of(*step * weight));
            for ((change, &x), &g) in change.iter_mut().zip(x).zip(gradient) {
                let moved = x - g.times(length);
                *change = moved - clipped(moved, threshold) - x;
            }
            match longest_step(change) {
                Some(longest) if longest < *step => *step = STEP_MARGIN * longest,
                _ => return vector::norm(change) / step.sqrt(),
            }
        }
    }

    /// Returns `Aᴴr`. For the ℓ1 misfit, outliers in `r` are clipped so that they choose no group.
    pub(crate) fn correlations(&mut self, system: &mut System<X, Y>) -> &[X] {
        self.image.copy_from_slice(&self.residual);
        if self.misfit == Misfit::L1 {
            let limit = X::Real::of(quantile(&mut nonzero_magnitudes(&self.residual), INLIERS));
            self.image.iter_mut().for_each(|r| *r = clipped(*r, limit));
        }
        system.adjoint(&self.image, &mut self.gradient);
        &self.gradient
    }

    /// The misfit. In ℓ1 each sample counts up to the data's ordinary magnitude only, so that a
    /// model gains nothing by chasing outliers.
    pub(crate) fn bounded_misfit(&self) -> f64 {
        match self.misfit {
            Misfit::L1 => magnitudes(&self.residual).map(|size| size.min(self.ordinary)).sum(),
            Misfit::L2 => vector::dot(&self.residual, &self.residual) / 2.0,
        }
    }
}

fn magnitudes<T: Scalar>(values: &[T]) -> impl Iterator<Item = f64> {
    values.iter().map(|value| value.modulus().as_f64())
}

/// The mean of the magnitudes that are not zero, the top twentieth counting as the next below.
fn ordinary_magnitude<T: Scalar>(values: &[T]) -> f64 {
    let mut sizes = nonzero_magnitudes(values);
    let cap = quantile(&mut sizes, 0.95);
    sizes.iter().map(|size| size.min(cap)).sum::<f64>() / sizes.len().max(1) as f64
}

/// Exact zeros stand for samples that are masked out.
fn nonzero_magnitudes<T: Scalar>(values: &[T]) -> Vec<f64> {
    magnitudes(values).filter(|&size| size != 0.0).collect()
}

fn quantile(sizes: &mut [f64], share: f64) -> f64 {
    let rank = (share * sizes.len() as f64) as usize;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 }
}

fn sign<T: Scalar>(value: T) -> T {
    let modulus = value.modulus();
    if value.is_zero() { value } else { T::from_parts(value.re() / modulus, value.im() / modulus) }
}

/// The nearest number of modulus at most `limit`.
#[inline(always)]
fn clipped<T: Scalar>(value: T, limit: T::Real) -> T {
    let (re, im) = (value.re(), value.im());
    if T::IS_COMPLEX {
        let modulus = (re.as_f64().powi(2) + im.as_f64().powi(2)).sqrt();
        value.times(Real::of(if modulus > limit.as_f64() { limit.as_f64() / modulus } else { 1.0 }))
    } else {
        let below = if re > limit { limit } else { re };
        T::from_real(if below < -limit { -limit } else { below })
    }
}
