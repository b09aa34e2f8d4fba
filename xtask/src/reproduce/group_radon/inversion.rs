//! The inversions that the paper compares, each at its best weight.

use std::ops::ControlFlow;

use anyhow::Result;
use ndarray::{Array2, ArrayD, Axis, Ix2};
use sparseis_core::{LinearOperator, Matrix, OperatorExt, Scalar};
use sparseis_operators::num_complex::Complex32;
use sparseis_operators::{FrequencyRadon, RadonTime};
use sparseis_reconstruct::snr;
use sparseis_solvers::{
    AdmmOptions, GroupOmpOptions, Misfit, Problem, Weight, admm, group_omp_restricted,
};

use super::survey::{BAND, DT, Survey, live_traces};
use crate::reproduce::{Context, Sweep};

#[derive(Clone, Copy)]
pub(super) enum Inversion {
    /// The f-p panel, with an ℓ1 penalty alone.
    Plain(Misfit),
    /// The f-p panel, by group OMP with the best number of groups, which Algorithm 2 takes as input.
    Grouped(Misfit),
    /// The f-p panel, by ℓ1-ℓ1 group OMP that finds the number of groups by itself.
    SelfStopped,
    /// Each frequency slice by itself, in ℓ1-ℓ1.
    Slices,
    /// The τ-p panel, in ℓ1-ℓ1.
    TauP,
}

pub(super) struct Outcome {
    pub(super) gather: ArrayD<f32>,
    /// The τ-p panel of a line.
    pub(super) panel: Array2<f32>,
    pub(super) snr: f64,
}

impl Inversion {
    /// The outcome at the best weight, judged by the clean data. The search starts at the weight
    /// `first`, which is all that a quick run tries.
    pub(super) fn best(
        self,
        context: &Context,
        survey: &Survey,
        data: &ArrayD<f32>,
        first: f64,
    ) -> Result<Outcome> {
        let (iterations, reach) = context.pick((300, 1), (100, 0));
        let sweep = Sweep::new(first, 1.0, reach, |weight| {
            let (gather, panel) = self.run(survey, data, weight, iterations)?;
            Ok((snr(&survey.clean, &gather)?, (gather, panel)))
        })?;
        let (gather, panel) = sweep.outcome;
        Ok(Outcome { gather, panel, snr: sweep.score })
    }

    fn run(
        self,
        survey: &Survey,
        data: &ArrayD<f32>,
        weight: f64,
        iterations: usize,
    ) -> Result<(ArrayD<f32>, Array2<f32>)> {
        let mut options = GroupOmpOptions::default();
        options.weight = Weight::Relative(weight);
        let model = match self {
            Self::Plain(misfit) => plain(&survey.radon, data, misfit, weight, iterations)?,
            Self::Grouped(misfit) => {
                (options.misfit, options.least_gain) = (misfit, 0.0);
                best_model(survey, grouped(&survey.radon, data, &options)?)?
            }
            Self::SelfStopped => {
                grouped(&survey.radon, data, &options)?.pop().expect("one iteration")
            }
            Self::Slices => return slices(survey, data, weight, iterations),
            Self::TauP => {
                let radon = survey.radon.clone().into_tau_p();
                let panel = plain(&radon, data, Misfit::L1, weight, iterations)?;
                return Ok((radon.forward(&panel)?, panel.into_dimensionality()?));
            }
        };
        Ok((survey.radon.forward(&model)?, tau_p_panel(survey, &model)?))
    }
}

fn plain<D: Scalar<Real = f32>, R: Scalar<Real = f32>>(
    operator: &dyn LinearOperator<Domain = D, Range = R>,
    data: &ArrayD<R>,
    misfit: Misfit,
    weight: f64,
    iterations: usize,
) -> Result<ArrayD<D>> {
    let mut options = AdmmOptions::default();
    (options.misfit, options.weight, options.iterations) =
        (misfit, Weight::Relative(weight), iterations);
    Ok(admm(Problem::new(operator, data)?, &options)?.x)
}

/// The model after each group. Equations 21 and 22: all-zero traces are left out of the fit.
fn grouped(
    radon: &FrequencyRadon<f32>,
    data: &ArrayD<f32>,
    options: &GroupOmpOptions,
) -> Result<Vec<ArrayD<Complex32>>> {
    let mask = live_traces(data)?;
    let sampled = radon.then(&mask)?;
    let restrict = |groups: &[usize]| radon.restricted(groups)?.then(&mask);
    let mut models = Vec::new();
    let problem = Problem::new(&sampled, data)?.observed_by(|iterate| {
        models.push(ArrayD::from_shape_vec(radon.domain_shape(), iterate.x.to_vec()));
        ControlFlow::Continue(())
    });
    group_omp_restricted(problem, restrict, options)?;
    Ok(models.into_iter().collect::<Result<_, _>>()?)
}

fn best_model(survey: &Survey, models: Vec<ArrayD<Complex32>>) -> Result<ArrayD<Complex32>> {
    let mut scored = Vec::new();
    for model in models {
        scored.push((snr(&survey.clean, &survey.radon.forward(&model)?)?, model));
    }
    Ok(scored.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("one iteration").1)
}

/// Each slowness by itself, as the trace at zero offset sees it. A cube has no such picture.
fn tau_p_panel(survey: &Survey, model: &ArrayD<Complex32>) -> Result<Array2<f32>> {
    let &[traces, samples] = survey.clean.shape() else { return Ok(Array2::zeros((0, 0))) };
    let mut panel = Array2::zeros((survey.slownesses.len(), samples));
    for (group, mut row) in panel.rows_mut().into_iter().enumerate() {
        let event = survey.radon.restricted(&[group])?.forward(&model.select(Axis(0), &[group]))?;
        row.assign(&event.index_axis(Axis(0), traces / 2));
    }
    Ok(panel)
}

fn slices(
    survey: &Survey,
    data: &ArrayD<f32>,
    weight: f64,
    iterations: usize,
) -> Result<(ArrayD<f32>, Array2<f32>)> {
    let (x, p, samples) = (&survey.offsets, &survey.slownesses, data.len_of(Axis(1)));
    // With one trace and no moveout, the operator is an inverse Fourier transform of the band.
    let time = RadonTime::new(samples, DT).with_band(BAND.0, BAND.1);
    let fourier = FrequencyRadon::<f32>::linear(&[0.0], &[0.0], time)?;
    let hertz = fourier.frequencies();
    let mut spectra = Array2::zeros((x.len(), hertz.len()));
    for (trace, mut spectrum) in
        data.axis_chunks_iter(Axis(0), 1).zip(spectra.axis_chunks_iter_mut(Axis(0), 1))
    {
        spectrum.assign(&fourier.adjoint(&trace)?);
    }
    let mut model = Array2::zeros((p.len(), hertz.len()));
    for ((f, mut slice), mut column) in
        hertz.iter().zip(spectra.columns_mut()).zip(model.columns_mut())
    {
        let phase = |(i, j): (usize, usize)| (-std::f64::consts::TAU * f * x[i] * p[j]) as f32;
        let matrix =
            Matrix::new(&Array2::from_shape_fn((x.len(), p.len()), phase).mapv(Complex32::cis))?;
        column.assign(&plain(
            &matrix,
            &slice.to_owned().into_dyn(),
            Misfit::L1,
            weight,
            iterations,
        )?);
        slice.assign(&matrix.forward(&column)?);
    }
    let in_time = |spectra: &Array2<Complex32>| -> Result<Array2<f32>> {
        let mut traces = Array2::zeros((0, samples));
        for spectrum in spectra.axis_chunks_iter(Axis(0), 1) {
            traces.append(
                Axis(0),
                fourier.forward(&spectrum)?.into_dimensionality::<Ix2>()?.view(),
            )?;
        }
        Ok(traces)
    };
    Ok((in_time(&spectra)?.into_dyn(), in_time(&model)?))
}
