use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sparseis_solvers::ndarray::{Array1, Array2, ArrayD};
use sparseis_solvers::sparseis_core::{Identity, Matrix, OperatorExt, Real, Scalar, vector};
use sparseis_solvers::sparseis_prox::{Keep, Smooth, Threshold};
use sparseis_solvers::*;

pub(crate) const ROWS: usize = 40;
pub(crate) const COLUMNS: usize = 80;
const SPIKES: usize = 4;

/// Default options with some fields set.
macro_rules! options {
    ($type:ty { $($field:ident: $value:expr),* $(,)? }) => {{
        let mut options = <$type>::default();
        $(options.$field = $value;)*
        options
    }};
}
pub(crate) use options;

/// A Gaussian matrix, a sparse vector and their product.
pub(crate) struct Case<T> {
    pub(crate) matrix: Matrix<T>,
    pub(crate) truth: ArrayD<T>,
    pub(crate) data: ArrayD<T>,
}

impl<T: Scalar> Case<T> {
    pub(crate) fn new(seed: u64, amplitude: f64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut part = || T::Real::of(rng.sample::<f64, _>(StandardNormal) / (ROWS as f64).sqrt());
        let entries =
            Array2::from_shape_simple_fn((ROWS, COLUMNS), || T::from_parts(part(), part()));
        let mut truth = Array1::zeros(COLUMNS).into_dyn();
        for spike in 0..SPIKES {
            let size = amplitude * (1.0 + 0.3 * spike as f64) * (-1f64).powi(spike as i32);
            truth[3 + 19 * spike] = T::from_parts(Real::of(size), Real::of(0.5 * amplitude));
        }
        let matrix = Matrix::new(&entries).unwrap();
        Self { data: matrix.forward(&truth).unwrap(), matrix, truth }
    }

    pub(crate) fn problem(&self) -> Problem<'_, T, T> {
        Problem::new(&self.matrix, &self.data).unwrap()
    }

    /// `Aᴴ(b − Ax)`.
    pub(crate) fn descent(&self, x: &ArrayD<T>) -> ArrayD<T> {
        self.matrix.adjoint(&(&self.data - self.matrix.forward(x).unwrap())).unwrap()
    }
}

pub(crate) fn norm<T: Scalar>(x: &ArrayD<T>) -> f64 {
    vector::norm(x.as_slice().unwrap())
}

pub(crate) fn error<T: Scalar>(found: &ArrayD<T>, expected: &ArrayD<T>) -> f64 {
    norm(&(found - expected)) / norm(expected)
}

type Solver<T> = Box<dyn Fn(Problem<T, T>) -> Result<Solution<T>, Error>>;

/// Every sparse solver, set to recover a [`Case`].
pub(crate) fn solvers<T: Scalar>() -> Vec<(String, Solver<T>)> {
    let mut all: Vec<(String, Solver<T>)> = Vec::new();
    let mut add = |name: &str, solver: Solver<T>| all.push((name.into(), solver));
    for rule in [Threshold::Soft, Threshold::Hard, Threshold::Half] {
        let weight = Weight::Geometric { first: 0.9, last: 1e-4 };
        let cooled = options!(ThresholdingOptions { weight: weight, iterations: 1000 });
        add(&format!("ist {rule:?}"), Box::new(move |problem| ist(problem, &rule, &cooled)));
    }
    let top = Keep::top(Threshold::Half, SPIKES + 2);
    add("fista top", Box::new(move |problem| fista(problem, &top, &Default::default())));
    let light =
        options!(ThresholdingOptions { weight: Weight::Relative(5e-4), step: Step::InverseNorm });
    add("fista", Box::new(move |problem| fista(problem, &Threshold::Soft, &light)));
    for momentum in [false, true] {
        let frame = Identity::<T>::new(&[COLUMNS]).unwrap();
        let options = options!(PocsOptions { momentum: momentum });
        add(
            &format!("pocs {momentum}"),
            Box::new(move |problem| pocs(problem, &frame, &Threshold::Half, &options)),
        );
    }
    for step in [1.0, 4.0] {
        let options = options!(CooledOptions { iterations: 100, first: 0.9, longest_step: step });
        add(
            &format!("cooled {step}"),
            Box::new(move |problem| {
                cooled(problem, &mut Identity::<T>::new(&[COLUMNS])?, &Threshold::Half, &options)
            }),
        );
    }
    for penalty in
        [Smooth::Gaussian, Smooth::Rational, Smooth::Hyperbolic, Smooth::Root, Smooth::LogExp]
    {
        for step in [SmoothStep::Fixed(2.0), SmoothStep::LineSearch, SmoothStep::BarzilaiBorwein] {
            let options = options!(SmoothOptions { step: step, last_width: 2e-4, iterations: 120 });
            add(
                &format!("{penalty:?} {step:?}"),
                Box::new(move |problem| smooth_descent(problem, penalty, &options)),
            );
        }
    }
    let identity = Identity::<T>::new(&[COLUMNS]).unwrap();
    let faint = PrimalDualOptions::default().with_weight(Weight::Relative(5e-4));
    add(
        "primal-dual",
        Box::new(move |problem| primal_dual(problem, &identity, &Threshold::Soft, &faint)),
    );
    add("spgl1", Box::new(|problem| spgl1(problem, &Default::default())));
    add("irls", Box::new(|problem| irls(problem, &Default::default())));
    let robust = options!(AdmmOptions { weight: Weight::Relative(0.2), iterations: 2000 });
    add("admm", Box::new(move |problem| admm(problem, &robust)));
    add("mp", Box::new(|problem| mp(problem, &Default::default())));
    add("omp", Box::new(|problem| omp(problem, &Default::default())));
    add(
        "sparse_bayes",
        Box::new(|problem| Ok(sparse_bayes(problem, &Default::default())?.solution)),
    );
    all
}

/// The problem that was given to other libraries: in NumPy, with `i = arange(len)`, the matrix is
/// `sin((i + 1) * (i + 7))` row by row, and the data `sin((i + 2) * (i + 7))`.
pub(crate) fn shared_with_peers(rows: usize, columns: usize) -> (Matrix<f64>, Array1<f64>) {
    let scattered = |i: usize, seed: usize| (((i + seed) * (i + 7)) as f64).sin();
    let entries = Array2::from_shape_fn((rows, columns), |(i, j)| scattered(i * columns + j, 1));
    (Matrix::new(&entries).unwrap(), Array1::from_shape_fn(rows, |i| scattered(i, 2)))
}
