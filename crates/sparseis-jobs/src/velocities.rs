//! The RMS velocities of a job, which are given as a table or as a list.

use std::path::Path;

use sparseis_io::{Key, TraceHeader, Velocities};

use crate::error::{Error, Result};
use crate::job::warn_of;

#[derive(Debug)]
pub(crate) enum Rms {
    Table(Velocities),
    /// One for each sample.
    List(Vec<f64>),
}

impl Rms {
    /// `None` if the job has neither.
    pub(crate) fn of(
        table: Option<&Path>,
        list: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        match (table, list) {
            (None, []) => Ok(None),
            (None, _) => Ok(Some(Self::List(list.to_vec()))),
            (Some(path), []) => {
                let table = Velocities::read(path)?;
                warn_of(warnings, path, table.warnings());
                Ok(Some(Self::Table(table)))
            }
            _ => Err(Error::Invalid("give a table of velocities or a list, not both".into())),
        }
    }

    /// The header keys that they vary with.
    pub(crate) fn keys(&self) -> &[Key] {
        match self {
            Self::Table(table) => table.keys(),
            Self::List(_) => &[],
        }
    }

    /// Those of a trace with this header, whose samples have these `times`.
    pub(crate) fn at(&self, header: &TraceHeader, times: &[f64]) -> Result<Vec<f64>> {
        match self {
            Self::Table(table) => Ok(table.at(header, times)),
            Self::List(list) => Ok(Velocities::new(times, list).map(|_| list.clone())?),
        }
    }
}
