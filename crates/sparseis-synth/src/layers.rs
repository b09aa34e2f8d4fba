//! Shots over plane layers, by ray tracing.

use ndarray::Array2;

use crate::error::{Error, is_positive, require, require_shape};
use crate::{Wavelet, regular_axis};

/// A horizontal layer of constant density.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    thickness: f64,
    velocity: f64,
}

impl Layer {
    /// A layer of `thickness` metres and `velocity` m/s.
    pub fn new(thickness: f64, velocity: f64) -> Self {
        Self { thickness, velocity }
    }
}

/// The primary reflections from the interfaces between `layers`, at `offsets` in metres. The last
/// layer is a half-space. Times follow Snell's law; an amplitude is the normal-incidence reflection
/// coefficient times √(t₀/t), for cylindrical spreading along the event.
///
/// # Errors
/// Unless there are two layers or more, each with positive thickness and velocity, some finite
/// offsets and some samples.
pub fn layered_shot(
    layers: &[Layer],
    offsets: &[f64],
    samples: usize,
    wavelet: &Wavelet,
) -> Result<Array2<f32>, Error> {
    let sound = layers.iter().all(|l| is_positive(l.thickness) && is_positive(l.velocity));
    require(layers.len() > 1 && sound, "layers", "give two or more, with positive values")?;
    require(offsets.iter().all(|x| x.is_finite()), "offsets", "they must be finite")?;
    require_shape(&[offsets.len(), samples])?;

    let mut shot = Array2::zeros((offsets.len(), samples));
    for (offset, mut trace) in offsets.iter().zip(shot.rows_mut()) {
        let trace = trace.as_slice_mut().expect("a new array has contiguous rows");
        for depth in 1..layers.len() {
            let (above, below) = (layers[depth - 1].velocity, layers[depth].velocity);
            let (_, vertical_time) = ray(&layers[..depth], 0.0);
            let time = reflection_time(&layers[..depth], offset.abs());
            let amplitude = (below - above) / (below + above) * (vertical_time / time).sqrt();
            wavelet.add_at_time(trace, time, amplitude);
        }
    }
    Ok(shot)
}

/// A split-spread shot over six plane layers: receivers 15 m apart, 2 ms samples and a 15 Hz Ricker
/// wavelet. At 256 × 256 it is the shot of section 6.1 of "A review on restoration of seismic
/// wavefields based on regularization and compressive sensing" (2011), which does not give its
/// layers; ours run from 2000 to 4600 m/s, with reflections from 0.10 to 0.42 s.
///
/// # Errors
/// If the shot would be empty.
pub fn six_layer_shot(traces: usize, samples: usize) -> Result<Array2<f32>, Error> {
    require_shape(&[traces, samples])?;
    let layers = [(100, 2000), (105, 2400), (110, 2900), (145, 3400), (140, 4000), (200, 4600)]
        .map(|(thickness, velocity)| Layer::new(thickness.into(), velocity.into()));
    let offsets = regular_axis(traces, -15.0 * (traces / 2) as f64, 15.0);
    layered_shot(&layers, &offsets, samples, &Wavelet::ricker(15.0, 0.002)?)
}

/// The offset and two-way time of the ray with this horizontal slowness.
fn ray(layers: &[Layer], slowness: f64) -> (f64, f64) {
    layers.iter().fold((0.0, 0.0), |(offset, time), layer| {
        let sine = slowness * layer.velocity;
        let path = 2.0 * layer.thickness / (1.0 - sine * sine).sqrt();
        (offset + path * sine, time + path / layer.velocity)
    })
}

fn reflection_time(layers: &[Layer], offset: f64) -> f64 {
    let fastest = layers.iter().map(|layer| layer.velocity).fold(0.0, f64::max);
    let (mut short, mut long) = (0.0, 1.0 / fastest);
    for _ in 0..48 {
        let middle = 0.5 * (short + long);
        if ray(layers, middle).0 < offset { short = middle } else { long = middle }
    }
    ray(layers, short).1
}
