//! Copying a survey on its grid, whole or with traces removed.

use ndarray::ArrayD;
use serde::Serialize;
use strum::{Display, EnumString, VariantNames};

use super::{Survey, block::each_present, summary::largest_gap, target::Target};
use crate::{Error, Format, Key, Output, TraceHeader, file::Samples};

/// What becomes of a removed trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Removal {
    /// It stays, as zeros flagged dead.
    Zero,
    /// It is left out of the file.
    Drop,
}

/// What decimation did.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Decimation {
    /// The traces kept.
    pub kept: usize,
    /// The traces removed.
    pub removed: usize,
    /// The longest run of removed or absent traces along an axis.
    pub largest_gap: usize,
}

impl Survey {
    /// Copies the file without some traces. For each gather, `keep` gets its number and the shape of
    /// its grid, and returns an array of that shape that is true for the traces to keep. Killed
    /// traces are removed too, duplicates go with their twins, and auxiliary traces stay.
    ///
    /// # Errors
    /// The error of `keep`, or an error of reading or writing. An NPY cannot drop traces.
    pub fn decimate<E: From<Error>>(
        &self,
        output: &Output,
        removal: Removal,
        mut keep: impl FnMut(usize, &[usize]) -> Result<ArrayD<bool>, E>,
    ) -> Result<Decimation, E> {
        if removal == Removal::Drop && output.format == Format::Npy {
            let reason = "an NPY has no headers to show where dropped traces were";
            return Err(Error::invalid("output format", reason).into());
        }
        let mut kept = vec![false; self.reader.info().traces];
        let mut report = Decimation::default();
        for (number, grid) in self.grids.iter().enumerate() {
            let mask = keep(number, &grid.shape.0)?;
            if mask.shape() != grid.shape.0 {
                let reason = format!("its shape is {:?}, not {:?}", mask.shape(), grid.shape.0);
                return Err(Error::invalid("mask", reason).into());
            }
            for (cell, &keep) in mask.iter().enumerate() {
                if let Some(trace) = grid.trace(cell) {
                    kept[trace] = keep && !self.is_killed(trace);
                }
            }
            report.largest_gap = report.largest_gap.max(largest_gap(grid, &kept));
        }
        self.aside.auxiliary.iter().for_each(|&trace| kept[trace as usize] = true);
        for &(twin, trace) in &self.aside.duplicates {
            kept[trace as usize] = kept[twin as usize] && !self.is_killed(trace as usize);
        }
        report.kept = kept.iter().filter(|&&keep| keep).count();
        if report.kept == self.aside.auxiliary.len() && !self.killed.is_empty() {
            return Err(Error::NoLiveTrace(output.name()).into());
        }
        report.removed = kept.len() - report.kept;
        let traces = if removal == Removal::Drop { report.kept } else { kept.len() };
        self.copy(Target::file(self, output, traces)?, &kept, removal)?;
        Ok(report)
    }

    /// Writes the survey as an NPY in the shape of its grid, with the gathers first if there are
    /// any and zeros where traces are absent. Other formats are written as by [`crate::convert`].
    ///
    /// # Errors
    /// If the gathers differ in shape, or reading or writing fails.
    pub fn convert(&self, output: &Output) -> Result<(), Error> {
        if output.format != Format::Npy || self.geometry.axes.is_empty() || self.geometry.detected {
            return crate::convert(&self.reader, output);
        }
        let traces = self.reader.info().traces;
        let target = Target::file(self, output, traces)?;
        if !target.gridded {
            let reason =
                "the gathers do not form one array of up to 5 axes: name every key in --axes";
            return Err(Error::Geometry(reason.into()));
        }
        self.copy(target, &vec![true; traces], Removal::Zero)
    }

    fn copy(&self, mut target: Target, kept: &[bool], removal: Removal) -> Result<(), Error> {
        let (reader, info, gridded) = (&self.reader, self.reader.info(), target.gridded);
        let (zeros, mut trace) = (vec![0.0; info.samples], vec![0.0; info.samples]);
        let mut put = |target: &mut Target, position: usize, record: crate::file::Record| {
            let shown_dead = target.has_headers || !record.header.is_dead();
            if kept[record.trace] && shown_dead {
                reader.decode(&record, &mut trace)?;
                return target.put(position, record.header, Samples::Stored(record.bytes, info));
            }
            let mut header = record.header.clone();
            header.put(Key::TRID, 2.0);
            target.put(position, &header, Samples::Values(&zeros))
        };
        if gridded {
            for (number, grid) in self.grids.iter().enumerate() {
                let first = number * grid.cells.len();
                each_present(reader, &grid.cells, &mut |cell, record| {
                    put(&mut target, first + cell, record)
                })?;
                for cell in (0..grid.cells.len()).filter(|&cell| grid.trace(cell).is_none()) {
                    target.put(first + cell, &TraceHeader::default(), Samples::Values(&zeros))?;
                }
            }
        } else {
            let mut position = 0;
            reader.each_record(0..info.traces, &mut |record| {
                if kept[record.trace] || removal == Removal::Zero {
                    put(&mut target, position, record)?;
                    position += 1;
                }
                Ok(())
            })?;
        }
        target.finish().map(drop)
    }
}
