//! A tight frame of overlapping windows.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use sparseis_core::{Error, Hints, LinearOperator, Real, Scalar, require};

use crate::workers;

/// Cuts an array into overlapping, tapered windows: `y[w, i] = g_w[i] · x[start_w + i]`.
///
/// The range has one axis for the windows, in row-major order, and then the axes of a window.
/// Windows that pass the end of the data are padded with zeros. The tapers are sine ramps over the
/// overlap, scaled so that `Σ g² = 1` at every sample, edges included; hence `AᴴA = I`.
///
/// Followed by a [`Fourier`](crate::Fourier) over the trailing axes, it is a windowed Fourier frame:
///
/// ```
/// use sparseis_operators::sparseis_core::{LinearOperator, OperatorExt};
/// use sparseis_operators::{Fourier, Windows};
///
/// let windows = Windows::<f32>::new(&[50, 101], &[16, 32], &[8, 16])?;
/// let fourier = Fourier::padded(windows.range_shape(), &[32, 32])?;
/// let frame = windows.then(fourier)?;
/// assert_eq!(frame.range_shape(), [36, 32, 17]);
/// assert_eq!(frame.hints().domain_gram(), Some(1.0));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Windows<T: Scalar> {
    domain: Vec<usize>,
    range: Vec<usize>,
    axes: Vec<WindowAxis<T::Real>>,
}

#[derive(Clone, Debug)]
struct WindowAxis<R> {
    hop: usize,
    /// One taper for each window along the axis, cut off at the end of the data.
    tapers: Vec<Vec<R>>,
    /// The strides of this axis in the data, within a window, and in the list of windows.
    data_step: usize,
    sample_step: usize,
    window_step: usize,
}

/// A row of one window: where it starts in the data and in the window, and its weight so far.
#[derive(Clone, Copy)]
struct Row<R> {
    data: usize,
    sample: usize,
    gain: R,
}

impl<T: Scalar> Windows<T> {
    /// Windows of the shape `window` that share `overlap` samples with their neighbours on each
    /// axis. Half a window is the usual overlap.
    ///
    /// # Errors
    /// If a shape is empty, the three differ in their number of axes, or an overlap is not less
    /// than its window.
    pub fn new(shape: &[usize], window: &[usize], overlap: &[usize]) -> Result<Self, Error> {
        require::entries(shape)?;
        if window.len() != shape.len() || overlap.len() != shape.len() {
            let reason = format!("{window:?} and overlap {overlap:?} need the axes of {shape:?}");
            return Err(Error::invalid("window", reason));
        }
        if overlap.iter().zip(window).any(|(overlap, window)| overlap >= window) {
            let reason = format!("{overlap:?} is not less than the window {window:?}");
            return Err(Error::invalid("overlap", reason));
        }
        let hop = |a: usize| window[a] - overlap[a];
        let count = |a: usize| shape[a].saturating_sub(window[a]).div_ceil(hop(a)) + 1;
        let counts: Vec<usize> = (0..shape.len()).map(count).collect();
        let range = [&[counts.iter().product()], window].concat();
        require::entries(&range)?;
        let axes = (0..shape.len()).map(|a| WindowAxis {
            hop: hop(a),
            tapers: tapers(shape[a], window[a], overlap[a], counts[a]),
            data_step: shape[a + 1..].iter().product(),
            sample_step: window[a + 1..].iter().product(),
            window_step: counts[a + 1..].iter().product(),
        });
        Ok(Self { domain: shape.to_vec(), range, axes: axes.collect() })
    }

    fn window_len(&self) -> usize {
        self.range[1..].iter().product()
    }

    /// Visits the rows of a window whose index on the first axis of the data is in `within`.
    fn for_rows(
        &self,
        window: usize,
        within: Range<usize>,
        mut visit: impl FnMut(Row<T::Real>, &[T::Real]),
    ) {
        let origin = Row { data: 0, sample: 0, gain: T::Real::of(1.0) };
        descend(&self.axes, window, within, origin, &mut visit);
    }
}

fn descend<R: Real>(
    axes: &[WindowAxis<R>],
    window: usize,
    within: Range<usize>,
    row: Row<R>,
    visit: &mut impl FnMut(Row<R>, &[R]),
) {
    let [axis, later @ ..] = axes else { return };
    let (index, window) = (window / axis.window_step, window % axis.window_step);
    let (start, taper) = (index * axis.hop, &axis.tapers[index]);
    let samples =
        within.start.saturating_sub(start)..within.end.saturating_sub(start).min(taper.len());
    let at = |i: usize, gain: R| Row {
        data: row.data + (start + i - within.start) * axis.data_step,
        sample: row.sample + i * axis.sample_step,
        gain,
    };
    if !later.is_empty() {
        samples
            .for_each(|i| descend(later, window, 0..usize::MAX, at(i, row.gain * taper[i]), visit));
    } else if !samples.is_empty() {
        visit(at(samples.start, row.gain), &taper[samples]);
    }
}

fn tapers<R: Real>(len: usize, window: usize, overlap: usize, count: usize) -> Vec<Vec<R>> {
    let ramp = |i: usize| (FRAC_PI_2 * ((i as f64 + 0.5) / overlap as f64).min(1.0)).sin();
    let bump = |i: usize| ramp(i.min(window - 1 - i));
    let starts = || (0..count).map(|index| index * (window - overlap));
    let mut energy = vec![0.0; len];
    for start in starts() {
        energy[start..].iter_mut().zip(0..window).for_each(|(sum, i)| *sum += bump(i).powi(2));
    }
    let taper = |start: usize| {
        energy[start..].iter().zip(0..window).map(|(sum, i)| R::of(bump(i) / sum.sqrt())).collect()
    };
    starts().map(taper).collect()
}

impl<T: Scalar> LinearOperator for Windows<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], y: &mut [T], scratch: &mut [T::Real]) {
        let workers = workers::count_for(y.len());
        let jobs = y.chunks_exact_mut(self.window_len()).enumerate();
        workers::share(jobs, workers, scratch, |(window, y), _| {
            y.fill(T::zero());
            self.for_rows(window, 0..usize::MAX, |row, taper| {
                for ((y, x), &g) in y[row.sample..].iter_mut().zip(&x[row.data..]).zip(taper) {
                    *y = x.times(row.gain * g);
                }
            });
        });
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T::Real]) {
        let workers = workers::count_for(y.len());
        let slabs = self.domain[0].div_ceil(workers);
        let jobs = x.chunks_mut(slabs * self.axes[0].data_step).enumerate();
        workers::share(jobs, workers, scratch, |(job, x), _| {
            x.fill(T::zero());
            for (window, y) in y.chunks_exact(self.window_len()).enumerate() {
                self.for_rows(window, job * slabs..(job + 1) * slabs, |row, taper| {
                    for ((x, y), &g) in x[row.data..].iter_mut().zip(&y[row.sample..]).zip(taper) {
                        *x += y.times(row.gain * g);
                    }
                });
            }
        });
    }
    fn hints(&self) -> Hints {
        Hints::default().with_domain_gram(1.0)
    }
}
