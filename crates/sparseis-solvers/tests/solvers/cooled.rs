use sparseis_solvers::ndarray::array;
use sparseis_solvers::sparseis_core::{Identity, Matrix};
use sparseis_solvers::sparseis_prox::Threshold;
use sparseis_solvers::{CooledOptions, Error, Problem, Solution, Stop, cooled};

use crate::fixtures::options;

/// Solves `0.6 x₀ + 0.8 x₁ = 5`, whose least solution is (3, 4).
fn solve(options: &CooledOptions) -> Result<Solution<f64>, Error> {
    let matrix = Matrix::new(&array![[0.6, 0.8]])?;
    let problem = Problem::new(&matrix, &array![5.0])?;
    cooled(problem, &mut Identity::new(&[2])?, &Threshold::Soft, options)
}

#[test]
fn it_takes_the_steps_of_its_formula() {
    let (first, last, momentum) = (0.5, 0.1, 0.4);
    let rms = |x: [f64; 2]| x[0].hypot(x[1]) / 2f64.sqrt();
    let (mut x, mut ahead, mut model) = ([3.0, 4.0], [3.0, 4.0], [0.0; 2]);
    let highest = first * 4.0 / rms(x);
    for share in [highest, (highest * last).sqrt(), last] {
        model = ahead.map(|value| (value - share * rms(ahead)).max(0.0));
        let misfit = 5.0 - 0.6 * model[0] - 0.8 * model[1];
        let next = [model[0] + 0.6 * misfit, model[1] + 0.8 * misfit];
        (ahead, x) = ([0, 1].map(|i| next[i] + momentum * (next[i] - x[i])), next);
    }
    for (exact, wanted) in [(true, x), (false, model)] {
        let options = options!(CooledOptions {
            iterations: 3,
            first: first,
            last: last,
            momentum: momentum,
            exact: exact,
        });
        let Solution { x, report, .. } = solve(&options).unwrap();
        approx::assert_abs_diff_eq!(x.as_slice().unwrap(), &wanted[..], epsilon = 1e-12);
        assert_eq!((report.stop, report.residual < 1e-12), (Stop::Converged, exact));
    }
}

#[test]
fn bad_options_are_refused() {
    assert!(solve(&options!(CooledOptions { momentum: 1.0 })).is_err());
    assert!(solve(&options!(CooledOptions { last: 0.0 })).is_err());
    assert!(solve(&options!(CooledOptions { first: f64::NAN })).is_err());
}
