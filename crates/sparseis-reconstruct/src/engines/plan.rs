//! Which engine fills a volume, and at what sizes.

use serde::Serialize;
use sparseis_core::progress::Progress;
use strum::Display;

use super::kriging::Kriging;
use super::shrinkage::Slicewise;
use super::{Estimate, Task};
use crate::Error;
use crate::volume::{Volume, pattern, positions};

/// Between these strengths of the gaps' aliases, kriging takes over from shrinkage.
const ALIASED: [f32; 2] = [0.55, 0.7];

/// What the default method fills gaps with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, Serialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Kriging along the local slopes, with a learned spectrum of dips. It serves lines and planes,
    /// and more axes if the gaps are regular or over two axes are unevenly spaced.
    Kriging,
    /// Shrinkage of each frequency's wavenumbers. It serves irregular gaps along three or four axes.
    Shrinkage,
    /// A weighted mean of both, for gaps that are partly regular.
    Blend,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    /// Kriging's share of the result.
    share: f32,
    kriging: Kriging,
    shrinkage: Slicewise,
}

impl Plan {
    /// For `live` traces of so many `samples` at these `places`, with a dominant `period`.
    pub(crate) fn new(places: &[Vec<f64>], live: &[bool], samples: usize, period: f64) -> Self {
        let grid = Vec::from_iter(places.iter().map(Vec::len));
        let uneven = places.iter().filter(|places| !positions::is_even(places)).count();
        // A tile of three axes needs more traces than kriging can afford, so shrinkage is better there.
        // But it cannot tell an event from its alias, and each uneven axis multiplies its cost.
        let share = if grid.len() <= 2 || uneven > 2 {
            1.0
        } else {
            let alias = pattern::alias_strength(&grid, live);
            ((alias - ALIASED[0]) / (ALIASED[1] - ALIASED[0])).clamp(0.0, 1.0)
        };
        let kriging = Kriging::new(grid.len(), samples, period);
        Self { share, kriging, shrinkage: Slicewise::new(samples, period) }
    }

    pub(crate) fn engine(&self) -> Engine {
        match self.share {
            0.0 => Engine::Shrinkage,
            1.0 => Engine::Kriging,
            _ => Engine::Blend,
        }
    }

    /// The same at less cost, for a result that only guides another.
    pub(crate) fn draft(&self) -> Self {
        Self { share: self.share, kriging: self.kriging.draft(), shrinkage: self.shrinkage.draft() }
    }

    pub(crate) fn run(
        &self,
        observed: &Volume,
        task: Task,
        progress: Progress,
    ) -> Result<Estimate, Error> {
        let kriged = || self.kriging.run(observed, task, progress.part(0.0, self.share.into()));
        let shrunk = || self.shrinkage.run(observed, task, progress.part(self.share.into(), 1.0));
        let (kriged, shrunk) = match self.engine() {
            Engine::Kriging => return kriged(),
            Engine::Shrinkage => return shrunk(),
            Engine::Blend => (kriged()?, shrunk()?),
        };
        let mean = |kriged: f32, shrunk: f32| shrunk + self.share * (kriged - shrunk);
        Ok(Estimate {
            model: kriged.model.zip(&shrunk.model, mean),
            misfit: mean(kriged.misfit, shrunk.misfit),
            guided: mean(kriged.guided, shrunk.guided),
            window: kriged.window,
        })
    }
}
