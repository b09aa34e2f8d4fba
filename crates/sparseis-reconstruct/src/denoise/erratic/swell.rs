//! Swell that lasts as long as the record.
//!
//! It may fade from channel to channel with no jump, and be on most of them. But it does not die away,
//! as all that the source made does, and the calmer channels lack it.

use super::bands::Powers;
use crate::volume::Volume;
use crate::volume::robust::{lower_median, quantile};

/// A channel's lasting power is this quantile of the third of the record in which that is least.
const LASTING: f32 = 0.6;
/// The quantile of the channels that are calm, and the multiple of their power that chance may give.
const CALM: (f32, f32) = (0.2, 2.0);
/// Swell exceeds this multiple of the ceiling's floor, which is about the power of the upper octaves.
const LIMIT: f32 = 7.0;
/// A window counts up to this multiple of its channel's lasting power. Beyond the second it is an arrival.
const STEADY: (f32, f32) = (3.2, 8.0);

/// In the lowest octave.
pub(super) struct Levels {
    lasting: Vec<f32>,
    calm: f32,
    /// Per trace, its amplitude in the upper octaves over the usual one, but at least one. The ground
    /// goes on ringing near the source.
    loudness: Vec<f32>,
}

impl Levels {
    /// From the powers by trace and window, and their sums over the `upper` octaves.
    pub(super) fn new(powers: &[Powers], upper: &Volume) -> Self {
        let of_third = |own: &[Powers]| quantile(own.iter().map(|own| own[0]), LASTING);
        let lasting = |own: &[Powers]| {
            own.chunks(own.len().div_ceil(3)).filter_map(of_third).fold(f32::NAN, f32::min)
        };
        let lasting = Vec::from_iter(powers.chunks_exact(upper.samples).map(lasting));
        let energies = Vec::from_iter(upper.traces().map(|own| own.iter().sum::<f32>()));
        // A mute does not make a channel calm.
        let known = |all: &[f32]| Vec::from_iter(all.iter().copied().filter(|&own| own > 0.0));
        let usual = lower_median(known(&energies)).unwrap_or(1.0);
        Self {
            calm: quantile(known(&lasting), CALM.0).unwrap_or(0.0),
            loudness: energies.iter().map(|own| (own / usual).sqrt().max(1.0)).collect(),
            lasting,
        }
    }

    /// Whether a window of a trace with this `power` and `floor` holds such swell.
    pub(super) fn proves(&self, cell: usize, power: f32, floor: f32) -> bool {
        let limit = self.loudness[cell] * LIMIT * floor;
        self.lasting[cell] > CALM.1 * self.calm
            && power.min(STEADY.0 * self.lasting[cell]) > limit
            && power < STEADY.1 * self.lasting[cell]
    }
}
