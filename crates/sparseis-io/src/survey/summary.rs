//! A survey's geometry in figures.

use std::fmt;

use serde::Serialize;

use super::{
    Geometry, Survey,
    grid::{ABSENT, Grid, OUTSIDE},
};
use crate::{
    Format, Key,
    error::{Error, Result},
};

/// A key that varies, with its scalar applied.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct KeyRange {
    /// The key.
    pub key: Key,
    /// Its least value.
    pub min: f64,
    /// Its greatest value.
    pub max: f64,
}

/// One spatial axis.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AxisSummary {
    /// Its key, or `None` if it only counts traces.
    pub key: Option<Key>,
    /// Its number of cells.
    pub cells: usize,
    /// The key's value in the first cell.
    pub origin: f64,
    /// The mean step from cell to cell.
    pub step: f64,
    /// Whether the cells are evenly spaced.
    pub regular: bool,
}

/// What a survey has and lacks.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The named keys that vary.
    pub varying_keys: Vec<KeyRange>,
    /// The keys in use.
    pub geometry: Geometry,
    /// The number of gathers.
    pub gathers: usize,
    /// The axes of the largest gather.
    pub grid: Vec<AxisSummary>,
    /// The traces that are neither dead nor auxiliary.
    pub live: usize,
    /// The traces that are all zeros or null values, flagged dead or killed.
    pub dead: usize,
    /// The traces that are no seismic data, such as time breaks and sweeps.
    pub auxiliary: usize,
    /// The cells within the outline that have no trace.
    pub absent: usize,
    /// The traces with a sample that is NaN, infinite or beyond `f32`. They count as live.
    pub not_finite: usize,
    /// The share of dead and absent traces, from 0 to 1.
    pub share_missing: f64,
    /// The longest run of missing traces along an axis.
    pub largest_gap: usize,
}

impl Survey {
    /// Reads the whole file once and sums it up.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn summary(&self) -> Result<Summary> {
        let (reader, info) = (&self.reader, self.reader.info());
        // In SU these bytes hold floats with other meanings, unless a cube's keys were put there.
        let applies = |key: &Key| match info.format {
            Format::Npy => false,
            Format::Su => key.bytes().start < 180 || self.geometry.axes.contains(key),
            Format::Segy | Format::Seg2 => true,
        };
        let mut ranges: Vec<KeyRange> = (Key::all().filter(applies))
            .map(|key| KeyRange { key, min: f64::MAX, max: f64::MIN })
            .collect();
        let (mut trace, mut is_live, mut not_finite) = (vec![0.0; info.samples], Vec::new(), 0);
        reader.each_record(0..info.traces, &mut |record| {
            for range in &mut ranges {
                let value = record.header.scaled(range.key);
                (range.min, range.max) = (range.min.min(value), range.max.max(value));
            }
            let live = self.decode_live(&record, &mut trace);
            not_finite += usize::from(matches!(live, Err(Error::Sample { .. })));
            is_live.push(live.unwrap_or(true));
            Ok(())
        })?;
        ranges.retain(|range| range.min < range.max);

        let largest =
            self.grids.iter().rev().max_by_key(|grid| grid.cells.len()).expect("a gather");
        let axes = largest.axes.iter().map(|axis| {
            let (cells, origin) = (axis.values.len(), axis.values[0]);
            let step = (axis.values[cells - 1] - origin) / (cells - 1).max(1) as f64;
            AxisSummary { key: axis.key, cells, origin, step, regular: axis.positions.is_none() }
        });
        let auxiliary = self.aside.auxiliary.len();
        let live = is_live.iter().filter(|&&live| live).count();
        let absent =
            self.grids.iter().flat_map(|grid| &grid.cells).filter(|&&c| c == ABSENT).count();
        Ok(Summary {
            varying_keys: ranges,
            geometry: self.geometry.clone(),
            gathers: self.grids.len(),
            grid: axes.collect(),
            live,
            dead: info.traces - live - auxiliary,
            auxiliary,
            absent,
            not_finite,
            share_missing: 1.0 - live as f64 / (info.traces - auxiliary + absent) as f64,
            largest_gap: self
                .grids
                .iter()
                .map(|grid| largest_gap(grid, &is_live))
                .max()
                .unwrap_or(0),
        })
    }
}

/// The longest run, along any axis, of cells within the outline that have no live trace.
pub(super) fn largest_gap(grid: &Grid, is_live: &[bool]) -> usize {
    let missing =
        |cell: usize| grid.cells[cell] != OUTSIDE && !grid.trace(cell).is_some_and(|t| is_live[t]);
    let run_from = |cell: usize, axis: usize| match grid.walk(cell, axis, false).next() {
        Some((before, _)) if missing(before) => 0,
        _ => 1 + grid.walk(cell, axis, true).take_while(|&(next, _)| missing(next)).count(),
    };
    let starts = (0..grid.cells.len()).filter(|&cell| missing(cell));
    starts
        .flat_map(|cell| (0..grid.axes.len()).map(move |axis| run_from(cell, axis)))
        .max()
        .unwrap_or(0)
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |label: &str, text: String| writeln!(f, "{label:14}{text}");
        let label = |index: usize, label| if index == 0 { label } else { "" };
        for (index, KeyRange { key, min, max }) in self.varying_keys.iter().enumerate() {
            line(label(index, "varying keys"), format!("{key} {min} to {max}"))?;
        }
        let is_array = self.grid.len() > 1 && self.geometry.axes.is_empty();
        line(
            "geometry",
            if is_array { "the array's axes".into() } else { self.geometry.to_string() },
        )?;
        line("gathers", self.gathers.to_string())?;
        for (index, axis) in self.grid.iter().enumerate() {
            let (cells, origin, step) =
                (counted(axis.cells, "cell"), axis.origin, axis.step as f32);
            let text = match axis.key {
                Some(key) => format!("{key}: {cells} from {origin} in steps of {step}"),
                None if self.grid.len() > 1 => format!("axis {}: {cells}", index + 1),
                None => cells,
            };
            line(label(index, "grid"), text + if axis.regular { "" } else { ", unevenly spaced" })?;
        }
        let percent = 100.0 * self.share_missing;
        line("missing", format!("{percent:.1}% ({} dead, {} absent)", self.dead, self.absent))?;
        if self.auxiliary > 0 {
            line("auxiliary", counted(self.auxiliary, "trace"))?;
        }
        if self.not_finite > 0 {
            line("not finite", counted(self.not_finite, "trace"))?;
        }
        line("largest gap", counted(self.largest_gap, "trace"))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
