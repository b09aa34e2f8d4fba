//! Choosing the keys of the gathers and the axes.

use std::fmt;

use serde::Serialize;

use super::{
    SurveyOptions,
    arrange::{Table, arrange, join},
    grid::{Grid, check_cells},
};
use crate::{
    Format, Key, Reader,
    error::{Error, Result},
};

/// The choice is made on this many traces, and then held against the whole file.
const TRIAL_TRACES: usize = 100_000;
const USUAL_KEYS: [Key; 6] = [Key::FLDR, Key::TRACF, Key::EP, Key::CDP, Key::ILINE, Key::XLINE];

/// The keys that arrange a survey.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Geometry {
    /// The keys whose values name a gather; empty if the file is one gather.
    pub gather: Vec<Key>,
    /// The keys of the spatial axes; empty if the traces keep their order, or an NPY its shape.
    pub axes: Vec<Key>,
    /// Whether some of the keys were chosen from the headers.
    pub detected: bool,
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

pub(super) fn find(
    reader: &Reader,
    options: &SurveyOptions,
    warnings: &mut Vec<String>,
) -> Result<(Geometry, Vec<Grid>)> {
    let info = reader.info();
    check_cells(info.traces as f64)?;
    let build = |geometry: Geometry| {
        let keys: Vec<Key> = geometry.keys().collect();
        let table = Table::read(reader, &keys, info.traces)?;
        arrange(&table, &geometry.gather, &geometry.axes).map(|grids| (geometry, grids))
    };
    let given =
        Geometry { gather: options.gather.clone(), axes: options.axes.clone(), detected: false };
    if info.format == Format::Npy && given == Geometry::default() {
        let shape = if info.shape.len() == 1 { &[1] } else { info.spatial_shape() };
        let cells = (0..info.traces as u32).collect();
        return Ok((given, vec![Grid::in_order(String::new(), shape, cells)]));
    } else if !given.axes.is_empty() {
        return build(given);
    }

    let keys = [given.gather.as_slice(), &USUAL_KEYS].concat();
    let trial = Table::read(reader, &keys, info.traces.min(TRIAL_TRACES))?;
    let mut objection = None;
    for candidate in candidates(&trial, &given.gather) {
        let tried = arrange(&trial, &candidate.gather, &candidate.axes);
        if !tried.is_ok_and(|grids| is_plain(&grids)) {
            continue;
        }
        match build(candidate) {
            Ok(found) if is_plain(&found.1) => return Ok(found),
            Err(Error::Geometry(reason)) => objection = objection.or(Some(reason)),
            other => drop(other?),
        }
    }
    let varies = |key: &Key| trial.trend(*key, &trial.gathers(&[])) != (0, 0);
    if given.gather.is_empty() && USUAL_KEYS.iter().any(varies) {
        let reason = objection.unwrap_or("--gather and --axes name the keys".into());
        warnings.push(format!("the headers show no plain grid, so file order is used; {reason}"));
    }
    build(given)
}

/// Whether the traces fill enough of the grids for nobody to doubt the keys.
fn is_plain(grids: &[Grid]) -> bool {
    let traces = |grid: &Grid| (0..grid.cells.len()).filter_map(|cell| grid.trace(cell)).count();
    let cells: usize = grids.iter().map(|grid| grid.cells.len()).sum();
    let most_per_trace = if grids[0].axes.len() == 1 { 6 } else { 20 };
    cells <= most_per_trace * grids.iter().map(traces).sum::<usize>()
}

/// The usual arrangements whose keys vary as they should, the likeliest first.
fn candidates(table: &Table, given: &[Key]) -> Vec<Geometry> {
    const CUBE: &[Key] = &[Key::ILINE, Key::XLINE];
    const PRESTACK_CUBE: &[Key] = &[Key::ILINE, Key::XLINE, Key::OFFSET];
    const SHOT_AXES: &[&[Key]] = &[&[Key::TRACF], &[Key::OFFSET], &[Key::CDP], &[]];
    const OTHER_AXES: &[&[Key]] = &[
        &[Key::OFFSET],
        CUBE,
        &[Key::XLINE],
        &[Key::ILINE],
        &[Key::CDP],
        &[Key::FLDR],
        &[Key::TRACF],
    ];
    let whole = table.gathers(&[]);
    let changes = |key, gathers: &[Vec<u32>]| {
        let (rises, falls) = table.trend(key, gathers);
        rises + falls
    };
    let mut found = Vec::new();
    let mut offer = |gather: &[Key], choices: &[&[Key]]| {
        let gathers = table.gathers(gather);
        for axes in choices.iter().filter(|axes| axes.iter().all(|&k| changes(k, &gathers) > 0)) {
            let mut axes = axes.to_vec();
            axes.sort_by_key(|&key| changes(key, &gathers));
            let detected = given.is_empty() || !axes.is_empty();
            found.push(Geometry { gather: gather.to_vec(), axes, detected });
        }
    };
    match given {
        [Key::FLDR | Key::EP] => offer(given, SHOT_AXES),
        [_, ..] => offer(given, OTHER_AXES),
        [] => {
            offer(&[], &[CUBE, PRESTACK_CUBE]);
            // Gathers are plain if each is one run of several traces.
            for key in [Key::FLDR, Key::EP, Key::CDP, Key::ILINE, Key::XLINE] {
                let runs = changes(key, &whole) + 1;
                if runs > 1 && 3 * runs <= whole[0].len() && table.gathers(&[key]).len() == runs {
                    match key {
                        Key::FLDR | Key::EP => offer(&[key], SHOT_AXES),
                        _ => offer(&[key], &[&[Key::OFFSET], &[]]),
                    }
                }
            }
            offer(&[], &[&[Key::XLINE], &[Key::ILINE]]);
            if changes(Key::FLDR, &whole) == 0 && changes(Key::OFFSET, &whole) > 0 {
                offer(&[], &[&[Key::TRACF]]);
            }
            offer(&[], &[&[Key::CDP], &[Key::OFFSET], &[Key::TRACF]]);
        }
    }
    found
}
