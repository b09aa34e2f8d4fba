//! The Wiener estimate, for unknowns and data of given variances.

use sparseis_core::ndarray::{ArrayRef, Dimension};
use sparseis_core::require::{non_negative, same_shape};
use sparseis_core::{Real, Scalar, vector};

use crate::arithmetic::ratio;
use crate::cgls::weigh;
use crate::driver::{Outcome, State, drive};
use crate::system::System;
use crate::{Error, Problem, Solution};

/// Options of [`wiener`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WienerOptions {
    /// The most iterations; 200 by default.
    pub iterations: usize,
    /// Converged when the gradient falls to this share of the first; 10⁻⁶ by default.
    pub tolerance: f64,
    /// Whether the operator keeps the last axis and acts on each of its entries alone. Each then
    /// takes steps of its own, and converges sooner. Off by default.
    pub separate_columns: bool,
}

impl Default for WienerOptions {
    fn default() -> Self {
        Self { iterations: 200, tolerance: 1e-6, separate_columns: false }
    }
}

sparseis_core::setters!(WienerOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
    with_separate_columns(separate_columns: bool),
});

/// Minimises `Σ wᵢ|Ax − b|ᵢ² + Σ |x − x₀|ₖ²/sₖ` for the `variances` `s` of the unknowns, the
/// `precisions` `w` of the data, and the start `x₀`. That is `x = x₀ + SAᴴ(ASAᴴ + W⁻¹)⁻¹(b − Ax₀)`, the
/// estimate of kriging. A variance of zero fixes an unknown, and a precision of zero ignores a datum.
///
/// The iterates are those of [`cgls`](crate::cgls) on the weighted problem, but they are kept in the
/// space of the data (Gratton and Tshimanga, 2009), which suits far more unknowns than data.
///
/// ```
/// use sparseis_solvers::{Problem, ndarray::array, sparseis_core::Matrix, wiener};
///
/// // Two unknowns share their sum as their variances do, with the noise's 1.
/// let sum = Matrix::new(&array![[1.0_f64, 1.0]])?;
/// let problem = Problem::new(&sum, &array![10.0])?;
/// let x = wiener(problem, &array![1.0, 3.0], &array![1.0], &Default::default())?.x;
/// assert!((x[0] - 2.0).abs() < 1e-12 && (x[1] - 6.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the variances do not have the shape of the domain or the precisions that of the range, one of
/// them or an option is negative or not finite, or separate columns differ in number between the two.
pub fn wiener<X: Scalar, Y: Scalar<Real = X::Real>, D: Dimension, E: Dimension>(
    mut problem: Problem<X, Y>,
    variances: &ArrayRef<X::Real, D>,
    precisions: &ArrayRef<X::Real, E>,
    options: &WienerOptions,
) -> Result<Solution<X>, Error> {
    non_negative("tolerance", options.tolerance)?;
    let Problem { system, x, observer } = &mut problem;
    let (domain, range) = (system.operator.domain_shape(), system.operator.range_shape());
    same_shape("the variances", domain, variances.shape())?;
    same_shape("the precisions", range, precisions.shape())?;
    let columns = if options.separate_columns { range[range.len() - 1] } else { 1 };
    if options.separate_columns && domain.last() != range.last() {
        return Err(Error::invalid("columns", "the last axes of domain and range differ"));
    }
    let (variances, precisions) = (variances.as_standard_layout(), precisions.as_standard_layout());
    let variances = checked("variances", variances.as_slice())?;
    let precisions = checked("precisions", precisions.as_slice())?;

    let residual = system.first_residual(x);
    let mut descent = residual.clone();
    weigh(&mut descent, precisions);
    let mut state = Wiener {
        variances,
        precisions,
        options,
        is_observed: observer.is_some(),
        residual,
        descent,
        direction: system.range_zeros(),
        image: system.range_zeros(),
        pending: system.range_zeros(),
        work: system.range_zeros(),
        unknowns: system.domain_zeros(),
        columns: vec![Column::default(); columns],
    };
    Ok(drive(problem, &mut state, options.iterations))
}

fn checked<'a, R: Real>(name: &'static str, values: Option<&'a [R]>) -> Result<&'a [R], Error> {
    let values = values.expect("the layout is standard");
    let is_valid = |value: &R| *value >= R::zero() && value.is_finite();
    match values.iter().fold(true, |all, value| all & is_valid(value)) {
        true => Ok(values),
        false => Err(Error::invalid(name, "one is negative or not finite")),
    }
}

/// The vectors in the space of the data stand for `SAᴴ` times themselves.
struct Wiener<'a, X: Scalar, Y> {
    variances: &'a [X::Real],
    precisions: &'a [X::Real],
    options: &'a WienerOptions,
    is_observed: bool,
    residual: Vec<Y>,
    descent: Vec<Y>,
    direction: Vec<Y>,
    /// `ASAᴴ` times the direction.
    image: Vec<Y>,
    /// The steps that `x` has yet to take. That costs an application, so it waits until `x` is seen.
    pending: Vec<Y>,
    work: Vec<Y>,
    unknowns: Vec<X>,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// The squared gradient now and at first.
    gradient: f64,
    first: f64,
    sum: f64,
    factor: f64,
}

/// Sets each column's `sum` to its part of `Re⟨a, b⟩`.
fn dots<Y: Scalar>(columns: &mut [Column], a: &[Y], b: &[Y]) {
    columns.iter_mut().for_each(|column| column.sum = 0.0);
    for (a, b) in a.chunks_exact(columns.len()).zip(b.chunks_exact(columns.len())) {
        for (column, (a, b)) in columns.iter_mut().zip(a.iter().zip(b)) {
            column.sum += a.re().as_f64() * b.re().as_f64() + a.im().as_f64() * b.im().as_f64();
        }
    }
}

/// Sets each entry of `y` to `combine` of itself, that of `x` and its column's factor.
fn update<Y: Scalar>(
    columns: &[Column],
    y: &mut [Y],
    x: &[Y],
    combine: impl Fn(Y, Y, Y::Real) -> Y,
) {
    for (y, x) in y.chunks_exact_mut(columns.len()).zip(x.chunks_exact(columns.len())) {
        for (column, (y, &x)) in columns.iter().zip(y.iter_mut().zip(x)) {
            *y = combine(*y, x, Real::of(column.factor));
        }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Wiener<'_, X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize) -> Outcome {
        let columns = &mut self.columns[..];
        system.adjoint(&self.descent, &mut self.unknowns);
        weigh(&mut self.unknowns, self.variances);
        system.forward(&self.unknowns, &mut self.work);
        dots(columns, &self.work, &self.descent);
        for column in columns.iter_mut() {
            (column.factor, column.gradient) = (ratio(column.sum, column.gradient), column.sum);
            column.first = if index == 0 { column.sum } else { column.first };
        }
        update(columns, &mut self.direction, &self.descent, |y, x, factor| x + y.times(factor));
        update(columns, &mut self.image, &self.work, |y, x, factor| x + y.times(factor));

        self.work.copy_from_slice(&self.image);
        weigh(&mut self.work, self.precisions);
        vector::add_scaled(&mut self.work, Real::of(1.0), &self.direction);
        dots(columns, &self.work, &self.image);
        let is_small =
            |column: &Column| column.gradient <= self.options.tolerance.powi(2) * column.first;
        for column in columns.iter_mut() {
            column.factor = if is_small(column) { 0.0 } else { ratio(column.gradient, column.sum) };
        }
        update(columns, &mut self.pending, &self.direction, |y, x, factor| y + x.times(factor));
        update(columns, &mut self.descent, &self.work, |y, x, factor| y - x.times(factor));
        update(columns, &mut self.residual, &self.image, |y, x, factor| y - x.times(factor));

        let done = columns.iter().all(is_small);
        if done || self.is_observed || index + 1 == self.options.iterations {
            system.adjoint(&self.pending, &mut self.unknowns);
            for (x, (change, &variance)) in
                x.iter_mut().zip(self.unknowns.iter().zip(self.variances))
            {
                *x += change.times(variance);
            }
            self.pending.fill(Y::zero());
        }
        Outcome { residual: vector::norm(&self.residual), done }
    }
}
