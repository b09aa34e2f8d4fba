//! What a survey is arranged for, and how.

use crate::{
    Key, KillRule,
    error::{Error, Result},
};

/// What a job does to the traces, which decides how its results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Missing traces are filled, and live ones are copied bit for bit.
    Interpolate,
    /// Missing traces are filled, and live ones are replaced outside their mutes.
    Denoise,
    /// Live traces are replaced, missing ones stay zero or absent, and no block cuts a trace.
    Deconvolve,
    /// Live traces are replaced outside their mutes, missing ones stay zero or absent, and each block
    /// is a whole gather. By default the gathers are those of receivers, and the axes those of shots.
    /// Traces are not aligned by their delays.
    Deblend,
    /// As [`Task::Deblend`], but traces are aligned, and by default the gathers are those of midpoints,
    /// with their traces in the order of the file.
    Demultiple,
}

impl Task {
    pub(super) fn fills(self) -> bool {
        matches!(self, Self::Interpolate | Self::Denoise)
    }

    /// Whether its result is the data with something taken out.
    pub(super) fn cleans(self) -> bool {
        self == Self::Denoise || self.takes_whole_gathers()
    }

    pub(super) fn takes_whole_gathers(self) -> bool {
        matches!(self, Self::Deblend | Self::Demultiple)
    }
}

/// How to arrange a survey.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SurveyOptions {
    /// The keys whose values name a gather. If this and `axes` are empty, the headers decide.
    pub gather: Vec<Key>,
    /// The keys of up to four spatial axes. If this is empty, the headers decide.
    pub axes: Vec<Key>,
    /// Makes the grid this many times finer along every axis, from 1 to 4.
    pub upsample: usize,
    /// The most samples in a block. A larger gather is cut into overlapping tiles, unless the task
    /// takes whole ones.
    pub block_samples: usize,
    /// Traces that any of these rules matches are missing, whatever they hold. Only
    /// [`Survey::convert`](crate::Survey::convert) still copies them.
    pub kill: Vec<KillRule>,
    /// The most [`Block::neighbours`](crate::Block::neighbours) to each side, up to [`SurveyOptions::MOST_NEIGHBOURS`].
    pub neighbours: usize,
    /// For each axis, the positions of its cells in every gather, or none if they are even. If this
    /// is empty, the headers decide.
    pub positions: Vec<Vec<f64>>,
    /// Takes a constant bias out of each trace of a block. The first output gets it back, except
    /// from [`Task::Deconvolve`].
    pub remove_bias: bool,
}

impl Default for SurveyOptions {
    fn default() -> Self {
        Self {
            gather: Vec::new(),
            axes: Vec::new(),
            upsample: 1,
            block_samples: 1 << 21,
            kill: Vec::new(),
            neighbours: 0,
            positions: Vec::new(),
            remove_bias: false,
        }
    }
}

crate::setters::setters!(SurveyOptions {
    with_gather(gather: Vec<Key>),
    with_axes(axes: Vec<Key>),
    with_upsample(upsample: usize),
    with_block_samples(block_samples: usize),
    with_kill(kill: Vec<KillRule>),
    with_neighbours(neighbours: usize),
    with_positions(positions: Vec<Vec<f64>>),
    with_remove_bias(remove_bias: bool),
});

impl SurveyOptions {
    /// The limit of [`SurveyOptions::neighbours`]. Each takes as much memory as the block.
    pub const MOST_NEIGHBOURS: usize = 8;

    pub(super) fn check(&self, task: Task) -> Result<()> {
        let keys = [self.gather.as_slice(), &self.axes].concat();
        if self.axes.len() > 4 {
            Err(Error::invalid("axes", "at most four spatial axes are supported"))
        } else if let Some(at) = (1..keys.len()).find(|&at| keys[..at].contains(&keys[at])) {
            Err(Error::invalid("keys", format!("{} is named twice", keys[at])))
        } else if !(1..=4).contains(&self.upsample) {
            Err(Error::invalid("upsample", "it must be from 1 to 4"))
        } else if self.upsample > 1 && !task.fills() {
            Err(Error::invalid("upsample", "this task fills no traces"))
        } else if self.upsample > 1 && self.axes.contains(&Key::TRID) {
            Err(Error::invalid("upsample", "there is nothing between two values of trid"))
        } else if self.neighbours > Self::MOST_NEIGHBOURS {
            let reason = format!("it must be from 0 to {}", Self::MOST_NEIGHBOURS);
            Err(Error::invalid("neighbours", reason))
        } else if self.block_samples == 0 {
            Err(Error::invalid("block_samples", "it must be positive"))
        } else {
            Ok(())
        }
    }
}
