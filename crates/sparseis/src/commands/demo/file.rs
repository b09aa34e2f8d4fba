//! What the files of the demo share, and how they are written.

use std::path::Path;

use anyhow::Result;
use ndarray::Array2;
use sparseis_io::{Key, Output, Outputs, TraceHeader, Writer, write_array};

pub(super) const SAMPLES: usize = 400;
/// The sample intervals of gathers and of sections.
pub(super) const DT: f64 = 0.004;
pub(super) const STACK_DT: f64 = 0.002;
pub(super) const SEED: u64 = 1;

/// The header values of a trace.
pub(super) type Keys = Vec<(Key, f64)>;

pub(super) struct File {
    name: &'static str,
    what: String,
    content: Content,
}

/// A file whose name is free, and which is not yet written.
pub(super) struct Claim {
    pub(super) path: String,
    pub(super) what: String,
    pub(super) write: Box<dyn FnOnce() -> Result<()>>,
}

pub(super) enum Content {
    /// Traces, and the keys of each by its number from 1.
    Gathers(Array2<f32>, fn(f64) -> Keys),
    Section(Array2<f32>),
    Document(Vec<u8>),
}

impl File {
    pub(super) fn new(name: &'static str, what: &str, content: Content) -> Self {
        Self { name, what: what.into(), content }
    }

    pub(super) fn claim(self, outputs: &mut Outputs, folder: &Path) -> Result<Claim> {
        let path = folder.join(self.name);
        let write: Box<dyn FnOnce() -> Result<()>> = match self.content {
            Content::Gathers(data, keys) => {
                let output = outputs.traces(&path)?;
                Box::new(move || write_gathers(&output, &data, keys))
            }
            Content::Section(data) => {
                let output = outputs.traces(&path)?;
                Box::new(move || Ok(write_array(&output, &data, Some(STACK_DT))?))
            }
            Content::Document(bytes) => {
                let file = outputs.document(&path)?;
                Box::new(move || Ok(file.save(&bytes)?))
            }
        };
        Ok(Claim { path: path.display().to_string(), what: self.what, write })
    }
}

fn write_gathers(output: &Output, data: &Array2<f32>, keys: fn(f64) -> Keys) -> Result<()> {
    let mut writer = Writer::create(output, data.shape(), Some(DT))?;
    for (number, trace) in (1..).map(f64::from).zip(data.rows()) {
        let code = if trace.iter().all(|&sample| sample == 0.0) { 2.0 } else { 1.0 };
        let usual =
            [(Key::TRACL, number), (Key::TRACR, number), (Key::TRID, code), (Key::SCALCO, 1.0)];
        let mut header = TraceHeader::default();
        for (key, value) in usual.into_iter().chain(keys(number)) {
            header.set(key, value)?;
        }
        writer.write(&header, &trace.to_vec())?;
    }
    Ok(writer.finish()?)
}
