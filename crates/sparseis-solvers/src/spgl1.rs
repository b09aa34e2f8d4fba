//! SPGL1, after van den Berg and Friedlander, "Probing the Pareto frontier for basis pursuit
//! solutions" (2008).

use sparseis_core::require::non_negative;
use sparseis_core::{Real, Scalar, vector};
use sparseis_prox::{L1Ball, Prox, magnitude};

use crate::arithmetic::{ratio, scale_and_add, subtract_from, zeros};
use crate::driver::{Outcome, State, drive};
use crate::projection::feasible_residual;
use crate::system::System;
use crate::{Error, Problem, Solution};

/// How many past misfits a step may rise to.
const MEMORY: usize = 3;
/// The share of the predicted decrease that a full step must achieve.
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// The problem that [`spgl1`] solves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Spgl1Form {
    /// The least `‖x‖₁` with `Ax = b`.
    #[default]
    BasisPursuit,
    /// The least `‖x‖₁` with `‖Ax − b‖ ≤ σ`, for this `σ` in the units of `b`.
    Denoise(f64),
    /// The least `‖Ax − b‖` with `‖x‖₁ ≤ τ`, for this `τ`.
    Ball(f64),
}

/// Options of [`spgl1`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spgl1Options {
    /// The most iterations; 1000 by default.
    pub iterations: usize,
    /// How near `‖Ax − b‖` must come to `σ`, as a share of `‖b‖`, and how small the relative duality
    /// gap must be unless the fit is exact; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The problem.
    pub form: Spgl1Form,
    /// The radius also moves when an iteration closes less than this share of the distance to `σ`.
    /// Values up to 0.1 fit the data much sooner, but may overshoot the least `‖x‖₁`. By default it
    /// is `0.2 σ/‖b‖`, kept between 10⁻⁴ and 0.01.
    pub stall: Option<f64>,
}

impl Default for Spgl1Options {
    fn default() -> Self {
        Self { iterations: 1000, tolerance: 1e-4, form: Spgl1Form::default(), stall: None }
    }
}

sparseis_core::setters!(Spgl1Options {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_form(form: Spgl1Form),
    with_stall(stall: f64),
});

/// Basis pursuit, its denoising form and the ℓ1-ball form, by spectral projected gradients.
///
/// Within the ball `‖x‖₁ ≤ τ` it takes Barzilai-Borwein steps with a non-monotone line search. Newton
/// steps on the Pareto curve, `τ ← τ + (‖r‖ − σ)‖r‖/‖Aᴴr‖∞` with `r = b − Ax`, find the radius. An
/// iteration costs one forward and one adjoint application.
///
/// ```
/// use sparseis_solvers::{Problem, ndarray::array, sparseis_core::Matrix, spgl1};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let x = spgl1(Problem::new(&matrix, &array![3.0, 4.0])?, &Default::default())?.x;
/// assert!((x[2] - 5.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is negative or not finite.
pub fn spgl1<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &Spgl1Options,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let Problem { system, x, .. } = &mut problem;
    let (noise, radius) = match options.form {
        Spgl1Form::BasisPursuit => (Some(0.0), magnitude::sum(x)),
        Spgl1Form::Denoise(noise) => {
            non_negative("noise level", noise)?;
            (Some(noise), if noise < system.data_norm { magnitude::sum(x) } else { 0.0 })
        }
        Spgl1Form::Ball(radius) => (None, radius),
    };
    // An overshoot shows only as a residual under `σ`, so a small `σ` takes it back slowly.
    let room = ratio(noise.unwrap_or(0.0), system.data_norm);
    let stall = non_negative("stall", options.stall.unwrap_or((0.2 * room).clamp(1e-4, 0.01)))?;
    let mut scratch = zeros(x.len());
    L1Ball::new(radius)?.apply_with(x, 0.0, &mut scratch);
    let mut state = Spgl1 {
        tolerance: feasible_residual::<X>(options.tolerance),
        stall,
        noise,
        data_norm: system.data_norm,
        radius,
        step: 1.0,
        misfits: [0.0; MEMORY],
        residual: system.first_residual(x),
        descent: system.domain_zeros(),
        image: system.range_zeros(),
        scratch,
    };
    state.restart(system);
    system.forward(&state.descent, &mut state.image);
    state.set_step(vector::norm(&state.descent), vector::norm(&state.image));
    Ok(drive(problem, &mut state, options.iterations))
}

struct Spgl1<X: Scalar, Y> {
    tolerance: f64,
    stall: f64,
    /// `σ`, unless the radius is fixed.
    noise: Option<f64>,
    data_norm: f64,
    radius: f64,
    step: f64,
    /// The latest values of `‖r‖²`, newest first.
    misfits: [f64; MEMORY],
    residual: Vec<Y>,
    /// `Aᴴr` between iterations, and the direction of the move within one.
    descent: Vec<X>,
    image: Vec<Y>,
    scratch: Vec<X::Real>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Spgl1<X, Y> {
    fn restart(&mut self, system: &mut System<X, Y>) {
        system.adjoint(&self.residual, &mut self.descent);
        self.misfits = [vector::dot(&self.residual, &self.residual); MEMORY];
    }

    /// The Barzilai-Borwein length `‖d‖²/‖Ad‖²`.
    fn set_step(&mut self, moved: f64, image: f64) {
        let step = (moved / image).powi(2);
        if step.is_normal() {
            self.step = step;
        }
    }

    fn project(radius: f64, x: &mut [X], scratch: &mut [X::Real]) {
        // A radius that is not finite comes from such a residual, which ends the run.
        if let Ok(ball) = L1Ball::new(radius) {
            ball.apply_with(x, 0.0, scratch);
        }
    }

    /// One projected gradient step. The misfit is quadratic along it, so the search is free.
    fn descend(&mut self, system: &mut System<X, Y>, x: &mut [X]) {
        scale_and_add(&mut self.descent, self.step, x);
        Self::project(self.radius, &mut self.descent, &mut self.scratch);
        subtract_from(x, &mut self.descent);
        let backwards = &self.descent;
        system.forward(backwards, &mut self.image);
        let slope = -vector::dot(&self.residual, &self.image);
        let curvature = vector::dot(&self.image, &self.image);
        let allowed_rise = self.misfits.into_iter().fold(0.0, f64::max) - self.misfits[0];
        let accepted = curvature - 2.0 * (1.0 - SUFFICIENT_DECREASE) * slope <= allowed_rise;
        let length = if accepted { 1.0 } else { ratio(slope, curvature).clamp(0.0, 1.0) };
        vector::add_scaled(x, Real::of(-length), backwards);
        vector::add_scaled(&mut self.residual, Real::of(length), &self.image);
        self.set_step(vector::norm(backwards), curvature.sqrt());

        system.adjoint(&self.residual, &mut self.descent);
        self.misfits.rotate_right(1);
        self.misfits[0] = vector::dot(&self.residual, &self.residual);
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Spgl1<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        if self.radius > 0.0 {
            self.descend(system, x);
        }
        let residual = self.misfits[0].sqrt();
        let tolerance = self.tolerance;
        let slack = tolerance * self.data_norm;
        let dual_norm = magnitude::largest(&self.descent);
        // `⟨x, Aᴴr⟩ = ⟨b − r, r⟩`, which is shorter to sum.
        let gap =
            self.radius * dual_norm - (vector::dot(&system.data, &self.residual) - self.misfits[0]);
        let Some(noise) = self.noise else {
            let done = gap <= tolerance * self.data_norm * residual || residual <= slack;
            return Outcome { residual, done };
        };

        let excess = residual - noise;
        let optimal = gap <= tolerance * self.data_norm * residual || residual <= 0.5 * slack;
        let reached = excess <= 0.5 * slack && (-excess <= 0.5 * slack || self.radius == 0.0);
        if (reached && optimal) || dual_norm == 0.0 && excess > 0.0 {
            return Outcome { residual, done: true };
        }
        // The gap is how far Newton's step can overshoot, in the units of `excess·residual`.
        let solved = gap <= 0.1 * excess.abs() * residual;
        let highest = self.misfits.into_iter().fold(0.0, f64::max).sqrt();
        let lowest = self.misfits.into_iter().fold(f64::MAX, f64::min).sqrt();
        let stalled = highest - lowest <= self.stall * excess.abs() * (MEMORY - 1) as f64;
        if !reached && (solved || stalled) {
            // A ball that holds an exact fit has a flat curve, so it is at most halved.
            let newton = self.radius + excess * residual / dual_norm;
            self.radius = newton.max(0.5 * self.radius.min(magnitude::sum(x)));
            if excess < 0.0 {
                Self::project(self.radius, x, &mut self.scratch);
                system.residual(x, &mut self.residual);
                self.restart(system);
            }
        }
        Outcome { residual: self.misfits[0].sqrt(), done: false }
    }

    fn feasible_residual(&self) -> f64 {
        self.noise.map_or(f64::INFINITY, |noise| ratio(noise, self.data_norm) + self.tolerance)
    }
}
