#![doc = include_str!("../README.md")]

mod error;
mod file;
mod setters;
mod survey;
mod tables;

pub use error::Error;
pub use file::{
    ByteOrder, FileInfo, Format, Key, Output, Outputs, PendingFile, ReadOptions, Reader,
    SampleType, TextEncoding, TraceHeader, Writer, convert, write_array,
};
pub use ndarray;
pub use survey::{
    Assembler, AxisSummary, Block, BlockPlan, Comparison, Decimation, Geometry, KeyRange, KillRule,
    Outcome, Removal, Summary, Survey, SurveyOptions, Task, compare, compare_missing,
};
pub use tables::{FiringTimes, LogOptions, Series, Velocities, WellLog};
#[doc(hidden)] // Only the crates of sparseis use these, and they may change in any release.
pub use {
    file::{Extent, Shelf, Stretch},
    survey::{FilledTrace, LiveTraces, Place, Remark, Results, Rounds, stations},
};
