//! Progress and cancellation through the nested stages of a job.
//!
//! ```
//! use std::ops::ControlFlow::{Break, Continue};
//! use sparseis_core::progress::{Cancelled, Progress};
//!
//! let stop_late = |share: f64| if share > 0.8 { Break(()) } else { Continue(()) };
//! let second_half = Progress::new(&stop_late).part(0.5, 1.0);
//! assert_eq!(second_half.step(0, 2).finish(), Ok(()));
//! assert_eq!(second_half.step(1, 2).finish(), Err(Cancelled));
//! ```

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

/// The callback asked to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// A stage's span of the caller's progress from 0 to 1.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    span: [f64; 2],
}

impl<'a> Progress<'a> {
    /// The whole job. `callback` gets the share that is done, from any thread, and may break.
    pub fn new(callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self { callback, span: [0.0, 1.0] }
    }

    /// The part of this stage between two shares of it.
    #[must_use]
    pub fn part(self, from: f64, to: f64) -> Self {
        Self { span: [from, to].map(|share| self.at(share)), ..self }
    }

    /// The part for step `index` of `count` equal ones.
    #[must_use]
    pub fn step(self, index: usize, count: usize) -> Self {
        self.part(index as f64 / count as f64, (index + 1) as f64 / count as f64)
    }

    /// Says that this share of the stage is done.
    ///
    /// # Errors
    /// If the callback breaks.
    pub fn report(self, share: f64) -> Result<(), Cancelled> {
        (self.callback)(self.at(share)).continue_value().ok_or(Cancelled)
    }

    /// Says that the stage is done.
    ///
    /// # Errors
    /// If the callback breaks.
    pub fn finish(self) -> Result<(), Cancelled> {
        self.report(1.0)
    }

    fn at(self, share: f64) -> f64 {
        (self.span[0] * (1.0 - share) + self.span[1] * share).min(1.0)
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Progress").field("span", &self.span).finish_non_exhaustive()
    }
}

/// Tells `callback` the highest share so far, since stages side by side finish in any order.
pub fn rising(
    callback: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> impl Fn(f64) -> ControlFlow<()> + Sync {
    let highest = AtomicU64::new(0);
    move |share: f64| {
        callback(f64::from_bits(highest.fetch_max(share.to_bits(), Ordering::Relaxed)).max(share))
    }
}
