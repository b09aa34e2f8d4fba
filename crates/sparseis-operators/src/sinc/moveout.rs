use ndarray::{ArrayD, ArrayRef, ArrayView1, Dimension};
use sparseis_core::{Error, LinearOperator, Real, require};

use super::{Ends, MUTED, Warp};

/// Positions this near to a sample count as on it, so that rounding mutes no end of a trace.
const ROUNDING: f64 = 1e-6;

/// The options of [`NormalMoveout`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MoveoutOptions {
    /// The time of the first sample in seconds; 0 by default.
    pub start: f64,
    /// Samples are muted where the correction lengthens the wavelet by more than this share,
    /// `dt₀/dt − 1`; 0.5 by default. With infinity, only those that it would reverse are.
    pub stretch: f64,
}

impl Default for MoveoutOptions {
    fn default() -> Self {
        Self { start: 0.0, stretch: 0.5 }
    }
}

sparseis_core::setters!(MoveoutOptions { with_start(start: f64), with_stretch(stretch: f64) });

/// Corrects normal moveout: `y[i, t₀] = x[i, t]` at `t = √(t₀² + hᵢ²/v(t₀)²)`, for the offset `hᵢ` and
/// the RMS velocity `v`. It reads between samples as [`SincSampling`](crate::SincSampling) does.
///
/// A sample is zero if it is [stretched](MoveoutOptions::stretch) too much, if `t₀` is negative, or if
/// `t` is past the trace's end. The mute has no taper.
///
/// The adjoint spreads each sample back, which raises amplitudes by the stretch. To restore the
/// moveout, use the [`inverse`](Self::inverse).
///
/// ```
/// use sparseis_operators::ndarray::{Array1, Array2, array};
/// use sparseis_operators::{MoveoutOptions, NormalMoveout, sparseis_core::OperatorExt};
///
/// let offsets = array![0.0, 300.0, 600.0];
/// let gather = Array2::from_shape_fn((3, 200), |(i, t)| {
///     let lag = 0.004 * t as f64 - f64::hypot(0.4, offsets[i] / 2000.0);
///     (-(lag / 0.016).powi(2)).exp()
/// });
///
/// let velocities = Array1::from_elem(200, 2000.0);
/// let moveout = NormalMoveout::new(&offsets, &velocities, 0.004, &MoveoutOptions::default())?;
/// let flat = moveout.forward(&gather)?;
/// assert!((0..3).all(|i| (flat[[i, 100]] - 1.0).abs() < 1e-3));
/// assert!(!moveout.live()[[2, 20]]);
///
/// let restored = moveout.inverse().forward(&flat)?;
/// assert!((restored - gather).iter().all(|error| error.abs() < 2e-3));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NormalMoveout<R> {
    warp: Warp<R>,
}

impl<R: Real> NormalMoveout<R> {
    /// The correction of arrays with the axes of `offsets`, in metres, and a last axis of samples
    /// `dt` seconds apart. `velocities` holds one in m/s for each sample: a single trace of them, or
    /// any array that broadcasts to the data, such as one trace for each gather.
    ///
    /// # Errors
    /// If the shapes are empty or do not fit, an offset or the start is not finite, or `dt`, a
    /// velocity or the stretch is not positive.
    pub fn new<D: Dimension, E: Dimension>(
        offsets: &ArrayRef<f64, D>,
        velocities: &ArrayRef<f64, E>,
        dt: f64,
        options: &MoveoutOptions,
    ) -> Result<Self, Error> {
        let samples = velocities.shape().last().copied().unwrap_or(0);
        let shape = [offsets.shape(), &[samples]].concat();
        let entries = require::entries(&shape)?;
        require::positive("sample interval", dt)?;
        if options.stretch != f64::INFINITY {
            require::positive("stretch", options.stretch)?;
        }
        if !options.start.is_finite() {
            return Err(Error::invalid("start time", "it is not finite"));
        }
        if let Some(trace) = offsets.iter().position(|offset| !offset.is_finite()) {
            return Err(Error::invalid("offsets", format!("entry {trace} is not finite")));
        }
        velocities.iter().try_for_each(|&speed| require::positive("velocity", speed).map(drop))?;
        let Some(field) = velocities.broadcast(&shape[..]) else {
            let found = velocities.shape().to_vec();
            return Err(Error::Shape { what: "the array of velocities", expected: shape, found });
        };
        let mut positions = Vec::with_capacity(entries);
        for (&offset, velocities) in offsets.iter().zip(field.rows()) {
            push_arrivals(&mut positions, offset, velocities, dt, options);
        }
        Ok(Self { warp: Warp::new(&shape, positions, Ends::Zero) })
    }

    /// The operator that restores the moveout, `x[i, t] = y[i, t₀(t)]`, with zeros where no live
    /// sample came from. Where curves cross, the later `t₀` is read.
    pub fn inverse(&self) -> Self {
        let (arrivals, samples) = (self.warp.positions(), self.warp.samples());
        let mut positions = vec![MUTED; arrivals.len()];
        for (from, to) in arrivals.chunks(samples).zip(positions.chunks_mut(samples)) {
            invert(from, to);
        }
        Self { warp: Warp::new(self.warp.shape(), positions, Ends::Zero) }
    }

    /// Which samples of the result are not muted.
    pub fn live(&self) -> ArrayD<bool> {
        let live = self.warp.positions().iter().map(|position| !position.is_nan()).collect();
        ArrayD::from_shape_vec(self.warp.shape(), live).expect("one position for each sample")
    }
}

fn push_arrivals(
    positions: &mut Vec<f64>,
    offset: f64,
    velocities: ArrayView1<f64>,
    dt: f64,
    options: &MoveoutOptions,
) {
    let (last, first) = (velocities.len() - 1, options.start / dt);
    let arrival = |sample: usize| {
        let (vertical, across) =
            (first + sample as f64, offset / velocities[sample.min(last)] / dt);
        (vertical * vertical + across * across).sqrt() - first
    };
    let (least_slope, mut next) = ((1.0 + options.stretch).recip(), arrival(0));
    positions.extend((0..=last).map(|sample| {
        let here = std::mem::replace(&mut next, arrival(sample + 1));
        let is_live = next - here > least_slope && here <= last as f64 + ROUNDING;
        if is_live { here.clamp(0.0, last as f64) } else { MUTED }
    }));
}

/// Inverts the straight line between each two live neighbours.
fn invert(positions: &[f64], inverse: &mut [f64]) {
    for (sample, &here) in positions.iter().enumerate().filter(|(_, here)| !here.is_nan()) {
        let next = positions.get(sample + 1).copied().filter(|&next| next > here).unwrap_or(here);
        let (first, last) = ((here - ROUNDING).ceil() as usize, (next + ROUNDING) as usize);
        for (time, found) in inverse.iter_mut().enumerate().take(last + 1).skip(first) {
            let share = if next > here { (time as f64 - here) / (next - here) } else { 0.0 };
            *found = sample as f64 + share.clamp(0.0, 1.0);
        }
    }
}

impl<R: Real> LinearOperator for NormalMoveout<R> {
    type Domain = R;
    type Range = R;

    fn domain_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.warp.shape()
    }
    fn forward_into(&self, x: &[R], y: &mut [R], scratch: &mut [R]) {
        self.warp.forward(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[R], x: &mut [R], scratch: &mut [R]) {
        self.warp.adjoint(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.warp.scratch_len()
    }
}
