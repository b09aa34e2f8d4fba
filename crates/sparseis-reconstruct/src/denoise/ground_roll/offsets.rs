//! Offsets for a line that has none, from its first arrivals.

use super::arrivals::Arrivals;
use crate::volume::Volume;
use crate::volume::robust::{lower_median, quantile};

/// With fewer picks beyond the apex, the source may be off that end.
const BEYOND: usize = 5;
/// The traces that count most for the apex are about this many. Far ones feel the dip of a refractor.
const NEAR: f64 = 4.0;
/// The weight of a jump between picks at like distances. Wrong picks are often wrong on both sides.
const JUMP: f64 = 2.0;
/// The quantile of the slopes that is the direct wave's. Refractions are faster.
const STEEP: f32 = 0.8;

/// The offsets of traces `dx` apart. The source may be on the line, beside it or off an end.
pub(crate) fn from_spacing(line: &Volume, dx: f64) -> Vec<f64> {
    let source = Source::of(&Arrivals::of(line)).unwrap_or_default();
    (0..line.cells()).map(|cell| source.offset(cell as f64) * dx).collect()
}

/// A first arrival, in cells and samples.
#[derive(Clone, Copy)]
struct Pick {
    x: f64,
    time: f64,
}

/// Its place along the line and its distance from it, in cells.
#[derive(Clone, Copy, Default)]
struct Source {
    x: f64,
    aside: f64,
}

impl Source {
    /// The one whose direct wave fits the first breaks best.
    fn of(arrivals: &Arrivals) -> Option<Self> {
        let pick = |(cell, &time): (usize, &Option<usize>)| {
            Some(Pick { x: cell as f64, time: time? as f64 })
        };
        let picks = Vec::from_iter(arrivals.breaks.iter().enumerate().filter_map(pick));
        let apex = apex(&picks, arrivals.start as f64 + arrivals.period)?;
        // Beside the source ground roll can hide the breaks, so any of the inner third may be the earliest.
        let mut nearest = Vec::from_iter(outward(&picks, apex).take(2 + picks.len() / 3));
        nearest.sort_by(|a, b| a.time.total_cmp(&b.time));
        // The earliest alone may be noise.
        let (near, along) = (nearest[1], |pick: &Pick| (pick.x - apex).abs());

        // Time and distance add up as squares beside the line, and plainly off an end.
        let fit = |power: f64, place: &dyn Fn(f64) -> Self| {
            let less = |a: f64, b: f64| (a.max(b).powf(power) - b.powf(power)).powf(power.recip());
            let further = picks.iter().filter(|pick| along(pick) > along(&near));
            let slopes =
                further.map(|pick| less(pick.time, near.time) / less(along(pick), along(&near)));
            let steep = quantile(slopes.clone(), STEEP).filter(|&slope| slope > 0.0)?;
            let slope = lower_median(slopes).filter(|&slope| slope > 0.0).unwrap_or(steep);
            let fitted = place(less(near.time / slope, along(&near)));
            let misfits =
                picks.iter().map(|pick| (slope * fitted.offset(pick.x) - pick.time).abs());
            // Picks lag, and a source that is placed too far would leave the ground roll beside it.
            let distance = less((near.time - arrivals.period) / steep, along(&near));
            Some((place(distance), lower_median(misfits)?))
        };
        let before = picks.partition_point(|pick| pick.x < apex);
        let ends = [(before, -1.0), (picks.len() - before, 1.0)].into_iter();
        let off_end = ends.filter(|&(beyond, _)| beyond < BEYOND).filter_map(|(_, sign)| {
            fit(1.0, &|distance| Self { x: apex + sign * distance, aside: 0.0 })
        });
        let fits = off_end.chain(fit(2.0, &|aside| Self { x: apex, aside }));
        let best = fits.min_by(|a, b| a.1.total_cmp(&b.1));
        Some(best.map_or(Self { x: apex, aside: 0.0 }, |(source, _)| source))
    }

    fn offset(&self, x: f64) -> f64 {
        (x - self.x).hypot(self.aside)
    }
}

/// The place from which the picks come closest to rising alike both ways, at whatever velocities. Those up to
/// the time `doubtful` may as well be noise, and only settle ties.
fn apex(picks: &[Pick], doubtful: f64) -> Option<f64> {
    let sure = Vec::from_iter(picks.iter().copied().filter(|pick| pick.time > doubtful));
    let (first, last) = (picks.first()?.x, picks.last()?.x);
    // The order of the traces changes at every half cell.
    let places = (0..2 * (last - first) as usize).map(|half| first + 0.25 + 0.5 * half as f64);
    most_orderly(picks, most_orderly(&sure, places.collect())).first().copied()
}

/// Those of the `places` around which the picks are least out of order.
fn most_orderly(picks: &[Pick], places: Vec<f64>) -> Vec<f64> {
    let mut rising = Vec::from_iter(picks.iter().map(|pick| pick.time));
    rising.sort_by(f64::total_cmp);
    let weights = Vec::from_iter((0..picks.len()).map(|rank| (rank as f64 + NEAR).sqrt().recip()));
    let disorder = |&apex: &f64| -> f64 {
        let (mut sum, mut inner) = (0.0, None);
        for ((Pick { time, .. }, &due), weight) in outward(picks, apex).zip(&rising).zip(&weights) {
            let apart = |other: f64| (time - other).abs() / (time + other);
            sum += weight * (apart(due) + JUMP * inner.replace(time).map_or(0.0, apart));
        }
        sum
    };
    let disorders = Vec::from_iter(places.iter().map(disorder));
    let least = disorders.iter().copied().fold(f64::MAX, f64::min);
    places.into_iter().zip(disorders).filter(|&(_, own)| own <= least).map(|(x, _)| x).collect()
}

/// The picks by their distance from a place.
fn outward(picks: &[Pick], from: f64) -> impl Iterator<Item = Pick> {
    let (mut before, mut after) = picks.split_at(picks.partition_point(|pick| pick.x < from));
    std::iter::from_fn(move || match (before.last(), after.first()) {
        (Some(left), Some(right)) if right.x - from < from - left.x => after.split_off_first(),
        (Some(_), _) => before.split_off_last(),
        (None, _) => after.split_off_first(),
    })
    .copied()
}
