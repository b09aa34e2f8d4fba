//! One gather with half of its traces, and the methods that restore it.

use anyhow::Result;
use cpu_time::ProcessTime;
use ndarray::{Array2, ArrayD};
use sparseis_core::OperatorExt;
use sparseis_core::num_complex::Complex32;
use sparseis_operators::{
    Curvelet, CurveletOptions, Restriction, Sampling, SamplingOptions, sampling_mask,
};
use sparseis_prox::{Smooth, Threshold, magnitude};
use sparseis_reconstruct::snr;
use sparseis_solvers::{
    GreedyOptions, Problem, SmoothOptions, SmoothStep, Solution, Spgl1Options, ThresholdingOptions,
    Weight,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Ist,
    /// With its default options.
    Spgl1,
    /// With a `stall` that fits the data soon.
    TunedSpgl1,
    /// With a falling width and a fixed step.
    Cooled(Smooth),
    /// Algorithm 2: one narrow width and a line search.
    Narrow(Smooth),
    Mp,
    Omp,
}

impl Method {
    /// The values tried for the one setting that matters most: the last threshold or width as a share
    /// of the largest coefficient, or SPGL1's stall.
    fn settings(self) -> &'static [f64] {
        match self {
            Self::Ist | Self::Cooled(_) => &[3e-3, 1e-3, 3e-4],
            Self::TunedSpgl1 => &[0.3, 0.1, 0.03],
            Self::Narrow(_) => &[1e-8],
            Self::Spgl1 | Self::Mp | Self::Omp => &[0.0],
        }
    }

    fn solve(
        self,
        problem: Problem<Complex32, f32>,
        iterations: usize,
        setting: f64,
    ) -> Result<Solution<Complex32>> {
        const FIRST: f64 = 0.3;
        let (mut smooth, mut greedy) = (SmoothOptions::default(), GreedyOptions::default());
        (smooth.iterations, smooth.last_width, greedy.iterations) =
            (iterations, setting, iterations);
        Ok(match self {
            Self::Ist => {
                let mut options = ThresholdingOptions::default();
                options.iterations = iterations;
                options.weight = Weight::Geometric { first: FIRST, last: setting };
                sparseis_solvers::ist(problem, &Threshold::Soft, &options)
            }
            Self::Spgl1 | Self::TunedSpgl1 => {
                let mut options = Spgl1Options::default();
                options.iterations = iterations;
                options.stall = (self == Self::TunedSpgl1).then_some(setting);
                sparseis_solvers::spgl1(problem, &options)
            }
            Self::Cooled(penalty) => {
                (smooth.first_width, smooth.steps_per_width) = (FIRST, 1);
                sparseis_solvers::smooth_descent(problem, penalty, &smooth)
            }
            Self::Narrow(penalty) => {
                (smooth.first_width, smooth.step) = (setting, SmoothStep::LineSearch);
                sparseis_solvers::smooth_descent(problem, penalty, &smooth)
            }
            Self::Mp => sparseis_solvers::mp(problem, &greedy),
            Self::Omp => sparseis_solvers::omp(problem, &greedy),
        }?)
    }
}

/// What one solve gave and cost.
pub(super) struct Run {
    pub(super) restored: Array2<f32>,
    pub(super) snr: f64,
    /// The ℓ1 norm of the coefficients.
    pub(super) norm: f64,
    pub(super) iterations: usize,
    pub(super) applications: usize,
    pub(super) residual: f64,
    pub(super) cpu_seconds: f64,
    setting: f64,
}

pub(super) struct Trial {
    pub(super) truth: Array2<f32>,
    pub(super) curvelet: Curvelet<f32>,
    restriction: Restriction<f32>,
    recorded: ArrayD<f32>,
}

impl Trial {
    pub(super) fn new(truth: Array2<f32>, seed: u64) -> Result<Self> {
        let mut design = SamplingOptions::default();
        (design.scheme, design.seed) = (Sampling::Random, seed);
        let live = sampling_mask(&[truth.nrows()], truth.nrows() / 2, &design)?;
        let restriction = Restriction::new(&live, truth.ncols())?;
        let curvelet = Curvelet::new(truth.shape(), &CurveletOptions::default())?;
        Ok(Self { recorded: restriction.forward(&truth)?, truth, curvelet, restriction })
    }

    pub(super) fn zero_filled(&self) -> Result<Array2<f32>> {
        Ok(self.restriction.adjoint(&self.recorded)?.into_dimensionality()?)
    }

    /// The run with the highest SNR among the method's settings.
    pub(super) fn best(&self, method: Method, iterations: usize) -> Result<Run> {
        let runs = method.settings().iter().map(|&setting| self.run(method, iterations, setting));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        Ok(runs.into_iter().max_by(|a, b| a.snr.total_cmp(&b.snr)).expect("a setting"))
    }

    /// Repeats a run of these `iterations` and keeps its least time, as other work disturbs the clock.
    pub(super) fn retime(&self, method: Method, iterations: usize, run: &mut Run) -> Result<()> {
        for _ in 0..2 {
            let again = self.run(method, iterations, run.setting)?;
            run.cpu_seconds = run.cpu_seconds.min(again.cpu_seconds);
        }
        Ok(())
    }

    /// Every method gets the recorded traces put back before it is scored.
    fn run(&self, method: Method, iterations: usize, setting: f64) -> Result<Run> {
        let operator = (&self.curvelet).into_adjoint().then(&self.restriction)?;
        let start = ProcessTime::now();
        let Solution { x, report, .. } =
            method.solve(Problem::new(&operator, &self.recorded)?, iterations, setting)?;
        let cpu_seconds = start.elapsed().as_secs_f64();
        let model = self.curvelet.adjoint(&x)?;
        let misfit = &self.recorded - self.restriction.forward(&model)?;
        let restored: Array2<f32> =
            (model + self.restriction.adjoint(&misfit)?).into_dimensionality()?;
        Ok(Run {
            snr: snr(&self.truth, &restored)?,
            norm: magnitude::sum(x.as_slice().expect("standard layout")),
            restored,
            iterations: report.iterations,
            applications: report.applications,
            residual: report.residual,
            cpu_seconds,
            setting,
        })
    }
}
