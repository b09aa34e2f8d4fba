//! Ground roll: a variance by trace, time, frequency and wavenumber, against that of the reflections.
//!
//! An aliased wave has few frequencies at each time and offset, and there it towers over what is usual.
//! A broad cone and back-scatter have wavenumbers that no reflection has. One Wiener estimate weighs both.

mod arrivals;
mod cone;
mod offsets;
mod powers;
mod separation;
mod tile;

use rayon::prelude::*;
use serde::Serialize;
use sparseis_core::progress::Progress;
use sparseis_core::vector::dot;

use self::arrivals::Arrivals;
use self::cone::Cone;
pub(crate) use self::cone::Shot;
pub(crate) use self::offsets::from_spacing;
use self::powers::Powers;
use self::separation::Separation;
use crate::Error;
use crate::volume::{Volume, grid, mutes};

/// With fewer live traces in a line, none can tell what the others should hold.
const FEWEST_LIVE: usize = 6;

/// What was found of ground roll.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroundRoll {
    /// The edge of its cone, in the offsets' unit per second. Earlier samples keep their exact values.
    pub velocity_max: f64,
    /// The top of its band, in hertz.
    pub frequency_max: f64,
    /// The share of the energy that was removed.
    pub removed: f64,
}

/// The volume without its ground roll, if it has any. Its peak is about one.
pub(crate) fn remove(
    observed: &Volume,
    shot: &Shot,
    strength: f32,
    progress: Progress,
) -> Result<Option<(Volume, GroundRoll)>, Error> {
    let (live, mut lines) =
        (observed.live(), grid::lines(&observed.grid, grid::longest(&observed.grid)));
    lines.retain(|cells| cells.iter().filter(|&&cell| live[cell]).count() >= FEWEST_LIVE);
    let arrivals = Arrivals::of(observed);
    let powers = Powers::of(observed, &arrivals);
    let Some(cone) = Cone::of(&powers, &arrivals, shot).filter(|_| !lines.is_empty()) else {
        return Ok(None);
    };
    let separation = Separation::new(shot, &cone, powers, arrivals.period, strength);
    let of_line = |(index, cells): (usize, &Vec<usize>)| {
        separation.ground_roll(observed, cells, progress.step(index, lines.len()))
    };
    let rolls: Vec<Volume> = lines.par_iter().enumerate().map(of_line).collect::<Result<_, _>>()?;

    let mut roll = Volume::zeros(&observed.grid, observed.samples);
    for (cells, own) in lines.iter().zip(&rolls) {
        cells
            .iter()
            .zip(own.traces())
            .for_each(|(&cell, own)| roll.trace_mut(cell).copy_from_slice(own));
    }
    let cleaned = mutes::no_louder(observed, &observed.zip(&roll, |own, roll| own - roll));
    let [removed, all] = [&observed.zip(&cleaned, |a, b| a - b), observed].map(|volume| {
        let known = volume.zero_filled().values;
        dot(&known, &known)
    });
    let removed = removed / (all + f64::MIN_POSITIVE);
    Ok(Some((
        cleaned,
        GroundRoll { velocity_max: cone.velocity, frequency_max: cone.frequency, removed },
    )))
}
