//! The CSV file with a row for each filled trace.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use sparseis_io::{Error, FilledTrace, PendingFile};

use crate::job::Opening;

/// Rows go to the disk as they come. They hold only numbers, so nothing needs quoting.
#[derive(Debug)]
pub(super) struct Table {
    file: BufWriter<PendingFile>,
    name: String,
}

impl Table {
    pub(super) fn create(path: &Path, opening: &mut Opening) -> Result<Self, Error> {
        let keys = opening.survey.geometry().keys();
        let columns: String = keys.map(|key| format!("{key},")).collect();
        let file = BufWriter::new(opening.names.document(path)?);
        let mut table = Self { file, name: path.display().to_string() };
        table.write(|file| writeln!(file, "trace,{columns}expected_snr_db"))?;
        Ok(table)
    }

    pub(super) fn add(&mut self, filled: &FilledTrace, snr_db: Option<f64>) -> Result<(), Error> {
        let values: String = filled.keys.iter().map(|value| format!("{value},")).collect();
        let estimate = snr_db.map_or(String::new(), |snr_db| format!("{snr_db:.2}"));
        self.write(|file| writeln!(file, "{},{values}{estimate}", filled.trace + 1))
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.write(|file| file.flush())
    }

    /// Gives the file its name, after [`Table::flush`].
    pub(super) fn commit(self) -> Result<(), Error> {
        self.file.into_parts().0.commit()
    }

    fn write(&mut self, act: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        act(&mut self.file).map_err(|cause| Error::Io {
            action: "write",
            name: self.name.clone(),
            cause,
        })
    }
}
