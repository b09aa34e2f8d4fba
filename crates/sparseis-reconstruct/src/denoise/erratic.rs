//! The first stage: bad channels, then spikes and bursts.

use sparseis_core::progress::Progress;

use super::options::DenoiseMethod;
use crate::Error;
use crate::denoise::change::{ChangeReason, TraceChange, kind_of_noise};
use crate::denoise::{bursts, channels};
use crate::engines::group_radon;
use crate::volume::input::Input;
use crate::volume::{Volume, cells_with};

pub(super) struct Erratic {
    /// The volume with the noisy samples unknown or replaced.
    pub(super) rest: Volume,
    pub(super) window: Option<Vec<usize>>,
    faults: Vec<Option<ChangeReason>>,
}

impl Erratic {
    pub(super) fn find(
        input: &Input,
        method: DenoiseMethod,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (repaired, faults) = channels::repair(&input.volume);
        let (rest, window) = match method {
            DenoiseMethod::Auto | DenoiseMethod::Curvelet => {
                (bursts::remove(&repaired, progress)?, None)
            }
            DenoiseMethod::GroupRadon => {
                let (rest, choices) = group_radon::denoise(&repaired, &input.positions, progress)?;
                (rest, choices.window)
            }
        };
        Ok(Self { rest, window, faults })
    }

    /// The live traces whose samples this stage took out, and that came back changed.
    pub(super) fn changes(&self, observed: &Volume, cleaned: &Volume) -> Vec<TraceChange> {
        let change = |cell: usize| {
            let later = self.rest.trace(cell).iter().zip(cleaned.trace(cell));
            let is_changed = |(own, (rest, cleaned))| own != rest && own != cleaned;
            let changed: Vec<bool> =
                observed.trace(cell).iter().zip(later).map(is_changed).collect();
            let samples = changed.iter().filter(|&&changed| changed).count();
            let reason = || self.faults[cell].unwrap_or_else(|| kind_of_noise(&changed, samples));
            (samples > 0).then(|| TraceChange { cell, reason: reason(), samples })
        };
        cells_with(&observed.live()).into_iter().filter_map(change).collect()
    }
}
