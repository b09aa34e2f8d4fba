#![doc = include_str!("../README.md")]

mod error;
mod file;
mod series;

pub use error::Error;
pub use file::{
    ByteOrder, FileInfo, Format, Key, Output, PendingFile, ReadOptions, Reader, SampleType,
    TextEncoding, TraceHeader, Writer, convert, write_array,
};
pub use ndarray;
pub use series::Series;
