//! Where the recorded traces are, and where traces are wanted.

use serde::{Deserialize, Serialize};
use sparseis_io::LiveTraces;

use super::grid::{Grid, Lattice};
use super::lines::Stations;
use super::options::Regularize;
use super::position::{Frame, Position, are_sane};
use super::support;
use crate::error::{Error, Result};

/// The most traces of a grid, for each of the input.
const MOST_GROWTH: usize = 50;
const LEAST_TRACES: usize = 4;
/// A trace within the first share of a cell of a target stands for it. Coordinates that are rounded
/// to whole numbers may be off by that much, up to the second.
const SAME_PLACE: [f64; 2] = [0.03, 0.1];
/// A grid for one line may be turned against it by this many degrees.
const MOST_TURN: f64 = 1.0;
/// A warning names this many traces.
const NAMED: usize = 5;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) live: LiveTraces,
    /// The axes of the survey's lines, in which all positions are.
    pub(super) frame: Frame,
    /// The survey's own cell, which is infinite along an axis without spread.
    pub(super) spread: Position,
    /// The same, but there merely far larger than the survey.
    pub(super) spacing: Position,
    pub(super) positions: Vec<Position>,
    pub(super) targets: Vec<Position>,
    /// For each target, the live trace that was recorded there.
    pub(super) recorded: Vec<Option<u32>>,
    /// The grid with its own frame, unless the targets were given.
    pub(super) grid: Option<(Grid, Frame)>,
}

impl Layout {
    /// `stations` are those of every trace of the input.
    pub(super) fn new(
        job: &Regularize,
        live: &LiveTraces,
        stations: &[[f64; 4]],
        places: Option<&[[f64; 4]]>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (live, stations) = without_wild(live, stations, warnings)?;
        let survey = Stations::of(&stations);
        let (frame, is_line) = survey.frame([stations[0][0], stations[0][1]]);
        let spread = survey.spacing(frame, is_line);
        let finest = spread.into_iter().fold(f64::INFINITY, f64::min);
        if finest.is_infinite() {
            return Err(Error::Invalid("all traces have the same coordinates".into()));
        }
        let positions: Vec<Position> = stations.iter().map(|&own| frame.position(own)).collect();
        let spacing = std::array::from_fn(|axis| {
            let values = || positions.iter().map(|own| own[axis]);
            let extent = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
            if spread[axis].is_finite() { spread[axis] } else { 4.0 * extent + 8.0 * finest }
        });
        if survey.is_stack() && !job.offset_bin.is_empty() {
            warnings.push("all traces have one offset, so --offset-bin is not used".into());
        }

        let grid = places.is_none().then(|| grid(job, &stations, frame, spread)).transpose()?;
        let targets: Vec<Position> = match &grid {
            Some((grid, own)) => Vec::from_iter(
                grid.cells
                    .iter()
                    .map(|&cell| frame.position(own.stations(grid.lattice.position(cell)))),
            ),
            None => places.into_iter().flatten().map(|&own| frame.position(own)).collect(),
        };
        let is_rounded = stations.as_flattened().iter().all(|value| value.fract() == 0.0);
        let tolerance = f64::from(is_rounded).clamp(SAME_PLACE[0] * finest, SAME_PLACE[1] * finest);
        let recorded = recorded_at(&targets, &positions, &live, tolerance);
        Ok(Self { live, frame, spread, spacing, positions, targets, recorded, grid })
    }

    /// A position in the frame of the grid, if there is one.
    pub(super) fn on_grid(&self, position: Position) -> Position {
        self.grid.as_ref().map_or(position, |(_, own)| own.position(self.frame.stations(position)))
    }
}

fn without_wild(
    live: &LiveTraces,
    stations: &[[f64; 4]],
    warnings: &mut Vec<String>,
) -> Result<(LiveTraces, Vec<[f64; 4]>)> {
    let own: Vec<_> = (0..live.len()).map(|member| stations[live.trace(member)]).collect();
    let sane = are_sane(&own);
    let (kept, wild): (Vec<usize>, Vec<usize>) = (0..own.len()).partition(|&member| sane[member]);
    if !wild.is_empty() {
        let named = wild.iter().take(NAMED).map(|&member| (live.trace(member) + 1).to_string());
        let named =
            Vec::from_iter(named.chain((wild.len() > NAMED).then(|| "…".into()))).join(", ");
        warnings.push(format!(
            "traces whose coordinates lie far from all others are left out: {} (numbers {named})",
            wild.len()
        ));
    }
    if kept.len() < LEAST_TRACES {
        let reason = format!("only {} traces are live, and {LEAST_TRACES} are needed", kept.len());
        return Err(Error::Invalid(reason));
    }
    Ok((live.select(&kept), kept.iter().map(|&member| own[member]).collect()))
}

/// `spacing` is infinite along an axis without spread.
fn grid(
    job: &Regularize,
    stations: &[[f64; 4]],
    lines: Frame,
    mut spacing: Position,
) -> Result<(Grid, Frame)> {
    let azimuth = job.azimuth.map_or(lines.azimuth, |azimuth| azimuth.rem_euclid(360.0));
    let frame = Frame::new(job.origin.unwrap_or(lines.origin), azimuth);
    let turn = 90.0 - ((azimuth - lines.azimuth).rem_euclid(180.0) - 90.0).abs();
    if spacing[1].is_infinite() && turn > MOST_TURN {
        let reason =
            format!("the survey is one line at {}°, and --azimuth is off it", lines.azimuth);
        return Err(Error::Invalid(reason));
    } else if turn > 45.0 {
        spacing = [1, 0, 3, 2].map(|axis| spacing[axis]);
    }
    let positions: Vec<Position> = stations.iter().map(|&own| frame.position(own)).collect();
    let lattice = Lattice::new(job, &positions, spacing)?;
    let limit = |count: f64, about: &str| match count > (MOST_GROWTH * positions.len()) as f64 {
        true => Err(Error::Invalid(format!(
            "these bins would give {about}{count:.0} traces, over {MOST_GROWTH} times the input's {}: \
             choose larger ones",
            positions.len()
        ))),
        false => Ok(()),
    };
    limit(lattice.fineness(&positions, spacing) * positions.len() as f64, "about ")?;
    let is_numbered =
        |own: &Position| (0..2).all(|axis| lattice.index(axis, own[axis]).unsigned_abs() < 1 << 30);
    if !positions.iter().all(is_numbered) {
        return Err(Error::Invalid(
            "--origin is too far from the survey to number its lines".into(),
        ));
    }
    let cells = support::cells(&lattice, &positions, spacing);
    limit(cells.len() as f64, "")?;
    if cells.is_empty() {
        return Err(Error::Invalid(
            "no bin has traces around its centre: choose smaller ones".into(),
        ));
    }
    Ok((Grid::new(lattice, cells, frame, job.origin.is_some()), frame))
}

fn recorded_at(
    targets: &[Position],
    positions: &[Position],
    live: &LiveTraces,
    tolerance: f64,
) -> Vec<Option<u32>> {
    let bucket = |position: &Position, [x, y]: [f64; 2]| {
        [position[0] + x, position[1] + y].map(|value| (0.5 * value / tolerance).floor() as i64)
    };
    let mut sorted: Vec<_> =
        (0..).zip(positions).map(|(at, own)| (bucket(own, [0.0; 2]), at)).collect();
    sorted.sort_unstable();
    let at = |(index, target): (usize, &Position)| {
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
        let near = corners.into_iter().flat_map(|corner| {
            let key = bucket(target, corner.map(|side| side * tolerance));
            let from = &sorted[sorted.partition_point(|own| own.0 < key)..];
            from.iter().take_while(move |own| own.0 == key).map(|own| own.1)
        });
        let is_there = |&member: &u32| {
            let limits = [1.0, 1.0, 2.0, 2.0].map(|share| share * tolerance);
            (0..4)
                .all(|axis| (positions[member as usize][axis] - target[axis]).abs() <= limits[axis])
        };
        // Of repeated traces, a file that is made like itself keeps each in its place.
        near.filter(is_there).min_by_key(|&member| live.trace(member as usize).abs_diff(index))
    };
    targets.iter().enumerate().map(at).collect()
}
