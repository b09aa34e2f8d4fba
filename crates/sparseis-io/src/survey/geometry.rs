//! Choosing the keys of the gathers and the axes.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    SurveyOptions, Task,
    arrange::{Arrangement, arrange, describe_duplicate, join},
    aside::Aside,
    cables, candidates,
    grid::{Grid, check_cells},
    prestack,
    table::Table,
};
use crate::{
    Format, Key, Reader,
    error::{Error, Result},
};

/// The choice is made on this many traces, and then held against the whole file.
const TRIAL_TRACES: usize = 100_000;
/// Different traces of a gather may well have one offset, so on that axis only one trace in so many
/// may be a duplicate.
const TRACES_PER_EQUAL_OFFSET: usize = 20;

/// The keys that arrange a survey.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Geometry {
    /// The keys whose values name a gather; empty if the file is one gather. In a file of several
    /// components `trid` is among them, unless it is an axis.
    pub gather: Vec<Key>,
    /// The keys of the spatial axes; empty if the traces keep their order, or an NPY its shape.
    pub axes: Vec<Key>,
    /// Whether some of the keys were chosen from the headers.
    pub detected: bool,
    /// Whether each cable of those gathers is a gather of its own.
    pub by_cable: bool,
}

impl Geometry {
    /// The keys of the gathers, and then those of the axes.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.gather.iter().chain(&self.axes).copied()
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.gather.as_slice() {
            [] if self.by_cable => write!(f, "gathers by cable")?,
            keys if self.by_cable => write!(f, "gathers by {} and cable", join(keys))?,
            [] => write!(f, "one gather")?,
            keys => write!(f, "gathers by {}", join(keys))?,
        }
        match self.axes.as_slice() {
            [] => write!(f, ", traces in file order")?,
            keys => write!(f, ", axes {}", join(keys))?,
        }
        f.write_str(if self.detected { " (chosen from the headers)" } else { "" })
    }
}

/// A geometry with its grids, and the headers that they were made from.
pub(super) struct Found {
    pub(super) geometry: Geometry,
    pub(super) arrangement: Arrangement,
    /// `None` for an array.
    pub(super) table: Option<Table>,
}

pub(super) fn find(
    reader: &Reader,
    task: Task,
    options: &SurveyOptions,
    warnings: &mut Vec<String>,
) -> Result<Found> {
    let info = reader.info();
    check_cells(info.traces as f64)?;
    let (gather, axes) = (options.gather.clone(), options.axes.clone());
    let mut given = Geometry { gather, axes, ..Geometry::default() };
    let is_bare_array =
        |given: &Geometry| info.format == Format::Npy && *given == Geometry::default();
    if is_bare_array(&given) && task == Task::Demultiple && info.shape.len() == 3 {
        (given.gather, given.axes) = (vec![Key::ILINE], vec![Key::XLINE]);
    }
    if is_bare_array(&given) {
        let shape = if info.shape.len() == 1 { &[1] } else { info.spatial_shape() };
        let grids = vec![Grid::in_order(String::new(), shape, (0..info.traces as u32).collect())];
        let arrangement = Arrangement { grids, aside: Aside::default() };
        return Ok(Found { geometry: given, arrangement, table: None });
    }
    let found = if task.takes_whole_gathers() {
        choose_prestack(reader, task, given)?
    } else if given.axes.is_empty() {
        choose(reader, given, warnings)?
    } else {
        build(reader, given)?
    };
    let (Geometry { gather, axes, .. }, aside) = (&found.geometry, &found.arrangement.aside);
    if let Some(shared) =
        found.table.as_ref().and_then(|t| describe_duplicate(t, gather, axes, aside))
    {
        warnings.push(format!(
            "duplicate traces ({} in all): {shared}; all are kept, and the first live one stands \
             for its cell",
            aside.duplicates.len()
        ));
    }
    Ok(found)
}

/// Arranges the whole file.
fn build(reader: &Reader, mut geometry: Geometry) -> Result<Found> {
    let cable_keys = cables::KEYS.into_iter().filter(|_| geometry.by_cable);
    let keys: Vec<Key> = geometry.keys().chain(cable_keys).collect();
    let table = Table::read(reader, &keys, reader.info().traces)?;
    if table.has_components && !keys.contains(&Key::TRID) {
        geometry.gather.push(Key::TRID);
    }
    let arrangement = arrange(&table, &geometry.gather, &geometry.axes, geometry.by_cable)?;
    Ok(Found { geometry, arrangement, table: Some(table) })
}

/// The gathers of receivers with the axes of their shots, or those of midpoints.
fn choose_prestack(reader: &Reader, task: Task, mut given: Geometry) -> Result<Found> {
    if given.gather.is_empty() {
        given.gather = prestack::gather_keys(reader, task, reader.info().traces.min(TRIAL_TRACES))?;
        given.gather.retain(|key| !given.axes.contains(key));
        given.detected = given.axes.is_empty() || !given.gather.is_empty();
    }
    let plain = build(reader, given.clone())?;
    let largest = plain.arrangement.grids.iter().max_by_key(|grid| grid.cells.len());
    let Some(largest) = largest.filter(|_| task == Task::Deblend && given.axes.is_empty()) else {
        return Ok(plain);
    };
    let axes = prestack::shot_axes(reader, largest)?;
    match build(reader, Geometry { axes, detected: true, ..given }) {
        Ok(found) if found.arrangement.aside.duplicates.is_empty() => Ok(found),
        Ok(_) | Err(Error::Geometry(_)) => Ok(plain),
        Err(other) => Err(other),
    }
}

/// The first candidate that fits. One with duplicates yields only to a finer one without.
fn choose(reader: &Reader, given: Geometry, warnings: &mut Vec<String>) -> Result<Found> {
    let info = reader.info();
    let keys = [given.gather.clone(), candidates::keys()].concat();
    let trial = Table::read(reader, &keys, info.traces.min(TRIAL_TRACES))?;
    let attempt = |geometry: Geometry| {
        let arrangement = arrange(&trial, &geometry.gather, &geometry.axes, geometry.by_cable)?;
        check_plain(&geometry, &arrangement)?;
        if info.traces <= TRIAL_TRACES {
            return Ok(Found { geometry, arrangement, table: None });
        }
        let found = build(reader, geometry)?;
        check_plain(&found.geometry, &found.arrangement).map(|()| found)
    };
    let (mut chosen, mut objection) = (None::<Found>, None);
    let sorting = reader.ensembles()?.sorting;
    for (gather, axes) in candidates::list(&trial, &given.gather, info.format, sorting) {
        if chosen.as_ref().is_some_and(|found| !is_finer(&gather, &axes, &found.geometry)) {
            continue;
        }
        let has_cables = |traces: &Vec<u32>| cables::split(&trial, traces).len() > 1;
        let by_cable = axes == [Key::TRACF] && trial.gathers(&gather).iter().any(has_cables);
        let detected = given.gather.is_empty() || !axes.is_empty();
        let name = Geometry { gather, axes, detected: false, by_cable };
        match attempt(Geometry { detected, ..name.clone() }) {
            Ok(found) if found.arrangement.aside.duplicates.is_empty() => {
                chosen = Some(found);
                break;
            }
            Ok(found) => chosen = chosen.or(Some(found)),
            Err(Error::Geometry(reason)) => {
                objection.get_or_insert(format!("the best was {name}, but {reason}"));
            }
            Err(other) => return Err(other),
        }
    }
    let found = match chosen {
        Some(found) => Found { table: found.table.or(Some(trial)), ..found },
        None => build(reader, given)?,
    };
    if found.geometry.axes.is_empty() && found.arrangement.grids.iter().any(|g| g.cells.len() > 1) {
        let reason = objection.unwrap_or("no usual key varies from trace to trace".into());
        let advice = if reason.contains("--axes") { "" } else { "; --axes names the keys" };
        warnings.push(format!("the headers show no grid, so file order is used: {reason}{advice}"));
    }
    Ok(found)
}

/// Whether other axes on the same gathers might tell the duplicates of a geometry apart.
fn is_finer(gather: &[Key], axes: &[Key], coarse: &Geometry) -> bool {
    let replaces_channels = coarse.axes == [Key::TRACF] && axes == [Key::OFFSET];
    gather == coarse.gather && (replaces_channels || axes.len() > coarse.axes.len())
}

/// Refuses grids that the traces fill so badly that somebody might doubt the keys.
fn check_plain(geometry: &Geometry, Arrangement { grids, aside }: &Arrangement) -> Result<()> {
    let traces: usize = grids.iter().map(|grid| grid.traces().count()).sum();
    let cells: usize = grids.iter().map(|grid| grid.cells.len()).sum();
    let (most_per_trace, equal) =
        (if geometry.axes.len() <= 1 { 6 } else { 20 }, aside.duplicates.len());
    if cells > most_per_trace * traces {
        Err(Error::Geometry(format!("{traces} traces would fill only a few of {cells} cells")))
    } else if geometry.axes == [Key::OFFSET] && equal * TRACES_PER_EQUAL_OFFSET > traces {
        Err(Error::Geometry(format!("{equal} traces repeat the offset of another")))
    } else {
        Ok(())
    }
}
