//! A land line as it might come from the field: a split spread that rolls along.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use anyhow::Result;
use ndarray::{Array1, Array2, ArrayViewMut1, Axis, s};
use sparseis_io::Key;
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise, ground_roll, regular_axis};

use super::file::{DT, Keys, SAMPLES, SEED};

const SHOTS: usize = 4;
pub(super) const CHANNELS: usize = 96;
pub(super) const SPACING: f64 = 20.0;
pub(super) const FIRST_OFFSET: f64 = -950.0;
/// The stations from one shot to the next.
const ROLL: usize = 6;
const STATIONS: usize = CHANNELS + ROLL * (SHOTS - 1);
const REFLECTORS: usize = 30;

/// The stations, counted from 0, that have no geophone, and those whose geophone is faulty.
const RIVER: RangeInclusive<usize> = 70..=74;
const DEAD: [usize; 4] = [17, 35, 57, 88];
const REVERSED: usize = 26;
const WEAK: usize = 82;
const NOISY: usize = 9;
/// The channel and the first sample of a burst in each shot, and those of a spike.
const BURSTS: [(usize, usize); SHOTS] = [(64, 280), (12, 190), (85, 310), (25, 240)];
const SPIKES: [(usize, usize); SHOTS] = [(21, 200), (78, 330), (8, 260), (66, 180)];

pub(super) fn offsets() -> Vec<f64> {
    regular_axis(CHANNELS, FIRST_OFFSET, SPACING)
}

/// The shot and the channel of a trace, all from 0, and its receiver's station.
fn place(trace: usize) -> (usize, usize, usize) {
    let (shot, channel) = (trace / CHANNELS, trace % CHANNELS);
    (shot, channel, channel + ROLL * shot)
}

/// Where the source and the receiver of a trace are, in metres along the line.
fn positions(trace: usize) -> (f64, f64) {
    let (shot, _, station) = place(trace);
    ((ROLL * shot) as f64 * SPACING - FIRST_OFFSET, station as f64 * SPACING)
}

pub(super) fn keys(number: f64) -> Keys {
    let trace = number as usize - 1;
    let ((shot, channel, _), (source, receiver)) = (place(trace), positions(trace));
    vec![
        (Key::FLDR, (shot + 1) as f64),
        (Key::TRACF, (channel + 1) as f64),
        (Key::SX, source),
        (Key::GX, receiver),
        (Key::OFFSET, receiver - source),
    ]
}

/// Normal random numbers with an RMS of one.
fn draws(count: usize, seed: u64) -> Result<Array1<f32>> {
    Ok(gaussian_noise(&Array1::ones(count), 0.0, SEED + seed)?)
}

/// A refraction, and reflections from gentle folds that fade with time. Each station has a static
/// shift and a coupling of its own, which no job should remove and none can predict.
pub(super) fn signal() -> Result<Array2<f32>> {
    let wavelet = Wavelet::ricker(26.0, DT)?.minimum_phase();
    let (depths, strengths) = (draws(REFLECTORS, 1)?, draws(REFLECTORS, 2)?);
    let (statics, couplings) = (draws(STATIONS, 3)?, draws(STATIONS, 4)?);
    let mut line = Array2::zeros((SHOTS * CHANNELS, SAMPLES));
    for (index, mut trace) in line.rows_mut().into_iter().enumerate() {
        let ((_, _, station), (source, receiver)) = (place(index), positions(index));
        let (offset, midpoint) = ((receiver - source).abs(), 0.5 * (receiver + source));
        let reflections =
            depths.iter().zip(&strengths).zip(0..).map(|((&depth, &strength), at)| {
                let level = 0.2 + 0.046 * (f64::from(at) + 0.3 * f64::from(depth));
                let fold = 1.0 + 0.015 * (TAU * midpoint / 1700.0 + level).sin();
                ((level * fold).hypot(offset / (1650.0 + 900.0 * level)), f64::from(strength))
            });
        let first_arrival = ((offset / 1400.0).min(0.04 + offset / 2200.0), 1.0);
        let delay = 0.001 * f64::from(statics[station]);
        let coupling = (0.08 * f64::from(couplings[station])).exp();
        let events = reflections.chain([first_arrival]).map(|(time, strength)| {
            let spreading = (1.0 + time / 0.5).powi(-2);
            Event::linear(time + delay, &[0.0]).with_amplitude(strength * coupling * spreading)
        });
        let events: Vec<_> = events.collect();
        trace.assign(&gather(&[vec![0.0]], SAMPLES, &wavelet, &events)?.index_axis(Axis(0), 0));
    }
    Ok(line)
}

/// The signal with aliased ground roll and ambient noise, through a faulty spread.
pub(super) fn recorded(signal: &Array2<f32>) -> Result<Array2<f32>> {
    let white = draws(signal.len(), 5)?.into_shape_with_order(signal.dim())?;
    let ambient = Wavelet::ricker(45.0, DT)?.convolve(&white) * 0.025;
    let mut line = signal + &ambient;
    for (shot, mut traces) in (0..).zip(line.axis_chunks_iter_mut(Axis(0), CHANNELS)) {
        // The soil changes along the line, so that no shot has its neighbour's ground roll.
        let velocities = [300.0, 560.0].map(|velocity| velocity * (1.0 + 0.03 * f64::from(shot)));
        traces.scaled_add(12.0, &ground_roll(&offsets(), SAMPLES, DT, 9.0, velocities)?);
    }
    for (index, (trace, noise)) in line.rows_mut().into_iter().zip(white.rows()).enumerate() {
        damage(index, trace, &noise.to_owned());
    }
    Ok(line)
}

fn damage(index: usize, mut trace: ArrayViewMut1<f32>, noise: &Array1<f32>) {
    let (shot, channel, station) = place(index);
    match station {
        _ if RIVER.contains(&station) || DEAD.contains(&station) => return trace.fill(0.0),
        REVERSED => trace *= -1.0,
        WEAK => trace *= 0.02,
        NOISY => trace += noise,
        _ => {}
    }
    if let (own, first) = BURSTS[shot]
        && own == channel
    {
        let burst = s![first..first + 40];
        trace.slice_mut(burst).scaled_add(2.0, &noise.slice(burst));
    }
    if let (own, sample) = SPIKES[shot]
        && own == channel
    {
        trace[sample] += 5.0;
    }
}
