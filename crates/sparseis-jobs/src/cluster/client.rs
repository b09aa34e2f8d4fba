//! The process that begins and ends a run. It touches no samples.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sparseis_io::{Extent, Output, PendingFile, Remark, Shelf, Stretch};

use super::batches;
use super::folder::{self, OUTLINE, PIPED, SETTLED, STAMP};
use super::planned::{Outline, Planned};
use super::request::Request;
use super::stamp::Stamp;
use super::worker::Ticket;
use crate::basis::Files;
use crate::error::{Error, Result};
use crate::observer::{Observer, tell};
use crate::report::Report;
use crate::run::Ledger;

/// Each stretch looks through the whole index for its traces, so there are at most so many.
const MOST_STRETCHES: u64 = 1024;

/// A run that has begun. If it is dropped, or its process dies, the run can be resumed.
#[derive(Debug)]
pub struct Client {
    request: Request,
    stamp: Stamp,
    /// Each with its folder of parts.
    outputs: Vec<(Output, PathBuf)>,
    shelf: Shelf,
    is_resumed: bool,
    pending: Vec<PendingFile>,
    tickets: Vec<Ticket>,
}

impl Client {
    /// The bytes of a stretch, unless the output is very large.
    pub const STRETCH: u64 = 8 * Stretch::ALIGNMENT;

    /// Checks the names of the outputs, and makes the folder of parts unless an earlier try left it.
    /// That is refused if the inputs or the options have changed since.
    pub fn begin(request: Request) -> Result<Self> {
        let stamp = Stamp::of(&request)?;
        let outputs = request.claim()?.0.into_iter();
        let outputs = outputs.map(|output| folder::beside(&output).map(|folder| (output, folder)));
        let outputs = outputs.collect::<Result<Vec<_>>>()?;
        let top = Shelf(outputs[0].1.clone());
        let (shelf, is_resumed) = (Shelf(top.0.join(stamp.name())), folder::is_stamped(&top.0)?);
        if !is_resumed {
            folder::remove(&top.0)?;
            folder::create(&top.0)?;
            top.save(STAMP, &stamp).inspect_err(|_| drop(folder::remove(&top.0)))?;
        }
        if let Some(change) = stamp.change(&top.load(STAMP)?, &request) {
            return Err(Error::Invalid(format!(
                "cannot resume the unfinished run in {}: {change}; remove that folder to start again",
                top.0.display()
            )));
        }
        folder::create(&shelf.0)?;
        let (pending, tickets) = (Vec::new(), Vec::new());
        Ok(Self { request, stamp, outputs, shelf, is_resumed, pending, tickets })
    }

    /// What a [`Worker`](super::Worker) needs beside the request.
    pub fn shelf(&self) -> &Path {
        &self.shelf.0
    }

    /// Once the plan is made: for each batch, whether it is computed.
    pub fn batches(&self) -> Result<Vec<bool>> {
        let (outline, names): (Outline, _) = (self.shelf.load(OUTLINE)?, self.shelf.names()?);
        let is_there = |blocks| names.contains(OsStr::new(&folder::batch(blocks)));
        Ok(outline.batches.iter().map(is_there).collect())
    }

    /// Once all batches are computed: starts the pending outputs, and cuts them into stretches of a
    /// multiple of so many `bytes`, such as [`Client::STRETCH`].
    pub fn stretches(&mut self, bytes: u64) -> Result<Vec<Ticket>> {
        let outline: Outline = self.shelf.load(OUTLINE)?;
        (self.pending, self.tickets) = (Vec::new(), Vec::new());
        for (number, ((output, parts), extent)) in
            self.outputs.iter().zip(outline.extents).enumerate()
        {
            folder::create(parts)?;
            let (pending, file) = match &output.path {
                Some(path) => PendingFile::shared(path, output.overwrite, parts)?,
                None => PendingFile::shared(&parts.join(PIPED), true, parts)?,
            };
            let Extent { bytes: all, is_even } = extent;
            let step =
                if is_even { all.div_ceil(MOST_STRETCHES).next_multiple_of(bytes) } else { all };
            let ticket = |start: u64| (number, file.clone(), start, all.min(start + step));
            self.tickets.extend((0..all.div_ceil(step)).map(|index| ticket(index * step)));
            self.pending.push(pending);
        }
        Ok(self.tickets.clone())
    }

    /// Once all stretches are written: gives the outputs their names, and removes the parts.
    pub fn finish(&mut self, observer: &dyn Observer) -> Result<Report> {
        if self.pending.len() != self.outputs.len() {
            return Err(Error::Invalid("the outputs have not been written".into()));
        } else if let Some(change) = Stamp::of(&self.request)?.change(&self.stamp, &self.request) {
            // Some batches may be of the changed file, and would pass if it were changed back.
            drop(folder::remove(&self.outputs[0].1));
            return Err(Error::Invalid(format!("{change} during the run")));
        }
        let mut remarks = Vec::new();
        for (_, file, start, _) in &self.tickets {
            remarks.extend(self.shelf.load::<Vec<Remark>>(&folder::receipt(file, *start))?);
        }
        let mut report = self.conclude(remarks, observer)?;
        let left = self.outputs.iter().filter_map(|(_, parts)| folder::remove(parts).err());
        report.warnings.extend(left.map(|error| error.to_string()));
        Ok(report)
    }

    /// Ends a run that has failed. Its finished batches stay for another try, unless that `is_futile`
    /// and they are all from this one.
    pub fn abandon(&mut self, is_futile: bool) {
        self.pending.clear();
        let has_work = self.batches().is_ok_and(|batches| batches.contains(&true));
        let stays = self.is_resumed && self.shelf.has(OUTLINE) || has_work && !is_futile;
        self.outputs.iter().skip(stays.into()).for_each(|(_, parts)| drop(folder::remove(parts)));
    }

    fn conclude(&mut self, remarks: Vec<Remark>, observer: &dyn Observer) -> Result<Report> {
        let Self { request, outputs, shelf, pending, .. } = self;
        let mut publish_all = || pending.drain(..).zip(&*outputs).try_for_each(publish);
        let Outline { batches, warnings, .. } = shelf.load(OUTLINE)?;
        match Planned::load(request, shelf)? {
            Planned::Gathers(job, survey) => {
                let (mut names, files) = (request.claim()?.1, Files(Some(shelf.clone())));
                let (mut ledger, _) =
                    Ledger::open(&job, survey.clone(), warnings, &mut names, files)?;
                let (filled, outcome) = survey.review(remarks);
                let mut filled = filled.into_iter().peekable();
                for blocks in batches {
                    for (block, notes) in blocks.clone().zip(batches::notes(shelf, &blocks)?) {
                        ledger.take(notes)?;
                        while let Some(trace) = filled.next_if(|own| own.last_block == block) {
                            ledger.tally.filled(trace)?;
                        }
                    }
                }
                let publish = || publish_all().map(|()| ((), outcome));
                Ok(ledger.close(&shelf.load(SETTLED)?, observer, publish)?.1)
            }
            Planned::Patches(run) => {
                let mut notes = Vec::new();
                for blocks in batches {
                    notes.extend(batches::notes(shelf, &blocks)?.into_iter().flatten());
                }
                let report = run.report(notes, observer)?;
                tell(observer, 1.0)?;
                publish_all().map(|()| report)
            }
        }
    }
}

fn publish((pending, (output, parts)): (PendingFile, &(Output, PathBuf))) -> Result<()> {
    pending.commit()?;
    if output.path.is_none() {
        let (piped, mut out) = (parts.join(PIPED), io::stdout().lock());
        let copied = File::open(&piped).and_then(|mut file| io::copy(&mut file, &mut out));
        copied.and_then(|_| out.flush()).map_err(|cause| Error::io("pipe", &piped, cause))?;
    }
    Ok(())
}
