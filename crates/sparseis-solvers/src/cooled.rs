//! Shrinkage in a frame with a falling cut-off.

use rayon::prelude::*;
use sparseis_core::require::positive;
use sparseis_core::simd::vectorised;
use sparseis_core::{Cutoff, Frame, Real, Scalar, Shrinkage, vector};

use crate::arithmetic::{ratio, zeros};
use crate::driver::{Outcome, State, drive};
use crate::projection::{Projection, feasible_residual};
use crate::system::System;
use crate::weight::geometric;
use crate::{Error, Problem, Solution};

/// The relative residual to which a projection iterates, if it must.
const TOLERANCE: f64 = 1e-4;
/// A gradient step's share of the inverse curvature, which leaves room for the momentum.
const STEP_SHARE: f64 = 0.2;
/// The entries that a thread takes at a time from a long vector.
const PART: usize = 1 << 15;

/// Options of [`cooled`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CooledOptions {
    /// The iterations, which are all used; 40 by default.
    pub iterations: usize,
    /// The first cut-off, as a share of the largest coefficient of the projected start; 0.1 by default.
    pub first: f64,
    /// The last cut-off, as a share of the coefficients' root mean square; 0.03 by default. For noisy
    /// data, take about half the noise's share of the amplitude.
    pub last: f64,
    /// The share of each step that the next one starts ahead, from 0 to less than 1; 0.88 by default.
    pub momentum: f64,
    /// Whether the result meets `Ax = b`, as by default. If not, it is the last sparse model, which
    /// leaves out the data's noise.
    pub exact: bool,
    /// The most CGLS iterations of a projection, if it needs any; 50 by default.
    pub inner_iterations: usize,
    /// If above 1, a gradient step of up to this many times `1/‖A‖²` takes the place of each projection
    /// but the first and the last. That can fill sparse data in fewer iterations, though it starts more
    /// slowly. With `n` unknowns for each datum, try `n/5`. It is at least 1, which is the default.
    pub longest_step: f64,
}

impl Default for CooledOptions {
    fn default() -> Self {
        Self {
            iterations: 40,
            first: 0.1,
            last: 0.03,
            momentum: 0.88,
            exact: true,
            inner_iterations: 50,
            longest_step: 1.0,
        }
    }
}

sparseis_core::setters!(CooledOptions {
    with_iterations(iterations: usize),
    with_first(first: f64),
    with_last(last: f64),
    with_momentum(momentum: f64),
    with_exact(exact: bool),
    with_inner_iterations(inner_iterations: usize),
    with_longest_step(longest_step: f64),
});

/// The cooled iteration with momentum: `xₖ₊₁ = P shrink(xₖ + β(xₖ − xₖ₋₁), γₖ)`, where `P` projects
/// on `Ax = b` and the cut-off `γₖ` falls by a constant factor.
///
/// The unknown is the signal. `frame` shrinks it, and [advances](Frame::advance) before each step.
/// `P` is cheap if `A` has [a projection of its own](sparseis_core::LinearOperator::project_onto) or
/// states that `AAᴴ = cI`. The report counts applications of `A`, and two for each shrinkage.
///
/// With a [`longest_step`](CooledOptions::longest_step) over 1, the iterates are the sparse models:
/// `xₖ₊₁ = shrink(z + μAᴴ(b − Az), γₖ)` with `z = xₖ + βₖΔx` and `Δx = xₖ − xₖ₋₁`. Only the start and an
/// exact result are projected. The step `μ` is a fifth of the inverse curvature `‖Δx‖²/‖AΔx‖²` (Barzilai
/// and Borwein, 1988), kept from 1 to `longest_step` times `1/‖A‖²`. The momentum grows as FISTA's:
/// `βₖ = min(β, (k − 1)/(k + 2))`.
///
/// ```
/// use sparseis_solvers::sparseis_core::{Identity, Matrix};
/// use sparseis_solvers::{Problem, cooled, ndarray::array, sparseis_prox::Threshold};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let problem = Problem::new(&matrix, &array![3.0, 4.0])?;
/// let x = cooled(problem, &mut Identity::new(&[3])?, &Threshold::Soft, &Default::default())?.x;
/// assert!((x[2] - 5.0).abs() < 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range, or `frame` does not fit, or does not state that `SᴴS = cI`.
pub fn cooled<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    frame: &mut dyn Frame<Domain = X, Range = C>,
    shrinkage: &dyn Shrinkage<X::Real>,
    options: &CooledOptions,
) -> Result<Solution<X>, Error> {
    positive("first", options.first)?;
    positive("last", options.last)?;
    if !(0.0..1.0).contains(&options.momentum) {
        let reason = format!("{} is not from 0 to less than 1", options.momentum);
        return Err(Error::invalid("momentum", reason));
    }
    if !(options.longest_step >= 1.0 && options.longest_step.is_finite()) {
        let reason = format!("{} is not a number from 1 up", options.longest_step);
        return Err(Error::invalid("longest step", reason));
    }
    let Problem { system, x, .. } = &mut problem;
    system.tight_gram(frame)?;

    let mut projection = Projection::new(system, options.inner_iterations, TOLERANCE);
    projection.apply(system, x);
    let mut work = zeros(frame.work_len());
    let first = (options.first * frame.crest(x, &mut work)).max(options.last);
    system.applications += 1;
    let strides =
        (options.longest_step > 1.0).then(|| Strides::new(system, x, options.longest_step));
    let mut state =
        Cooled { frame, shrinkage, options, first, projection, strides, ahead: x.clone(), work };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Cooled<'a, X: Scalar, Y, C: Scalar<Real = X::Real>> {
    frame: &'a mut dyn Frame<Domain = X, Range = C>,
    shrinkage: &'a dyn Shrinkage<X::Real>,
    options: &'a CooledOptions,
    first: f64,
    projection: Projection<X, Y>,
    strides: Option<Strides<X, Y>>,
    ahead: Vec<X>,
    work: Vec<X::Real>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>, C: Scalar<Real = X::Real>> State<X, Y>
    for Cooled<'_, X, Y, C>
{
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let Self { frame, options, ahead, work, .. } = self;
        let cutoff = geometric(self.first, options.last, index, options.iterations);
        frame.advance(index, ahead, work);
        frame.shrink(ahead, self.shrinkage, Cutoff::Relative(cutoff), work);
        system.applications += 2;

        let done = index + 1 == options.iterations;
        if done && !options.exact {
            x.copy_from_slice(ahead);
            return Outcome { residual: self.projection.apply(system, ahead), done };
        }
        if let Some(strides) = self.strides.as_mut().filter(|_| !done) {
            let momentum = options.momentum.min(index as f64 / (index as f64 + 3.0));
            return Outcome { residual: strides.step(system, x, ahead, momentum), done };
        }
        let residual = self.projection.apply(system, ahead);
        let momentum = X::Real::of(options.momentum);
        if x.len() > 2 * PART {
            let parts = x.par_chunks_mut(PART).zip(ahead.par_chunks_mut(PART));
            parts.for_each(|(x, ahead)| extrapolate(x, ahead, momentum));
        } else {
            extrapolate(x, ahead, momentum);
        }
        Outcome { residual, done }
    }

    fn feasible_residual(&self) -> f64 {
        if self.options.exact { feasible_residual::<X>(TOLERANCE) } else { f64::INFINITY }
    }
}

/// Gradient steps in place of projections. The estimate is then the sparse model.
struct Strides<X, Y> {
    /// The shortest step and the longest.
    limits: [f64; 2],
    /// The residual of the estimate, and that of the one before.
    residuals: [Vec<Y>; 2],
    gradient: Vec<X>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Strides<X, Y> {
    fn new(system: &mut System<X, Y>, x: &[X], longest: f64) -> Self {
        let (safe, residual) = (system.norm_bound().powi(-2), system.first_residual(x));
        let residuals = [residual.clone(), residual];
        Self { limits: [safe, longest * safe], residuals, gradient: system.domain_zeros() }
    }

    /// Makes `next` the estimate `x`, moves it on, and returns the estimate's residual.
    fn step(
        &mut self,
        system: &mut System<X, Y>,
        x: &mut [X],
        next: &mut [X],
        momentum: f64,
    ) -> f64 {
        self.residuals.swap(0, 1);
        let [residual, before] = &mut self.residuals;
        let norm = system.residual(next, residual);
        vector::add_scaled(x, Real::of(-1.0), next);
        vector::add_scaled(before, Real::of(-1.0), residual);
        let step = STEP_SHARE * ratio(vector::dot(x, x), vector::dot(before, before));
        // The residual is linear, so that of the point ahead needs no application.
        vector::scale(before, Real::of(-momentum));
        vector::add_scaled(before, Real::of(1.0), residual);
        system.adjoint(before, &mut self.gradient);
        let [momentum, step] =
            [-momentum, step.max(self.limits[0]).min(self.limits[1])].map(X::Real::of);
        vectorised(
            #[inline(always)]
            || {
                for ((x, next), gradient) in x.iter_mut().zip(next).zip(&self.gradient) {
                    (*x, *next) = (*next, *next + x.times(momentum) + gradient.times(step));
                }
            },
        );
        norm
    }
}

/// Makes `next` the estimate `x`, and moves it on along the change.
fn extrapolate<X: Scalar>(x: &mut [X], next: &mut [X], momentum: X::Real) {
    vectorised(
        #[inline(always)]
        || {
            for (x, next) in x.iter_mut().zip(next) {
                (*x, *next) = (*next, *next + (*next - *x).times(momentum));
            }
        },
    );
}
