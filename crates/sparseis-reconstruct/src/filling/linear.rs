//! Linear interpolation between the nearest live traces, which no fill should be worse than.

use crate::volume::{Volume, grid, pattern};

/// Each unknown sample as the mean of the nearest live traces along all axes, by inverse distance.
pub(crate) fn fill(observed: &Volume) -> Volume {
    let distances = pattern::distances(&observed.grid, &observed.live());
    let (wanted, known) = (observed.wanted(), observed.zero_filled());
    let model = observed.in_pieces(observed.samples, &|first, trace| {
        let cell = first / observed.samples;
        let nearest =
            distances.iter().enumerate().filter(|_| wanted[cell]).flat_map(|(axis, along)| {
                let ([before, after], stride) = (along[cell], grid::stride(&observed.grid, axis));
                let before =
                    before.map(|steps| (cell - steps as usize * stride, 1.0 / steps as f32));
                before
                    .into_iter()
                    .chain(after.map(|steps| (cell + steps as usize * stride, 1.0 / steps as f32)))
            });
        let total: f32 = nearest.clone().map(|(_, weight)| weight).sum();
        for (other, weight) in nearest {
            trace
                .iter_mut()
                .zip(known.trace(other))
                .for_each(|(sum, value)| *sum += weight / total * value);
        }
    });
    observed.filled_from(&model)
}
