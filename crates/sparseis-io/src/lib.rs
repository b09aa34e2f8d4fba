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
    Assembler, AxisSummary, Block, BlockPlan, Comparison, Decimation, FilledTrace, Geometry,
    KeyRange, KillRule, LiveTraces, Outcome, Place, Removal, Summary, Survey, SurveyOptions, Task,
    compare, compare_missing, stations,
};
pub use tables::{FiringTimes, LogOptions, Series, Velocities, WellLog};
