//! The gathers beside ours, on its cells.

use rayon::prelude::*;
use sparseis_core::ndarray::ArrayD;
use sparseis_core::progress::Progress;
use sparseis_core::vector::{dot, norm};

use crate::Error;
use crate::engines::Task;
use crate::engines::plan::Plan;
use crate::volume::input::Input;
use crate::volume::robust::lower_median;
use crate::volume::{Volume, cells_with};

/// A gather whose traces correlate less than this with ours, in the median, is not worth a trial.
const LEAST_LIKENESS: f32 = 0.15;
/// No sample of a neighbour counts as louder than this many times our peak.
const LOUDEST: f32 = 10.0;
/// A gather's weight falls with this power of its distance.
const FALL_OFF: f32 = 1.5;

pub(crate) struct Neighbour {
    /// In gathers, negative before ours.
    pub(crate) distance: isize,
    pub(crate) volume: Volume,
}

impl Neighbour {
    pub(crate) fn map(&self, change: impl FnOnce(&Volume) -> Volume) -> Self {
        Self { distance: self.distance, volume: change(&self.volume) }
    }
}

/// Checks the gathers against the `shape` of ours, and upsamples them by `factor`.
pub(crate) fn read(
    gathers: &[(isize, ArrayD<f32>)],
    shape: &[usize],
    factor: usize,
) -> Result<Vec<Neighbour>, Error> {
    let mut neighbours = Vec::new();
    for (distance, data) in gathers {
        let invalid =
            |reason| Error::invalid("neighbours", format!("the gather at {distance}: {reason}"));
        if *distance == 0 {
            return Err(invalid("that is this gather's own place".into()));
        } else if data.shape() != shape {
            return Err(invalid(format!("its shape is {:?}, not {shape:?}", data.shape())));
        }
        match Input::new(data, &[]) {
            Ok(mut input) => {
                input.upsample(factor)?;
                neighbours.push(Neighbour { distance: *distance, volume: input.volume });
            }
            Err(Error::NoLiveTrace) => {}
            Err(error) => return Err(invalid(error.to_string())),
        }
    }
    Ok(neighbours)
}

/// The neighbours that are like our gather, at its amplitudes; or none, if they have no trace that
/// it lacks.
pub(crate) fn alike(observed: &Volume, neighbours: Vec<Neighbour>) -> Vec<Neighbour> {
    let wanted = cells_with(&observed.wanted());
    let adds = |other: &Neighbour| wanted.iter().any(|&cell| !other.volume.trace(cell)[0].is_nan());
    if !neighbours.iter().any(adds) {
        return Vec::new();
    }
    let (own, live) = (observed.zero_filled(), observed.live());
    let most = LOUDEST * own.peak();
    let scaled = |neighbour: Neighbour| {
        let scale = scale(&own, &live, &neighbour.volume, &cells_with(&neighbour.volume.live()))?;
        Some(neighbour.map(|volume| volume.map(|value| (scale * value).clamp(-most, most))))
    };
    let alike: Vec<_> = neighbours.into_iter().filter_map(scaled).collect();
    if alike.iter().any(adds) { alike } else { Vec::new() }
}

/// The mean of the nearest gather on each side, each completed with the help of the others and of
/// `own`. Traces merged from several gathers would differ from cell to cell as noise does.
pub(super) fn guide(
    own: &Volume,
    neighbours: &[Neighbour],
    plan: &Plan,
    places: &[Vec<f64>],
    progress: Progress,
) -> Result<Option<Volume>, Error> {
    let complete = |volume: &Volume, guide: Option<&Volume>, progress: Progress| {
        if !volume.wanted().contains(&true) {
            return Ok(volume.clone());
        }
        let estimate = plan.run(volume, Task { guide, ..Task::at(places) }, progress)?;
        Ok::<_, Error>(volume.filled_from(&estimate.model))
    };
    let is_nearest = |gather: &&Neighbour| {
        let same_side =
            neighbours.iter().filter(|other| other.distance.signum() == gather.distance.signum());
        same_side.map(|other| other.distance.unsigned_abs()).min()
            == Some(gather.distance.unsigned_abs())
    };
    let (nearest, further): (Vec<_>, Vec<_>) = neighbours.iter().partition(is_nearest);
    let Some(step) = nearest.iter().map(|gather| gather.distance.unsigned_abs()).min() else {
        return Ok(None);
    };
    // Seen from the nearest gathers, ours is one step away and the others one step nearer.
    let others = further.iter().map(|other| (other.distance.unsigned_abs() - step, &other.volume));
    let context = merge(own, others.chain([(step, own)]));
    let context = complete(&context, None, progress.part(0.0, 0.4))?;
    let completed =
        |gather: &&Neighbour| complete(&gather.volume, Some(&context), progress.part(0.4, 1.0));
    let completed: Vec<_> = nearest.par_iter().map(completed).collect::<Result<_, _>>()?;
    let distances = nearest.iter().map(|gather| gather.distance.unsigned_abs());
    Ok(Some(merge(own, distances.zip(&completed))))
}

/// The mean of the known samples of some gathers, each with its distance. The nearer count more.
fn merge<'a>(like: &Volume, gathers: impl IntoIterator<Item = (usize, &'a Volume)>) -> Volume {
    let zeros = || Volume::zeros(&like.grid, like.samples);
    let (mut sums, mut weights) = (zeros(), zeros());
    for (distance, volume) in gathers {
        let weight = (distance as f32).powf(-FALL_OFF);
        let slots = sums.values.iter_mut().zip(&mut weights.values);
        for ((sum, total), value) in slots.zip(&volume.values).filter(|(_, value)| !value.is_nan())
        {
            *sum += weight * value;
            *total += weight;
        }
    }
    // Nothing over nothing leaves a sample unknown.
    sums.zip(&weights, |sum, weight| sum / weight)
}

/// The factor that brings a gather with these live `cells` to our amplitudes, unless it is unlike ours.
fn scale(own: &Volume, live: &[bool], other: &Volume, cells: &[usize]) -> Option<f32> {
    let shared =
        cells.iter().filter(|&&cell| live[cell]).map(|&cell| (own.trace(cell), other.trace(cell)));
    let compare = |(a, b): (&[f32], &[f32])| {
        let (ours, theirs) = (norm(a) + f64::MIN_POSITIVE, norm(b));
        ((ours / theirs) as f32, (dot(a, b) / ours / theirs).abs() as f32)
    };
    let (ratios, likeness): (Vec<_>, Vec<_>) = shared.map(compare).unzip();
    // Gathers whose offsets alternate share no trace, and only the engine can judge them.
    let scale = lower_median(ratios).unwrap_or(1.0);
    (scale.is_normal() && lower_median(likeness).is_none_or(|usual| usual >= LEAST_LIKENESS))
        .then_some(scale)
}
