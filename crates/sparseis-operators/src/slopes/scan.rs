//! The correlations of neighbouring live traces at every slope.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::simd::{LANES, Reals, vectorised};
use sparseis_core::{Error, require};

use super::MOST_AXES;
use super::aperture::Aperture;

/// The steepest slope, in periods per trace. Ground roll and air blast come near it.
const STEEPEST: f32 = 2.5;
/// Neighbouring slopes differ by this share of a period between two live traces.
const SLOPE_STEP: f32 = 0.125;
/// That step follows the spacing of the live traces within these limits, in cells.
const SPACINGS: [f32; 2] = [1.5, 8.0];
/// A slope of the second figure, in periods per trace, loses the first times ln 2 of its correlation.
const STEEP_PENALTY: (f32, f32) = (0.05, 0.5);
/// A correlation spans blocks of time of this many periods, with these weights.
const BLOCK: f32 = 1.75;
const SMOOTHING: [f32; 5] = [1.0, 2.0, 3.0, 2.0, 1.0];
/// Traces that are further apart than this many cells are not compared.
const FURTHEST: usize = 48;

/// Finds the local slopes of the strongest events, also where traces are missing and events alias.
///
/// Each pair of neighbouring live traces `a`, `b` along an axis gets the local correlation
/// `2⟨a(t), b(t + s·Δ)⟩ / (‖a‖² + ‖b‖²)` at every slope `s` up to 2.5 periods per trace. A path through
/// an [`Aperture`] scores the sum of the correlations along it, as in the semblance scans of Marfurt and
/// others (1998). So it rests on all frequencies and many traces, where one pair at one frequency would
/// skip cycles. A pair is correlated when it is first needed, and then kept. Traces more than 48 cells
/// apart make no pair.
///
/// [`Slopes::estimate`](crate::Slopes::estimate) makes a whole field of them.
///
/// ```
/// use sparseis_operators::{SlopeScan, ndarray::Array2};
///
/// // Every second trace is dead, and the event moves by more than a period between live ones.
/// let ricker = |t: f32| (1.0 - 2.0 * (0.3 * t).powi(2)) * (-(0.3 * t).powi(2)).exp();
/// let trace = |x: usize, t: usize| ricker(t as f32 - 30.0 - 6.0 * x as f32);
/// let data = Array2::from_shape_fn((21, 200), |(x, t)| if x % 2 == 0 { trace(x, t) } else { 0.0 });
/// let scan = SlopeScan::new(&data, &[], 10.0)?;
/// let path = scan.aperture(&[0..21])?.path(90.0);
/// assert!((path.slopes[0] - 6.0).abs() < 0.05);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
pub struct SlopeScan<'a> {
    traces: Cow<'a, [f32]>,
    /// Brings the peak to one, so that squares stay in range.
    scale: f32,
    samples: usize,
    pub(super) block: usize,
    pub(super) period: f32,
    pub(super) axes: Vec<Axis>,
}

pub(super) struct Axis {
    /// The position of each index, and the cells from one index to the next.
    pub(super) places: Vec<f32>,
    pub(super) stride: usize,
    /// The mean steps between live traces.
    pub(super) spacing: f32,
    /// The step between slopes, of which the middle one is flat, and what each loses for its steepness.
    pub(super) step: f32,
    pub(super) penalties: Vec<f32>,
    /// Per live cell, the steps to the next live one. It is zero if there is none near.
    pub(super) next: Vec<u8>,
    /// Per cell, its correlations with that one, by block of its time and slope.
    correlations: Vec<OnceLock<Vec<f32>>>,
}

impl Axis {
    fn new(places: Vec<f32>, stride: usize, live: &[bool], period: f32) -> Self {
        let next = |cell: usize| {
            let room = if live[cell] { places.len() - 1 - cell / stride % places.len() } else { 0 };
            (1..=room.min(FURTHEST)).find(|steps| live[cell + steps * stride]).unwrap_or(0) as u8
        };
        let next = Vec::from_iter((0..live.len()).map(next));
        let pairs = next.iter().filter(|&&steps| steps > 0).count().max(1);
        let spacing =
            next.iter().map(|&steps| usize::from(steps)).sum::<usize>() as f32 / pairs as f32;
        let step = SLOPE_STEP / spacing.clamp(SPACINGS[0], SPACINGS[1]);
        let count = (2 * (STEEPEST / step) as usize).next_multiple_of(2 * LANES);
        let penalty = |j: usize| {
            let slope = (j as f32 - (count / 2) as f32) * step;
            -STEEP_PENALTY.0 * (slope / STEEP_PENALTY.1).powi(2).ln_1p()
        };
        let (penalties, step) = ((0..count).map(penalty).collect(), step * period);
        let correlations = live.iter().map(|_| OnceLock::new()).collect();
        Self { places, stride, spacing: spacing.max(1.0), step, penalties, next, correlations }
    }

    pub(super) fn index(&self, cell: usize) -> usize {
        cell / self.stride % self.places.len()
    }

    #[inline(always)]
    pub(super) fn slope(&self, place: f32) -> f32 {
        (place - (self.penalties.len() / 2) as f32) * self.step
    }
}

impl<'a> SlopeScan<'a> {
    /// For `data` with one to four spatial axes and time last, in which a missing trace is all zeros.
    ///
    /// `positions` has for each axis the rising position of each cell, in usual steps between cells. An
    /// empty list, or no list at all, means even spacing. Two traces at one position say nothing of the
    /// slope. `period` is the dominant one, in samples.
    ///
    /// # Errors
    /// If the data is empty, has other axes or is not finite, the positions do not fit it, or the
    /// period is not from 2 to 10,000.
    pub fn new<D: Dimension>(
        data: &'a ArrayRef<f32, D>,
        positions: &[Vec<f32>],
        period: f64,
    ) -> Result<Self, Error> {
        let traces = data.as_slice().map_or_else(|| data.iter().copied().collect(), Cow::Borrowed);
        Self::of_traces(traces, data.shape(), positions, period)
    }

    fn of_traces(
        traces: Cow<'a, [f32]>,
        shape: &[usize],
        positions: &[Vec<f32>],
        period: f64,
    ) -> Result<Self, Error> {
        require::entries(shape)?;
        let (&samples, grid) = shape.split_last().expect("it has entries");
        if !(1..=MOST_AXES).contains(&grid.len()) {
            return Err(Error::invalid(
                "shape",
                format!("{shape:?} is not one to four axes and time"),
            ));
        } else if !(2.0..=1e4).contains(&period) {
            return Err(Error::invalid(
                "period",
                format!("{period} is not from 2 to 10000 samples"),
            ));
        } else if positions.len() > grid.len() {
            let reason = format!("{shape:?} has fewer than {} spatial axes", positions.len());
            return Err(Error::invalid("positions", reason));
        }
        // Magnitudes order as their bits do, with NaN last.
        let peak =
            |trace: &[f32]| trace.iter().map(|value| value.abs().to_bits()).fold(0, u32::max);
        let peaks = Vec::from_iter(traces.chunks_exact(samples).map(peak));
        let live = Vec::from_iter(peaks.iter().map(|&peak| peak > 0));
        let peak = f32::from_bits(peaks.into_iter().fold(0, u32::max));
        if !peak.is_finite() {
            return Err(Error::invalid("data", "a sample is not finite"));
        }
        let (period, mut axes) = (period as f32, Vec::new());
        for (axis, &len) in grid.iter().enumerate() {
            let given = positions.get(axis).filter(|list| !list.is_empty()).cloned();
            let places = given.unwrap_or_else(|| (0..len).map(|at| at as f32).collect());
            let is_valid = places.len() == len && places.iter().all(|place| place.is_finite());
            if !(is_valid && places.is_sorted()) {
                let reason =
                    format!("axis {axis} of {shape:?} needs {len} that are finite and rise");
                return Err(Error::invalid("positions", reason));
            }
            axes.push(Axis::new(places, grid[axis + 1..].iter().product(), &live, period));
        }
        let (scale, block) =
            (peak.max(f32::MIN_POSITIVE).recip(), (BLOCK * period).round() as usize);
        Ok(Self { traces, scale, samples, block, period, axes })
    }

    /// The box of traces with these indices along each spatial axis.
    ///
    /// # Errors
    /// Unless there is a range for each axis, which is not empty and lies within it.
    pub fn aperture(&self, sides: &[Range<usize>]) -> Result<Aperture<'_>, Error> {
        let fits = |(side, axis): (&Range<usize>, &Axis)| {
            !side.is_empty() && side.end <= axis.places.len()
        };
        if sides.len() != self.axes.len() || !sides.iter().zip(&self.axes).all(fits) {
            return Err(Error::invalid("aperture", format!("{sides:?} is no box within the data")));
        }
        Ok(Aperture::new(self, sides))
    }

    /// The correlations of a cell with the next live one along an axis, at this `distance`.
    pub(super) fn correlations(&self, axis: usize, cells: [usize; 2], distance: f32) -> &[f32] {
        self.axes[axis].correlations[cells[0]].get_or_init(|| {
            vectorised(
                #[inline(always)]
                || self.correlate(&self.axes[axis], cells, distance),
            )
        })
    }

    /// `2⟨a, b⟩ / (‖a‖² + ‖b‖²)` around each block of `a`, with `b` delayed by each slope.
    #[inline(always)]
    fn correlate(&self, axis: &Axis, [first, second]: [usize; 2], distance: f32) -> Vec<f32> {
        let (count, blocks) = (axis.penalties.len(), self.samples.div_ceil(self.block));
        let (samples, lag_step) = (blocks * self.block, axis.step * distance);
        let reach = ((lag_step * (count / 2) as f32) as usize).saturating_add(3).min(samples);
        let lags = (2 * reach).next_multiple_of(LANES);
        let padded = |cell: usize, lead: usize, len: usize| {
            let mut values = vec![0.0; len];
            let trace = &self.traces[cell * self.samples..][..self.samples];
            values[lead..].iter_mut().zip(trace).for_each(|(value, own)| *value = own * self.scale);
            values
        };
        let (a, b) = (padded(first, 0, samples), padded(second, reach, samples + lags));

        let mut sums = Vec::with_capacity(blocks * lags / LANES);
        for (block, a) in a.chunks_exact(self.block).enumerate() {
            let own = Reals::splat(a.iter().map(|a| a * a).sum());
            for lag in (0..lags).step_by(LANES) {
                let (mut product, mut energy) = (Reals::default(), own);
                for (&a, b) in a.iter().zip(b[block * self.block + lag..].array_windows()) {
                    product += Reals(*b) * a;
                    energy += Reals(*b) * Reals(*b);
                }
                sums.push((product, energy));
            }
        }

        let cubic = |j: usize| {
            let lag = (j as f32 - (count / 2) as f32) * lag_step + reach as f32;
            let (f, inside) = (lag.fract(), (1.0..lags as f32 - 2.0).contains(&lag));
            let g = 1.0 - f;
            let weights = [
                -f * g * g,
                g * (2.0 + f * (2.0 - 3.0 * f)),
                f * (2.0 + g * (2.0 - 3.0 * g)),
                -f * f * g,
            ];
            if inside { (lag as usize - 1, weights) } else { (0, [0.0; 4]) }
        };
        let cubics: Vec<_> = (0..count).map(cubic).collect();
        let (mut by_lag, mut by_slope) = (vec![0.0; lags], Vec::with_capacity(blocks * count));
        for block in 0..blocks {
            for (index, values) in by_lag.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let (mut product, mut energy) = (Reals::default(), Reals::splat(1e-20));
                for (offset, weight) in SMOOTHING.into_iter().enumerate() {
                    let near = (block + offset).checked_sub(SMOOTHING.len() / 2);
                    if let Some(sums) = near.and_then(|near| sums.get(near * lags / LANES + index))
                    {
                        product += sums.0 * weight;
                        energy += sums.1 * weight;
                    }
                }
                *values = (product / energy).0;
            }
            by_slope.extend(cubics.iter().map(|&(lag, [a, b, c, d])| {
                let near = &by_lag[lag..lag + 4];
                (a * near[0] + b * near[1]) + (c * near[2] + d * near[3])
            }));
        }
        by_slope
    }
}

impl fmt::Debug for SlopeScan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SlopeScan").field("period", &self.period).finish_non_exhaustive()
    }
}
