//! Choosing the gathers of a task that needs those of receivers or of midpoints, however the file is
//! sorted.

use std::collections::HashSet;

use super::{Task, grid::Grid, lattice::Lattice, table::Table};
use crate::{Key, Reader, error::Result};

const SHOTS: [&[Key]; 3] = [&[Key::FLDR], &[Key::EP], &[Key::SX, Key::SY]];
const RECEIVERS: [&[Key]; 2] = [&[Key::GX, Key::GY], &[Key::TRACF]];
const MIDPOINTS: [&[Key]; 3] =
    [&[Key::ILINE, Key::XLINE, Key::CDP], &[Key::ILINE, Key::XLINE], &[Key::CDP]];
const SHOT_PLANES: [[Key; 2]; 2] = [[Key::SY, Key::SX], [Key::ILINE, Key::XLINE]];
/// A grid of shots may have this many cells for each.
const CELLS_PER_SHOT: usize = 2;

/// The keys of the gathers, judged by the first `traces`; none if the file is one gather.
pub(super) fn gather_keys(reader: &Reader, task: Task, traces: usize) -> Result<Vec<Key>> {
    let choices: &[&[Key]] = if task == Task::Deblend { &RECEIVERS } else { &MIDPOINTS };
    let table = Table::read(reader, &[choices, &SHOTS].concat().concat(), traces)?;
    let varying = |keys: &&[Key]| {
        let varies = |key: &Key| table.gathers(&[*key]).len() > 1;
        Some(keys.iter().copied().filter(varies).collect::<Vec<_>>())
            .filter(|keys| !keys.is_empty())
    };
    let components: &[Key] = if table.has_components { &[Key::TRID] } else { &[] };
    let gathers = |keys: &[Key]| table.gathers(&[keys, components].concat());
    // A key that changes with nearly every trace only counts them.
    let groups = |keys: &Vec<Key>| 2 * gathers(keys).len() <= table.traces(false).count();
    let mut found = choices.iter().filter_map(varying).filter(groups);
    if task != Task::Deblend {
        return Ok(found.next().unwrap_or_default());
    }

    let shot = SHOTS.iter().find_map(varying).unwrap_or_default();
    let has_each_shot_once = |keys: &Vec<Key>| {
        let pairs = gathers(&[&keys[..], &shot].concat()).len();
        shot.is_empty() || 10 * pairs >= 9 * table.traces(false).count()
    };
    // A towed channel passes many places, and it is the channel that has a continuous record.
    Ok(found.filter(has_each_shot_once).min_by_key(|keys| gathers(keys).len()).unwrap_or_default())
}

/// The axes of the shots of a receiver: a plane if they fill one, or else the order in which they lie
/// nearest to each other. There are none if that is the order of the file and has no gaps to show.
pub(super) fn shot_axes(reader: &Reader, receiver: &Grid) -> Result<Vec<Key>> {
    let headers =
        receiver.traces().map(|trace| reader.header(trace)).collect::<Result<Vec<_>>>()?;
    let column = |key| headers.iter().map(move |header| header.scaled(key));
    let cells = |keys: &[Key]| {
        let (mut cells, mut len) = (vec![0; headers.len()], 1);
        for &key in keys {
            let lattice =
                Lattice::fit(key, column(key)).ok().filter(|lattice| lattice.len() > 1)?;
            for (cell, value) in cells.iter_mut().zip(column(key)) {
                *cell = *cell * lattice.len() + lattice.cell(value);
            }
            len *= lattice.len();
        }
        let are_distinct = cells.iter().collect::<HashSet<_>>().len() == cells.len();
        (are_distinct && len <= CELLS_PER_SHOT * cells.len()).then_some(cells)
    };
    if let Some(plane) = SHOT_PLANES.iter().find(|plane| cells(&plane[..]).is_some()) {
        return Ok(plane.to_vec());
    }

    let places: Vec<(f64, f64)> = column(Key::SX).zip(column(Key::SY)).collect();
    let path = |cells: &[usize]| {
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_by_key(|&shot| cells[shot]);
        let step =
            |&[a, b]: &[usize; 2]| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);
        order.array_windows().map(step).sum::<f64>()
    };
    let as_filed = path(&Vec::from_iter(0..headers.len()));
    let shortens = |key: &Key| cells(&[*key]).is_some_and(|cells| path(&cells) < 0.7 * as_filed);
    let counts = |key: &Key| cells(&[*key]).is_some_and(|cells| cells.is_sorted());
    let by_place = [Key::SX, Key::SY].into_iter().find(shortens);
    Ok(by_place.or_else(|| [Key::FLDR, Key::EP].into_iter().find(counts)).into_iter().collect())
}
