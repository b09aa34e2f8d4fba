//! The search for the waves of one window.

use sparseis_core::ndarray::{Array2, ArrayD, Axis, Slice};
use sparseis_core::num_complex::Complex32;
use sparseis_core::progress::Progress;
use sparseis_core::{LinearOperator, OperatorExt, vector};
use sparseis_operators::fft::fast_len;
use sparseis_operators::{Fourier, PlaneWaves};

use super::beams::{self, polynomials};
use super::levels::Levels;
use crate::Error;
use crate::engines::shrinkage::tuning::{
    BAND, CANDIDATES, DIP_STEP, LEAST_WAVE, MOST_WAVES, SWEEPS,
};
use crate::volume::{Volume, cells_with, grid};

/// A dip along each axis, in samples per cell, and the spectra of its beams.
struct Wave {
    dips: Vec<f64>,
    beams: Array2<Complex32>,
}

pub(super) struct Pursuit<'a> {
    offsets: &'a [Vec<f64>],
    live: Vec<usize>,
    /// Per axis, the least and the greatest offset of a live cell.
    spans: Vec<[f64; 2]>,
    /// The transform of the traces in time, and the frequencies up to the end of the signal.
    fourier: Fourier<f32>,
    padded: usize,
    frequencies: Vec<f64>,
    /// By frequency, the amplitudes of a trace's noise and, in units of that, of its signal.
    noise: Vec<f32>,
    signal: Vec<f32>,
    period: f64,
    /// Polynomials across the tile that are orthonormal on the live traces, from the constant up.
    shapes: Vec<Vec<f32>>,
    /// The spectra less the waves found so far, in units of the noise.
    rest: ArrayD<Complex32>,
}

impl<'a> Pursuit<'a> {
    /// `None` if no frequency has more than noise.
    pub(super) fn new(part: &Volume, offsets: &'a [Vec<f64>]) -> Result<Option<Self>, Error> {
        let (shape, live, known) = (part.shape(), cells_with(&part.live()), part.zero_filled());
        let count = live.len() as f32;
        let Levels { padded, noise, mut signal } = Levels::of(part)?;
        let (fourier, time) = (Fourier::padded(&shape, &[padded])?, Axis(offsets.len()));
        signal.iter_mut().for_each(|power| *power = power.max(0.0));
        let faint = BAND.1 * signal.iter().copied().fold(0.0, f32::max) + BAND.2 / count.sqrt();
        let Some(last) = signal.iter().rposition(|&power| power > faint) else { return Ok(None) };
        signal.truncate((last as f32 * BAND.0) as usize + 2);

        let frequencies = Vec::from_iter((0..signal.len()).map(|bin| bin as f64 / padded as f64));
        let powers = || signal.iter().map(|&power| f64::from(power)).zip(&frequencies);
        let moment = |order| powers().map(|(power, f)| power * f.powi(order)).sum::<f64>();
        let period = (moment(0) / moment(1)).min(padded as f64);
        let noise = Vec::from_iter(
            noise[..signal.len()].iter().map(|noise| (noise * part.cells() as f32 / count).sqrt()),
        );
        let mut rest = fourier
            .forward(&known.view())?
            .slice_axis(time, Slice::from(..signal.len()))
            .as_standard_layout()
            .into_owned();
        rest.iter_mut().zip(noise.iter().cycle()).for_each(|(value, noise)| *value /= noise);
        let signal = signal.iter().map(|power| power.sqrt()).collect();
        let spans = Vec::from_iter((0..offsets.len()).map(|axis| {
            let own =
                live.iter().map(|&cell| offsets[axis][grid::coordinate(&part.grid, axis, cell)]);
            own.fold([f64::MAX, f64::MIN], |[least, most], own| [least.min(own), most.max(own)])
        }));
        let shapes = polynomials(offsets, &spans, &live);
        Ok(Some(Self {
            offsets,
            live,
            spans,
            fourier,
            padded,
            frequencies,
            noise,
            signal,
            period,
            shapes,
            rest,
        }))
    }

    pub(super) fn run(mut self, progress: Progress) -> Result<Vec<f32>, Error> {
        let mut waves = Vec::new();
        let (mut candidates, mut scanned_at) = (self.candidates()?, 0);
        while waves.len() < MOST_WAVES {
            let wave = self.fit(self.strongest(&candidates)?, &[0.5, 0.17, 0.06])?;
            if wave.beams.row(0).iter().map(Complex32::norm_sqr).sum::<f32>() < LEAST_WAVE {
                // Weaker waves may have other dips than those that stood out so far.
                if std::mem::replace(&mut scanned_at, waves.len()) == waves.len() {
                    break;
                }
                candidates = self.candidates()?;
                continue;
            }
            self.take(&wave, 1.0)?;
            waves.push(wave);
            progress.report(0.6 * waves.len() as f64 / MOST_WAVES as f64)?;
        }
        // Each wave was fitted beside the later ones, and is now fitted without them.
        for index in (0..waves.len()).cycle().take(SWEEPS * waves.len()) {
            self.take(&waves[index], -1.0)?;
            waves[index] = self.fit(waves[index].dips.clone(), &[0.17, 0.06])?;
            self.take(&waves[index], 1.0)?;
        }
        let mut model = ArrayD::zeros(self.fourier.range_shape());
        for wave in &waves {
            let traces = self.traces(wave)?;
            for (mut sums, trace) in
                model.rows_mut().into_iter().zip(traces.chunks_exact(self.noise.len()))
            {
                sums.iter_mut()
                    .zip(trace)
                    .zip(&self.noise)
                    .for_each(|((sum, value), noise)| *sum += value * noise);
            }
        }
        Ok(self.fourier.adjoint(&model)?.into_raw_vec_and_offset().0)
    }

    /// The step between dips along an axis. One plane of traces shows no dip across it.
    fn step(&self, axis: usize) -> f64 {
        let [first, last] = self.spans[axis];
        if first < last { DIP_STEP * self.period / (last - first + 1.0) } else { 0.0 }
    }

    /// The operator to `traces` of this shape from these `dips` along one axis.
    fn radon(&self, traces: &[usize], axis: usize, dips: &[f64]) -> Result<PlaneWaves, Error> {
        let mut shape = traces.to_vec();
        shape[axis] = dips.len();
        Ok(PlaneWaves::new(&shape, axis, &self.offsets[axis], dips, &self.frequencies)?)
    }

    /// The rest, with each frequency weighted by its signal.
    fn matched(&self) -> ArrayD<Complex32> {
        let mut matched = self.rest.clone();
        for trace in matched.as_slice_mut().expect("row-major").chunks_exact_mut(self.signal.len())
        {
            trace.iter_mut().zip(&self.signal).for_each(|(value, signal)| *value *= signal);
        }
        matched
    }

    /// Per axis, the dips up to a period per trace whose slant stacks along it alone are strongest.
    fn candidates(&self) -> Result<Vec<Vec<f64>>, Error> {
        let matched = self.matched();
        let along = |axis: usize| {
            let reach = (self.offsets[axis].len() as f64 / DIP_STEP) as isize;
            let reach = reach.min((self.period / self.step(axis)) as isize);
            let dips = Vec::from_iter((-reach..=reach).map(|at| at as f64 * self.step(axis)));
            let energy = |&dip: &f64| {
                let stack = self.radon(matched.shape(), axis, &[dip])?.adjoint(&matched)?;
                Ok((vector::norm(stack.as_slice().expect("row-major")), dip))
            };
            let mut ranked: Vec<_> = dips.iter().map(energy).collect::<Result<_, Error>>()?;
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            Ok(ranked.iter().take(CANDIDATES).map(|own| own.1).collect())
        };
        (0..self.offsets.len()).map(along).collect()
    }

    /// The combination of these `dips` whose beam has the highest envelope.
    fn strongest(&self, dips: &[Vec<f64>]) -> Result<Vec<f64>, Error> {
        let mut beams = self.matched();
        for (axis, dips) in dips.iter().enumerate() {
            beams = self.radon(beams.shape(), axis, dips)?.adjoint(&beams)?;
        }
        let len = fast_len(2 * self.signal.len());
        let envelopes = Fourier::<Complex32>::padded(beams.shape(), &[len])?.forward(&beams)?;
        let peak = |beam: &[Complex32]| {
            let power = |at: usize| beam[at % len].norm_sqr();
            (0..len).map(|at| power(at) + power(at + 1) + power(at + 2)).fold(0.0, f32::max)
        };
        let peaks = envelopes.as_slice().expect("row-major").chunks_exact(len).map(peak);
        let best = peaks.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        let counts = &beams.shape()[..dips.len()];
        Ok((0..dips.len()).map(|axis| dips[axis][grid::coordinate(counts, axis, best)]).collect())
    }

    /// The wave near these `dips`, which are refined by each of the `shares` of a step.
    fn fit(&self, mut dips: Vec<f64>, shares: &[f64]) -> Result<Wave, Error> {
        for share in shares {
            let around = |axis: usize| {
                [-share, 0.0, *share].map(|by| dips[axis] + by * self.step(axis)).to_vec()
            };
            dips = self.strongest(&Vec::from_iter((0..dips.len()).map(around)))?;
        }
        let (phases, bins) = (self.phases(&dips)?, self.signal.len());
        let mut beams = Array2::zeros((self.shapes.len(), self.padded / 2 + 1));
        let rest = self.rest.as_slice().expect("row-major");
        for &cell in &self.live {
            let own = rest[cell * bins..][..bins].iter().zip(&phases[cell * bins..]);
            let flat = Vec::from_iter(own.map(|(value, phase)| value * phase.conj()));
            for (mut beam, shape) in beams.rows_mut().into_iter().zip(&self.shapes) {
                let beam = &mut beam.as_slice_mut().expect("row-major")[..bins];
                vector::add_scaled(beam, shape[cell], &flat);
            }
        }
        let fourier = Fourier::<f32>::padded(&[self.shapes.len(), self.padded], &[self.padded])?;
        let values = fourier.adjoint(&beams)?.into_raw_vec_and_offset().0;
        let beams = Volume { grid: vec![self.shapes.len()], samples: self.padded, values };
        let beams = fourier.forward(&beams::shrunk(&beams, self.period).view())?;
        Ok(Wave { dips, beams: beams.into_dimensionality().expect("two axes") })
    }

    /// The spectra of the traces of a plane wave whose own spectrum is one.
    fn phases(&self, dips: &[f64]) -> Result<Vec<Complex32>, Error> {
        let mut shape = [vec![1; dips.len()], vec![self.signal.len()]].concat();
        let mut phases = ArrayD::from_elem(&shape[..], Complex32::ONE);
        for (axis, &dip) in dips.iter().enumerate() {
            shape[axis] = self.offsets[axis].len();
            phases = self.radon(&shape, axis, &[dip])?.forward(&phases)?;
        }
        Ok(phases.into_raw_vec_and_offset().0)
    }

    /// The spectra of a wave at all cells.
    fn traces(&self, wave: &Wave) -> Result<Vec<Complex32>, Error> {
        let (mut traces, bins) = (self.phases(&wave.dips)?, self.signal.len());
        let mut flat = vec![Complex32::ZERO; bins];
        for (cell, trace) in traces.chunks_exact_mut(bins).enumerate() {
            flat.fill(Complex32::ZERO);
            for (beam, shape) in wave.beams.rows().into_iter().zip(&self.shapes) {
                let beam = &beam.as_slice().expect("row-major")[..bins];
                vector::add_scaled(&mut flat, shape[cell], beam);
            }
            trace.iter_mut().zip(&flat).for_each(|(phase, flat)| *phase *= flat);
        }
        Ok(traces)
    }

    /// Takes a multiple of a wave from the rest.
    fn take(&mut self, wave: &Wave, factor: f32) -> Result<(), Error> {
        let (traces, bins) = (self.traces(wave)?, self.signal.len());
        let rest = self.rest.as_slice_mut().expect("row-major");
        for own in self.live.iter().map(|cell| cell * bins..(cell + 1) * bins) {
            vector::add_scaled(&mut rest[own.clone()], -factor, &traces[own]);
        }
        Ok(())
    }
}
