//! The regular bins of midpoint and offset.

use serde::{Deserialize, Serialize};

use super::lines::{mean_phase, some};
use super::options::Regularize;
use super::position::{Frame, Position, distance, median};
use crate::error::{Error, Result};

/// The phase of a lattice is measured on this many traces.
const MEASURED: usize = 20_000;
/// A bin may hold up to this many cells of the survey's own lattice along an axis.
const MOST_CELLS_TO_A_BIN: u8 = 4;
/// Offsets are centred on the survey's own only if those are this regular.
const REGULAR_OFFSETS: f64 = 0.9;

/// A grid of midpoints and offsets, in the unit of the coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Binning {
    /// The map coordinates of the centre of the bin at `iline` 1 and `xline` 1.
    pub origin: [f64; 2],
    /// The direction in which `xline` rises, in degrees clockwise from north. `iline` rises to the
    /// left of it.
    pub azimuth: f64,
    /// The step from `xline` to `xline` and, unless the survey is one line, from `iline` to `iline`.
    pub bin: Vec<f64>,
    /// The sides of an offset tile, or the width of a ring. A stack has none.
    pub offset_bin: Vec<f64>,
    /// The number of azimuth sectors, if the offsets are in rings.
    pub sectors: Option<usize>,
    /// The first and the last `iline`.
    pub ilines: [i32; 2],
    /// The first and the last `xline`.
    pub xlines: [i32; 2],
    /// The number of offset classes in use. `cdpt` counts them.
    pub offset_classes: usize,
}

/// Bins that repeat without end. An axis on which the survey does not spread has one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Lattice {
    /// Infinite along such an axis.
    pub(super) steps: Position,
    /// The centre of the cell with the indices zero.
    centre: Position,
    pub(super) sectors: Option<usize>,
}

/// A bin's indices: `xline`, `iline`, and those of its offset tile, or its ring and its sector.
pub(super) type Cell = [i32; 4];

impl Lattice {
    /// Without an origin in the options, the bins are centred on the survey's own midpoints.
    pub(super) fn new(job: &Regularize, positions: &[Position], spacing: Position) -> Result<Self> {
        let side = |sides: &[f64], axis: usize| sides.get(axis).or(sides.first()).copied();
        let mut steps = [f64::INFINITY; 4];
        for axis in (0..2).filter(|&axis| spacing[axis].is_finite()) {
            let bin = side(&job.bin, axis).unwrap_or(spacing[axis]);
            steps[axis] = bin;
            if spacing[axis + 2].is_finite() {
                let own = 2.0 * bin * (0.5 * spacing[axis + 2] / bin).round().max(1.0);
                steps[axis + 2] = side(&job.offset_bin, axis).unwrap_or(own);
            }
        }
        if job.sectors.is_some() && !steps[2..].iter().all(|step| step.is_finite()) {
            return Err(Error::Invalid(
                "--sectors needs offsets in two directions, as a 3-D survey has before stack"
                    .into(),
            ));
        }
        let centre = std::array::from_fn(|axis| {
            let values = || some(positions, MEASURED).map(move |own| own[axis]);
            let (step, is_offset) = (steps[axis], axis >= 2);
            if step.is_infinite() {
                return median(values()).unwrap_or(0.0);
            } else if !is_offset && job.origin.is_some() {
                return 0.0;
            }
            let chance = 3.0 / (values().count() as f64).sqrt();
            let least =
                if is_offset { REGULAR_OFFSETS } else { chance.clamp(0.1, REGULAR_OFFSETS) };
            let lattice =
                (1..=MOST_CELLS_TO_A_BIN).map(|cells| step / f64::from(cells)).find_map(|own| {
                    let (phase, coherence) = mean_phase(values().map(|value| value / own));
                    (coherence > least).then_some(phase * own)
                });
            lattice.unwrap_or(0.5 * step)
        });
        Ok(Self { steps, centre, sectors: job.sectors })
    }

    /// About how many bins the survey covers, for each of its traces.
    pub(super) fn fineness(&self, positions: &[Position], spacing: Position) -> f64 {
        let along = |axis: usize| {
            if self.steps[axis].is_finite() { spacing[axis] / self.steps[axis] } else { 1.0 }
        };
        let offsets = match self.sectors {
            None => along(2) * along(3),
            Some(sectors) => {
                let radius =
                    median(some(positions, MEASURED).map(|own| distance(&own))).unwrap_or(0.0);
                let arc = std::f64::consts::TAU * radius.max(self.steps[2]) / sectors as f64;
                along(2) * spacing[3] / arc
            }
        };
        along(0) * along(1) * offsets
    }

    pub(super) fn index(&self, axis: usize, value: f64) -> i32 {
        ((value - self.centre[axis]) / self.steps[axis]).round() as i32
    }

    pub(super) fn value(&self, axis: usize, index: i32) -> f64 {
        self.centre[axis] + if index == 0 { 0.0 } else { f64::from(index) * self.steps[axis] }
    }

    pub(super) fn position(&self, cell: Cell) -> Position {
        let mut position = std::array::from_fn(|axis| self.value(axis, cell[axis]));
        if let Some(sectors) = self.sectors {
            let radius = (f64::from(cell[2]) + 0.5) * self.steps[2];
            let (sin, cos) =
                (std::f64::consts::TAU * f64::from(cell[3]) / sectors as f64).sin_cos();
            (position[2], position[3]) = (radius * cos, -radius * sin);
        }
        position
    }

    /// The offset classes that may hold these traces.
    pub(super) fn classes(&self, positions: &[&Position]) -> Vec<[i32; 2]> {
        let range = |index: &dyn Fn(&Position) -> i32| {
            positions.iter().fold([i32::MAX, i32::MIN], |[low, high], own| {
                [low.min(index(own)), high.max(index(own))]
            })
        };
        let [[a, b], [c, d]] = match self.sectors {
            None => [2, 3].map(|axis| range(&|own| self.index(axis, own[axis]))),
            Some(sectors) => {
                [range(&|own| (distance(own) / self.steps[2]) as i32), [0, sectors as i32 - 1]]
            }
        };
        (a..=b).flat_map(|first| (c..=d).map(move |second| [first, second])).collect()
    }
}

/// The cells that are written, in the order of `iline`, `xline` and offset class.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Grid {
    pub(super) lattice: Lattice,
    pub(super) cells: Vec<Cell>,
    pub(super) binning: Binning,
    /// The indices of `xline` 1 and `iline` 1.
    first: [i32; 2],
    classes: Vec<[i32; 2]>,
}

impl Grid {
    /// The lines count from the frame's origin if that `is_given`, and else from the first in use.
    pub(super) fn new(lattice: Lattice, cells: Vec<Cell>, frame: Frame, is_given: bool) -> Self {
        let range = |axis: usize| {
            let indices = || cells.iter().map(|cell| cell[axis]);
            [indices().min(), indices().max()].map(Option::unwrap_or_default)
        };
        let first = [0, 1].map(|axis| if is_given { 0 } else { range(axis)[0] });
        let [xlines, ilines] = [0, 1].map(|axis| range(axis).map(|index| index - first[axis] + 1));
        let classes: std::collections::BTreeSet<_> =
            cells.iter().map(|cell| [cell[2], cell[3]]).collect();
        let finite =
            |steps: &[f64]| steps.iter().copied().filter(|step| step.is_finite()).collect();
        let binning = Binning {
            origin: frame.on_map([0, 1].map(|axis| lattice.value(axis, first[axis]))),
            azimuth: frame.azimuth,
            bin: finite(&lattice.steps[..2]),
            offset_bin: finite(&lattice.steps[2..if lattice.sectors.is_some() { 3 } else { 4 }]),
            sectors: lattice.sectors,
            ilines,
            xlines,
            offset_classes: classes.len(),
        };
        Self { lattice, cells, binning, first, classes: classes.into_iter().collect() }
    }

    /// The `iline`, `xline` and `cdp` of a midpoint.
    pub(super) fn numbers(&self, position: &Position) -> [f64; 3] {
        let [xline, iline] = [0, 1].map(|axis| {
            f64::from(self.lattice.index(axis, position[axis])) - f64::from(self.first[axis]) + 1.0
        });
        let ([first, last], ilines) = (self.binning.xlines.map(f64::from), self.binning.ilines);
        [iline, xline, (iline - f64::from(ilines[0])) * (last - first + 1.0) + xline - first + 1.0]
    }

    /// The number of a cell's offset class, from 1.
    pub(super) fn class(&self, cell: Cell) -> usize {
        self.classes.partition_point(|class| *class <= [cell[2], cell[3]])
    }
}

impl Binning {
    /// What the grid is, in lines of under 76 characters.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<String> {
        let Self { origin: [x, y], azimuth, ilines, xlines, offset_classes: classes, .. } = self;
        let sides = |sides: &[f64]| {
            Vec::from_iter(sides.iter().map(|&side| (side as f32).to_string())).join(" x ")
        };
        let (bin, tile) = (sides(&self.bin), sides(&self.offset_bin));
        let mut lines = vec![
            format!(
                "bins of {bin}: iline {} to {}, xline {} to {}",
                ilines[0], ilines[1], xlines[0], xlines[1]
            ),
            format!("origin (centre of iline 1, xline 1): {x:.3},{y:.3}"),
            format!("azimuth of rising xline: {azimuth} degrees clockwise from north"),
        ];
        lines.extend(match self.sectors {
            Some(sectors) => {
                Some(format!("offsets: {classes} classes, rings of {tile} in {sectors} sectors"))
            }
            None => {
                (!tile.is_empty()).then(|| format!("offsets: {classes} classes, tiles of {tile}"))
            }
        });
        lines
    }
}
