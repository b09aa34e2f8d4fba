//! Differentiable stand-ins for the ℓ0 and ℓ1 norms.

use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar};

use crate::magnitude;
use crate::simd::{apply_gain, is_single, polynomial};

/// A smooth penalty `Σ f(|xᵢ|)` that tends to the ℓ0 count or the ℓ1 norm as its width `σ > 0` falls.
///
/// ```
/// use sparseis_prox::Smooth;
///
/// let x = [3.0_f64, 0.0, -4.0];
/// assert!((Smooth::Gaussian.value(&x, 0.01) - 2.0).abs() < 1e-9);
/// assert!((Smooth::LogExp.value(&x, 1e-12) - 7.0).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Smooth {
    /// Smoothed ℓ0: `1 − exp(−t²/2σ²)`.
    Gaussian,
    /// Smoothed ℓ0: `t²/(t² + σ²)`.
    Rational,
    /// Smoothed ℓ0, the truncated hyperbolic kernel: `min(t²/σ², 1)`.
    Hyperbolic,
    /// Smoothed ℓ1: `√(t² + ε)` with `ε = σ²`.
    Root,
    /// Smoothed ℓ1: `(log(1 + e^(−θt)) + log(1 + e^(θt)))/θ` with `θ = 2/σ`.
    LogExp,
}

impl Smooth {
    /// Whether this stands in for the ℓ1 norm, and so is convex.
    pub fn is_convex(self) -> bool {
        matches!(self, Self::Root | Self::LogExp)
    }

    /// The penalty of `x`.
    pub fn value<T: Scalar>(self, x: &[T], width: f64) -> f64 {
        let term = |u: f64| match self {
            Self::Gaussian => -(-0.5 * u * u).exp_m1(),
            Self::Rational => 1.0 - (1.0 + u * u).recip(),
            Self::Hyperbolic => (u * u).min(1.0),
            Self::Root => width * u.hypot(1.0),
            Self::LogExp => width * (u + (-2.0 * u).exp().ln_1p()),
        };
        x.iter().map(|&x| term(magnitude::of(x) / width)).sum()
    }

    /// The second derivative `f″(0)`, which is the largest.
    pub fn curvature(self, width: f64) -> f64 {
        match self {
            Self::Gaussian => width.powi(-2),
            Self::Rational | Self::Hyperbolic => 2.0 * width.powi(-2),
            Self::Root | Self::LogExp => width.recip(),
        }
    }

    /// Replaces `x` by the gradient at `x` divided by the [`curvature`](Self::curvature). That has
    /// the units of `x`, so it stays in range at any amplitude, and a step of 1 along it is safe.
    pub fn scaled_gradient<T: Scalar>(self, x: &mut [T], width: f64) {
        vectorised(
            #[inline(always)]
            || match self {
                Self::Gaussian => apply_gain(x, width, gaussian),
                Self::Rational => apply_gain(x, width, rational),
                Self::Hyperbolic => apply_gain(x, width, hyperbolic),
                Self::Root => apply_gain(x, width, root),
                Self::LogExp => apply_gain(x, width, log_exp),
            },
        );
    }
}

// The gains take `t²/σ²`.

#[inline(always)]
fn gaussian<R: Real>(square: R) -> R {
    decay(R::of(0.5) * square)
}

#[inline(always)]
fn rational<R: Real>(square: R) -> R {
    ((R::one() + square) * (R::one() + square)).recip()
}

#[inline(always)]
fn hyperbolic<R: Real>(square: R) -> R {
    if square < R::one() { R::one() } else { R::zero() }
}

#[inline(always)]
fn root<R: Real>(square: R) -> R {
    (R::one() + square).sqrt().recip()
}

/// `tanh(u)/u`.
#[inline(always)]
fn log_exp<R: Real>(square: R) -> R {
    let u = square.sqrt();
    if !is_single::<R>() {
        return if u > R::zero() { u.tanh() / u } else { R::one() };
    }
    let tail = decay(u + u);
    let closed = (R::one() - tail) / ((R::one() + tail) * u);
    let series = polynomial([1.0, -1.0 / 3.0, 2.0 / 15.0, -17.0 / 315.0], square);
    if square < R::of(0.1) { series } else { closed }
}

/// `exp(−t)` for `t ≥ 0`. In `f32` it is a power of a short series, which vectorises.
#[inline(always)]
fn decay<R: Real>(t: R) -> R {
    if !is_single::<R>() {
        return (-t).exp();
    }
    let negligible = R::of(20.0);
    let part = if t < negligible { t } else { negligible } * R::of(-1.0 / 16.0);
    let mut power =
        polynomial([1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0].map(f64::recip), part);
    for _ in 0..4 {
        power *= power;
    }
    if t < negligible { power } else { R::zero() }
}
