//! Progress and cancellation through nested stages.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Error;

/// A stage's span of the caller's progress from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    start: f64,
    span: f64,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self { callback, start: 0.0, span: 1.0 }
    }

    /// The part of this stage between two shares of it.
    pub(crate) fn part(self, from: f64, to: f64) -> Self {
        Self { start: self.start + from * self.span, span: (to - from) * self.span, ..self }
    }

    /// The part for step `index` of `count` equal ones.
    pub(crate) fn step(self, index: usize, count: usize) -> Self {
        self.part(index as f64 / count as f64, (index + 1) as f64 / count as f64)
    }

    /// Says that this stage is done.
    pub(crate) fn finish(self) -> Result<(), Error> {
        match (self.callback)((self.start + self.span).min(1.0)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }
}

/// Stages that run side by side finish in any order, so `callback` is told the highest share so far.
pub(crate) fn rising(
    callback: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> impl Fn(f64) -> ControlFlow<()> + Sync {
    let highest = AtomicU64::new(0);
    move |share: f64| {
        callback(f64::from_bits(highest.fetch_max(share.to_bits(), Ordering::Relaxed)).max(share))
    }
}
