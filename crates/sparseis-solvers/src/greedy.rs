//! Matching pursuit and its orthogonal form.

use num_traits::Float;
use sparseis_core::require::non_negative;
use sparseis_core::{Real, Scalar, scratch, vector};
use sparseis_prox::magnitude;

use crate::arithmetic::{ratio, zeros};
use crate::driver::{Outcome, State, drive};
use crate::projection::feasible_residual;
use crate::system::System;
use crate::{Error, Problem, Solution};

const MOST_BASIS_ENTRIES: usize = 1 << 28;

/// Options of [`mp`] and [`omp`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GreedyOptions {
    /// The most iterations, each of which picks one column; 100 by default.
    pub iterations: usize,
    /// Converged when the residual falls to this share of `‖b‖`; 10⁻⁴ by default.
    pub tolerance: f64,
}

impl Default for GreedyOptions {
    fn default() -> Self {
        Self { iterations: 100, tolerance: 1e-4 }
    }
}

sparseis_core::setters!(GreedyOptions {
    with_iterations(iterations: usize),
    with_tolerance(tolerance: f64),
});

/// Matching pursuit: picks the column `a` with the largest `|⟨a, r⟩|`, and fits that one entry to the
/// residual `r`. The choice is best when the columns have like norms.
///
/// ```
/// use sparseis_solvers::{Problem, mp, ndarray::array, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0_f64, 0.0, 0.6], [0.0, 1.0, 0.8]])?;
/// let solution = mp(Problem::new(&matrix, &array![3.0, 4.0])?, &Default::default())?;
/// assert!((solution.x[2] - 5.0).abs() < 1e-12 && solution.report.iterations == 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tolerance is negative or not finite.
pub fn mp<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &GreedyOptions,
) -> Result<Solution<X>, Error> {
    let mut state = Pursuit::new(&mut problem, options)?;
    Ok(drive(problem, &mut state, options.iterations))
}

/// Orthogonal matching pursuit: picks columns as [`mp`] does, and refits all picked entries each time.
///
/// It keeps an orthonormal basis of the picked columns, so it stays stable when they are nearly
/// dependent. That takes one vector of the range per iteration, or two for complex `x`.
///
/// ```
/// use sparseis_solvers::{Problem, ndarray::array, omp, sparseis_core::Matrix};
///
/// let matrix = Matrix::new(&array![[1.0, 0.6], [0.0, 0.8]])?;
/// let report = omp(Problem::new(&matrix, &array![1.0, 4.0])?, &Default::default())?.report;
/// assert!(report.residual < 1e-12 && report.iterations == 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tolerance is out of range, or the basis could exceed 2²⁸ entries.
pub fn omp<X: Scalar, Y: Scalar<Real = X::Real>>(
    mut problem: Problem<X, Y>,
    options: &GreedyOptions,
) -> Result<Solution<X>, Error> {
    let rows = problem.system.data.len();
    let picks = options.iterations.min(problem.x.len());
    let most = scratch::len::<X>(picks).min(scratch::len::<Y>(rows));
    if most.saturating_mul(rows) > MOST_BASIS_ENTRIES {
        let reason = format!("{most} columns of {rows} entries exceed 2^28 entries");
        return Err(Error::invalid("iterations", reason));
    }
    let mut state = Orthogonal {
        pursuit: Pursuit::new(&mut problem, options)?,
        most,
        atoms: Vec::with_capacity(most),
        basis: Vec::with_capacity(most * rows),
        triangle: vec![0.0; most * (most + 1) / 2],
        update: vec![0.0; most],
    };
    Ok(drive(problem, &mut state, options.iterations))
}

struct Pursuit<X, Y> {
    tolerance: f64,
    residual: Vec<Y>,
    correlations: Vec<X>,
    /// All zeros between uses.
    spike: Vec<X>,
    column: Vec<Y>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Pursuit<X, Y> {
    fn new(problem: &mut Problem<X, Y>, options: &GreedyOptions) -> Result<Self, Error> {
        non_negative("tolerance", options.tolerance)?;
        Ok(Self {
            tolerance: feasible_residual::<X>(options.tolerance),
            residual: problem.system.first_residual(&problem.x),
            correlations: zeros(problem.x.len()),
            spike: zeros(problem.x.len()),
            column: problem.system.range_zeros(),
        })
    }

    /// The index of the largest correlation with the residual, and its phase.
    fn pick(&mut self, system: &mut System<X, Y>) -> (usize, X) {
        system.adjoint(&self.residual, &mut self.correlations);
        let scale = X::Real::of(ratio(1.0, magnitude::largest(&self.correlations)));
        let phases =
            self.correlations.iter().map(|correlation| correlation.times(scale)).enumerate();
        phases.fold((0, X::zero()), |best, next| {
            if next.1.modulus_squared() > best.1.modulus_squared() { next } else { best }
        })
    }

    fn find_column(&mut self, system: &mut System<X, Y>, index: usize, phase: X) {
        self.spike[index] = phase;
        system.forward(&self.spike, &mut self.column);
        self.spike[index] = X::zero();
    }

    fn outcome(&self, system: &System<X, Y>, stuck: bool) -> Outcome {
        let residual = vector::norm(&self.residual);
        Outcome { residual, done: stuck || residual <= self.tolerance * system.data_norm }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Pursuit<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        let (index, phase) = self.pick(system);
        self.find_column(system, index, phase);
        let column = &self.column;
        let amplitude = ratio(vector::dot(column, &self.residual), vector::dot(column, column));
        x[index] += phase.times(Real::of(amplitude));
        vector::add_scaled(&mut self.residual, Real::of(-amplitude), column);
        self.outcome(system, amplitude == 0.0)
    }

    fn feasible_residual(&self) -> f64 {
        self.tolerance
    }
}

/// A QR factorisation of the picked columns. An operator need only be linear over the reals, so the
/// real and imaginary part of an entry are two atoms.
struct Orthogonal<X, Y> {
    pursuit: Pursuit<X, Y>,
    most: usize,
    atoms: Vec<(usize, X)>,
    basis: Vec<Y>,
    /// `R`, column by column.
    triangle: Vec<f64>,
    update: Vec<f64>,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> Orthogonal<X, Y> {
    /// Adds the atom and refits, unless it depends on the others.
    fn add(&mut self, system: &mut System<X, Y>, x: &mut [X], index: usize, phase: X) {
        let count = self.atoms.len();
        if count == self.most {
            return;
        }
        self.pursuit.find_column(system, index, phase);
        let Pursuit { column, residual, .. } = &mut self.pursuit;
        let start = |column: usize| column * (column + 1) / 2;
        let entries = &mut self.triangle[start(count)..=start(count) + count];
        entries.fill(0.0);
        let whole = vector::norm(column);
        // The second pass restores the orthogonality that cancellation cost the first.
        for _ in 0..2 {
            for (entry, known) in entries.iter_mut().zip(self.basis.chunks(column.len())) {
                let overlap = vector::dot(known, column);
                vector::add_scaled(column, Real::of(-overlap), known);
                *entry += overlap;
            }
        }
        entries[count] = vector::norm(column);
        if entries[count] <= X::Real::epsilon().as_f64().sqrt() * whole {
            return;
        }
        vector::scale(column, Real::of(entries[count].recip()));
        self.basis.extend_from_slice(column);
        self.atoms.push((index, phase));

        self.update.fill(0.0);
        self.update[count] = vector::dot(column, residual);
        vector::add_scaled(residual, Real::of(-self.update[count]), column);
        for (k, &(index, phase)) in self.atoms.iter().enumerate().rev() {
            let entries = &self.triangle[start(k)..];
            let amplitude = self.update[k] / entries[k];
            x[index] += phase.times(Real::of(amplitude));
            for (update, entry) in self.update[..k].iter_mut().zip(entries) {
                *update -= amplitude * entry;
            }
        }
    }
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> State<X, Y> for Orthogonal<X, Y> {
    fn step(&mut self, system: &mut System<X, Y>, x: &mut [X], _: usize) -> Outcome {
        let before = self.atoms.len();
        let (index, phase) = self.pursuit.pick(system);
        self.add(system, x, index, phase);
        if X::IS_COMPLEX {
            self.add(system, x, index, X::from_parts(-phase.im(), phase.re()));
        }
        self.pursuit.outcome(system, self.atoms.len() == before)
    }

    fn feasible_residual(&self) -> f64 {
        self.pursuit.tolerance
    }
}
