//! The direction of a survey's lines, and the spacing of its stations.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::position::{Frame, Point, Position, median, minus};

/// Neighbours are sought for about this many stations of a kind.
const ASKED: usize = 100;
/// The direction of the lines is refined with at most this many.
const ALIGNED: usize = 5000;
/// Receivers that move with the shot are taken from this many shots.
const SHOTS: usize = 20;
/// The tangent of the angle within which a neighbour lies along an axis.
const CONE: f64 = 0.58;
/// Stations that stray from one straight line by less than this many steps, as a root mean square,
/// make a 2-D line.
const STRAIGHT: f64 = 1.5;
/// Stations lie on a lattice if their phases on it agree this well.
const COHERENT: f64 = 0.3;

/// The distinct stations of a survey, in sets that each stood at one time.
pub(super) struct Stations {
    sources: Vec<Point>,
    /// One set, or one for each of some shots if the receivers move. A stack has none.
    receivers: Vec<Vec<Point>>,
}

impl Stations {
    pub(super) fn of(stations: &[[f64; 4]]) -> Self {
        let sources = distinct(stations.iter().map(|own| [own[0], own[1]]));
        let offset = |own: &[f64; 4]| [own[2] - own[0], own[3] - own[1]];
        let first = offset(&stations[0]);
        if stations.iter().all(|own| length(minus(offset(own), first)) < 0.01) {
            return Self { sources, receivers: Vec::new() };
        }
        let all = distinct(stations.iter().map(|own| [own[2], own[3]]));
        // Receivers that stay are each heard by many shots.
        if 3 * all.len() <= stations.len() {
            return Self { sources, receivers: vec![all] };
        }
        let mut shots: BTreeMap<_, _> =
            some(&sources, SHOTS).map(|source| (key(source), Vec::new())).collect();
        for own in stations {
            if let Some(spread) = shots.get_mut(&key([own[0], own[1]])) {
                spread.push([own[2], own[3]]);
            }
        }
        let receivers = shots.into_values().map(|spread| distinct(spread.into_iter())).collect();
        Self { sources, receivers }
    }

    pub(super) fn is_stack(&self) -> bool {
        self.receivers.is_empty()
    }

    fn sets(&self) -> impl Iterator<Item = &[Point]> {
        self.receivers.iter().map(Vec::as_slice).chain([self.sources.as_slice()])
    }

    /// The frame of the lines around `origin`, and whether there is only one line. Its first axis
    /// runs along the receiver lines, and does not point west.
    pub(super) fn frame(&self, origin: Point) -> (Frame, bool) {
        let to_nearest = |set: &[Point]| -> Vec<Point> {
            let nearest = |from: Point| {
                let steps = set.iter().map(|&other| minus(other, from));
                steps
                    .filter(|step| *step != [0.0; 2])
                    .min_by(|a, b| power(*a).total_cmp(&power(*b)))
            };
            some(set, ASKED).filter_map(nearest).collect()
        };
        let steps: Vec<Point> = self.sets().flat_map(to_nearest).collect();
        let step = median(steps.iter().map(|&step| length(step))).unwrap_or(1.0);
        let all: Vec<Point> = self.sets().flat_map(|set| some(set, ALIGNED)).collect();
        let (axis, [along, across]) = principal_axis(&all);
        let eastward = |angle: f64| {
            let azimuth = (FRAC_PI_2 - angle).to_degrees();
            Frame::new(origin, ((1e4 * azimuth).round() / 1e4).rem_euclid(180.0))
        };
        if across < STRAIGHT * step && across < 0.1 * along {
            return (eastward(axis), true);
        }

        let turns = steps.iter().map(|step| 4.0 * step[1].atan2(step[0]) / TAU);
        let angle = self.sharpest(0.25 * TAU * mean_phase(turns).0, step, along);
        let frames = [eastward(angle), eastward(angle + FRAC_PI_2)];
        let sets =
            if self.is_stack() { std::slice::from_ref(&self.sources) } else { &self.receivers };
        let [first, second] = frames.map(|frame| step_along(sets, frame, 0).unwrap_or(f64::MAX));
        (frames[usize::from(second < 0.8 * first)], false)
    }

    /// The angle near `rough` at which the stations line up best.
    fn sharpest(&self, rough: f64, step: f64, reach: f64) -> f64 {
        let centre = self.sources[0];
        // Streamers drift with the current, and the ship keeps its line.
        let is_towed = self.receivers.len() > 1 && self.sources.len() >= SHOTS;
        let sets: Vec<Vec<Point>> = self
            .sets()
            .skip(if is_towed { self.receivers.len() } else { 0 })
            .map(|set| some(set, ALIGNED).map(|own| minus(own, centre)).collect())
            .collect();
        let sharpness = |angle: f64| -> f64 {
            let directions = [angle, angle + FRAC_PI_2].map(f64::sin_cos);
            let of = |set: &Vec<Point>, (sin, cos): (f64, f64)| {
                crowding(set.iter().map(|[x, y]| (x * cos + y * sin) / (0.4 * step)).collect())
            };
            sets.iter().flat_map(|set| directions.map(|direction| of(set, direction))).sum()
        };
        let best_of = |angle: f64, stride: f64, count: i32| {
            // From the middle outwards, so that a tie moves nothing.
            let angles =
                (0..=2 * count).map(|i| angle + stride * f64::from((i + 1) / 2 * (1 - i % 2 * 2)));
            let better =
                |best: (f64, f64), own: (f64, f64)| if own.1 > best.1 { own } else { best };
            angles.map(|angle| (angle, sharpness(angle))).fold((angle, f64::MIN), better).0
        };
        let range = f64::to_radians(if is_towed { 15.0 } else { 5.0 });
        let stride = (0.1 * step / reach).clamp(range / 300.0, range / 5.0);
        let first = best_of(rough, stride, (range / stride) as i32);
        (1..=12).fold(first, |angle, halvings| best_of(angle, stride / f64::from(1 << halvings), 1))
    }

    /// The size of the cell of midpoint and offset that holds one trace, where the survey is whole.
    /// It is infinite along an axis on which the traces do not spread.
    pub(super) fn spacing(&self, frame: Frame, is_line: bool) -> Position {
        let mut spacing = [f64::INFINITY; 4];
        for axis in 0..if is_line { 1 } else { 2 } {
            let sources = step_along(std::slice::from_ref(&self.sources), frame, axis);
            let steps = [sources, step_along(&self.receivers, frame, axis)];
            let steps = || steps.into_iter().flatten();
            let Some((fine, coarse)) = steps().reduce(f64::min).zip(steps().reduce(f64::max))
            else {
                continue;
            };
            if self.is_stack() {
                spacing[axis] = fine;
            } else {
                (spacing[axis], spacing[axis + 2]) = (0.5 * fine, 2.0 * coarse);
            }
        }
        spacing
    }
}

/// The usual step from station to station along an axis.
fn step_along(sets: &[Vec<Point>], frame: Frame, axis: usize) -> Option<f64> {
    let sets: Vec<Vec<Point>> =
        sets.iter().map(|set| set.iter().map(|&own| frame.local(own)).collect()).collect();
    let gap = |set: &[Point], from: Point| {
        let mut sides = [f64::INFINITY; 2];
        for step in set.iter().map(|&other| minus(other, from)) {
            if step[1 - axis].abs() < CONE * step[axis].abs() {
                let side = &mut sides[usize::from(step[axis] > 0.0)];
                *side = side.min(step[axis].abs());
            }
        }
        let mean = 0.5 * (sides[0] + sides[1]);
        Some(if mean.is_finite() { mean } else { sides[0].min(sides[1]) })
            .filter(|gap| gap.is_finite())
    };
    let asked = ASKED.div_ceil(sets.len().max(1));
    let rough =
        median(sets.iter().flat_map(|set| some(set, asked).filter_map(|own| gap(set, own))))?;

    // Scatter makes the nearest neighbour seem nearer, and lost stations make it seem further.
    let coherence = |step: f64| {
        let of = |set: &Vec<Point>| {
            mean_phase(some(set, ALIGNED / sets.len()).map(|own| own[axis] / step)).1
        };
        sets.iter().map(of).sum::<f64>() / sets.len() as f64
    };
    let least = COHERENT.max(3.0 / (sets[0].len() as f64).sqrt());
    let steps = (-280..=100).map(|i| rough * (0.002 * f64::from(i)).exp());
    let best = steps.map(|step| (step, coherence(step))).max_by(|a, b| a.1.total_cmp(&b.1));
    Some(best.filter(|best| best.1 > least).map_or(rough, |best| best.0))
}

/// The mean of unit phasors, as its phase in cycles and its length.
pub(super) fn mean_phase(cycles: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut sum, mut count) = ([0.0; 2], 0.0);
    for (sin, cos) in cycles.map(|cycles| (TAU * cycles).sin_cos()) {
        (sum, count) = ([sum[0] + cos, sum[1] + sin], count + 1.0);
    }
    (sum[1].atan2(sum[0]) / TAU, length(sum) / f64::max(count, 1.0))
}

/// How many pairs of values lie within about one of each other, as a smooth function of them.
fn crowding(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    // Running sums over the earlier values within reach give `Σ (1 − d²)` in one pass.
    let (mut first, mut sums, mut total) = (0, [0.0; 2], 0.0);
    for (index, &value) in values.iter().enumerate() {
        while value - values[first] >= 1.0 {
            sums = [sums[0] - values[first], sums[1] - values[first].powi(2)];
            first += 1;
        }
        total += (index - first) as f64 * (1.0 - value * value) + 2.0 * value * sums[0] - sums[1];
        sums = [sums[0] + value, sums[1] + value * value];
    }
    total
}

/// The angle of the longest axis of a cloud, and the cloud's root mean square size along and across it.
fn principal_axis(points: &[Point]) -> (f64, [f64; 2]) {
    let mean = |of: &dyn Fn(Point) -> f64| {
        points.iter().map(|&p| of(p)).sum::<f64>() / points.len() as f64
    };
    let centre = [0, 1].map(|axis| mean(&|point| point[axis]));
    let [xx, xy, yy] = [(0, 0), (0, 1), (1, 1)]
        .map(|(a, b)| mean(&|point| (point[a] - centre[a]) * (point[b] - centre[b])));
    let (middle, apart) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
    let angle = (0.5 * (2.0 * xy).atan2(xx - yy)).rem_euclid(PI);
    (angle, [middle + apart, middle - apart].map(|variance| variance.max(0.0).sqrt()))
}

/// At most `count` of the items, from all over.
pub(super) fn some<T: Copy>(items: &[T], count: usize) -> impl Iterator<Item = T> {
    let count = count.min(items.len());
    (0..count).map(move |index| items[index * items.len() / count])
}

/// Stations within a centimetre are one.
pub(super) fn key(point: Point) -> [i64; 2] {
    point.map(|value| (100.0 * value).round() as i64)
}

fn distinct(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut by_key = BTreeMap::new();
    for point in points {
        by_key.entry(key(point)).or_insert(point);
    }
    by_key.into_values().collect()
}

fn power([x, y]: Point) -> f64 {
    x * x + y * y
}

fn length(point: Point) -> f64 {
    power(point).sqrt()
}
