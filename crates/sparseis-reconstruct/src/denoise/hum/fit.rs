//! Reweighted least squares for the sinusoids of each trace, and Gauss-Newton for their frequency.

use std::f64::consts::TAU;

use rayon::prelude::*;
use sparseis_core::num_complex::{Complex32, Complex64};
use sparseis_operators::fft::phasor;

use crate::volume::Volume;
use crate::volume::robust::lower_median;
use crate::volume::smoothing::{gaussian, smoothed};

const ROUNDS: usize = 4;
/// A period counts by the inverse of the rest's power near the line. That is stacked over the first
/// number of periods, which sets how near, and smoothed over the second.
const PERIODS: [f32; 2] = [0.8, 3.0];
/// No period's power counts as less than this share of the trace's median.
const QUIETEST: f32 = 0.25;
/// At the Nyquist frequency one of a line's two phases cannot be seen. This holds it at zero.
const DAMPING: f64 = 1e-4;
/// A round moves the frequency by at most this many cycles in a record.
const LONGEST_STEP: f64 = 0.3;

pub(super) struct Line {
    pub(super) harmonic: usize,
    /// Per cell, whether it has the line.
    pub(super) traces: Vec<bool>,
}

pub(super) struct Fit<'a> {
    recorded: &'a Volume,
    /// That of the mains, in cycles per sample.
    pub(super) frequency: f64,
    /// About its period, in samples.
    period: usize,
    lines: Vec<Line>,
    /// By cell and line. The phase is that in the middle of the record.
    amplitudes: Vec<Vec<Complex32>>,
}

/// Sums over the known samples of one period.
#[derive(Clone, Copy, Default)]
struct Period {
    /// Of the rest times the line's carrier.
    rest: Complex32,
    /// Of the squared carrier, which is about zero but near the Nyquist frequency.
    image: Complex32,
    count: f32,
}

impl<'a> Fit<'a> {
    pub(super) fn new(recorded: &'a Volume, frequency: f64, period: usize) -> Self {
        let amplitudes = vec![Vec::new(); recorded.cells()];
        Self { recorded, frequency, period, lines: Vec::new(), amplitudes }
    }

    pub(super) fn harmonics(&self) -> impl Iterator<Item = usize> {
        self.lines.iter().map(|line| line.harmonic)
    }

    /// Fits these lines together with the earlier ones.
    pub(super) fn add(&mut self, lines: Vec<Line>) {
        self.lines.extend(lines);
        let mut amplitudes = std::mem::take(&mut self.amplitudes);
        for round in 0..=ROUNDS {
            let carriers = self.carriers();
            let cells = amplitudes.par_iter_mut().enumerate();
            let sums: Vec<_> = cells.map(|(cell, own)| self.refit(cell, own, &carriers)).collect();
            let [slope, curvature] = [0, 1].map(|i| sums.iter().map(|sums| sums[i]).sum::<f64>());
            if round < ROUNDS && curvature > 0.0 {
                let most = LONGEST_STEP / self.recorded.samples as f64;
                self.frequency += (slope / curvature / TAU).clamp(-most, most);
            }
        }
        self.amplitudes = amplitudes;
    }

    pub(super) fn model(&self) -> Volume {
        let (carriers, samples) = (self.carriers(), self.recorded.samples);
        self.recorded.in_pieces(samples, &|first, trace| {
            let lines = self.amplitudes[first / samples].iter().zip(&carriers);
            lines.for_each(|(&amplitude, carrier)| add_wave(trace, amplitude, carrier));
        })
    }

    fn carriers(&self) -> Vec<Vec<Complex32>> {
        let times =
            (0..self.recorded.samples).map(|t| (t as f64) - 0.5 * self.recorded.samples as f64);
        let carrier =
            |n: usize| times.clone().map(|t| phasor(n as f64 * self.frequency * t)).collect();
        self.harmonics().map(carrier).collect()
    }

    /// Improves a trace's `amplitudes` one by one. It gives the trace's part in the two sides of the
    /// equation for the angular frequency.
    fn refit(
        &self,
        cell: usize,
        amplitudes: &mut Vec<Complex32>,
        carriers: &[Vec<Complex32>],
    ) -> [f64; 2] {
        amplitudes.resize(carriers.len(), Complex32::ZERO);
        let (mut rest, mut sums) = (self.recorded.trace(cell).to_vec(), [0.0; 2]);
        amplitudes
            .iter()
            .zip(carriers)
            .for_each(|(own, carrier)| add_wave(&mut rest, -own, carrier));
        let lines = self.lines.iter().zip(carriers).zip(amplitudes);
        for ((line, carrier), amplitude) in lines.filter(|((line, _), _)| line.traces[cell]) {
            let pieces = rest.chunks(self.period).zip(carrier.chunks(self.period));
            let mut periods = Vec::from_iter(pieces.map(Period::of));
            let weights = weights(&periods);
            let step = step(&periods, &weights);
            add_wave(&mut rest, -step, carrier);
            *amplitude += step;
            for period in &mut periods {
                period.rest -= 0.5 * (step * period.count + step.conj() * period.image);
            }
            let (lever, turn) =
                ((line.harmonic * self.period) as f64, turn(&periods, &weights, *amplitude));
            sums = [sums[0] + lever * turn[0], sums[1] + lever * lever * turn[1]];
        }
        sums
    }
}

impl Period {
    fn of((rest, carrier): (&[f32], &[Complex32])) -> Self {
        let known = rest.iter().zip(carrier).filter(|(rest, _)| !rest.is_nan());
        known.fold(Self::default(), |sums, (rest, carrier)| Self {
            rest: sums.rest + carrier * rest,
            image: sums.image + carrier * carrier,
            count: sums.count + 1.0,
        })
    }
}

fn add_wave(trace: &mut [f32], amplitude: Complex32, carrier: &[Complex32]) {
    if amplitude != Complex32::ZERO {
        for (value, carrier) in trace.iter_mut().zip(carrier) {
            *value += amplitude.re * carrier.re + amplitude.im * carrier.im;
        }
    }
}

fn weights(periods: &[Period]) -> Vec<f64> {
    let [stack, smooth] = PERIODS.map(gaussian);
    let rests = Vec::from_iter(periods.iter().flat_map(|own| [own.rest.re, own.rest.im]));
    let stacked = smoothed(&rests, &stack, 2);
    let pairs = stacked.as_chunks().0.iter().zip(periods);
    let energies = Vec::from_iter(pairs.flat_map(|([re, im], own)| [re * re + im * im, own.count]));
    let sums = smoothed(&energies, &smooth, 2);
    let powers = Vec::from_iter(sums.as_chunks().0.iter().map(|[energy, count]| energy / count));
    let known = powers.iter().zip(periods).filter(|(_, own)| own.count > 0.0);
    let floor = QUIETEST * lower_median(known.map(|(&power, _)| power)).unwrap_or(0.0) + 1e-20;
    powers
        .iter()
        .map(|power| if power.is_finite() { f64::from(power + floor).recip() } else { 0.0 })
        .collect()
}

/// The amplitude that explains most of the rest.
fn step(periods: &[Period], weights: &[f64]) -> Complex32 {
    let wide = |value: Complex32| Complex64::new(value.re.into(), value.im.into());
    let (mut rest, mut image, mut count) = (Complex64::ZERO, Complex64::ZERO, 1e-100);
    for (period, weight) in periods.iter().zip(weights) {
        rest += wide(period.rest) * weight;
        image += wide(period.image) * weight;
        count += f64::from(period.count) * weight * (1.0 + DAMPING);
    }
    let step = 2.0 * (rest * count - rest.conj() * image) / (count * count - image.norm_sqr());
    Complex32::new(step.re as f32, step.im as f32)
}

/// The two sides of the equation for the angle by which the rest turns the `amplitude` in a period.
fn turn(periods: &[Period], weights: &[f64], amplitude: Complex32) -> [f64; 2] {
    let (mut moments, mut slope) = ([1e-100, 0.0, 0.0], 0.0);
    for (time, (period, weight)) in (0..).map(f64::from).zip(periods.iter().zip(weights)) {
        let mass = weight * f64::from(period.count);
        moments = [moments[0] + mass, moments[1] + mass * time, moments[2] + mass * time * time];
        slope += weight * time * f64::from((period.rest * amplitude.conj()).im);
    }
    // The rest has no part along the amplitude's own phase, so only the spread needs the mean time.
    let spread = moments[2] - moments[1] * moments[1] / moments[0];
    [slope, 0.5 * f64::from(amplitude.norm_sqr()) * spread]
}
