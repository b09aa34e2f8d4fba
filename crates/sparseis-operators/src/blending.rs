//! Shots that overlap in one continuous record.

use std::f64::consts::TAU;
use std::fmt;

use ndarray::{ArrayRef, Dimension};
use num_complex::{Complex, Complex64};
use sparseis_core::{Error, Hints, LinearOperator, Real, require, scratch, vector};

use crate::fft::plans::RealPlan;

/// The most samples in a record.
const LONGEST: f64 = (1u64 << 30) as f64;
/// A time this near to a sample is on it. Seconds since 1970 are rounded by a tenth of that at 2 ms.
const WHOLE: f64 = 1e-3;

/// Sums one receiver's shots into its continuous record: `y(t) = Σᵢ xᵢ(t − tᵢ)`, where `tᵢ` is the
/// time of shot `i` after the earliest. The adjoint combs the record: it cuts a trace at each `tᵢ`.
///
/// A shot starts at the nearest sample, and is moved by the remaining fraction in its own Fourier
/// series. That shift is orthogonal, so `AAᴴ` is the diagonal of the number of shots that cover each
/// sample, and [`project_onto`](LinearOperator::project_onto) is exact at any times. The shift is
/// periodic, so it rings near the ends of a trace whose first and last samples differ much.
///
/// ```
/// use sparseis_operators::sparseis_core::{LinearOperator, OperatorExt};
/// use sparseis_operators::{Blending, ndarray::array};
///
/// let blending = Blending::new(&array![10.0, 10.008], 3, 0.004)?;
/// let record = blending.forward(&array![[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]])?;
/// assert_eq!(record, array![1.0, 2.0, 13.0, 20.0, 30.0].into_dyn());
///
/// // The nearest shots to zero that explain the record share what overlaps.
/// let (mut shots, mut scratch) = ([0.0; 6], vec![0.0; blending.scratch_len()]);
/// blending.project_onto(record.as_slice().unwrap(), &mut shots, &mut scratch);
/// assert_eq!(shots, [1.0, 2.0, 6.5, 6.5, 20.0, 30.0]);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct Blending<R> {
    domain: Vec<usize>,
    range: [usize; 1],
    shots: Vec<Shot<R>>,
    /// For each sample of the record, one over the shots that cover it, or zero if it is not recorded.
    shares: Vec<R>,
    fold: usize,
    plan: RealPlan<R>,
}

#[derive(Clone)]
struct Shot<R> {
    trace: usize,
    /// In the record.
    start: usize,
    /// The factors that delay its spectrum by a fraction of a sample; none if there is no fraction.
    phases: Vec<Complex<R>>,
}

impl<R: Real> Blending<R> {
    /// The operator on arrays with the axes of `times` and a last axis of `samples`, `dt` apart.
    /// Times are in seconds from any origin. A trace whose time is NaN was not fired, and adds nothing.
    ///
    /// # Errors
    /// If there is no shot or no sample, `dt` is not positive, a time is infinite, or the record
    /// would have over 2³⁰ samples.
    pub fn new<D: Dimension>(
        times: &ArrayRef<f64, D>,
        samples: usize,
        dt: f64,
    ) -> Result<Self, Error> {
        let domain = [times.shape(), &[samples]].concat();
        require::entries(&domain)?;
        require::positive("sample interval", dt)?;
        if let Some(trace) = times.iter().position(|time| time.is_infinite()) {
            return Err(Error::invalid("times", format!("entry {trace} is infinite")));
        }
        let [earliest, latest] =
            [f64::min, f64::max].map(|end| times.fold(f64::NAN, |a, &b| end(a, b)));
        let len = ((latest - earliest) / dt).round() + samples as f64;
        if len.is_nan() {
            return Err(Error::invalid("times", "no shot has one"));
        } else if len > LONGEST {
            let reason = format!("they span {:e} s, which is over 2^30 samples", latest - earliest);
            return Err(Error::invalid("times", reason));
        }

        let shot = |(trace, time): (usize, &f64)| {
            let position = (time - earliest) / dt;
            let phases = phases(position - position.round(), samples);
            Shot { trace, start: position.round() as usize, phases }
        };
        let fired = times.iter().enumerate().filter(|(_, time)| !time.is_nan());
        let shots: Vec<_> = fired.map(shot).collect();
        let counts = coverage(shots.iter(), samples, len as usize);
        let share = |&count: &u32| R::of(if count == 0 { 0.0 } else { f64::from(count).recip() });
        Ok(Self {
            domain,
            range: [counts.len()],
            shots,
            shares: counts.iter().map(share).collect(),
            fold: counts.iter().max().map_or(0, |&most| most as usize),
            plan: RealPlan::new(samples),
        })
    }

    /// Keeps only the part of the record that the `live` traces cover, and makes the rest zero. The
    /// other shots still add to that part, as one does whose own trace was lost.
    ///
    /// # Errors
    /// If `live` does not have the shape of the times.
    pub fn recorded_by<D: Dimension>(mut self, live: &ArrayRef<bool, D>) -> Result<Self, Error> {
        require::same_shape("live", &self.domain[..self.domain.len() - 1], live.shape())?;
        let live: Vec<bool> = live.iter().copied().collect();
        let shots = self.shots.iter().filter(|shot| live[shot.trace]);
        let counts = coverage(shots, self.samples(), self.range[0]);
        for (share, _) in self.shares.iter_mut().zip(counts).filter(|(_, count)| *count == 0) {
            *share = R::zero();
        }
        Ok(self)
    }

    fn samples(&self) -> usize {
        self.domain[self.domain.len() - 1]
    }

    /// Delays a trace by the shot's fraction of a sample, or advances it.
    fn shift(&self, shot: &Shot<R>, trace: &mut [R], advance: bool, scratch: &mut [R]) {
        if shot.phases.is_empty() {
            return;
        }
        let (bins, rest) = scratch::split::<Complex<R>>(scratch, shot.phases.len());
        let (work, _) = scratch::split::<Complex<R>>(rest, self.plan.scratch_len());
        self.plan.forward.process_with_scratch(trace, bins, work).expect("planned lengths");
        for (bin, phase) in bins.iter_mut().zip(&shot.phases) {
            *bin *= if advance { phase.conj() } else { *phase };
        }
        // Input that is not finite would otherwise be refused by the inverse.
        bins[0].im = R::zero();
        if trace.len().is_multiple_of(2) {
            bins[trace.len() / 2].im = R::zero();
        }
        self.plan.inverse.process_with_scratch(bins, trace, work).expect("planned lengths");
    }

    /// `x ← x + Aᴴy`.
    fn add_combed(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        let (trace, scratch) = scratch.split_at_mut(self.samples());
        for shot in &self.shots {
            let recorded = y[shot.start..].iter().zip(&self.shares[shot.start..]);
            for (sample, (&y, &share)) in trace.iter_mut().zip(recorded) {
                *sample = if share > R::zero() { y } else { R::zero() };
            }
            self.shift(shot, trace, true, scratch);
            add(&mut x[shot.trace * trace.len()..], trace);
        }
    }
}

/// The factors of a delay by a `fraction` of a sample, over the `len` that the FFTs multiply by.
fn phases<R: Real>(fraction: f64, len: usize) -> Vec<Complex<R>> {
    let phase = |bin: usize| {
        // The Nyquist frequency is real, and would lose energy if it were moved.
        let turns = if 2 * bin == len { 0.0 } else { fraction * bin as f64 / len as f64 };
        let phase = Complex64::cis(-TAU * turns) / len as f64;
        Complex::new(R::of(phase.re), R::of(phase.im))
    };
    if fraction.abs() <= WHOLE { Vec::new() } else { (0..=len / 2).map(phase).collect() }
}

/// How many of the shots cover each sample of the record.
fn coverage<'a, R: 'a>(
    shots: impl Iterator<Item = &'a Shot<R>>,
    samples: usize,
    len: usize,
) -> Vec<u32> {
    let mut counts = vec![0; len];
    shots.for_each(|shot| counts[shot.start..][..samples].iter_mut().for_each(|count| *count += 1));
    counts
}

fn add<R: Real>(sums: &mut [R], values: &[R]) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
}

impl<R: Real> LinearOperator for Blending<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        let (trace, scratch) = scratch.split_at_mut(self.samples());
        y.fill(R::zero());
        for shot in &self.shots {
            trace.copy_from_slice(&x[shot.trace * self.samples()..][..self.samples()]);
            self.shift(shot, trace, false, scratch);
            add(&mut y[shot.start..], trace);
        }
        for (y, &share) in y.iter_mut().zip(&self.shares) {
            *y = if share > R::zero() { *y } else { R::zero() };
        }
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        x.fill(R::zero());
        self.add_combed(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        let spectrum = self.samples() / 2 + 1 + self.plan.scratch_len();
        self.range[0] + self.samples() + scratch::len::<Complex<R>>(spectrum)
    }
    fn hints(&self) -> Hints {
        Hints::default().with_norm_bound((self.fold as f64).sqrt())
    }
    /// `x ← x + Aᴴ(AAᴴ)⁺(y − Ax)`. Samples of `y` that are not recorded cannot be met.
    fn project_onto(&self, y: &[R], x: &mut [R], scratch: &mut [R]) -> Option<f64> {
        let (residual, scratch) = scratch.split_at_mut(self.range[0]);
        self.forward_into(x, residual, scratch);
        residual.iter_mut().zip(y).for_each(|(residual, &y)| *residual = y - *residual);
        let before = vector::norm(residual);
        residual.iter_mut().zip(&self.shares).for_each(|(residual, &share)| *residual *= share);
        self.add_combed(residual, x, scratch);
        Some(before)
    }
}

impl<R> fmt::Debug for Blending<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Blending")
            .field("domain", &self.domain)
            .field("range", &self.range)
            .finish_non_exhaustive()
    }
}
