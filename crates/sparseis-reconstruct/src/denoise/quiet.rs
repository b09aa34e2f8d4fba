//! The samples that hold only noise: a window of the data, or a record.

use sparseis_core::progress::Progress;

use super::conditioning::Conditioned;
use super::options::{DenoiseOptions, Noise};
use crate::Error;
use crate::volume::Volume;
use crate::volume::input::Input;

/// What the options name, after the stages that the `data` has been through. It lies on the data's grid
/// if it has as many traces, and else on a line. A window that is all muted gives none.
pub(super) fn of(
    data: &Conditioned,
    options: &DenoiseOptions,
    progress: Progress,
) -> Result<Option<Volume>, Error> {
    let own = data.data();
    if let Some(times) = options.noise_samples(own.samples)? {
        let mut window = own.select(&own.grid, |_, i| i, times);
        for trace in window.values.chunks_exact_mut(window.samples) {
            if trace.iter().all(|&value| value == 0.0) {
                trace.fill(f32::NAN);
            }
        }
        return Ok(window.live().contains(&true).then_some(window));
    }
    let Some(record) = &options.noise_record else { return Ok(None) };
    let refused = |error: Error| Error::invalid("noise record", error.to_string());
    let mut input = Input::new(record, &[]).map_err(refused)?;
    if input.volume.cells() == own.cells() {
        input.volume.grid.clone_from(&own.grid);
        input.positions.clone_from(&data.input.positions);
    } else {
        (input.volume.grid, input.positions) = (vec![input.volume.cells()], vec![Vec::new()]);
    }
    // What stayed in the data as hum or common mode must stay in the record, and count as noise.
    let mut alike = options.clone();
    alike.noise.retain(|kind| match kind {
        Noise::Hum | Noise::CommonMode => data.removed.get(&kind.to_string()) > Some(&0.0),
        _ => true,
    });
    alike.hum = data.hum.as_ref().map(|hum| hum.frequency);
    Ok(Some(Conditioned::new(input, &alike, [progress; 4])?.data().clone()))
}
