//! What a picture of the job shows: the fold before and after, and a gather.

use ndarray::Array2;

use super::layout::Layout;
use super::position::{Position, distance, median};

/// The most cells along a side of a map, and the most traces of the gather.
const MOST_SHOWN: usize = 500;
/// A gather of fewer traces shows too little.
const LEAST_SHOWN: usize = 12;

/// The fold, and one gather, before and after regularizing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Views {
    /// The traces in each bin before and after, by the first and the second axis.
    pub folds: [Array2<f32>; 2],
    /// The sides of those bins.
    pub bin: [f64; 2],
    /// The traces of a gather before and after. Recorded ones stand in the nearest place.
    pub gathers: [Array2<f32>; 2],
    /// What kind of gather that is.
    pub gather: &'static str,
    /// The sample interval in seconds, if it is known.
    pub dt: Option<f64>,
    /// The time of the first sample in seconds.
    pub delay: f64,
}

/// The traces of the gather that is shown.
pub(super) struct Gather {
    pub(super) name: &'static str,
    pub(super) targets: Vec<usize>,
    /// The live trace, if any, that is shown in the place of each target.
    pub(super) members: Vec<Option<usize>>,
}

impl Layout {
    /// The sides of a bin: those of the grid, or else the survey's own.
    fn bin(&self) -> [f64; 2] {
        let of_grid = |axis: usize| self.grid.as_ref().map(|(grid, _)| grid.lattice.steps[axis]);
        [0, 1]
            .map(|axis| of_grid(axis).filter(|step| step.is_finite()).unwrap_or(self.spacing[axis]))
    }

    /// The maps cover the `made` targets. Those of a large survey show the mean of several bins.
    pub(super) fn folds(&self, made: &[usize]) -> ([Array2<f32>; 2], [f64; 2]) {
        let (after, bin) =
            (|| made.iter().map(|&target| self.on_grid(self.targets[target])), self.bin());
        let axes = [0, 1].map(|axis| {
            let values = || after().map(|own| own[axis]);
            let (low, high) =
                (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
            let bins = ((high - low) / bin[axis]).round() as usize + 1;
            let joined = bins.div_ceil(MOST_SHOWN);
            (low - 0.5 * bin[axis], joined as f64, bins.div_ceil(joined))
        });
        let count = |positions: &mut dyn Iterator<Item = Position>| {
            let mut fold = Array2::zeros((axes[0].2, axes[1].2));
            for own in positions {
                let cell = [0, 1].map(|axis| {
                    ((own[axis] - axes[axis].0) / (bin[axis] * axes[axis].1)).floor() as isize
                        as usize
                });
                if let Some(fold) = fold.get_mut(cell) {
                    *fold += (axes[0].1 * axes[1].1).recip() as f32;
                }
            }
            fold
        };
        let before = count(&mut self.positions.iter().map(|&own| self.on_grid(own)));
        ([before, count(&mut after())], [0, 1].map(|axis| bin[axis] * axes[axis].1))
    }

    /// In the middle of the `made` targets: a midpoint's gather, else a shot, else a line.
    pub(super) fn gather(&self, made: &[usize]) -> Gather {
        type Place = fn(&Position) -> [f64; 2];
        type Order = fn(&Position) -> f64;
        let kinds: [(_, Place, Order); 3] = [
            ("midpoint gather", |own| [own[0], own[1]], distance),
            ("shot", |own| [own[0] - 0.5 * own[2], own[1] - 0.5 * own[3]], |own| own[2]),
            ("line", |own| [0.0, own[1]], |own| own[0]),
        ];
        let (at, bin) = (|target: usize| self.on_grid(self.targets[target]), self.bin());
        let middle =
            [0, 1].map(|axis| median(made.iter().map(|&own| at(own)[axis])).unwrap_or(0.0));
        let remoteness =
            |target: usize| (at(target)[0] - middle[0]).hypot(at(target)[1] - middle[1]);
        let centre = at(*made
            .iter()
            .min_by(|&&a, &&b| remoteness(a).total_cmp(&remoteness(b)))
            .unwrap_or(&0));
        let of_kind = |(name, place, order): (&'static str, Place, Order)| {
            let is_in = |own: &Position| {
                (0..2).all(|axis| (place(own)[axis] - place(&centre)[axis]).abs() < 0.5 * bin[axis])
            };
            let mut targets: Vec<usize> =
                made.iter().copied().filter(|&own| is_in(&at(own))).collect();
            targets.sort_by(|&a, &b| order(&at(a)).total_cmp(&order(&at(b))));
            targets.truncate(MOST_SHOWN);
            let mut members = vec![None; targets.len()];
            for member in
                (0..self.positions.len()).filter(|&own| is_in(&self.on_grid(self.positions[own])))
            {
                let apart = |place: usize| -> f64 {
                    let own = self.positions[member].iter().zip(self.targets[targets[place]]);
                    own.map(|(a, b)| (a - b).powi(2)).sum()
                };
                let nearest = (0..targets.len()).min_by(|&a, &b| apart(a).total_cmp(&apart(b)));
                if let Some(place) = nearest {
                    members[place].get_or_insert(member);
                }
            }
            Gather { name, targets, members }
        };
        let mut gathers = kinds[..2].iter().copied().map(of_kind);
        gathers
            .find(|gather| gather.targets.len() >= LEAST_SHOWN)
            .unwrap_or_else(|| of_kind(kinds[2]))
    }
}
