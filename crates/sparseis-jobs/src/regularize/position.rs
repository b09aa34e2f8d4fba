//! Stations on the map, and midpoints and offsets in the survey's own axes.

use serde::{Deserialize, Serialize};

/// Wild coordinates lie this many times the size of the bulk outside it.
const WILD: f64 = 2.0;
/// The share of the traces on each side that is not counted as the bulk.
const FRINGE: f64 = 0.05;

pub(super) type Point = [f64; 2];
/// The midpoint and the offset from source to receiver, each along the first and the second axis.
pub(super) type Position = [f64; 4];

/// The survey's axes. The second lies to the left of the first.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Frame {
    pub(super) origin: Point,
    /// Of the first axis, in degrees clockwise from north.
    pub(super) azimuth: f64,
    east: f64,
    north: f64,
}

impl Frame {
    pub(super) fn new(origin: Point, azimuth: f64) -> Self {
        let (east, north) = azimuth.to_radians().sin_cos();
        Self { origin, azimuth, east, north }
    }

    pub(super) fn local(self, point: Point) -> Point {
        let [x, y] = minus(point, self.origin);
        [x * self.east + y * self.north, y * self.east - x * self.north]
    }

    pub(super) fn on_map(self, [along, across]: Point) -> Point {
        let [x, y] = self.origin;
        [x + along * self.east - across * self.north, y + along * self.north + across * self.east]
    }

    pub(super) fn position(self, [sx, sy, gx, gy]: [f64; 4]) -> Position {
        let ([sx, sy], [gx, gy]) = (self.local([sx, sy]), self.local([gx, gy]));
        [0.5 * (sx + gx), 0.5 * (sy + gy), gx - sx, gy - sy]
    }

    pub(super) fn stations(self, [mx, my, hx, hy]: Position) -> [f64; 4] {
        let [[sx, sy], [gx, gy]] =
            [-0.5, 0.5].map(|side| self.on_map([mx + side * hx, my + side * hy]));
        [sx, sy, gx, gy]
    }
}

pub(super) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(super) fn distance(position: &Position) -> f64 {
    position[2].hypot(position[3])
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantiles(values, [0.5]).map(|[middle]| middle)
}

fn quantiles<const N: usize>(
    values: impl Iterator<Item = f64>,
    shares: [f64; N],
) -> Option<[f64; N]> {
    let mut values: Vec<f64> = values.collect();
    let last = values.len().checked_sub(1)? as f64;
    Some(shares.map(|share| {
        *values.select_nth_unstable_by((share * last).round() as usize, f64::total_cmp).1
    }))
}

/// Whether each trace's stations lie with those of the others.
pub(super) fn are_sane(stations: &[[f64; 4]]) -> Vec<bool> {
    let bulk = |of: &dyn Fn(&[f64; 4]) -> f64| {
        let finite = stations.iter().map(of).filter(|value| value.is_finite());
        quantiles(finite, [FRINGE, 1.0 - FRINGE]).unwrap_or([0.0; 2])
    };
    let offset = |own: &[f64; 4]| (own[2] - own[0]).hypot(own[3] - own[1]);
    let (ranges, longest) = ([0, 1, 2, 3].map(|at| bulk(&|own| own[at])), bulk(&offset)[1]);
    let size = ranges.iter().map(|[low, high]| high - low).fold(longest, f64::max);
    let is_sane = |own: &[f64; 4]| {
        let is_near = |(value, [low, high]): (&f64, [f64; 2])| {
            (low - WILD * size..=high + WILD * size).contains(value)
        };
        own.iter().zip(ranges).all(is_near) && offset(own) <= (1.0 + WILD) * longest + 0.01 * size
    };
    stations.iter().map(is_sane).collect()
}
