//! Orthogonal matching pursuit by whole groups of unknowns.

use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{LinearOperator, Scalar, scratch, vector};
use sparseis_prox::Threshold;

use crate::driver::{Outcome, State, drive};
use crate::splitting::Splitting;
use crate::system::System;
use crate::weight::Schedule;
use crate::{Error, Misfit, Problem, Solution, Weight};

/// Options of [`group_omp`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupOmpOptions {
    /// The most iterations, each of which picks one group; 20 by default.
    pub iterations: usize,
    /// The ADMM iterations of each refit; 60 by default.
    pub inner_iterations: usize,
    /// The consecutive unknowns in a group; by default the last axis of the domain.
    pub group_len: Option<usize>,
    /// The weight `λ`, as in [`admm`](crate::admm); by default a share of 0.05.
    pub weight: Weight,
    /// The misfit; ℓ1 by default.
    pub misfit: Misfit,
    /// A group helps if it lowers the misfit by this multiple of what as many free unknowns would
    /// gain on pure noise: their number over that of the samples that are not zero. As `λ` holds the
    /// unknowns back, it is well under one; 0.03 by default.
    pub least_gain: f64,
}

impl Default for GroupOmpOptions {
    fn default() -> Self {
        Self {
            iterations: 20,
            inner_iterations: 60,
            group_len: None,
            weight: Weight::Relative(0.05),
            misfit: Misfit::L1,
            least_gain: 0.03,
        }
    }
}

sparseis_core::setters!(GroupOmpOptions {
    with_iterations(iterations: usize),
    with_inner_iterations(inner_iterations: usize),
    with_group_len(group_len: usize),
    with_weight(weight: Weight),
    with_misfit(misfit: Misfit),
    with_least_gain(least_gain: f64),
});

/// Group OMP: adds the group with the largest `‖A_gᴴr‖₂` to the set `T`, and refits all of `T` by
/// minimising `‖A_T x − b‖₁ + λ‖x‖₁`, or the same with the ℓ2 misfit.
///
/// Each refit continues the [`admm`](crate::admm) iteration of the last. It has converged at the
/// first group that does not help, which is left out. With the ℓ1 misfit, outliers are clipped both
/// when a group is picked and when its help is judged. Groups that are not zero in the start begin
/// in `T`.
///
/// ```
/// use sparseis_solvers::{GroupOmpOptions, Problem, group_omp, ndarray::Array, sparseis_core::Matrix};
///
/// let entries = Array::from_shape_fn((40, 8), |(i, j)| ((i * i * (j + 1)) as f64).cos());
/// let mut data = 3.0 * &entries.column(4) - entries.column(5);
/// data[7] = 100.0;
/// let options = GroupOmpOptions::default().with_group_len(2);
///
/// let x = group_omp(Problem::new(&Matrix::new(&entries)?, &data)?, &options)?.x;
/// assert!((x[4] - 3.0).abs() < 0.01 && (x[5] + 1.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If an option is out of range, or the groups do not divide the domain.
pub fn group_omp<X: Scalar, Y: Scalar<Real = X::Real>>(
    problem: Problem<X, Y>,
    options: &GroupOmpOptions,
) -> Result<Solution<X>, Error> {
    let whole = problem.system.operator;
    let len = group_len(whole.domain_shape(), options)?;
    let restrict = |groups: &[usize]| {
        Ok(Columns { whole, groups: groups.to_vec(), shape: [groups.len(), len] })
    };
    group_omp_restricted(problem, restrict, options)
}

/// [`group_omp`] for an operator that is cheaper on a few groups, as Radon operators are.
///
/// `restrict` returns `A_T` for a list of groups, with its unknowns in the order of that list.
///
/// # Errors
/// As [`group_omp`], and if `restrict` fails or its operator does not fit.
pub fn group_omp_restricted<X, Y, A>(
    mut problem: Problem<X, Y>,
    restrict: impl Fn(&[usize]) -> Result<A, Error>,
    options: &GroupOmpOptions,
) -> Result<Solution<X>, Error>
where
    X: Scalar,
    Y: Scalar<Real = X::Real>,
    A: LinearOperator<Domain = X, Range = Y>,
{
    non_negative("least gain", options.least_gain)?;
    let Problem { system, x, .. } = &mut problem;
    let len = group_len(system.operator.domain_shape(), options)?;
    let splitting = Splitting::new(system, x, options.misfit);
    let in_use = x.chunks(len).enumerate().filter(|(_, group)| group.iter().any(|x| !x.is_zero()));
    let samples = system.data.iter().filter(|b| !b.is_zero()).count();
    let mut state = Pursuit {
        restrict,
        inner_iterations: options.inner_iterations,
        len,
        least_share: options.least_gain
            * (scratch::len::<X>(len) as f64 / scratch::len::<Y>(samples) as f64).min(1.0),
        schedule: Schedule::new(options.weight, options.iterations, splitting.full_weight, 1.0)?,
        splitting,
        groups: in_use.map(|(group, _)| group).collect(),
        failure: None,
    };
    let solution = drive(problem, &mut state, options.iterations);
    state.failure.map_or(Ok(solution), Err)
}

fn group_len(shape: &[usize], options: &GroupOmpOptions) -> Result<usize, Error> {
    let unknowns: usize = shape.iter().product();
    match options.group_len.or(shape.last().copied()) {
        Some(len) if len > 0 && unknowns.is_multiple_of(len) => Ok(len),
        _ => Err(Error::invalid("group length", format!("it does not divide {unknowns} unknowns"))),
    }
}

struct Pursuit<X, Y, F> {
    restrict: F,
    inner_iterations: usize,
    len: usize,
    /// The share of the misfit that a group must remove.
    least_share: f64,
    schedule: Schedule,
    splitting: Splitting<X, Y>,
    groups: Vec<usize>,
    failure: Option<Error>,
}

impl<X, Y, A, F> Pursuit<X, Y, F>
where
    X: Scalar,
    Y: Scalar<Real = X::Real>,
    A: LinearOperator<Domain = X, Range = Y>,
    F: Fn(&[usize]) -> Result<A, Error>,
{
    /// Returns whether a further group helped; only then has `x` changed.
    fn grow(&mut self, system: &mut System<X, Y>, x: &mut [X], weight: f64) -> Result<bool, Error> {
        let norms = self.splitting.correlations(system).chunks(self.len).map(vector::norm);
        let free = norms.enumerate().filter(|(group, _)| !self.groups.contains(group));
        let Some((best, _)) = free.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(false) };
        self.groups.push(best);

        let part = (self.restrict)(&self.groups)
            .map_err(|error| Error::invalid("restriction", error.to_string()))?;
        let mut fit = Vec::with_capacity(self.groups.len() * self.len);
        gather(x, &self.groups, self.len).for_each(|group| fit.extend_from_slice(group));
        same_shape("the restriction's domain", &[fit.len()], &[part.domain_len()])?;
        same_shape("the restriction's range", system.operator.range_shape(), part.range_shape())?;

        let before = self.splitting.bounded_misfit();
        let mut restricted = System::new(&part, Vec::new());
        for _ in 0..self.inner_iterations {
            self.splitting.step(&mut restricted, &mut fit, weight);
        }
        system.applications += restricted.applications;
        let helps = before - self.splitting.bounded_misfit() > self.least_share * before;
        if helps {
            scatter(&fit, &self.groups, self.len, x);
        }
        Ok(helps)
    }
}

impl<X, Y, A, F> State<X, Y> for Pursuit<X, Y, F>
where
    X: Scalar,
    Y: Scalar<Real = X::Real>,
    A: LinearOperator<Domain = X, Range = Y>,
    F: Fn(&[usize]) -> Result<A, Error>,
{
    /// Allocates once for each group, as the operator changes; the inner iterations do not.
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let before = vector::norm(&self.splitting.residual);
        let grown = self.grow(system, x, self.schedule.weight::<X>(&Threshold::Soft, index));
        let after = vector::norm(&self.splitting.residual);
        let done = grown != Ok(true);
        self.failure = grown.err();
        Outcome { residual: if done && after.is_finite() { before } else { after }, done }
    }
}

fn gather<'a, X>(x: &'a [X], groups: &[usize], len: usize) -> impl Iterator<Item = &'a [X]> {
    groups.iter().map(move |group| &x[group * len..][..len])
}

fn scatter<X: Copy>(packed: &[X], groups: &[usize], len: usize, x: &mut [X]) {
    for (group, values) in groups.iter().zip(packed.chunks(len)) {
        x[group * len..][..len].copy_from_slice(values);
    }
}

/// Some groups of an operator's columns, at the cost of all.
struct Columns<'a, X: Scalar, Y: Scalar<Real = X::Real>> {
    whole: &'a dyn LinearOperator<Domain = X, Range = Y>,
    groups: Vec<usize>,
    shape: [usize; 2],
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> LinearOperator for Columns<'_, X, Y> {
    type Domain = X;
    type Range = Y;

    fn domain_shape(&self) -> &[usize] {
        &self.shape
    }
    fn range_shape(&self) -> &[usize] {
        self.whole.range_shape()
    }
    fn forward_into(&self, x: &[X], y: &mut [Y], scratch: &mut [X::Real]) {
        let (all, scratch) = scratch::split::<X>(scratch, self.whole.domain_len());
        all.fill(X::zero());
        scatter(x, &self.groups, self.shape[1], all);
        self.whole.forward_into(all, y, scratch);
    }
    fn adjoint_into(&self, y: &[Y], x: &mut [X], scratch: &mut [X::Real]) {
        let (all, scratch) = scratch::split::<X>(scratch, self.whole.domain_len());
        self.whole.adjoint_into(y, all, scratch);
        let len = self.shape[1];
        x.chunks_mut(len)
            .zip(gather(all, &self.groups, len))
            .for_each(|(x, all)| x.copy_from_slice(all));
    }
    fn scratch_len(&self) -> usize {
        scratch::len::<X>(self.whole.domain_len()) + self.whole.scratch_len()
    }
}
