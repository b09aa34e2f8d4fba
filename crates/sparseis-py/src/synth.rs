//! Sampling designs and synthetic data, made by name.

use numpy::{Element, IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::Error;
use sparseis_core::ndarray::{Array, Dimension};
use sparseis_operators::{SamplingOptions, sampling_mask};
use sparseis_synth::{self as synth, Erratic, Event, Layer, Wavelet};

use crate::failure::{Failure, Result};
use crate::memory;
use crate::options::{Keywords, Named, unknown};
use crate::pool::detached;

/// The entries in row-major order, and their shape.
type Made<'py> = (Bound<'py, PyAny>, Vec<usize>);

#[pyfunction]
pub(crate) fn largest_gap(settings: &Bound<PyDict>) -> Result<usize> {
    let live = Keywords::new(settings)?.array::<bool>("live")?;
    detached(settings.py(), || sparseis_operators::largest_gap(&live))
}

/// The samples, and the index of time zero.
#[pyfunction]
pub(crate) fn wavelet<'py>(
    named: Named<'py>,
    py: Python<'py>,
) -> Result<(Bound<'py, PyArray1<f32>>, usize)> {
    let wavelet = wavelet_of(&named)?;
    Ok((PyArray1::from_slice(py, wavelet.samples()), wavelet.origin()))
}

#[pyfunction]
pub(crate) fn synthesize<'py>(py: Python<'py>, named: Named<'py>) -> Result<Made<'py>> {
    let (name, settings) = named.opened()?;
    let count = |name| settings.require::<usize>(name);
    let number = |name| settings.require::<f64>(name);
    let numbers = |name| settings.require::<Vec<f64>>(name);
    let seed = || settings.require::<u64>("seed");
    let wavelet = || wavelet_of(&settings.require("wavelet")?);
    let samples = |traces: f64| -> Result<usize> {
        let samples = count("samples")?;
        // Some are made in a long complex transform.
        memory::require("samples", (traces / 2.0 + 12.0) * samples as f64)?;
        Ok(samples)
    };
    match name {
        "sampling_mask" => {
            let (shape, keep) = (settings.shape("shape")?, count("keep")?);
            let mut options = SamplingOptions::default().with_seed(seed()?);
            options.scheme = settings.choice("scheme")?.unwrap_or_default();
            options.pieces = settings.take("pieces")?;
            made(py, || sampling_mask(&shape, keep, &options))
        }
        "gather" => {
            let axes: Vec<Vec<f64>> = settings.require("axes")?;
            let samples = samples(axes.iter().map(|axis| axis.len() as f64).product())?;
            let events = settings.require::<Vec<Bound<PyDict>>>("events")?;
            let events = events.iter().map(event).collect::<Result<Vec<_>>>()?;
            let wavelet = wavelet()?;
            made(py, || synth::gather(&axes, samples, &wavelet, &events))
        }
        "layered_shot" => {
            let layers = settings.require::<Vec<[f64; 2]>>("layers")?.into_iter();
            let layers: Vec<_> =
                layers.map(|[thickness, speed]| Layer::new(thickness, speed)).collect();
            let (offsets, wavelet) = (numbers("offsets")?, wavelet()?);
            let samples = samples(offsets.len() as f64)?;
            made(py, || synth::layered_shot(&layers, &offsets, samples, &wavelet))
        }
        "six_layer_shot" => {
            let traces = count("traces")?;
            let samples = samples(3.0 * traces as f64)?;
            made(py, || synth::six_layer_shot(traces, samples))
        }
        "folded_reflectivity" => {
            let (traces, reflectors, seed) = (count("traces")?, count("reflectors")?, seed()?);
            let samples = samples(traces as f64)?;
            if reflectors > samples {
                return Err(Error::invalid("reflectors", "there are more than samples").into());
            }
            made(py, || synth::folded_reflectivity(traces, samples, reflectors, seed))
        }
        "ground_roll" => {
            let (offsets, dt, peak) = (numbers("offsets")?, number("dt")?, number("peak_hz")?);
            let (samples, speeds) =
                (samples(offsets.len() as f64)?, settings.require("velocities")?);
            made(py, || synth::ground_roll(&offsets, samples, dt, peak, speeds))
        }
        "firing_times" => {
            let (shots, seed) = (count("count")?, seed()?);
            let (interval, dither) = (number("interval")?, number("dither")?);
            memory::require("count", shots as f64)?;
            made(py, || synth::firing_times(shots, interval, dither, seed).map(Array::from_vec))
        }
        "blend" => {
            let (shots, times, dt) = (settings.array("shots")?, numbers("times")?, number("dt")?);
            memory::require("shots", 8.0 * shots.len() as f64)?;
            made(py, || synth::blend(&shots, &times, dt))
        }
        "gaussian_noise" => {
            let (signal, snr, seed) = (settings.array("signal")?, number("snr_db")?, seed()?);
            made(py, || synth::gaussian_noise(&signal, snr, seed))
        }
        "erratic_noise" => {
            let (signal, snr, seed) = (settings.array("signal")?, number("snr_db")?, seed()?);
            let share = number("share")?;
            let kinds = [
                ("spikes", Erratic::Spikes { share }),
                ("bursts", Erratic::Bursts { share, samples: count("length")? }),
                ("traces", Erratic::Traces { share }),
            ];
            let kind = settings.among("kind", &kinds)?;
            made(py, || synth::erratic_noise(&signal, kind, snr, seed))
        }
        _ => Err(Failure::Value(format!("{name:?} cannot be made"))),
    }
}

fn made<T: Element, D: Dimension, E: Into<Failure> + Send>(
    py: Python<'_>,
    make: impl FnOnce() -> std::result::Result<Array<T, D>, E> + Send,
) -> Result<Made<'_>> {
    let array = detached(py, make)?.map_err(Into::into)?;
    let shape = array.shape().to_vec();
    Ok((array.into_raw_vec_and_offset().0.into_pyarray(py).into_any(), shape))
}

fn wavelet_of(named: &Named) -> Result<Wavelet> {
    let (name, settings) = named.opened()?;
    let wavelet = match name {
        "ricker" => Wavelet::ricker(settings.require("peak_hz")?, settings.require("dt")?)?,
        _ => Wavelet::ormsby(settings.require("corners_hz")?, settings.require("dt")?)?,
    };
    match settings.take_if::<f64>("phase")? {
        Some(0.0) => Ok(wavelet),
        Some(degrees) if degrees.is_finite() => Ok(wavelet.rotated(degrees)),
        Some(_) => Err(Error::invalid("phase", "it is not finite").into()),
        None => match &*settings.require::<String>("phase")? {
            "minimum" => Ok(wavelet.minimum_phase()),
            word => Err(unknown("phase", word, &["a number", "minimum"])),
        },
    }
}

fn event(fields: &Bound<PyDict>) -> Result<Event> {
    let fields = Keywords::new(fields)?;
    let (time, terms) = (fields.require("time")?, |name| fields.take::<Vec<f64>>(name));
    let event = match (terms("slowness")?, terms("curvature")?, fields.take("velocity")?) {
        (Some(slowness), None, None) => Event::linear(time, &slowness),
        (None, Some(curvature), None) => Event::parabolic(time, &curvature),
        (None, None, Some(velocity)) => Event::hyperbolic(time, velocity),
        _ => {
            let reason = "it needs exactly one of slowness, curvature and velocity";
            return Err(Error::invalid("event", reason).into());
        }
    };
    Ok(event
        .with_amplitude(fields.require("amplitude")?)
        .with_apex(&terms("apex")?.unwrap_or_default()))
}
