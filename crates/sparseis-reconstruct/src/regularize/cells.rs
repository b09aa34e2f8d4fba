//! The axes along which scattered traces spread, and the settings that follow from their number.

use sparseis_core::require::positive;

use crate::Error;

/// Traces within this share of a cell of each other do not spread along an axis.
const FLAT: f64 = 0.3;

/// Positions in units of the survey's own cell.
pub(super) struct Cells {
    pub(super) spacing: [f64; 4],
    /// Those of midpoint x and y and offset x and y along which the traces spread.
    pub(super) axes: Vec<usize>,
}

impl Cells {
    pub(super) fn new(positions: &[[f64; 4]], spacing: [f64; 4]) -> Result<Self, Error> {
        spacing.iter().try_for_each(|&step| positive("spacing", step).map(drop))?;
        if positions.is_empty() {
            return Err(Error::NoLiveTrace);
        }
        require_finite("positions", positions)?;
        let spreads = |&axis: &usize| {
            let [low, high] = extent(positions, axis);
            high - low > FLAT * spacing[axis]
        };
        Ok(Self { spacing, axes: (0..4).filter(spreads).collect() })
    }

    /// How many of the axes are of midpoint, and how many of offset.
    pub(super) fn counts(&self) -> [usize; 2] {
        let midpoints = self.axes.iter().filter(|&&axis| axis < 2).count();
        [midpoints, self.axes.len() - midpoints]
    }

    /// With one or two axes, a patch has few traces and few waves.
    pub(super) fn is_small(&self) -> bool {
        self.axes.len() <= 2
    }

    /// In cells. Moveout bends events within fewer cells of offset than the earth does of midpoint.
    pub(super) fn patch_side(&self, axis: usize) -> f64 {
        let [of_midpoint, of_offset] = match self.counts() {
            _ if !self.axes.contains(&axis) => [1.0; 2],
            [1, 0] | [0, 1] => [32.0; 2],
            [_, 0] | [0, _] => [20.0; 2],
            [1, 1] => [48.0, 8.0],
            [2, 2] => [17.0, 5.0],
            _ => [17.0, 8.0],
        };
        if axis < 2 { of_midpoint } else { of_offset }
    }

    /// The width of the band of wavenumbers, in cycles per cell. Over 1, it holds aliased events.
    pub(super) fn band(&self, axis: usize) -> f64 {
        let [of_midpoint, of_offset] = match self.counts() {
            [1, 1] => [1.0, 2.6],
            _ if self.is_small() => [2.0; 2],
            _ => [1.0, 1.2],
        };
        if axis < 2 { of_midpoint } else { of_offset }
    }

    /// What a fit's powers are raised to. Under 1, it doubts the peaks that few traces give by chance.
    pub(super) fn sharpness(&self) -> f32 {
        match self.counts() {
            [1, 1] => 0.6,
            _ if self.is_small() => 0.8,
            _ => 1.0,
        }
    }

    /// The indices of the `count` traces nearest to a place, the nearest first.
    pub(super) fn nearest(
        &self,
        positions: &[[f64; 4]],
        place: &[f64; 4],
        count: usize,
    ) -> Vec<usize> {
        let (scales, mut nearest) = (self.spacing.map(f64::recip), Vec::<(f64, usize)>::new());
        for (index, own) in positions.iter().enumerate() {
            let apart: f64 =
                (0..4).map(|axis| ((own[axis] - place[axis]) * scales[axis]).powi(2)).sum();
            if nearest.len() < count || apart < nearest[count - 1].0 {
                nearest.insert(nearest.partition_point(|other| other.0 <= apart), (apart, index));
                nearest.truncate(count);
            }
        }
        nearest.into_iter().map(|own| own.1).collect()
    }
}

pub(super) fn require_finite(name: &'static str, positions: &[[f64; 4]]) -> Result<(), Error> {
    match positions.iter().position(|own| !own.iter().all(|value| value.is_finite())) {
        Some(index) => Err(Error::invalid(name, format!("number {} is not finite", index + 1))),
        None => Ok(()),
    }
}

pub(super) fn extent(positions: &[[f64; 4]], axis: usize) -> [f64; 2] {
    let wider = |[low, high]: [f64; 2], own: &[f64; 4]| [low.min(own[axis]), high.max(own[axis])];
    positions.iter().fold([f64::MAX, f64::MIN], wider)
}
