//! A job's progress and notes on the terminal.

use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use sparseis_io::{Format, Survey};
use sparseis_jobs::Observer;

use crate::interrupt;
use crate::messages::say;

const STEPS: u64 = 1000;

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

    /// Says which grid was taken.
    pub(crate) fn describe(&self, survey: &Survey) {
        let (info, geometry) = (survey.reader().info(), survey.geometry());
        if info.format == Format::Npy && geometry.axes.is_empty() && geometry.gather.is_empty() {
            self.note(&format!("geometry: an array of shape {:?}, time last", info.shape));
        } else {
            self.note(&format!("geometry: {geometry}"));
        }
    }

    /// Removes the bar.
    pub(crate) fn finish(&self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Console {
    fn progress(&self, share: f64) -> ControlFlow<()> {
        let position = (share * STEPS as f64) as u64;
        if position > self.bar.position() {
            self.bar.set_position(position);
        }
        if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn note(&self, text: &str) {
        if !self.quiet {
            self.bar.suspend(|| say(text));
        }
    }

    /// Warnings are printed even when asked to be quiet.
    fn warn(&self, text: &str) {
        self.bar.suspend(|| say(format_args!("warning: {text}")));
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.finish();
    }
}
