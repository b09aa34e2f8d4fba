//! Headers for the traces that a survey lacks.

use serde::{Deserialize, Serialize};

use super::{
    angles,
    aside::Aside,
    grid::Grid,
    lattice::{COUNTERS, common_step},
    order::{self, Slot},
};
use crate::{Format, Key, Reader, SampleType, TraceHeader, error::Result};

const SEQUENCES: [Key; 2] = [Key::TRACL, Key::TRACR];
/// The number of traces in an SU file.
const SU_TRACES: Key = Key::at(205, SampleType::I32);

/// Makes the headers of an output from those of the input.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Headers {
    /// Fields that change smoothly from trace to trace.
    smooth: Vec<Key>,
    /// Counters with no room between their values, and the value that stays when they are spread.
    spread: Vec<(Key, f64)>,
    factor: f64,
    /// Sequence numbers with no room for the new traces.
    renumbered: Vec<Key>,
    /// The traces of an SU input, and those of its output.
    su_traces: Option<[f64; 2]>,
}

impl Headers {
    /// Finds which fields must change in existing traces to make room for the new ones.
    pub(super) fn new(
        reader: &Reader,
        (grids, nesting, aside): (&[Grid], &[usize], &Aside),
        keys: &[Key],
        created: usize,
        factor: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let is_smooth =
            |key: &Key| key.kind == SampleType::I32 || matches!(key.bytes().start, 110 | 112);
        let mut smooth: Vec<Key> = Key::all().filter(is_smooth).collect();
        smooth.extend(grids[0].axes.iter().filter_map(|axis| axis.key));
        let mut headers = Self { smooth, factor: factor as f64, ..Self::default() };
        let info = reader.info();
        let counts = [info.traces, info.traces + created].map(|count| count as f64);
        headers.su_traces = (info.format == Format::Su).then_some(counts);
        if info.format == Format::Npy && factor == 1 {
            return Ok(headers);
        }

        let traces = 0..reader.info().traces;
        for (&key, column) in SEQUENCES.iter().zip(reader.values(&SEQUENCES, traces.clone())?) {
            let (mut at, mut previous, mut crowded) = (0.0, None, false);
            order::visit(grids, nesting, aside, &mut |slot| {
                let trace = match slot {
                    Slot::Cell { gather, cell } => grids[gather].trace(cell),
                    Slot::Aside(trace) => Some(trace as usize),
                };
                if let Some(value) = trace.map(|trace| column[trace])
                    && let Some((before, then)) = previous.replace((value, at))
                {
                    crowded |= value > before && value - before < at - then;
                }
                at += 1.0;
            });
            // A cube may have its line numbers there.
            let is_line = keys.contains(&key) && keys.len() > 1;
            headers.renumbered.extend((crowded && !is_line).then_some(key));
        }
        if factor > 1 {
            let axes = grids[0].axes.iter().filter_map(|axis| axis.key);
            let is_line = |&key: &Key| {
                key == Key::TRACR && keys.len() > 1 || !Key::all().any(|known| known == key)
            };
            for key in COUNTERS.into_iter().chain(axes.filter(is_line)) {
                let column = reader.values(&[key], traces.clone())?.remove(0);
                let steps = grids.iter().flat_map(|grid| {
                    let mut values =
                        (0..grid.cells.len()).filter_map(|c| Some(column[grid.trace(c)?]));
                    let first = values.next().unwrap_or(0.0);
                    values.map(move |value| value - first)
                });
                let counts =
                    !matches!(key.kind, SampleType::F32 | SampleType::F64 | SampleType::Ibm);
                if counts && common_step(steps) % headers.factor != 0.0 {
                    headers.spread.push((key, column.iter().copied().fold(f64::MAX, f64::min)));
                }
            }
        }
        let changed: Vec<Key> =
            headers.renumbered.iter().copied().chain(headers.spread.iter().map(|s| s.0)).collect();
        if !changed.is_empty() && info.format != Format::Npy {
            let keys = super::arrange::join(&changed);
            warnings
                .push(format!("renumbering {keys} in every trace, to make room for new traces"));
        }
        Ok(headers)
    }

    /// The header of an existing trace, with its counters spread.
    pub(super) fn existing(&self, mut header: TraceHeader) -> Result<TraceHeader> {
        for &(key, origin) in &self.spread {
            header.assign(key, origin + (header.scaled(key) - origin) * self.factor)?;
        }
        Ok(header)
    }

    pub(super) fn number(&self, header: &mut TraceHeader, position: usize) -> Result<()> {
        if let Some([before, after]) = self.su_traces
            && header.get(SU_TRACES) == before
        {
            header.put(SU_TRACES, after);
        }
        self.renumbered.iter().try_for_each(|&key| header.assign(key, (position + 1) as f64))
    }

    /// The header of an absent cell: the nearest trace's, with the smooth fields continued.
    pub(super) fn create(
        &self,
        reader: &Reader,
        grid: &Grid,
        nesting: &[usize],
        cell: usize,
    ) -> Result<TraceHeader> {
        let terms = stencil(grid, nesting, cell);
        let read = |&(cell, weight): &(usize, f64)| {
            let trace = grid.trace(cell).expect("a stencil holds traces");
            Ok((self.existing(reader.header(trace)?)?, weight))
        };
        let terms: Vec<(TraceHeader, f64)> = terms.iter().map(read).collect::<Result<_>>()?;
        let nearest = &terms[0].0;
        let mut header = nearest.clone();
        // Of several scalars, only the coarsest is sure to hold the values in between.
        for (scalar, key) in [(Key::SCALCO, Key::SX), (Key::SCALEL, Key::at(41, SampleType::I32))] {
            let unit = |header: &TraceHeader| header.scale(key).0 / header.scale(key).1;
            for (other, _) in &terms {
                if unit(other) > unit(&header) {
                    header.put(scalar, other.get(scalar));
                }
            }
        }
        let has_floats = self.su_traces.is_some() && nearest.has_su_floats();
        let smooth =
            self.smooth.iter().copied().filter(|key| !has_floats || key.bytes().start < 180);
        let floats = TraceHeader::su_floats().into_iter().filter(|_| has_floats);
        for key in smooth.chain(floats) {
            if terms.iter().any(|(other, _)| other.scaled(key) != header.scaled(key)) {
                let value = continued(&terms, key, header.scale(key));
                // A value that its field cannot hold stays that of the nearest trace.
                let _ = header.assign(key, value);
            }
        }
        // An offset is not linear where the line of receivers passes the source.
        let distance = |h: &TraceHeader| {
            (h.scaled(Key::GX) - h.scaled(Key::SX)).hypot(h.scaled(Key::GY) - h.scaled(Key::SY))
        };
        let sign = nearest.scaled(Key::OFFSET).signum();
        let is_distance =
            |h: &TraceHeader| (sign * h.scaled(Key::OFFSET) - distance(h)).abs() <= 1.0;
        let signed_by_side = || {
            let side = |h: &TraceHeader| (h.scaled(Key::GX) - h.scaled(Key::SX)).signum();
            terms.iter().all(|(other, _)| side(other) != side(&header))
        };
        if terms.iter().all(|(h, _)| is_distance(h)) && !is_distance(&header) && !signed_by_side() {
            let _ = header.assign(Key::OFFSET, sign * distance(&header));
        }
        for (number, axis) in grid.axes.iter().enumerate() {
            let Some(key) = axis.key.filter(|&key| !angles::is_angle(&header, key)) else {
                continue;
            };
            let mut value = axis.values[grid.shape.index(cell, number)];
            if let Some((_, origin)) = self.spread.iter().find(|(spread, _)| *spread == key) {
                value = origin + (value - origin) * self.factor;
            }
            header.assign(key, value)?;
        }
        if header.is_extended() {
            header.put(Key::LAST_TRACE, 0.0);
        }
        Ok(header)
    }
}

/// The weighted sum of a key, for a field with this scale. Angles are summed as seconds of arc.
fn continued(terms: &[(TraceHeader, f64)], key: Key, (factor, divisor): (f64, f64)) -> f64 {
    let seconds = terms.iter().map(|(header, weight)| {
        let seconds =
            angles::to_seconds(header.scaled(key)).filter(|_| angles::is_angle(header, key));
        seconds.map(|seconds| weight * seconds)
    });
    match seconds.sum() {
        Some(seconds) if terms[0].0.wide_value(key).is_some() => angles::to_digits(seconds, 1e-6),
        Some(seconds) => angles::to_digits(seconds, factor / divisor),
        None => terms.iter().map(|(header, weight)| weight * header.scaled(key)).sum(),
    }
}

/// Cells with traces, the nearest first, and weights that are exact for any linear field.
fn stencil(grid: &Grid, nesting: &[usize], cell: usize) -> Vec<(usize, f64)> {
    let place = |cell: usize, axis: usize| {
        let (own, at) = (&grid.axes[axis], grid.shape.index(cell, axis));
        own.positions.as_ref().unwrap_or(&own.values)[at]
    };
    let traces = |from: usize, axis: usize, forward: bool| {
        grid.walk(from, axis, forward).filter(|&(other, _)| grid.trace(other).is_some())
    };
    // Two traces in line with the cell: around it if possible, else on one side.
    let in_line = |axis: usize, reach: usize| {
        let (mut before, mut after) = (traces(cell, axis, false), traces(cell, axis, true));
        let (a, b) = match (before.next(), after.next()) {
            (Some(a), Some(b)) => {
                if a.1 <= b.1 {
                    (a, b)
                } else {
                    (b, a)
                }
            }
            (Some(a), None) if a.1 <= reach => (a, before.take(a.1).last()?),
            (None, Some(a)) if a.1 <= reach => (a, after.take(a.1).last()?),
            _ => return None,
        };
        let share = (place(cell, axis) - place(a.0, axis)) / (place(b.0, axis) - place(a.0, axis));
        Some(vec![(a.0, 1.0 - share), (b.0, share)])
    };
    let along_a_line = [8, usize::MAX]
        .into_iter()
        .find_map(|reach| nesting.iter().rev().find_map(|&axis| in_line(axis, reach)));
    along_a_line.unwrap_or_else(|| {
        // Else a trace nearby, moved by the slope along each axis.
        let around = |reach: usize| -> Vec<usize> {
            let range = |axis: usize| {
                let at = grid.shape.index(cell, axis);
                at.saturating_sub(reach)..grid.shape.0[axis].min(at + reach + 1)
            };
            let ranges: Vec<_> = (0..grid.axes.len()).map(range).collect();
            grid.shape.cells_in(&ranges).filter(|&other| grid.trace(other).is_some()).collect()
        };
        let near = (0..).map(|n| around(1 << n)).find(|near| !near.is_empty()).expect("a trace");
        let mut terms = vec![(near[0], 1.0)];
        for axis in (0..grid.axes.len()).filter(|&a| place(cell, a) != place(near[0], a)) {
            let everywhere = (0..grid.cells.len()).filter(|&other| grid.trace(other).is_some());
            let pair = near.iter().copied().chain(everywhere).find_map(|a| {
                Some((a, traces(a, axis, true).chain(traces(a, axis, false)).next()?.0))
            });
            if let Some((a, b)) = pair {
                let steps =
                    (place(cell, axis) - place(near[0], axis)) / (place(b, axis) - place(a, axis));
                terms.extend([(b, steps), (a, -steps)]);
            }
        }
        terms
    })
}
