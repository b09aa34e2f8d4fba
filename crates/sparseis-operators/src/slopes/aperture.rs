//! The path that the strongest event takes through a box of traces.

use std::array::from_fn;
use std::fmt;
use std::ops::Range;

use sparseis_core::simd::{LANES, Reals, vectorised};

use super::{MOST_AXES, SlopeScan};

/// How many bends are tried each way, and their step in periods at the edge of the box.
const BENDS: isize = 4;
const BEND_COUNT: usize = 2 * BENDS as usize + 1;
const BEND_STEP: f32 = 0.375;
/// The correlation that the first bend must gain.
const BEND_PENALTY: f32 = 0.03;
/// Draws the fitted bends to zero where the correlations are weak, for each axis.
const BEND_RIDGE: f32 = 0.065;
/// No correlation counts as higher, or one pair would decide the fit.
const SUREST: f32 = 0.98;
/// A pair's weight falls to zero at this many radii from the middle, but stays above the second figure.
const TAPER: (f32, f32) = (1.2, 0.05);

type Point = [f32; MOST_AXES];

/// The moveout `s·x + ½ xᵀCx` of an event at the offset `x` from the middle of an [`Aperture`], in
/// samples and cells. The entries for axes that the data lacks are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EventPath {
    /// The slope `s` along each axis.
    pub slopes: [f32; 4],
    /// The symmetric matrix `C`.
    pub curvatures: [[f32; 4]; 4],
}

#[inline(always)]
fn dot(a: &Point, b: &Point) -> f32 {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

impl EventPath {
    /// The moveout at an offset.
    #[inline(always)]
    pub fn delay(&self, offset: &[f32; 4]) -> f32 {
        dot(&from_fn(|axis| self.slopes[axis] + 0.5 * dot(&self.curvatures[axis], offset)), offset)
    }

    #[inline(always)]
    pub(super) fn slope(&self, axis: usize, offset: &Point) -> f32 {
        self.slopes[axis] + dot(&self.curvatures[axis], offset)
    }
}

struct Pair<'a> {
    /// Where its first trace lies, and its middle.
    first: Point,
    middle: Point,
    weight: f32,
    correlations: &'a [f32],
}

/// A box of the traces of a [`SlopeScan`], which has an example.
pub struct Aperture<'a> {
    scan: &'a SlopeScan<'a>,
    pub(super) cells: Vec<usize>,
    centre: Point,
    radii: Point,
    /// By axis. The weights of each sum to one.
    pairs: Vec<Vec<Pair<'a>>>,
    scratch: Vec<f32>,
}

impl<'a> Aperture<'a> {
    pub(super) fn new(scan: &'a SlopeScan<'a>, sides: &[Range<usize>]) -> Self {
        let (mut centre, mut radii, mut cells) = ([0.0; MOST_AXES], [1.0; MOST_AXES], vec![0]);
        for (at, (side, axis)) in sides.iter().zip(&scan.axes).enumerate() {
            let [first, last] = [side.start, side.end - 1].map(|index| axis.places[index]);
            (centre[at], radii[at]) = (first.midpoint(last), 0.5 * (last - first + 1.0));
            let line = |&cell: &usize| side.clone().map(move |index| cell + index * axis.stride);
            cells = cells.iter().flat_map(line).collect();
        }
        let mut aperture =
            Self { scan, cells, centre, radii, pairs: Vec::new(), scratch: Vec::new() };
        aperture.pairs =
            (0..sides.len()).map(|along| aperture.pairs(along, sides[along].end)).collect();
        aperture
    }

    /// The pairs along an axis that lie before the index `end`.
    fn pairs(&self, along: usize, end: usize) -> Vec<Pair<'a>> {
        let axis = &self.scan.axes[along];
        let pair = |&cell: &usize| {
            let steps = usize::from(axis.next[cell]);
            (steps > 0 && axis.index(cell) + steps < end).then(|| {
                let cells = [cell, cell + steps * axis.stride];
                let [first, second] = cells.map(|cell| self.offset(cell));
                let middle = from_fn(|at| first[at].midpoint(second[at]));
                // From the positions themselves, so that every aperture would find the same.
                let distance = axis.places[axis.index(cells[1])] - axis.places[axis.index(cell)];
                let weight = self.taper(&middle) * distance.min(1.0) / distance.max(1.0).sqrt();
                let correlations = self.scan.correlations(along, cells, distance);
                Pair { first, middle, weight, correlations }
            })
        };
        let mut pairs: Vec<_> = self.cells.iter().filter_map(pair).collect();
        let total = pairs.iter().map(|pair| pair.weight).sum::<f32>() + 1e-20;
        pairs.iter_mut().for_each(|pair| pair.weight /= total);
        pairs
    }

    pub(super) fn taper(&self, offset: &Point) -> f32 {
        let along =
            |at: usize| (1.0 - (offset[at] / (TAPER.0 * self.radii[at])).powi(2)).max(TAPER.1);
        (0..MOST_AXES).map(along).product()
    }

    /// Where a cell of the data, counted row-major, lies from the middle. It may be outside the box, and
    /// past the last cell the count starts again.
    pub fn offset(&self, cell: usize) -> [f32; 4] {
        let place =
            |at: usize| self.scan.axes.get(at).map_or(0.0, |axis| axis.places[axis.index(cell)]);
        from_fn(|at| place(at) - self.centre[at])
    }

    /// The best path that meets the middle at `time`, in samples. Its slope is zero along an axis
    /// without two live traces in line. A time outside the traces counts as their nearer end, and NaN as
    /// their start.
    pub fn path(&mut self, time: f32) -> EventPath {
        let (mut path, mut scratch) = (EventPath::default(), std::mem::take(&mut self.scratch));
        vectorised(
            #[inline(always)]
            || {
                for along in (0..self.pairs.len()).filter(|&along| !self.pairs[along].is_empty()) {
                    self.search(along, time, &mut path, &mut scratch);
                }
            },
        );
        self.scratch = scratch;
        self.refined(time, &path)
    }

    /// The mean correlation of neighbouring live traces along a `path` that meets the middle at `time`:
    /// about one for a lone event that follows it, and about zero for noise.
    pub fn coherence(&self, time: f32, path: &EventPath) -> f32 {
        let (mut sum, mut total) = (0.0, 1e-20);
        for (along, (axis, pairs)) in self.scan.axes.iter().zip(&self.pairs).enumerate() {
            let count = axis.penalties.len();
            for pair in pairs {
                let row = self.row(pair, count, time + path.delay(&pair.first));
                let place = path.slope(along, &pair.middle) / axis.step + (count / 2) as f32;
                let j = (place + 0.5) as usize;
                if let Some(&[a, b, c]) = row.get(j.wrapping_sub(1)..).and_then(<[_]>::first_chunk)
                {
                    let x = place - j as f32;
                    sum += pair.weight * (b + 0.5 * x * (c - a + x * (a + c - 2.0 * b)));
                }
                total += pair.weight;
            }
        }
        sum / total
    }

    /// Gives the path the slope and the bend along one axis that score best.
    #[inline(always)]
    fn search(&self, along: usize, time: f32, path: &mut EventPath, scratch: &mut Vec<f32>) {
        let (axis, count) = (&self.scan.axes[along], self.scan.axes[along].penalties.len());
        let bend_step = 2.0 * BEND_STEP * self.scan.period / self.radii[along].powi(2);
        scratch.clear();
        scratch.resize((BEND_COUNT + 3) * count, 0.0);
        let (sums, crossed) = scratch.split_at_mut(BEND_COUNT * count);
        sums.chunks_exact_mut(count).for_each(|sums| sums.copy_from_slice(&axis.penalties));
        for pair in &self.pairs[along] {
            let time = time + path.delay(&pair.first);
            // Eight slopes share a time, which is smooth on that scale and on that of the bends.
            for (chunk, values) in
                crossed[count..2 * count].as_chunks_mut::<LANES>().0.iter_mut().enumerate()
            {
                let slope = axis.slope((chunk * LANES + LANES / 2) as f32);
                let row = self.row(pair, count, time + slope * pair.first[along]);
                *values = (Reals(row.as_chunks().0[chunk]) * pair.weight).0;
            }
            for (bend, sums) in (-BENDS..).zip(sums.chunks_exact_mut(count)) {
                let first =
                    count as f32 + 0.5 + bend as f32 * (bend_step * pair.middle[along] / axis.step);
                let moved = crossed[(first as usize).min(2 * count)..].as_chunks::<LANES>().0;
                for (sums, &values) in sums.as_chunks_mut().0.iter_mut().zip(moved) {
                    *sums = (Reals(*sums) + Reals(values)).0;
                }
            }
        }
        let (mut chosen, mut best_score) = ((0, 0.0), f32::MIN);
        for (bend, sums) in (-BENDS..).zip(sums.chunks_exact(count)) {
            let mut peak = Reals::splat(f32::MIN);
            for &values in sums.as_chunks().0 {
                peak = peak.max(Reals(values));
            }
            let score = peak.largest() - BEND_PENALTY * (bend.abs() as f32).sqrt();
            if score > best_score {
                (chosen, best_score) = ((bend, peak.largest()), score);
            }
        }
        let ((bend, peak), sums) = (chosen, &sums[(chosen.0 + BENDS) as usize * count..][..count]);
        let j = sums.iter().position(|&sum| sum == peak).unwrap_or(count / 2);
        (path.slopes[along], path.curvatures[along][along]) =
            (axis.slope(j as f32), bend as f32 * bend_step);
    }

    /// The paraboloid that best fits the peaks of the correlations next to `path`.
    fn refined(&self, time: f32, path: &EventPath) -> EventPath {
        let (axes, mut fitted) = (self.pairs.len(), *path);
        for (along, (axis, pairs)) in self.scan.axes.iter().zip(&self.pairs).enumerate() {
            let count = axis.penalties.len();
            // The normal equations for the slope and its change along each axis, with their right side.
            let mut normal = [[0.0f32; MOST_AXES + 2]; MOST_AXES + 1];
            for pair in pairs {
                let row = self.row(pair, count, time + path.delay(&pair.first));
                let j = (path.slope(along, &pair.middle) / axis.step + (count / 2) as f32 + 0.5)
                    as usize;
                if !(2..count - 2).contains(&j) {
                    continue;
                }
                let j =
                    if row[j + 1] > row[j] { j + 1 } else { j - usize::from(row[j - 1] > row[j]) };
                let sharpness = 2.0 * row[j] - row[j - 1] - row[j + 1];
                if sharpness > 0.0 && row[j] > 0.0 {
                    let peak =
                        j as f32 + (0.5 * (row[j + 1] - row[j - 1]) / sharpness).clamp(-1.0, 1.0);
                    let shared = row[j].min(SUREST).powi(2);
                    let weight = pair.weight * sharpness.sqrt() * shared / (1.0 - shared);
                    let [a, b, c, d] = from_fn(|at| pair.middle[at] / self.radii[at]);
                    let terms = [1.0, a, b, c, d, axis.slope(peak)];
                    for (sums, own) in normal[..=axes].iter_mut().zip(terms) {
                        sums.iter_mut()
                            .zip(terms)
                            .for_each(|(sum, other)| *sum += weight * own * other);
                    }
                }
            }
            if normal[0][0] < 1e-6 {
                continue;
            }
            let ridge = BEND_RIDGE * axes as f32 + 1e-3 * normal[0][0];
            (1..=axes).for_each(|at| normal[at][at] += ridge);
            for pivot in 0..=axes {
                let own = normal[pivot].map(|value| value / normal[pivot][pivot]);
                for row in &mut normal[..=axes] {
                    *row = from_fn(|at| row[at] - row[pivot] * own[at]);
                }
                normal[pivot] = own;
            }
            fitted.slopes[along] = normal[0][MOST_AXES + 1];
            fitted.curvatures[along] = from_fn(|at| normal[at + 1][MOST_AXES + 1] / self.radii[at]);
        }
        let bends = fitted.curvatures;
        fitted.curvatures = from_fn(|a| from_fn(|b| bends[a][b].midpoint(bends[b][a])));
        fitted
    }

    /// A pair's `count` correlations by slope, at a time of its first trace.
    #[inline(always)]
    fn row(&self, pair: &Pair<'a>, count: usize, time: f32) -> &'a [f32] {
        let block = (time * (1.0 / self.scan.block as f32)) as u32 as usize;
        &pair.correlations[block.saturating_mul(count).min(pair.correlations.len() - count)..]
            [..count]
    }
}

impl fmt::Debug for Aperture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Aperture").field("radii", &self.radii).finish_non_exhaustive()
    }
}
