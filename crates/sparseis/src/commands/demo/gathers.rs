//! A noise-free shot, what the jobs on single gathers get from it, and a midpoint gather.

use anyhow::Result;
use ndarray::Array2;
use sparseis_io::Key;
use sparseis_operators::{Sampling, SamplingOptions, sampling_mask};
use sparseis_synth::{
    Erratic, Event, Wavelet, blend, erratic_noise, firing_times, gather, gaussian_noise,
    ground_roll, regular_axis,
};

use super::file::{DT, Keys, SAMPLES, SEED};

pub(super) const TRACES: usize = 160;
pub(super) const FIRST_OFFSET: f64 = -600.0;
pub(super) const SPACING: f64 = 10.0;
/// The traces of the midpoint gather, and the step of their offsets.
const FOLD: usize = 48;
const OFFSET_STEP: f64 = 40.0;

/// A direct wave, reflections from flat and dipping beds, multiples that cross them, and diffractions.
pub(super) fn shot() -> Result<Array2<f32>> {
    // The time at the apex, the velocity, the apex's offset and the amplitude.
    let events = [
        (0.06, 1700.0, 0.0, 0.8),
        (0.28, 1750.0, 0.0, 1.0),
        (0.42, 1950.0, -80.0, -0.7),
        (0.56, 1750.0, 0.0, -0.5),
        (0.63, 2250.0, 150.0, 0.8),
        (0.70, 1600.0, 620.0, 0.35),
        (0.81, 2500.0, -200.0, 0.6),
        (0.84, 1750.0, 0.0, 0.3),
        (0.98, 1500.0, -380.0, -0.3),
        (1.04, 2800.0, 300.0, -0.7),
        (1.21, 3000.0, 100.0, 0.5),
        (1.26, 3100.0, -150.0, -0.4),
        (1.43, 3400.0, 400.0, 0.6),
    ]
    .map(|(time, velocity, apex, amplitude)| {
        Event::hyperbolic(time, velocity).with_apex(&[apex]).with_amplitude(amplitude)
    });
    let offsets = regular_axis(TRACES, FIRST_OFFSET, SPACING);
    Ok(gather(&[offsets], SAMPLES, &Wavelet::ricker(22.0, DT)?, &events)?.into_dimensionality()?)
}

pub(super) fn with_gaps(shot: &Array2<f32>) -> Result<Array2<f32>> {
    let mut design = SamplingOptions::default();
    (design.scheme, design.seed) = (Sampling::Random, SEED);
    let (live, mut gaps) = (sampling_mask(&[TRACES], TRACES / 2, &design)?, shot.clone());
    let dead = gaps.rows_mut().into_iter().zip(live).filter(|(_, live)| !live);
    dead.for_each(|(mut trace, _)| trace.fill(0.0));
    Ok(gaps)
}

pub(super) fn with_bursts(shot: &Array2<f32>) -> Result<Array2<f32>> {
    Ok(erratic_noise(shot, Erratic::Bursts { share: 0.1, samples: 40 }, -5.0, SEED)? + shot)
}

pub(super) fn with_noise(shot: &Array2<f32>) -> Result<Array2<f32>> {
    let offsets = regular_axis(TRACES, FIRST_OFFSET, SPACING);
    let roll = ground_roll(&offsets, SAMPLES, DT, 9.0, [280.0, 550.0])?;
    Ok(roll * 12.0 + gaussian_noise(shot, 6.0, SEED)? + shot)
}

/// The shot as a receiver's gather of overlapping shots, and the table of their firing times.
pub(super) fn blended(shot: &Array2<f32>) -> Result<(Array2<f32>, String)> {
    let times = firing_times(TRACES, 0.5 * SAMPLES as f64 * DT, 0.6, SEED)?;
    let rows = (1..).zip(&times).map(|(shot, time)| format!("{shot} {time:.6}\n"));
    Ok((blend(shot, &times, DT)?, format!("shot seconds\n{}", String::from_iter(rows))))
}

/// Flat primaries, and multiples that have less moveout the later they are.
pub(super) fn midpoint() -> Result<Array2<f32>> {
    // The time, the moveout at the far offset, and the amplitude.
    let events = [
        (0.30, 0.0, 1.0),
        (0.47, 0.0, -0.5),
        (0.60, 0.22, -0.6),
        (0.68, 0.0, 0.5),
        (0.77, 0.17, 0.5),
        (0.85, 0.0, -0.4),
        (0.90, 0.25, 0.4),
        (0.98, 0.12, -0.5),
        (1.06, 0.0, 0.4),
        (1.15, 0.09, 0.4),
        (1.21, 0.0, 0.3),
        (1.36, 0.07, -0.4),
        (1.41, 0.0, -0.3),
    ];
    let offsets = regular_axis(FOLD, OFFSET_STEP, OFFSET_STEP);
    let events = events.map(|(time, moveout, amplitude)| {
        Event::parabolic(time, &[moveout / offsets[FOLD - 1].powi(2)]).with_amplitude(amplitude)
    });
    Ok(gather(&[offsets], SAMPLES, &Wavelet::ricker(25.0, DT)?, &events)?.into_dimensionality()?)
}

pub(super) fn in_shot(number: f64) -> Keys {
    spread([Key::FLDR, Key::SX], [Key::TRACF, Key::GX], number)
}

/// Source and receiver may change places without changing a trace.
pub(super) fn in_receiver(number: f64) -> Keys {
    spread([Key::TRACF, Key::GX], [Key::FLDR, Key::SX], number)
}

/// Each of `fixed` and `moving` is the key of a number and that of a place.
fn spread(fixed: [Key; 2], moving: [Key; 2], number: f64) -> Keys {
    let place = (number - 1.0) * SPACING;
    let keys = [fixed[0], fixed[1], moving[0], moving[1], Key::OFFSET];
    keys.into_iter().zip([1.0, -FIRST_OFFSET, number, place, place + FIRST_OFFSET]).collect()
}

pub(super) fn in_midpoint(number: f64) -> Keys {
    vec![(Key::CDP, 1.0), (Key::CDPT, number), (Key::OFFSET, number * OFFSET_STEP)]
}
