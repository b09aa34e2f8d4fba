//! Messages, results and progress on the terminal. Nothing here panics when a stream is closed.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use sparseis_io::{Format, Outcome, Survey};

use crate::interrupt;

const STEPS: u64 = 1000;

/// Prints a command's result on standard output.
pub(crate) fn answer(text: impl Display) -> Result<()> {
    writeln!(io::stdout().lock(), "{text}").context("cannot write to standard output")
}

/// Prints a line on standard error.
pub(crate) fn say(text: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// "1 trace", "2 traces".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A progress bar, drawn only on a terminal, and the notes printed above it.
pub(crate) struct Console {
    bar: ProgressBar,
    quiet: bool,
}

impl Console {
    pub(crate) fn new(activity: &'static str, quiet: bool) -> Self {
        let target =
            if quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {eta} left")
            .expect("the template is valid");
        let bar = ProgressBar::with_draw_target(Some(STEPS), target);
        Self { bar: bar.with_style(style).with_prefix(activity), quiet }
    }

    /// Shows the share done, and tells the work whether to go on.
    pub(crate) fn progress(&self, share: f64) -> ControlFlow<()> {
        let position = (share * STEPS as f64) as u64;
        if position > self.bar.position() {
            self.bar.set_position(position);
        }
        if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Prints what was found or done, unless asked to be quiet.
    pub(crate) fn note(&self, text: impl Display) {
        if !self.quiet {
            self.bar.suspend(|| say(text));
        }
    }

    /// Prints a warning, even when asked to be quiet.
    pub(crate) fn warn(&self, text: impl Display) {
        self.bar.suspend(|| say(format_args!("warning: {text}")));
    }

    /// Says which grid was taken, and what was odd about it.
    pub(crate) fn describe(&self, survey: &Survey) {
        let (info, geometry) = (survey.reader().info(), survey.geometry());
        if info.format == Format::Npy && geometry.axes.is_empty() && geometry.gather.is_empty() {
            self.note(format_args!("geometry: an array of shape {:?}, time last", info.shape));
        } else {
            self.note(format_args!("geometry: {geometry}"));
        }
        survey.warnings().iter().for_each(|warning| self.warn(warning));
    }

    /// Says how many traces were filled, if any were.
    pub(crate) fn tell_filled(&self, outcome: &Outcome) {
        let (filled, traces) = (outcome.filled, counted(outcome.traces, "trace"));
        match outcome.created {
            0 if filled == 0 => {}
            0 => self.note(format_args!("filled {filled} of {traces}")),
            new => self.note(format_args!("filled {filled} of {traces}, {new} of them new")),
        }
    }

    /// Removes the bar.
    pub(crate) fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.finish();
    }
}
