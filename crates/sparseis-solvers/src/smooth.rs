//! Projected gradient descent on smoothed ℓ0 and ℓ1 norms.

use std::mem::{replace, swap};

use sparseis_core::require::{non_negative, positive};
use sparseis_core::{Real, Scalar, vector};
use sparseis_prox::{Smooth, magnitude};

use crate::arithmetic::{ratio, scale_and_add, subtract_from};
use crate::driver::{Outcome, State, drive};
use crate::projection::{Projection, feasible_residual};
use crate::system::System;
use crate::weight::geometric;
use crate::{Error, Problem, Solution};

/// The longest step, in multiples of the trial step. Longer ones would amplify rounding in `Ax = b`.
const LONGEST: f64 = 2.0;

/// How [`smooth_descent`] finds the length of a step along the
/// [scaled gradient](Smooth::scaled_gradient).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SmoothStep {
    /// This length; about 2 works best.
    Fixed(f64),
    /// The length at which the penalty stops falling, by false position. It applies no operator.
    /// On a stand-in for ℓ1 it searches along conjugate directions (Polak and Ribière).
    LineSearch,
    /// The Barzilai-Borwein length from the last two projected gradients at one width.
    BarzilaiBorwein,
}

/// Options of [`smooth_descent`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmoothOptions {
    /// The most iterations, all widths together; 60 by default.
    pub iterations: usize,
    /// Converged when a step at the last width moves `x` by this share of its norm or less, and the
    /// relative residual is as small; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The first width, as a share of the largest entry of the projected start; 1 by default.
    pub first_width: f64,
    /// The last width, likewise; 0.001 by default. The widths between fall geometrically.
    pub last_width: f64,
    /// The iterations at each width; 3 by default.
    pub steps_per_width: usize,
    /// The step rule; `Fixed(2.0)` by default.
    pub step: SmoothStep,
    /// The most CGLS iterations of a projection, unless `AAᴴ = cI` is known; 50 by default.
    pub inner_iterations: usize,
}

impl Default for SmoothOptions {
    fn default() -> Self {
        Self {
            iterations: 60,
            tolerance: 1e-4,
            first_width: 1.0,
            last_width: 0.001,
            steps_per_width: 3,
            step: SmoothStep::Fixed(2.0),
            inner_iterations: 50,
        }
    }
}

sparseis_core::setters!(SmoothOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_first_width(first_width: f64),
    with_last_width(last_width: f64),
    with_steps_per_width(steps_per_width: usize),
    with_step(step: SmoothStep),
    with_inner_iterations(inner_iterations: usize),
});

/// Minimises a smooth penalty `F` subject to `Ax = b`: `x ← P(x − μ∇F(x)/F″(0))`, where `P` projects on
/// the constraint, while the penalty's width falls. It starts from the solution of least norm.
///
/// With a stand-in for ℓ0 this is the smoothed-L0 method. With one for ℓ1 it is the smoothed-L1
/// projected gradient method, whose published form has one tiny width and a line search.
///
/// A step that is searched for stalls on so narrow an ℓ1, as it ends where the first entries cross
/// zero. So with any rule but [`SmoothStep::Fixed`], iteration `k = 1, 2, …` widens an ℓ1 to at least
/// `1/(k + 1)²` of the largest entry. A [start](Problem::starting_at) that is not zero is taken to be
/// near the answer, and keeps the widths as given.
///
/// ```
/// use sparseis_solvers::sparseis_prox::Smooth;
/// use sparseis_solvers::{Problem, ndarray::array, smooth_descent, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let problem = Problem::new(&matrix, &array![3.0, 4.0])?;
/// let x = smooth_descent(problem, Smooth::Gaussian, &Default::default())?.x;
/// assert!((x[2] - 5.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range.
pub fn smooth_descent<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    penalty: Smooth,
    options: &SmoothOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    positive("first width", options.first_width)?;
    positive("last width", options.last_width)?;
    positive("steps per width", options.steps_per_width as f64)?;
    let Problem { system, x, .. } = &mut problem;
    let searches = !matches!(options.step, SmoothStep::Fixed(_));
    let widened = searches && penalty.is_convex() && vector::norm(x) == 0.0;
    let mut projection = Projection::new(system, options.inner_iterations, options.tolerance);
    projection.apply(system, x);
    let peak = magnitude::largest(x);
    let (step, other) = match options.step {
        SmoothStep::Fixed(step) => (positive("step", step)?, Vec::new()),
        _ => (2.0, system.domain_zeros()),
    };
    let conjugate = (options.step == SmoothStep::LineSearch && penalty.is_convex()).then(|| {
        Conjugate { gradient: system.domain_zeros(), direction: system.domain_zeros(), unit: 0.0 }
    });
    let mut state = Descent {
        penalty,
        options,
        projection,
        peak,
        widened,
        share: 0.0,
        step,
        taken: 0.0,
        change: system.domain_zeros(),
        other,
        conjugate,
    };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Descent<'a, X: Scalar, Y> {
    penalty: Smooth,
    options: &'a SmoothOptions,
    projection: Projection<X, Y>,
    peak: f64,
    /// Whether early iterations take a wider penalty than the options ask for.
    widened: bool,
    /// The width that the options last asked for, as a share of the peak.
    share: f64,
    /// The length of the next trial step.
    step: f64,
    /// The multiple of the last trial step that was taken.
    taken: f64,
    /// The iterate less the projected trial point, and then the direction of the step.
    change: Vec<X>,
    /// The line search's gradients, or the last change.
    other: Vec<X>,
    conjugate: Option<Conjugate<X>>,
}

/// The last projected gradient of an ℓ1 and the last direction, both times `unit`.
struct Conjugate<X> {
    gradient: Vec<X>,
    direction: Vec<X>,
    unit: f64,
}

impl<X: Scalar> Conjugate<X> {
    /// Turns a projected gradient `g` times `unit` into the direction `g + βd′`, with
    /// `β = ⟨g, g − g′⟩/‖g′‖²` kept from 0 to 1. Returns the product of the two, which is positive
    /// unless `g` is zero.
    fn turn(&mut self, gradient: &mut [X], unit: f64) -> f64 {
        let rescale = ratio(unit, self.unit);
        let square = vector::dot(gradient, gradient);
        let beta = ratio(
            square - rescale * vector::dot(gradient, &self.gradient),
            rescale.powi(2) * vector::dot(&self.gradient, &self.gradient),
        );
        let carried = rescale * beta.clamp(0.0, 1.0);
        let product = square + carried * vector::dot(gradient, &self.direction);
        let (carried, product) = if product > 0.0 { (carried, product) } else { (0.0, square) };
        scale_and_add(&mut self.direction, carried, gradient);
        self.gradient.copy_from_slice(gradient);
        gradient.copy_from_slice(&self.direction);
        self.unit = unit;
        product
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Descent<'_, X, Y> {
    /// How fast the penalty falls at this multiple of the trial step.
    fn fall(&mut self, x: &[X], width: f64, multiple: f64) -> f64 {
        self.other.copy_from_slice(&self.change);
        scale_and_add(&mut self.other, -multiple, x);
        self.penalty.scaled_gradient(&mut self.other, width);
        vector::dot(&self.other, &self.change)
    }

    fn search(&mut self, x: &[X], width: f64) -> f64 {
        const FEWEST_TRIALS: usize = 3;
        const MOST_TRIALS: usize = 60;
        // The change is the projected gradient times the step, which gives the first slope.
        let slope = match &mut self.conjugate {
            Some(conjugate) => conjugate.turn(&mut self.change, self.step * width),
            None => vector::dot(&self.change, &self.change),
        };
        let mut near = (0.0, slope / self.step);
        let mut far = (LONGEST, self.fall(x, width, LONGEST));
        if far.1 >= 0.0 {
            return LONGEST;
        }
        let root = |near: (f64, f64), far: (f64, f64)| {
            near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1)
        };
        for trials in 0..MOST_TRIALS {
            // A narrow ℓ1 turns so abruptly that a loose bracket would give a step uphill.
            if trials >= FEWEST_TRIALS && (far.0 <= 2.0 * near.0 || far.1 == 0.0) {
                break;
            }
            let middle = root(near, far);
            let fall = self.fall(x, width, middle);
            *(if fall > 0.0 { &mut near } else { &mut far }) = (middle, fall);
        }
        root(near, far)
    }

    /// With `g` the projected gradient, the last move was `−μg′`, so the length is `μ‖g′‖²/⟨g′, g′ − g⟩`.
    fn barzilai_borwein(&self) -> f64 {
        let before = vector::dot(&self.other, &self.other) * self.taken;
        let curvature = before - vector::dot(&self.other, &self.change);
        if curvature > 0.0 { (before / curvature).min(LONGEST) } else { 1.0 }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Descent<'_, X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let SmoothOptions { first_width, last_width, steps_per_width, .. } = *self.options;
        let (stage, stages) =
            (index / steps_per_width, self.options.iterations.div_ceil(steps_per_width));
        let share = geometric(first_width, last_width, stage, stages);
        let same_width = share == replace(&mut self.share, share);
        let narrowest = if self.widened { (index as f64 + 2.0).powi(-2) } else { 0.0 };
        let width = self.peak * share.max(narrowest);
        let rule = self.options.step;

        self.change.copy_from_slice(x);
        self.penalty.scaled_gradient(&mut self.change, width);
        if !matches!(rule, SmoothStep::Fixed(_)) {
            if !self.penalty.is_convex() && !same_width {
                self.step = 2.0;
            } else if index == 0 {
                // A narrow ℓ1 has a tiny scaled gradient; the first trial is as long as `x` is large.
                self.step = ratio(vector::norm(x), vector::norm(&self.change)).max(1.0);
            }
        }
        scale_and_add(&mut self.change, -self.step, x);
        let residual = self.projection.apply(system, &mut self.change);
        subtract_from(x, &mut self.change);
        let multiple = match rule {
            SmoothStep::BarzilaiBorwein if same_width => self.barzilai_borwein(),
            SmoothStep::BarzilaiBorwein if index > 0 => 1.0,
            SmoothStep::Fixed(_) => 1.0,
            _ => self.search(x, width),
        };
        vector::add_scaled(x, Real::of(-multiple), &self.change);

        let done = (stage + 1 == stages || first_width == last_width)
            && share >= narrowest
            && vector::norm(&self.change) <= self.options.tolerance * vector::norm(x);
        if !matches!(rule, SmoothStep::Fixed(_)) {
            let step = (self.step * multiple).max(1.0);
            (self.taken, self.step) = (step / self.step, step);
            swap(&mut self.change, &mut self.other);
        }
        Outcome { residual, done }
    }

    fn feasible_residual(&self) -> f64 {
        feasible_residual::<X>(self.options.tolerance)
    }
}
