use std::f64::consts::PI;

use ndarray::Array2;
use num_complex::Complex64;
use sparseis_core::{LinearOperator, Real, require};

use super::{VaryingConvolution, check_origin};
use crate::Error;
use crate::fft::plans::RealPlan;

/// The relative error of a wavelet that is blended from two exact ones.
const BLEND_ERROR: f64 = 2e-3;
/// The share of a wavelet's energy that may be cut off at either end.
const CUT_ENERGY: f64 = 1e-5;
const LONGEST_WAVELET: usize = 1 << 16;

/// The law of [`ConstantQ`]. Times are in samples and frequencies in cycles per sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attenuation {
    /// The quality factor, at least 1.
    pub q: f64,
    /// The frequency that dispersion neither delays nor advances.
    pub reference: f64,
    /// The sample at which the loss begins.
    pub start: usize,
}

impl Attenuation {
    /// The law with these fields.
    pub fn new(q: f64, reference: f64, start: usize) -> Self {
        Self { q, reference, start }
    }

    /// `κ(f) = πf − 2if·ln(f / reference)`. A travel time `τ` multiplies a spectrum by `exp(−κτ/Q)`.
    pub fn exponent(&self, frequency: f64) -> Complex64 {
        let dispersion = if frequency > 0.0 { (frequency / self.reference).ln() } else { 0.0 };
        frequency * Complex64::new(PI, -2.0 * dispersion)
    }
}

/// Convolves each trace with a wavelet that travels through rock of constant Q, in the model of
/// Kolsky and Futterman. A spike `τ` samples after the start gives the wavelet with the spectrum
/// `W(f)·exp(−πfτ/Q)·exp(2ifτ·ln(f/f₀)/Q)`: it has lost high frequencies, and those below the
/// reference `f₀` come late. Earlier spikes give the wavelet itself. The adjoint correlates with the
/// same wavelets, so it undoes the dispersion and doubles the loss.
///
/// It is a [`VaryingConvolution`] whose wavelets are long enough and close enough to be right to
/// about 1%. With the wavelet `[1]` it is the attenuation alone.
///
/// ```
/// use sparseis_operators::{Attenuation, ConstantQ, ndarray::Array1, sparseis_core::OperatorExt};
///
/// let earth = ConstantQ::new(&[100], &[-0.5, 1.0, -0.5], 1, Attenuation::new(50.0, 0.25, 10))?;
/// let mut spikes = Array1::<f64>::zeros(100);
/// (spikes[10], spikes[80]) = (1.0, 1.0);
/// let trace = earth.forward(&spikes)?;
/// assert!((trace[10] - 1.0).abs() < 1e-3 && trace[80] < 0.3);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ConstantQ<R> {
    convolution: VaryingConvolution<R>,
    wavelets: Array2<R>,
    times: Vec<usize>,
    origin: usize,
}

impl<R: Real> ConstantQ<R> {
    /// The operator on arrays of this shape. `origin` is the index of the wavelet's time zero.
    ///
    /// # Errors
    /// If the shape is empty, the wavelet is not finite, `origin` is outside it, Q is below 1, the
    /// reference is not positive, or the last wavelet would be too long to hold.
    pub fn new(
        shape: &[usize],
        wavelet: &[R],
        origin: usize,
        attenuation: Attenuation,
    ) -> Result<Self, Error> {
        require::entries(shape)?;
        let source: Vec<_> = wavelet.iter().map(|sample| sample.as_f64()).collect();
        let (wavelets, times, origin) =
            travelled(&source, origin, attenuation, shape[shape.len() - 1])?;
        let wavelets = wavelets.mapv(R::of);
        let convolution = VaryingConvolution::new(shape, &wavelets, &times, origin)?;
        Ok(Self { convolution, wavelets, times, origin })
    }

    /// The wavelet that a spike at this sample gives. All have one length, and their time zero at
    /// [`origin`](Self::origin).
    pub fn wavelet_at(&self, sample: usize) -> Vec<R> {
        let (early, late, share) = super::varying::blend(&self.times, sample);
        let [early, late] =
            [early, late].map(|row| self.wavelets.row(row).to_slice().expect("standard layout"));
        let (kept, share) = (R::of(1.0 - share), R::of(share));
        early.iter().zip(late).map(|(&early, &late)| kept * early + share * late).collect()
    }

    /// The index of time zero in each of [`wavelet_at`](Self::wavelet_at).
    pub fn origin(&self) -> usize {
        self.origin
    }
}

/// The exact wavelets at some samples of a trace of `len`, those samples, and the wavelets' origin.
fn travelled(
    source: &[f64],
    origin: usize,
    attenuation: Attenuation,
    len: usize,
) -> Result<(Array2<f64>, Vec<usize>, usize), Error> {
    let Attenuation { q, reference, start } = attenuation;
    check_origin(origin, source.len())?;
    require::positive("reference frequency", reference)?;
    if !(q.is_finite() && q >= 1.0) {
        return Err(Error::invalid("Q", format!("{q} is not a number from 1 up")));
    }
    if !source.iter().all(|sample| sample.is_finite()) {
        return Err(Error::invalid("wavelet", "a sample is not finite"));
    }
    let start = start.min(len - 1);
    let spread = (len - 1 - start) as f64 / q;
    let size = (source.len() + 32 + (12.0 * spread) as usize).next_power_of_two();
    if size > LONGEST_WAVELET {
        let reason = format!("at {q}, traces of {len} samples need wavelets of over 2^16");
        return Err(Error::invalid("Q", reason));
    }

    // The tail is the longer side.
    let (plan, lead) = (RealPlan::<f64>::new(size), (size - source.len()) / 4);
    let (mut padded, mut spectrum) = (vec![0.0; size], plan.forward.make_output_vec());
    padded[lead..][..source.len()].copy_from_slice(source);
    plan.forward.process(&mut padded, &mut spectrum).expect("buffers of the plan's length");
    let rates: Vec<_> =
        (0..spectrum.len()).map(|bin| attenuation.exponent(bin as f64 / size as f64) / q).collect();

    let (mut wavelets, mut times) = (Vec::new(), vec![start]);
    let (mut first, mut end) = (lead + origin, lead + origin + 1);
    loop {
        let mut bins: Vec<_> = spectrum.iter().map(|bin| bin / size as f64).collect();
        bins[size / 2].im = 0.0;
        plan.inverse.process(&mut bins, &mut padded).expect("buffers of the plan's length");
        let least = CUT_ENERGY * padded.iter().map(|sample| sample * sample).sum::<f64>();
        first = first.min(negligible(padded.iter(), least));
        end = end.max(size - negligible(padded.iter().rev(), least));
        wavelets.push(padded.clone());

        let time = times[times.len() - 1];
        if time == len - 1 {
            break;
        }
        let step = longest_step(&spectrum, &rates).clamp(1, len - 1 - time);
        for (bin, rate) in spectrum.iter_mut().zip(&rates) {
            *bin *= (rate * -(step as f64)).exp();
        }
        times.push(time + step);
    }
    let shape = (times.len(), end - first);
    let kept = Array2::from_shape_fn(shape, |(row, tap)| wavelets[row][first + tap]);
    Ok((kept, times, lead + origin - first))
}

/// How many of the first samples hold at most this energy.
fn negligible<'a>(samples: impl Iterator<Item = &'a f64>, energy: f64) -> usize {
    let mut sum = 0.0;
    samples
        .take_while(|&sample| {
            sum += sample * sample;
            sum <= energy
        })
        .count()
}

/// A straight line over a step `h` misses by `h²/8` times the second derivative.
fn longest_step(spectrum: &[Complex64], rates: &[Complex64]) -> usize {
    let (mut energy, mut bend) = (0.0, f64::MIN_POSITIVE);
    for (bin, rate) in spectrum.iter().zip(rates) {
        energy += bin.norm_sqr();
        bend += bin.norm_sqr() * rate.norm_sqr().powi(2);
    }
    if energy == 0.0 {
        usize::MAX
    } else {
        (8.0 * BLEND_ERROR * (energy / bend).sqrt()).sqrt() as _
    }
}

impl<R: Real> LinearOperator for ConstantQ<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        self.convolution.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.convolution.range_shape()
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.convolution.forward_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.convolution.adjoint_into(y, x, scratch);
    }
}
