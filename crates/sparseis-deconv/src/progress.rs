//! The caller's progress callback.

use std::ops::ControlFlow;

use crate::Error;

/// The callback, as one stage of the job sees it.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    span: [f64; 2],
}

impl<'a> Progress<'a> {
    pub(crate) fn new(callback: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self { callback, span: [0.0, 1.0] }
    }

    /// The stage that takes the whole job from one share to another.
    pub(crate) fn part(self, from: f64, to: f64) -> Self {
        Self { span: [from, to], ..self }
    }

    pub(crate) fn report(self, share: f64) -> Result<(), Error> {
        let [from, to] = self.span;
        let flow = (self.callback)(from * (1.0 - share) + to * share);
        flow.continue_value().ok_or(Error::Cancelled)
    }
}
