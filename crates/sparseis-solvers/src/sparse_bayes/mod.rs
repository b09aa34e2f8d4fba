//! Sparse Bayesian learning of the variances of the unknowns and of the noise.

mod columns;
mod covariance;
mod variances;

use sparseis_core::ndarray::ArrayD;
use sparseis_core::num_complex::Complex64;
use sparseis_core::require::non_negative;
use sparseis_core::{LinearOperator, Real, Scalar, vector};

use self::covariance::{Covariance, Evidence};
use self::variances::{Pooling, Variances};
use crate::arithmetic::ratio;
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::{Error, Problem, Solution};

/// The default noise, as a share of the data's mean power.
const FIRST_NOISE: f64 = 0.1;
/// Learning takes the noise no lower than this share. On exact data it would fall for ever.
const LEAST_NOISE: f64 = 1e-10;

/// Options of [`sparse_bayes`]. Variances are in `f64`, as the squares of `f32` data may not fit one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SparseBayesOptions {
    /// The most iterations; 100 by default.
    pub iterations: usize,
    /// Converged when an iteration changes the variances by this share on average, each weighted
    /// by its part in `K`; 10⁻⁴ by default.
    pub tolerance: f64,
    /// The exponent `e`; 1 by default. With ½ the steps are shorter and steadier, and 0 holds `w`.
    pub exponent: f64,
    /// The exponent `e′`; 1 by default, and 0 holds `n`.
    pub noise_exponent: f64,
    /// The first `w`, in the shape of the domain. By default all are `‖b‖²/Σ|Aᵢⱼ|²`, which explains
    /// the power of the data. A variance of zero stays, as does that of a column of zeros.
    pub variances: Option<ArrayD<f64>>,
    /// The first `n`, in the shape of the range. By default all are a tenth of the mean of `|b|²`.
    pub noise: Option<ArrayD<f64>>,
}

impl Default for SparseBayesOptions {
    fn default() -> Self {
        Self {
            iterations: 100,
            tolerance: 1e-4,
            exponent: 1.0,
            noise_exponent: 1.0,
            variances: None,
            noise: None,
        }
    }
}

sparseis_core::setters!(SparseBayesOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_exponent(exponent: f64),
    with_noise_exponent(noise_exponent: f64),
    with_variances(variances: ArrayD<f64>),
    with_noise(noise: ArrayD<f64>),
});

/// What [`sparse_bayes`] has learned. All of it belongs to the last `w` and `n`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Posterior<T> {
    /// The mean `x = w·Aᴴα`, and the report.
    pub solution: Solution<T>,
    /// The variances `w` of the unknowns.
    pub variances: ArrayD<f64>,
    /// The variances `n` of the data's noise.
    pub noise: ArrayD<f64>,
    /// Each datum less its prediction from all the others, `αᵢ/(K⁻¹)ᵢᵢ`.
    pub left_out_residuals: ArrayD<T>,
    /// The variances that the model expects of those, `1/(K⁻¹)ᵢᵢ`.
    pub left_out_variances: ArrayD<f64>,
}

/// Sparse Bayesian learning (Tipping, 2001, *Sparse Bayesian learning and the relevance vector
/// machine*). It seeks the variances `w` of the unknowns and `n` of the noise under which the data
/// is likeliest, for `b ~ N(0, K)` and `K = A diag(w) Aᴴ + diag(n)`. With `α = K⁻¹b` and the columns
/// `aⱼ` of `A`, an iteration sets
///
/// ```text
/// wⱼ ← wⱼ·(|aⱼᴴα|² / aⱼᴴK⁻¹aⱼ)^e        nᵢ ← nᵢ·(Σₖ nₖ|αₖ|² / Σₖ nₖ(K⁻¹)ₖₖ)^e′
/// ```
///
/// Most of `w` falls to zero, and there is no weight to choose. With no iterations the result is
/// the [`wiener`](crate::wiener) estimate for the given variances. Where unknowns outnumber the data
/// they can mimic the noise, whose level then comes out too low: hold it, or
/// [pool](sparse_bayes_pooled) the unknowns.
///
/// It forms `A` as a matrix, and computes in `f64`. So it takes at most 2048 data and 2²⁴ entries
/// of `A`, and an iteration costs `data²·(unknowns + data/3)` products. In `K`, a datum's noise counts
/// as at least 10⁻¹¹ of its signal, which keeps `K` invertible.
///
/// ```
/// use sparseis_solvers::{Problem, ndarray::Array, sparse_bayes, sparseis_core::Matrix};
///
/// let entries = Array::from_shape_fn((12, 30), |(i, j)| ((i * i * (j + 1) + j) as f64).cos());
/// let data = 3.0 * &entries.column(4) - entries.column(17);
///
/// let found = sparse_bayes(Problem::new(&Matrix::new(&entries)?, &data)?, &Default::default())?;
/// let x = &found.solution.x;
/// assert!((x[4] - 3.0).abs() < 1e-4 && (x[17] + 1.0).abs() < 1e-4);
/// assert!(found.left_out_residuals.iter().all(|residual| residual.abs() < 1e-4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the problem is too large; it has a start, for which the first variances stand here; a complex
/// operator is linear only over the real numbers; an option or a variance is negative or not finite;
/// or the variances do not have their shapes.
pub fn sparse_bayes<T: Scalar>(
    problem: Problem<T, T>,
    options: &SparseBayesOptions,
) -> Result<Posterior<T>, Error> {
    sparse_bayes_pooled(problem, None, None, options)
}

/// [`sparse_bayes`] in which unknowns share their evidence by the `pooling` `P`, and data by the
/// `noise_pooling` `Q`:
///
/// ```text
/// wⱼ ← wⱼ·(P[w·|aᴴα|²]ⱼ / P[w·aᴴK⁻¹a]ⱼ)^e        nᵢ ← nᵢ·(Q[n·|α|²]ᵢ / Q[n·diag K⁻¹]ᵢ)^e′
/// ```
///
/// Both keep the shape of their side, and have no negative entries. Sums over groups learn one
/// factor for each group, a smoothing learns a smooth spectrum, and a row of zeros holds its variance.
/// By default `P` is the identity, and `Q` sums over all data.
///
/// ```
/// use sparseis_solvers::sparseis_core::{Identity, Matrix};
/// use sparseis_solvers::{Problem, ndarray::Array, sparse_bayes_pooled};
///
/// // A straight line with one bad point, and a noise level for each point.
/// let line = Matrix::new(&Array::from_shape_fn((10, 2), |(i, j)| [1.0, i as f64][j]))?;
/// let data = Array::from_shape_fn(10, |i| if i == 6 { 40.0 } else { 1.0 + 2.0 * i as f64 });
/// let each = Identity::new(&[10])?;
///
/// let found = sparse_bayes_pooled(Problem::new(&line, &data)?, None, Some(&each), &Default::default())?;
/// assert!((found.solution.x[1] - 2.0).abs() < 1e-3);
/// assert!((found.left_out_residuals[6] - 27.0).abs() < 1e-2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`sparse_bayes`], and if a pooling does not have its shapes, or the sum of one of its rows is
/// negative or not finite.
pub fn sparse_bayes_pooled<T: Scalar>(
    problem: Problem<T, T>,
    pooling: Option<&dyn LinearOperator<Domain = f64, Range = f64>>,
    noise_pooling: Option<&dyn LinearOperator<Domain = f64, Range = f64>>,
    options: &SparseBayesOptions,
) -> Result<Posterior<T>, Error> {
    let operator = problem.system.operator;
    columns::check_size(operator)?;
    non_negative("tolerance", options.tolerance)?;
    non_negative("exponent", options.exponent)?;
    non_negative("noise exponent", options.noise_exponent)?;
    if problem.x.iter().any(|x| !x.is_zero()) {
        return Err(Error::invalid(
            "start",
            "this solver starts from variances, not from unknowns",
        ));
    }
    let (domain, range) = (operator.domain_shape(), operator.range_shape());
    let poolings = [
        Pooling::checked("pooling", pooling, domain)?.unwrap_or(Pooling::Each),
        Pooling::checked("noise pooling", noise_pooling, range)?.unwrap_or(Pooling::All),
    ];
    variances::check("variances", options.variances.as_ref(), domain)?;
    variances::check("noise", options.noise.as_ref(), range)?;
    match T::IS_COMPLEX {
        true => learn::<T, Complex64>(problem, poolings, options),
        false => learn::<T, f64>(problem, poolings, options),
    }
}

/// `W` is `T` in double precision.
fn learn<T: Scalar, W: Scalar<Real = f64>>(
    mut problem: Problem<T, T>,
    [pooling, noise_pooling]: [Pooling; 2],
    options: &SparseBayesOptions,
) -> Result<Posterior<T>, Error> {
    let Problem { system, x, .. } = &mut problem;
    let (domain, range) = (system.operator.domain_shape(), system.operator.range_shape());
    let columns: Vec<W> = columns::of(system)?;
    let (rows, energy) = (system.data.len(), system.data_norm.powi(2));
    let (even, power) = (ratio(energy, vector::dot(&columns, &columns)), energy / rows as f64);
    let first = |given: &Option<ArrayD<f64>>, len, default| match given {
        Some(values) => values.iter().copied().collect(),
        None => vec![default; len],
    };
    let (variances, noise) = (
        first(&options.variances, x.len(), even),
        first(&options.noise, rows, FIRST_NOISE * power),
    );
    let mut state = Learning {
        options,
        least_noise: LEAST_NOISE * power,
        covariance: Covariance::new(columns, system.data.iter().copied().map(cast).collect()),
        unknowns: Variances::new(variances, pooling),
        noise: Variances::new(noise, noise_pooling),
        residual: system.range_zeros(),
    };
    state.infer(x);
    let solution = drive(problem, &mut state, options.iterations);

    let left_out = state.noise.evidence.iter();
    let residual = |datum: &Evidence<W>| cast(datum.fit.times(ratio(1.0, datum.precision)));
    Ok(Posterior {
        solution,
        left_out_residuals: shaped(range, left_out.clone().map(residual).collect()),
        left_out_variances: shaped(range, left_out.map(|at| ratio(1.0, at.precision)).collect()),
        variances: shaped(domain, state.unknowns.values),
        noise: shaped(range, state.noise.values),
    })
}

fn cast<A: Scalar, B: Scalar>(value: A) -> B {
    B::from_parts(Real::of(value.re().as_f64()), Real::of(value.im().as_f64()))
}

fn shaped<T>(shape: &[usize], entries: Vec<T>) -> ArrayD<T> {
    ArrayD::from_shape_vec(shape, entries).expect("one entry for each index")
}

struct Learning<'a, T, W> {
    options: &'a SparseBayesOptions,
    least_noise: f64,
    covariance: Covariance<W>,
    unknowns: Variances<'a, W>,
    noise: Variances<'a, W>,
    residual: Vec<T>,
}

impl<T: Scalar, W: Scalar<Real = f64>> Learning<'_, T, W> {
    /// Finds the evidence and the mean `x` for the present variances.
    fn infer(&mut self, x: &mut [T]) {
        let Self { covariance, unknowns, noise, .. } = self;
        covariance.factorise(&unknowns.values, &noise.values);
        covariance.weigh(&unknowns.values, &mut unknowns.evidence, &mut noise.evidence);
        for (x, (evidence, &w)) in x.iter_mut().zip(unknowns.evidence.iter().zip(&unknowns.values))
        {
            *x = cast(evidence.fit.times(w));
        }
    }
}

impl<T: Scalar, W: Scalar<Real = f64>> State<T, T> for Learning<'_, T, W> {
    fn step(&mut self, system: &mut System<T, T>, x: &mut [T], _: usize) -> Outcome {
        let change = self.unknowns.update(self.options.exponent, 0.0)
            + self.noise.update(self.options.noise_exponent, self.least_noise);
        self.infer(x);
        // The parts of all variances in K add up to the number of data.
        let done = change <= self.options.tolerance * self.residual.len() as f64;
        Outcome { residual: system.residual(x, &mut self.residual), done }
    }
}
