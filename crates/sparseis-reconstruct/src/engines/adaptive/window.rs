//! The extent of a window.

use sparseis_operators::LocalFourier;
use sparseis_operators::fft::side_near;

use crate::Error;
use crate::volume::short_time::Span;
use crate::volume::{Volume, pattern};

/// A window is at most this many times as long as the grid, or it would hold mostly margin.
const LONGEST: f64 = 1.5;

/// Tapered spatial sides and a span of time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) space: Vec<usize>,
    pub(crate) time: Span,
}

impl Window {
    /// About `traces` by `samples`, but not much larger than the grid and the trace.
    pub(crate) fn near(traces: f64, samples: f64, like: &Volume) -> Self {
        let side = |&len: &usize| LocalFourier::side(side_near(traces.min(LONGEST * len as f64)));
        Self {
            space: like.grid.iter().map(side).collect(),
            time: Span::near(samples, like.samples),
        }
    }

    /// About `samples` long, with the `side` for each axis's length and spacing of live traces.
    pub(crate) fn by_spacing(
        observed: &Volume,
        samples: f64,
        side: impl Fn(usize, f64) -> usize,
    ) -> Self {
        let (grid, live) = (&observed.grid, observed.live());
        let along = |axis: usize| side(grid[axis], pattern::spacing(grid, &live, axis));
        Self {
            space: (0..grid.len()).map(along).collect(),
            time: Span::near(samples, observed.samples),
        }
    }

    /// Its sides, on a volume `like` this.
    pub(crate) fn shape(&self, like: &Volume) -> Vec<usize> {
        [&self.space[..], &[self.time.transform(like).taper().len()]].concat()
    }

    pub(crate) fn frame(&self, shape: &[usize]) -> Result<LocalFourier, Error> {
        Ok(match self.time {
            Span::Tapered(len) => LocalFourier::new(shape, &[&self.space[..], &[len]].concat()),
            Span::Whole => LocalFourier::of_whole_traces(shape, &self.space),
        }?)
    }
}
