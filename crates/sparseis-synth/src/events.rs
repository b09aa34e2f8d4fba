//! Gathers made of events with a simple moveout.

use ndarray::{ArrayD, Dimension, indices};

use crate::Wavelet;
use crate::error::{Error, require, require_shape};

/// One arrival: its time as a function of position, and its amplitude (1 unless set).
///
/// Positions x are measured from the event's apex, which is the origin unless set.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    time: f64,
    moveout: Moveout,
    amplitude: f64,
    apex: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Moveout {
    Linear(Vec<f64>),
    Parabolic(Vec<f64>),
    Hyperbolic(f64),
}

impl Event {
    /// t = `time` + Σ pᵢ xᵢ, with a slowness in s/m for each spatial axis.
    pub fn linear(time: f64, slowness: &[f64]) -> Self {
        Self::new(time, Moveout::Linear(slowness.to_vec()))
    }

    /// t = `time` + Σ qᵢ xᵢ², with a curvature in s/m² for each spatial axis.
    pub fn parabolic(time: f64, curvature: &[f64]) -> Self {
        Self::new(time, Moveout::Parabolic(curvature.to_vec()))
    }

    /// t² = `time`² + Σ xᵢ² / `velocity`², with the velocity in m/s.
    pub fn hyperbolic(time: f64, velocity: f64) -> Self {
        Self::new(time, Moveout::Hyperbolic(velocity))
    }

    /// Scales the wavelet of this event.
    pub fn with_amplitude(self, amplitude: f64) -> Self {
        Self { amplitude, ..self }
    }

    /// Moves the event so that its `time` holds at this position.
    pub fn with_apex(self, position: &[f64]) -> Self {
        Self { apex: position.to_vec(), ..self }
    }

    fn new(time: f64, moveout: Moveout) -> Self {
        Self { time, moveout, amplitude: 1.0, apex: Vec::new() }
    }

    fn fits(&self, axes: usize) -> bool {
        let moveout_fits = match &self.moveout {
            Moveout::Linear(terms) | Moveout::Parabolic(terms) => terms.len() == axes,
            Moveout::Hyperbolic(_) => true,
        };
        moveout_fits && (self.apex.is_empty() || self.apex.len() == axes)
    }

    fn arrival(&self, position: &[f64]) -> f64 {
        let x = position.iter().enumerate().map(|(i, x)| x - self.apex.get(i).unwrap_or(&0.0));
        match &self.moveout {
            Moveout::Linear(p) => self.time + x.zip(p).map(|(x, p)| p * x).sum::<f64>(),
            Moveout::Parabolic(q) => self.time + x.zip(q).map(|(x, q)| q * x * x).sum::<f64>(),
            Moveout::Hyperbolic(velocity) => x.fold(self.time, |t, x| t.hypot(x / velocity)),
        }
    }
}

/// `count` positions from `first`, `step` apart.
pub fn regular_axis(count: usize, first: f64, step: f64) -> Vec<f64> {
    (0..count).map(|i| first + i as f64 * step).collect()
}

/// The sum of the events on the grid of `axes` (positions in metres, regular or not), with
/// `samples` samples at the wavelet's interval. Arrivals fall between samples, and what leaves the
/// record is cut off, not wrapped.
///
/// # Errors
/// Unless there are one to four axes, none empty, and every event is finite and has a term for each.
pub fn gather(
    axes: &[Vec<f64>],
    samples: usize,
    wavelet: &Wavelet,
    events: &[Event],
) -> Result<ArrayD<f32>, Error> {
    require((1..=4).contains(&axes.len()), "axes", "there must be one to four")?;
    let events_fit = events.iter().all(|event| event.fits(axes.len()));
    require(events_fit, "event", "it needs one term for each spatial axis")?;
    let shape: Vec<usize> = axes.iter().map(Vec::len).chain([samples]).collect();
    require_shape(&shape)?;

    let cells = indices(&shape[..axes.len()]);
    let mut data = ArrayD::zeros(shape);
    for (cell, mut trace) in cells.into_iter().zip(data.rows_mut()) {
        let trace = trace.as_slice_mut().expect("a new array has contiguous rows");
        let position: Vec<f64> = axes.iter().zip(cell.slice()).map(|(axis, &i)| axis[i]).collect();
        for event in events {
            let time = event.arrival(&position);
            let finite = time.is_finite() && event.amplitude.is_finite();
            require(finite, "event", "its times and amplitude must be finite")?;
            wavelet.add_at_time(trace, time, event.amplitude);
        }
    }
    Ok(data)
}
