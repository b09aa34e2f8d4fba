//! Fourier transforms of small windows that move and bend.

mod bends;
mod filter;
mod patches;
mod shrinking;
mod tiling;

use ndarray::{ArrayRef, Dimension};
use num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, Reals, carve, energy, room, vectorised};
use sparseis_core::{Cutoff, Error, Frame, Hints, LinearOperator, Shrinkage, require};

use self::bends::Bends;
pub use self::filter::Filtered;
use self::patches::Patches;
use self::shrinking::Rule;
use crate::fft::{ShortTime, side_near};
use crate::workers;

/// With fewer, a spatial transform tells nothing apart.
const SHORTEST_SIDE: usize = 4;
/// In windows. With less, one window would weigh both edges of the grid heavily.
const MARGIN: f64 = 0.75;
/// The cells of all patches are listed, and counted in 32 bits.
const MOST_CELLS: usize = 1 << 30;
/// The bends are chosen anew after this many steps.
const STEPS_PER_BEND: usize = 6;
/// No time window counts as weaker than this share of the strongest, in power.
const QUIETEST: f32 = 1e-8;
/// Irrational steps, so that the offsets spread evenly and independently: that in time, and for each
/// spatial axis that of the windows and that of the wavenumbers.
const SPIN: (f64, [[f64; 2]; 4]) = (
    0.754_878,
    [
        [0.618_034, 0.414_214],
        [0.302_776, 0.732_051],
        [0.449_490, 0.645_751],
        [0.316_625, 0.872_983],
    ],
);

/// Fourier transforms of sine-tapered windows that overlap by half, in `f32`, over one to four
/// spatial axes and time:
///
/// `c[w, p, k, f] = √2 Σ g(i) g(t) x[p + i, w + t] exp(−2πi((k + δ)·i/m + (f + ½)(t + b(i))/n)) / √(mn)`
///
/// Here `p` and `w` are where a window starts in space and time, `m` and `n` its sides, `g` the
/// taper and `f < n/2`. The range has the axes `[w, p, k…, f]`. The frame is tight, `AᴴA = I`, and
/// has `2^axes` complex coefficients for each sample. Windows in space wrap around the grid, once
/// zeros pad it to a multiple of half a window. An event that meets the other edge or those zeros is
/// not sparse, so pad the data with missing traces, to [`len_with_margin`](Self::len_with_margin).
///
/// As a [`Frame`] it shrinks each window while that is in cache, and a [`Cutoff::Relative`] refers to
/// each time window's own level, so that weak arrivals fare as well as strong ones. From step to step
/// the windows and the offset `δ` move, which does the work of more overlap and of zero padding. The
/// delay `b` is zero without [bends](Self::with_bends). Amplitudes should lie within 10^±15.
///
/// ```
/// use sparseis_operators::sparseis_core::{LinearOperator, OperatorExt};
/// use sparseis_operators::{LocalFourier, ndarray::Array2};
///
/// let frame = LocalFourier::new(&[40, 100], &[16, 32])?;
/// assert_eq!(frame.range_shape(), [9, 5, 16, 16]);
///
/// let gather = Array2::from_shape_fn((40, 100), |(x, t)| (0.5 * t as f32 - 0.3 * x as f32).sin());
/// let back = frame.adjoint(&frame.forward(&gather)?)?;
/// assert!((back - gather).iter().all(|error| error.abs() < 1e-5));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LocalFourier {
    domain: Vec<usize>,
    range: Vec<usize>,
    time: ShortTime,
    patches: Patches,
    /// By time window and patch.
    bends: Vec<u8>,
    wanted: Vec<bool>,
}

impl LocalFourier {
    /// Windows of about the shape `window` on arrays of `shape`. They get the nearest
    /// [`side`](Self::side) in space, and in time those of [`ShortTime::tapered`].
    ///
    /// # Errors
    /// If the array is empty, has no spatial axis or more than four, or if `window` has other axes
    /// or is far larger.
    pub fn new(shape: &[usize], window: &[usize]) -> Result<Self, Error> {
        let (grid, samples) = split(shape)?;
        let (&len, sides) = window.split_last().unwrap_or((&0, &[]));
        Self::with_time(shape, sides, ShortTime::tapered(grid.iter().product(), samples, len)?)
    }

    /// Windows of about these `sides` in space, which each take whole traces without a taper.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn of_whole_traces(shape: &[usize], sides: &[usize]) -> Result<Self, Error> {
        let (grid, samples) = split(shape)?;
        Self::with_time(shape, sides, ShortTime::whole(grid.iter().product(), samples)?)
    }

    /// The side in space that a wish for `traces` gives: the [`side_near`] it, but at least four.
    pub fn side(traces: usize) -> usize {
        side_near(traces as f64).max(SHORTEST_SIDE)
    }

    /// The length of an axis of `len` traces with a margin, such that windows of about `side` tile it
    /// and keep its two edges apart.
    pub fn len_with_margin(len: usize, side: usize) -> usize {
        let side = Self::side(side);
        (len + (MARGIN * side as f64) as usize).next_multiple_of(side / 2)
    }

    fn with_time(shape: &[usize], sides: &[usize], time: ShortTime) -> Result<Self, Error> {
        let grid = &shape[..shape.len() - 1];
        if sides.len() != grid.len() {
            let reason =
                format!("it has {} spatial axes, and {shape:?} has {}", sides.len(), grid.len());
            return Err(Error::invalid("window", reason));
        }
        let sides: Vec<_> = sides.iter().map(|&len| Self::side(len)).collect();
        let (windows, count) = (time.most_windows(), tiling::count(grid, &sides));
        let range = [&[windows, count], &sides[..], &[time.slices() * LANES]].concat();
        if require::entries(&range[1..range.len() - 1])? > MOST_CELLS {
            let reason = format!("{sides:?} on {grid:?} makes more than 2^30 windowed traces");
            return Err(Error::invalid("window", reason));
        }
        require::entries(&range)?;
        let patches = Patches::new(grid, &sides, &time)?;
        let (bends, wanted) = (vec![0; windows * count], vec![true; grid.iter().product()]);
        let mut frame = Self { domain: shape.to_vec(), range, time, patches, bends, wanted };
        frame.place(0);
        Ok(frame)
    }

    /// Lets each window of a line take the parabolic delay that makes it sparsest, which straightens
    /// curved events. [`Frame::advance`] chooses among eleven, up to 2.5 `period`s at the edge.
    /// `period` is the data's dominant one, in samples.
    ///
    /// # Errors
    /// If there are several spatial axes, or the period is not positive.
    pub fn with_bends(mut self, period: f64) -> Result<Self, Error> {
        let &[side] = self.patches.tiling.sides() else {
            return Err(Error::invalid("bends", "they need data with one spatial axis"));
        };
        let period = require::positive("period", period)?;
        self.patches.bends = Some(Bends::new(side, self.time.slices(), period));
        Ok(self)
    }

    /// Lets [`Frame::shrink`] change only the traces that are `wanted`, and skip the windows without
    /// one. That saves time where the others are put back anyway.
    ///
    /// # Errors
    /// If `wanted` does not have the spatial axes of the domain.
    pub fn only_for<D: Dimension>(mut self, wanted: &ArrayRef<bool, D>) -> Result<Self, Error> {
        require::same_shape("wanted", &self.domain[..self.domain.len() - 1], wanted.shape())?;
        self.wanted = wanted.iter().copied().collect();
        self.find_needed();
        Ok(self)
    }

    fn place(&mut self, step: usize) {
        let spun = |turn: f64| (step as f64 * turn).fract();
        self.time.set_shift(spun(SPIN.0));
        self.patches.tiling.place(|axis| SPIN.1[axis].map(spun).into());
        self.find_needed();
    }

    fn find_needed(&mut self) {
        for (needed, cells) in self.patches.needed.iter_mut().zip(self.patches.tiling.patches()) {
            *needed = cells.iter().any(|&cell| self.wanted.get(cell as usize) == Some(&true));
        }
    }

    /// Room for the short-time spectra, and the rest of the scratch.
    fn spectra<'a>(&self, mut scratch: &'a mut [f32]) -> (&'a mut [Complexes], &'a mut [f32]) {
        let spectra = carve(&mut scratch, self.time.windows() * self.time.window_len());
        (spectra, scratch)
    }

    fn analysed<'a>(
        &self,
        x: &[f32],
        scratch: &'a mut [f32],
    ) -> (&'a mut [Complexes], &'a mut [f32]) {
        let (spectra, scratch) = self.spectra(scratch);
        self.time.analyse(x, spectra, scratch);
        (spectra, scratch)
    }

    /// The slices of each time window, with the bends of its patches.
    fn windows<'a>(
        &'a self,
        spectra: &'a mut [Complexes],
    ) -> impl Iterator<Item = (&'a mut [Complexes], &'a [u8])> {
        spectra.chunks_exact_mut(self.time.window_len()).zip(self.bends.chunks_exact(self.range[1]))
    }

    /// The mean squared coefficient of each time window, and the largest of those.
    fn levels<'a>(
        &self,
        spectra: &mut [Complexes],
        scratch: &mut &'a mut [f32],
    ) -> (&'a mut [f32], f32) {
        let (levels, count) =
            (carve(scratch, self.time.windows()), self.range_len() / self.range[0]);
        let jobs = self.windows(spectra).zip(&mut *levels);
        workers::share(jobs, self.time.workers(), scratch, |((slices, _), level), _| {
            let energy = vectorised(
                #[inline(always)]
                || energy(slices),
            );
            *level = energy.total() / count as f32;
        });
        let loudest = levels.iter().copied().fold(0.0, f32::max);
        (levels, loudest)
    }
}

/// The spatial axes, and the samples of a trace.
fn split(shape: &[usize]) -> Result<(&[usize], usize), Error> {
    require::entries(shape)?;
    match shape {
        [grid @ .., samples] if (1..=SPIN.1.len()).contains(&grid.len()) => Ok((grid, *samples)),
        _ => Err(Error::invalid("shape", format!("{shape:?} is not one to four axes and time"))),
    }
}

impl LinearOperator for LocalFourier {
    type Domain = f32;
    type Range = Complex32;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[f32], y: &mut [Complex32], scratch: &mut [f32]) {
        let ((spectra, scratch), len) = (self.analysed(x, scratch), y.len() / self.range[0]);
        y[self.time.windows() * len..].fill(Complex32::ZERO);
        let jobs = self.windows(spectra).zip(y.chunks_exact_mut(len));
        workers::share(jobs, self.time.workers(), scratch, |((slices, bends), y), scratch| {
            self.patches.analyse(slices, bends, y, scratch);
        });
    }
    fn adjoint_into(&self, y: &[Complex32], x: &mut [f32], scratch: &mut [f32]) {
        let (spectra, scratch) = self.spectra(scratch);
        let jobs = self.windows(spectra).zip(y.chunks_exact(y.len() / self.range[0]));
        workers::share(jobs, self.time.workers(), scratch, |((slices, bends), y), scratch| {
            self.patches.synthesise(y, bends, slices, scratch);
        });
        self.time.synthesise(spectra, x, |_| true, scratch);
    }
    fn scratch_len(&self) -> usize {
        let (windows, workers) = (self.time.most_windows(), self.time.workers());
        let shared = room::<Complexes>(windows * self.time.window_len()) + room::<f32>(windows);
        shared + self.time.scratch_len().max(workers * self.patches.scratch_len())
    }
    fn hints(&self) -> Hints {
        Hints::default().with_domain_gram(1.0)
    }
}

impl Frame for LocalFourier {
    fn work_len(&self) -> usize {
        self.scratch_len()
    }

    fn shrink(
        &self,
        x: &mut [f32],
        shrinkage: &dyn Shrinkage<f32>,
        cutoff: Cutoff,
        work: &mut [f32],
    ) {
        let (Cutoff::Absolute(size) | Cutoff::Relative(size)) = cutoff;
        if size <= 0.0 || size.is_nan() {
            return;
        }
        let (spectra, mut scratch) = self.analysed(x, work);
        let levels =
            matches!(cutoff, Cutoff::Relative(_)).then(|| self.levels(spectra, &mut scratch));
        let jobs = self.windows(spectra).enumerate();
        workers::share(jobs, self.time.workers(), scratch, |(window, (slices, bends)), scratch| {
            let unit =
                levels.as_ref().map_or(1.0, |(own, loudest)| own[window].max(QUIETEST * loudest));
            let cutoff = ((size * size) as f32 * unit).clamp(f32::MIN_POSITIVE, f32::MAX);
            let rule =
                Rule { shrinkage, cutoff: &|_| Reals::splat(cutoff), guide: None, colour: None };
            self.patches.shrink(slices, bends, rule, None, scratch);
        });
        self.time.synthesise(spectra, x, |trace| self.wanted[trace], scratch);
    }

    /// The largest coefficient, over the level of the loudest time window.
    fn crest(&self, x: &[f32], work: &mut [f32]) -> f64 {
        let (spectra, mut scratch) = self.analysed(x, work);
        let (peaks, loudest) = self.levels(spectra, &mut scratch);
        let jobs = self.windows(spectra).zip(&mut *peaks);
        workers::share(jobs, self.time.workers(), scratch, |((slices, bends), peak), scratch| {
            *peak = self.patches.peak_power(slices, bends, scratch);
        });
        let peak = peaks.iter().copied().fold(0.0, f32::max);
        f64::from(peak / loudest.max(f32::MIN_POSITIVE)).sqrt()
    }

    fn advance(&mut self, step: usize, x: &[f32], work: &mut [f32]) {
        self.place(step);
        if self.patches.bends.is_some() && step.is_multiple_of(STEPS_PER_BEND) {
            let (spectra, scratch) = self.analysed(x, work);
            let windows = spectra.chunks_exact(self.time.window_len());
            let jobs = windows.zip(self.bends.chunks_exact_mut(self.range[1]));
            workers::share(jobs, self.time.workers(), scratch, |(slices, bends), scratch| {
                self.patches.choose_bends(slices, bends, scratch);
            });
        }
    }
}
