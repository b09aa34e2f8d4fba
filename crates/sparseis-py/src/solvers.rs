//! The solvers, called by name.
//!
//! Each pair of number types costs compile time. So a solver gets complex vectors only where it
//! takes their magnitudes itself, and otherwise their parts in a row.

use std::any::Any;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use sparseis_core::ndarray::ArrayD;
use sparseis_core::num_complex::Complex;
use sparseis_core::{Frame, Scalar};
use sparseis_solvers as solvers;
use sparseis_solvers::{
    AdmmOptions, CglsOptions, CooledOptions, GreedyOptions, GroupOmpOptions, IrlsOptions,
    LsqrOptions, Misfit, PocsOptions, PrimalDualOptions, SmoothOptions, SmoothStep, Spgl1Form,
    Spgl1Options, Step, Stop, ThresholdingOptions, Weight, WienerOptions,
};

use crate::failure::{Failure, Result};
use crate::matrix::{Matrix, Number, by_entries};
use crate::options::{Keywords, Named};
use crate::pool::detached;
use crate::prox::{SMOOTH, map};
use crate::shrinkage::shrinkage;
use crate::task::{Outcome, Task};

/// The iterations, the applications, the residual, and why it stopped.
pub(crate) type Report = (usize, usize, f64, &'static str);
type Run<R> = Box<dyn FnOnce(&Task<R>) -> Outcome<R> + Send>;
type ComplexFrame<R> = Box<dyn Frame<Domain = R, Range = Complex<R>>>;

const MISFITS: [(&str, Misfit); 2] = [("l1", Misfit::L1), ("l2", Misfit::L2)];

#[pyfunction]
pub(crate) fn solve<'py>(
    py: Python<'py>,
    named: Named<'py>,
    single: bool,
) -> Result<(Bound<'py, PyAny>, Report)> {
    if single { solve_in::<f32>(py, &named) } else { solve_in::<f64>(py, &named) }
}

fn solve_in<'py, R: Number>(py: Python<'py>, named: &Named) -> Result<(Bound<'py, PyAny>, Report)> {
    let (name, settings) = named.opened()?;
    let mut task = Task::<R>::new(&settings)?;
    let run = prepare(name, &settings, &mut task)?;
    settings.finish()?;
    let (x, report) = detached(py, || run(&task))??;
    Ok((x.into_pyarray(py).into_any(), reported(&report)))
}

pub(crate) fn reported(report: &solvers::Report) -> Report {
    let stop = match report.stop {
        Stop::Converged => "converged",
        Stop::Cancelled => "cancelled",
        Stop::NotFinite => "not-finite",
        _ => "limit",
    };
    (report.iterations, report.applications, report.residual, stop)
}

/// Runs `$solver` on real vectors, on the entries of the domain, or on those of both sides.
macro_rules! run {
    (real, $solver:expr) => {
        Box::new(move |task: &Task<R>| task.solve::<R, R>(&mut $solver))
    };
    (domain, $solver:expr) => {
        Box::new(move |task: &Task<R>| match task.operator.domain.is_complex() {
            true => task.solve::<Complex<R>, R>(&mut $solver),
            false => task.solve::<R, R>(&mut $solver),
        })
    };
    (both, $solver:expr) => {
        Box::new(move |task: &Task<R>| by_entries!(task.operator, task.solve(&mut $solver)))
    };
}

fn prepare<R: Number>(name: &str, settings: &Keywords, task: &mut Task<R>) -> Result<Run<R>> {
    /// Options with `iterations` and these other fields from the keywords of their names.
    macro_rules! options {
        ($options:ty: $($field:ident),*) => {{
            let mut options = <$options>::default().with_iterations(settings.require("iterations")?);
            $(options.$field = settings.take(stringify!($field))?.unwrap_or(options.$field);)*
            options
        }};
    }
    let map_on = |name, space: &_| map::<R>(&settings.require(name)?, space);
    let weight = || weight(settings);
    Ok(match name {
        "lsqr" => {
            let options = options!(LsqrOptions: tolerance, damping);
            run!(real, |problem| solvers::lsqr(problem, &options))
        }
        "cgls" => {
            let options = options!(CglsOptions: tolerance, damping);
            run!(real, |problem| solvers::cgls(problem, &options))
        }
        "wiener" => {
            let options = options!(WienerOptions: tolerance, separate_columns);
            let variances: ArrayD<R> = settings.array("variances")?;
            let precisions: ArrayD<R> = settings.array("precisions")?;
            run!(both, |problem| solvers::wiener(problem, &variances, &precisions, &options))
        }
        "ist" | "fista" => {
            let options = options!(ThresholdingOptions: tolerance, restart);
            let options = options.with_weight(weight()?).with_step(step(settings)?);
            let prox = map_on("prox", &task.operator.domain)?;
            let solver = if name == "ist" { solvers::ist } else { solvers::fista };
            run!(real, |problem| solver(problem, &*prox, &options))
        }
        "spgl1" => {
            let form = match (settings.take("noise")?, settings.take("radius")?) {
                (Some(noise), _) => Spgl1Form::Denoise(noise),
                (_, Some(radius)) => Spgl1Form::Ball(radius),
                _ => Spgl1Form::BasisPursuit,
            };
            let options = options!(Spgl1Options: tolerance, stall).with_form(form);
            run!(domain, |problem| solvers::spgl1(problem, &options))
        }
        "pocs" => {
            let options = options!(PocsOptions: tolerance, momentum, inner_iterations);
            let (options, frame) =
                (options.with_weight(weight()?), task.second(settings, "frame")?);
            let (prox, frame) = (map_on("prox", &frame.range)?, frame.view::<R, R>());
            run!(real, |problem| solvers::pocs(problem, &frame, &*prox, &options))
        }
        "cooled" => {
            let options = options!(CooledOptions: first, last, momentum, exact, inner_iterations, longest_step);
            let (rule, frame) =
                (settings.require::<Named>("prox")?, task.second(settings, "frame")?);
            let rule = rule.opened().and_then(|(name, settings)| shrinkage(name, &settings))?;
            if frame.range.is_complex() {
                let mut frame = complex_frame(&frame);
                run!(real, |problem| solvers::cooled(problem, &mut *frame, &*rule, &options))
            } else {
                let mut frame = frame.view::<R, R>();
                run!(real, |problem| solvers::cooled(problem, &mut frame, &*rule, &options))
            }
        }
        "primal_dual" => {
            let options = options!(PrimalDualOptions: tolerance).with_weight(weight()?);
            let constraint = settings.take::<Named>("constraint")?;
            let set = constraint.map(|set| map::<R>(&set, &task.operator.domain)).transpose()?;
            let analysis = task.second(settings, "analysis")?;
            let (prox, k) = (map_on("prox", &analysis.range)?, analysis.view::<R, R>());
            run!(real, |problem| match &set {
                Some(set) =>
                    solvers::primal_dual_constrained(problem, &k, &*prox, &**set, &options),
                None => solvers::primal_dual(problem, &k, &*prox, &options),
            })
        }
        "admm" => {
            let options = options!(AdmmOptions: tolerance).with_weight(weight()?);
            let options = options.with_misfit(settings.among("misfit", &MISFITS)?);
            run!(both, |problem| solvers::admm(problem, &options))
        }
        "group_omp" => {
            let options = options!(GroupOmpOptions: inner_iterations, group_len, least_gain);
            let misfit = settings.among("misfit", &MISFITS)?;
            let options = options.with_weight(weight()?).with_misfit(misfit);
            if task.operator.restrict.is_none() || options.group_len.is_some() {
                run!(both, |problem| solvers::group_omp(problem, &options))
            } else if task.operator.domain.is_complex() {
                Box::new(move |task| restricted::<Complex<R>, R>(task, &options))
            } else {
                Box::new(move |task| restricted::<R, R>(task, &options))
            }
        }
        "omp" => {
            let options = options!(GreedyOptions: tolerance);
            run!(domain, |problem| solvers::omp(problem, &options))
        }
        "mp" => {
            let options = options!(GreedyOptions: tolerance);
            run!(domain, |problem| solvers::mp(problem, &options))
        }
        "irls" => {
            let options = options!(IrlsOptions: tolerance, power, smoothing, inner_iterations);
            run!(domain, |problem| solvers::irls(problem, &options))
        }
        "smooth_descent" => {
            let options = options!(SmoothOptions: tolerance, first_width, last_width, steps_per_width, inner_iterations);
            let options = options.with_step(smooth_step(settings)?);
            let penalty = settings.among("penalty", &SMOOTH)?;
            run!(domain, |problem| solvers::smooth_descent(problem, penalty, &options))
        }
        _ => return Err(Failure::Value(format!("{name:?} is no solver"))),
    })
}

/// Group OMP that applies only the chosen rows of a Radon model.
fn restricted<X: Scalar<Real = R>, R: Number>(
    task: &Task<R>,
    options: &GroupOmpOptions,
) -> Outcome<R> {
    let restrict = task.operator.restrict.as_ref().expect("the caller has checked");
    let part = |groups: &[usize]| Ok(restrict(groups)?.view::<X, R>().interruptible());
    task.solve(&mut |problem| solvers::group_omp_restricted(problem, part, options))
}

fn complex_frame<R: Number>(frame: &Matrix<R>) -> ComplexFrame<R> {
    let Some(local) = &frame.local else { return Box::new(frame.view::<R, Complex<R>>()) };
    let own: ComplexFrame<f32> = Box::new((**local).clone());
    *(Box::new(own) as Box<dyn Any>).downcast().expect("a local frame is in f32")
}

fn weight(settings: &Keywords) -> Result<Weight> {
    Ok(match settings.take_if("weight")? {
        Some((share, None, _)) => Weight::Relative(share),
        Some((first, Some(last), false)) => Weight::Geometric { first, last },
        Some((first, Some(last), true)) => Weight::Linear { first, last },
        None => Weight::Fixed(settings.require("weight")?),
    })
}

fn step(settings: &Keywords) -> Result<Step> {
    let rules = [
        ("auto", Step::Auto),
        ("inverse-norm", Step::InverseNorm),
        ("backtracking", Step::Backtracking),
    ];
    let fixed = settings.take_if("step")?.map(Step::Fixed);
    fixed.map_or_else(|| settings.among("step", &rules), Ok)
}

fn smooth_step(settings: &Keywords) -> Result<SmoothStep> {
    let rules = [
        ("line-search", SmoothStep::LineSearch),
        ("barzilai-borwein", SmoothStep::BarzilaiBorwein),
    ];
    let fixed = settings.take_if("step")?.map(SmoothStep::Fixed);
    fixed.map_or_else(|| settings.among("step", &rules), Ok)
}
