//! Where the noise is measured, and whether that may have missed some.

use sparseis_core::progress::Progress;
use sparseis_core::vector::dot;

use super::findings::NoiseSource;
use super::level::Level;
use super::quiet::Quiet;
use crate::Error;
use crate::volume::robust::{lower_median, quantile};
use crate::volume::smoothing::{across, local_power};
use crate::volume::{Volume, grid};

/// Powers are compared in blocks of this many periods, and over about this many traces.
const BLOCK: (f64, f32) = (2.0, 2.0);
/// The quiet ends at this multiple of its mean power.
const RISE: f32 = 3.0;
/// That is a first arrival if this multiple follows within three blocks, and half of the rest of the
/// trace has this one. A bright reflector in a stack is none.
const ARRIVAL: (f32, f32) = (8.0, 2.0);
/// Half of the live traces must have this many quiet blocks.
const ENOUGH: usize = 4;
/// What lies before the arrivals is used if it has this multiple of the energy that the floors show.
const MISSED: f64 = 2.0;
/// Noise that a few traces share is white on traces that are this far apart.
const APART: usize = 4;
/// On those, the floors of what lies before the arrivals must have this share of its power.
const INCOHERENT: f32 = 0.4;
/// Shared noise seems to be there if their floors are this many times as high, and have this share of the data's
/// power even at the quiet times. Curved events raise them too, but not at all times.
const SHARED: (f64, f64) = (3.5, 0.1);

/// The level of the noise in `filled`, which is unknown in `recorded` where it has none.
pub(super) fn measure(
    filled: &Volume,
    recorded: &Volume,
    quiet: Option<&Volume>,
    progress: Progress,
) -> Result<Option<(Level, NoiseSource)>, Error> {
    let given = quiet.map(|own| Quiet::given(own, filled, progress));
    if let Some(quiet) = given.transpose()?.flatten() {
        return Ok(Some((Level::like(quiet, filled)?, NoiseSource::Quiet)));
    }
    let Some(floors) = Level::of(filled, recorded)? else { return Ok(None) };
    let early = before_arrivals(filled, recorded, floors.period);
    let early = early.map(|early| if_noise(&early, filled)).transpose()?.flatten();
    Ok(Some(match early.filter(|early| early.energy() > MISSED * floors.energy()) {
        Some(early) => (early, NoiseSource::BeforeArrivals),
        None => (floors, NoiseSource::Floors),
    }))
}

/// Whether neighbouring traces seem to share noise that the `level` of their floors lacks.
pub(super) fn looks_shared(
    filled: &Volume,
    recorded: &Volume,
    level: &Level,
) -> Result<bool, Error> {
    let [filled, recorded] = [filled, recorded].map(thinned);
    Ok(Level::of(&filled, &recorded)?.is_some_and(|coarse| {
        let least = quantile(coarse.amplitude.values.iter().copied(), 0.1).unwrap_or(0.0);
        let lasting = f64::from(least * least * coarse.variance()) * filled.values.len() as f64;
        coarse.energy() * APART as f64 > SHARED.0 * level.energy()
            && lasting > SHARED.1 * dot(&filled.values, &filled.values)
    }))
}

/// Every few traces along the longest axis.
fn thinned(volume: &Volume) -> Volume {
    let (axis, mut shape) = (grid::longest(&volume.grid), volume.grid.clone());
    shape[axis] = shape[axis].div_ceil(APART);
    volume.select(&shape, |own, i| if own == axis { i * APART } else { i }, 0..volume.samples)
}

/// The level that the `early` samples give, unless they hold together as weak reflections do.
fn if_noise(early: &Volume, filled: &Volume) -> Result<Option<Level>, Error> {
    let apart = thinned(early);
    let Some(floors) = Level::of(&apart.zero_filled(), &apart)? else { return Ok(None) };
    let level = Level::like(Quiet::new(early, true), filled)?;
    Ok((floors.variance() > INCOHERENT * level.variance()).then_some(level))
}

/// What lies before the first arrivals, if there is enough of that and no mute has taken it.
fn before_arrivals(filled: &Volume, recorded: &Volume, period: f64) -> Option<Volume> {
    let block = (BLOCK.0 * period) as usize;
    let own = local_power(recorded, block, 0.3);
    let blocks = Vec::from_iter(across(&own, BLOCK.1).traces().map(quiet_blocks));
    let live = recorded.live();
    let recorded =
        |cell: usize| if own.trace(cell)[0].is_nan() { 0.0 } else { blocks[cell] as f32 };
    if lower_median((0..live.len()).filter(|&cell| live[cell]).map(recorded))? < ENOUGH as f32 {
        return None;
    }
    let mut noise = filled.select(&filled.grid, |_, i| i, 0..block * blocks.iter().max()?);
    for (cell, blocks) in blocks.iter().enumerate() {
        noise.trace_mut(cell)[block * blocks..].fill(f32::NAN);
    }
    Some(noise)
}

/// How many of a trace's blocks of these `powers` lie well before a first arrival, if it has one.
fn quiet_blocks(powers: &[f32]) -> usize {
    let mut sum = 0.0;
    for (count, &[before, own]) in (1..).zip(powers.array_windows()) {
        sum += before;
        let (ambient, later) = (sum / count as f32, &powers[count..]);
        if own > RISE * ambient {
            let arrives = later.iter().take(3).any(|&power| power > ARRIVAL.0 * ambient);
            let lasts = lower_median(later.iter().copied()) > Some(ARRIVAL.1 * ambient);
            return if arrives && lasts { count - 1 } else { 0 };
        }
    }
    0
}
