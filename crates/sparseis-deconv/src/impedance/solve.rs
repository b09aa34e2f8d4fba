//! The objective of the inversion as operators, and its minimum by the primal-dual method.
//!
//! The wavelet is many times stronger in its band than the penalties are below it, so the plain
//! iteration takes hundreds of steps to fill in the low frequencies. The unknown is therefore the
//! spectrum `u` of `x = FᴴPu`, where `P` is the inverse root of the curvature of all terms together.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use ndarray::{ArrayD, Zip};
use num_complex::{Complex32, Complex64};
use sparseis_core::progress::Progress;
use sparseis_core::{Diagonal, LinearOperator, OperatorExt, vector};
use sparseis_operators::{Convolution, Crop, Difference, Fourier, Gradient};
use sparseis_solvers::{PrimalDualOptions, Problem, Stop, Weight, primal_dual_constrained};

use super::background::Background;
use super::grid::Grid;
use super::terms::{Bounded, Damping, ShiftedNorm};
use crate::signal::widened;
use crate::traces::Traces;
use crate::{Error, Wavelet};

const ITERATIONS: usize = 16;
/// λ for contrasts of unit RMS, and λₓ/λ on a line.
const WEIGHT: f64 = 0.35;
const CONTINUITY: f64 = 2.0;
/// The curvature that `P` ascribes to the penalties, over λ.
const STIFFNESS: f64 = 0.75;
/// `|L|²` at zero frequency, and the angular frequency at which it has halved, for a background
/// whose smoother has unit width and whose contrasts have unit RMS.
const FIRMNESS: f64 = 4.0;
const CORNER: f64 = 0.7;

pub(super) struct Objective<'a> {
    pub(super) wavelet: &'a Wavelet,
    /// σ.
    pub(super) deviation: f64,
    /// The RMS of Δ ln Z, which is the unit of `x`.
    pub(super) contrast: f64,
    pub(super) period: f64,
    pub(super) weight: f64,
    pub(super) continuity: f64,
}

impl Objective<'_> {
    /// The departure of ln Z from the background, and the share of the data that is explained.
    pub(super) fn minimise(
        &self,
        traces: &Traces,
        background: Option<&Background>,
        progress: Progress,
    ) -> Result<(Vec<f32>, f64), Error> {
        let grid = Grid::new(traces, self.wavelet, self.continuity > 0.0);
        let lateral =
            CONTINUITY * self.continuity / ((grid.coupled.len() - 1).max(1) as f64).sqrt();
        let mut spacing = vec![lateral.recip(); grid.coupled.len() - 1];
        spacing.push(1.0);
        // Steps into the margins would pull the last traces towards the background.
        let traces_alone = Crop::<f32>::new(&grid.padded, &grid.kept())?;
        let gradient =
            Gradient::new(traces_alone.range_shape(), &grid.coupled)?.with_spacing(&spacing)?;
        let gradient = traces_alone.then(gradient)?;

        let (mut data, recorded) = grid.data(traces, self.deviation.recip());
        let energy = vector::dot(flat(&data), flat(&data));
        let mut steps = Vec::new();
        if let Some(background) = background {
            let level = grid.extended(traces, &background.logarithm, self.contrast.recip());
            let contrasts =
                Difference::first(&grid.padded, grid.padded.len() - 1)?.forward(&level)?;
            let modelled = self.convolution(&grid)?.forward(&contrasts)?;
            Zip::from(&mut data).and(&modelled).and(&recorded).for_each(|d, m, r| *d -= m * r);
            steps = gradient.forward(&level)?.into_raw_vec_and_offset().0;
        }

        let fourier = Fourier::<f32>::new(&grid.padded)?;
        let spectra = self.spectra(&grid, lateral, self.hold(traces, background));
        let synthesis = |gains| Diagonal::new(gains)?.then((&fourier).into_adjoint());
        let modelling = synthesis(&spectra.modelling)?.then(Diagonal::new(&recorded)?)?;
        let impedance = synthesis(&spectra.scaling)?;
        let differences = Bounded((&impedance).then(gradient)?, spectra.gradient_norm);

        let options = PrimalDualOptions::default()
            .with_iterations(ITERATIONS)
            .with_weight(Weight::Fixed(WEIGHT * self.weight));
        let problem = Problem::new(&modelling, &data)?
            .starting_at(&modelling.adjoint(&data)?)?
            .observed_by(|now| match progress.report(now.iterations as f64 / ITERATIONS as f64) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            });
        let (penalty, damping) = (ShiftedNorm(steps), Damping(spectra.damping));
        let solution =
            primal_dual_constrained(problem, &differences, &penalty, &damping, &options)?;
        match solution.report.stop {
            Stop::Cancelled => return Err(Error::Cancelled),
            Stop::NotFinite => {
                return Err(Error::invalid(
                    "data",
                    "it is far stronger than the sample that set the weights",
                ));
            }
            _ => {}
        }
        let misfit = solution.report.residual.powi(2) * vector::dot(flat(&data), flat(&data));
        let departure = grid.cropped(traces, &impedance.forward(&solution.x)?, self.contrast);
        Ok((departure, if energy > 0.0 { 1.0 - misfit / energy } else { 0.0 }))
    }

    /// The wavelet that turns `Dₜx` into data of unit noise.
    fn pulse(&self) -> Vec<f64> {
        let mut pulse = widened(self.wavelet.samples());
        vector::scale(&mut pulse, 0.5 * self.contrast / self.deviation);
        pulse
    }

    fn convolution(&self, grid: &Grid) -> Result<Convolution<f32>, Error> {
        let pulse: Vec<f32> = self.pulse().iter().map(|&tap| tap as f32).collect();
        Ok(Convolution::new(&grid.padded, &pulse, self.wavelet.origin())?)
    }

    /// `|L|²` at a frequency in cycles per sample. It holds the result to the background as far up
    /// as that has detail, and the more firmly the less the earth varies there.
    fn hold(&self, traces: &Traces, background: Option<&Background>) -> impl Fn(f64) -> f64 {
        let lag = (self.period / 4.0).ceil() as usize;
        let (width, contrast) = match background.map(|given| given.smoothness(traces, lag)) {
            Some(Some((width, contrast))) => (width, contrast / self.contrast),
            Some(None) => (2.0 * self.period, 0.5),
            None => (self.period, 0.5),
        };
        let width = width.clamp(0.6 * self.period, 3.0 * self.period);
        let firmness = FIRMNESS / (width * contrast.clamp(0.25, 1.5)).powi(2);
        move |frequency| firmness / (1.0 + (TAU * frequency * width / CORNER).powi(4))
    }

    fn spectra(&self, grid: &Grid, lateral: f64, hold: impl Fn(f64) -> f64) -> Spectra {
        let (&len, space) = grid.padded.split_last().expect("the time axis");
        let bend = |bin: usize, len: usize| 4.0 * (PI * bin as f64 / len as f64).sin().powi(2);
        let (pulse, origin) = (self.pulse(), self.wavelet.origin() as f64);
        let along_time: Vec<_> = (0..=len / 2)
            .map(|bin| {
                let frequency = bin as f64 / len as f64;
                let delay = Complex64::cis(-TAU * frequency);
                let wave = pulse.iter().rfold(Complex64::ZERO, |sum, tap| sum * delay + tap);
                let response =
                    wave * Complex64::cis(TAU * frequency * origin) * (delay.conj() - 1.0);
                (
                    Complex32::new(response.re as f32, response.im as f32),
                    hold(frequency),
                    bend(bin, len),
                )
            })
            .collect();
        let stiffness = STIFFNESS * WEIGHT * self.weight;
        let (mut modelling, mut scaling, mut damping) = (Vec::new(), Vec::new(), Vec::new());
        let mut gradient_norm = 0.0_f64;
        for cell in ndarray::indices(space) {
            let axes = grid.coupled.iter().filter(|&&axis| axis < space.len());
            let across: f64 = axes.map(|&axis| bend(cell[axis], space[axis])).sum();
            for &(response, hold, down) in &along_time {
                let bend = down + lateral * lateral * across;
                let squared = (f64::from(response.norm_sqr()) + hold + stiffness * bend).recip();
                gradient_norm = gradient_norm.max(bend * squared);
                let scale = (squared as f32).sqrt();
                modelling.push(response * scale);
                scaling.push(Complex32::from(scale));
                damping.push((hold * squared) as f32);
            }
        }
        let shape = [space, &[along_time.len()]].concat();
        let shaped =
            |bins| ArrayD::from_shape_vec(shape.clone(), bins).expect("a gain for each bin");
        Spectra {
            modelling: shaped(modelling),
            scaling: shaped(scaling),
            damping,
            gradient_norm: gradient_norm.sqrt(),
        }
    }
}

/// The gains of the bins of `u`.
struct Spectra {
    /// To the data.
    modelling: ArrayD<Complex32>,
    /// `P`.
    scaling: ArrayD<Complex32>,
    /// `|LP|²`.
    damping: Vec<f32>,
    /// `‖∇FᴴP‖`.
    gradient_norm: f64,
}

fn flat(array: &ArrayD<f32>) -> &[f32] {
    array.as_slice().expect("it was made in the standard layout")
}
