//! Traces in files: detection, reading and writing.

mod chain;
mod convert;
mod detect;
mod extension;
mod floats;
mod foreign;
mod gzip;
mod header;
mod key;
mod kinds;
mod layout;
mod npy;
mod output;
mod outputs;
mod pending;
mod reader;
mod records;
mod sample;
mod seg2;
mod segy;
mod segy_header;
mod shelf;
mod sink;
mod staging;
mod store;
mod stretch;
mod su;
mod text;
mod writer;

pub use convert::{convert, write_array};
pub use header::TraceHeader;
pub use key::Key;
pub use kinds::{ByteOrder, Format, TextEncoding};
pub use layout::{FileInfo, ReadOptions};
pub use output::Output;
pub use outputs::Outputs;
pub use pending::PendingFile;
pub use reader::Reader;
pub use sample::SampleType;
pub use shelf::Shelf;
pub use stretch::{Extent, Stretch};
pub use writer::Writer;
pub(crate) use {
    records::{Record, first_not_finite},
    segy_header::Ensembles,
    store::Store,
    writer::Samples,
};
