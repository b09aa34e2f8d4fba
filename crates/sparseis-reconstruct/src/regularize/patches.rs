//! Overlapping patches of a survey that is not on a grid.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use sparseis_core::ndarray::indices;

use super::cells::{Cells, extent};
use crate::Error;

/// Neighbouring patches share this much of their side.
const OVERLAP: f64 = 0.3;
/// Targets may lie outside a patch's traces by this share of its side.
const MARGIN: f64 = 0.4;
const LEAST_TRACES: usize = 3;

/// The traces and targets for one call of [`regularize_patch`](crate::regularize_patch).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// The indices of its traces, rising.
    pub traces: Vec<usize>,
    /// The indices of its targets, rising.
    pub targets: Vec<usize>,
    /// The weight of its result at each target. Those of all patches at a target sum to one.
    pub weights: Vec<f32>,
}

/// The patches along one axis.
#[derive(Clone, Copy)]
struct Cuts {
    low: f64,
    hop: f64,
    overlap: f64,
    count: usize,
}

impl Cuts {
    fn new([low, high]: [f64; 2], side: f64) -> Self {
        let overlap = OVERLAP * side;
        let count = ((high - low - overlap) / (side - overlap)).ceil().max(1.0);
        Self { low, hop: (high - low - overlap) / count, overlap, count: count as usize }
    }

    /// The one or two patches that hold a place, with their weights.
    fn at(self, place: f64) -> Vec<(usize, f64)> {
        let from_low = place - self.low;
        let index = ((from_low / self.hop) as usize).min(self.count - 1);
        let rise = (from_low - index as f64 * self.hop) / self.overlap;
        if index == 0 || rise >= 1.0 {
            return vec![(index, 1.0)];
        }
        let weight = (FRAC_PI_2 * rise).sin().powi(2);
        vec![(index - 1, 1.0 - weight), (index, weight)]
    }
}

/// Cuts a survey into patches of a few hundred to a few thousand traces. The arguments are those of
/// [`regularize_patch`](crate::regularize_patch). A target that is far from all traces is in no patch.
///
/// ```
/// use sparseis_reconstruct::patches;
///
/// let line: Vec<_> = (0..100).map(|i| [f64::from(i), 0.0, 0.0, 0.0]).collect();
/// let cut = patches(&line, &[[50.5, 0.0, 0.0, 0.0], [500.0, 0.0, 0.0, 0.0]], [1.0; 4])?;
/// assert!(cut.iter().all(|patch| patch.targets == [0] && patch.traces.contains(&50)));
/// assert!((cut.iter().map(|patch| patch.weights[0]).sum::<f32>() - 1.0).abs() < 1e-6);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
///
/// # Errors
/// If there is no trace, a position of one is not finite, or a spacing is not positive.
pub fn patches(
    positions: &[[f64; 4]],
    targets: &[[f64; 4]],
    spacing: [f64; 4],
) -> Result<Vec<Patch>, Error> {
    let cells = Cells::new(positions, spacing)?;
    let sides: [f64; 4] = std::array::from_fn(|axis| cells.patch_side(axis) * spacing[axis]);
    let cuts: [Cuts; 4] =
        std::array::from_fn(|axis| Cuts::new(extent(positions, axis), sides[axis]));
    let each_patch = |position: &[f64; 4], visit: &mut dyn FnMut([usize; 4], f64)| {
        let along: [_; 4] = std::array::from_fn(|axis| cuts[axis].at(position[axis]));
        for choice in indices(along.each_ref().map(Vec::len)) {
            let choice = <[usize; 4]>::from(choice);
            let chosen: [_; 4] = std::array::from_fn(|axis| along[axis][choice[axis]]);
            visit(chosen.map(|own| own.0), chosen.iter().map(|own| own.1).product());
        }
    };

    // Beside each patch, the box of its traces.
    let mut patches = BTreeMap::<[usize; 4], (Patch, [[f64; 2]; 4])>::new();
    for (trace, position) in positions.iter().enumerate() {
        each_patch(position, &mut |key, _| {
            let empty = Patch { traces: Vec::new(), targets: Vec::new(), weights: Vec::new() };
            let (patch, bounds) = patches.entry(key).or_insert((empty, position.map(|at| [at; 2])));
            patch.traces.push(trace);
            bounds
                .iter_mut()
                .zip(position)
                .for_each(|(own, &at)| *own = [own[0].min(at), own[1].max(at)]);
        });
    }
    patches.retain(|_, (patch, _)| patch.traces.len() >= LEAST_TRACES);
    let mut own = Vec::new();
    for (target, position) in targets.iter().enumerate() {
        own.clear();
        each_patch(position, &mut |key, weight| {
            let Some((patch, bounds)) = patches.get(&key) else { return };
            let is_near = |axis: usize| {
                let margin = MARGIN * sides[axis];
                (bounds[axis][0] - margin..=bounds[axis][1] + margin).contains(&position[axis])
            };
            // A patch that only clips the survey knows little.
            let weight = weight * (patch.traces.len() as f64).powi(2);
            own.extend(((0..4).all(is_near) && weight > 0.0).then_some((key, weight)));
        });
        let total: f64 = own.iter().map(|own| own.1).sum();
        for (key, weight) in &own {
            let patch = &mut patches.get_mut(key).expect("it was found").0;
            patch.targets.push(target);
            patch.weights.push((weight / total) as f32);
        }
    }
    Ok(patches.into_values().map(|own| own.0).filter(|patch| !patch.targets.is_empty()).collect())
}
