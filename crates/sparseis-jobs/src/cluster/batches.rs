//! The results of a batch of blocks, in one file: their samples, an entry for each, and in the last
//! eight bytes where the entries start.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sparseis_io::{Results, Shelf};

use super::folder;
use crate::error::Result;
use crate::job::{BlockResult, Notes};

/// A task costs its scheduler some milliseconds, and so many samples take seconds.
const MOST_SAMPLES: usize = 1 << 22;
/// A small file is cut finer, so that each thread has this many batches.
const PER_THREAD: usize = 4;
/// A cluster may still be starting.
const LEAST_THREADS: usize = 4;
/// A trace is in at most this many tiles.
const MOST_OPEN: usize = 32;

/// Groups blocks that have these numbers of `samples`, for a cluster of so many `threads`.
pub(super) fn group(samples: &[usize], threads: usize) -> Vec<Range<usize>> {
    let tasks = PER_THREAD.saturating_mul(threads.max(LEAST_THREADS));
    let enough = (samples.iter().sum::<usize>() / tasks).min(MOST_SAMPLES);
    let (mut batches, mut first, mut held) = (Vec::new(), 0, 0);
    for (end, own) in (1..).zip(samples) {
        held += own;
        if held >= enough || end == samples.len() {
            batches.push(first..end);
            (first, held) = (end, 0);
        }
    }
    batches
}

/// That of a block with a live trace.
#[derive(Serialize, Deserialize)]
struct Entry {
    /// Where each of its arrays starts.
    starts: Vec<u64>,
    notes: Notes,
}

pub(super) type Take<'a> = &'a mut (dyn FnMut(Option<BlockResult>) -> Result<()> + Send);

/// Makes the file of a batch from the results that `compute` hands over, in order.
pub(super) fn write(
    shelf: &Shelf,
    blocks: &Range<usize>,
    compute: impl FnOnce(Take) -> Result<()>,
) -> Result<()> {
    shelf.put(&folder::batch(blocks), |write| {
        let (mut entries, mut len) = (Vec::new(), 0);
        compute(&mut |result| {
            let mut starts = Vec::new();
            for array in result.iter().flat_map(|result| &result.arrays) {
                let array = array.as_standard_layout();
                let bytes = bytemuck::cast_slice(array.as_slice().expect("it is standard"));
                write(bytes)?;
                starts.push(len);
                len += bytes.len() as u64;
            }
            entries.push(result.map(|result| Entry { starts, notes: result.notes }));
            Ok(())
        })?;
        write(&Shelf::encode(&entries))?;
        Ok(write(&len.to_le_bytes())?)
    })
}

struct Batch {
    file: File,
    entries: Vec<Option<Entry>>,
}

impl Batch {
    fn open(shelf: &Shelf, blocks: &Range<usize>) -> Result<Self, sparseis_io::Error> {
        let name = folder::batch(blocks);
        let (mut file, mut bytes) = (shelf.open(&name)?, Vec::new());
        let mut read = || -> io::Result<_> {
            let (end, mut start) = (file.seek(SeekFrom::End(-8))?, [0; 8]);
            file.read_exact(&mut start)?;
            file.seek(SeekFrom::Start(u64::from_le_bytes(start).min(end)))?;
            file.read_to_end(&mut bytes)
        };
        read().map_err(shelf.failure("read", &name))?;
        let entries: Vec<_> = shelf.decode(&name, &bytes)?;
        if entries.len() == blocks.len() {
            Ok(Self { file, entries })
        } else {
            Err(shelf.damaged(&name))
        }
    }
}

/// The notes of each block of a batch.
pub(super) fn notes(shelf: &Shelf, blocks: &Range<usize>) -> Result<Vec<Option<Notes>>> {
    let entries = Batch::open(shelf, blocks)?.entries;
    Ok(entries.into_iter().map(|entry| Some(entry?.notes)).collect())
}

/// Reads the results of any block, once all are computed.
pub(super) struct Kept<'a> {
    shelf: &'a Shelf,
    batches: &'a [Range<usize>],
    open: HashMap<usize, Batch>,
}

impl<'a> Kept<'a> {
    pub(super) fn new(shelf: &'a Shelf, batches: &'a [Range<usize>]) -> Self {
        Self { shelf, batches, open: HashMap::new() }
    }

    fn find(&mut self, block: usize) -> Result<(&File, Option<&Entry>), sparseis_io::Error> {
        let number = self.number(block);
        if !self.open.contains_key(&number) {
            if self.open.len() == MOST_OPEN {
                self.open.clear();
            }
            self.open.insert(number, Batch::open(self.shelf, &self.batches[number])?);
        }
        let Batch { file, entries } = &self.open[&number];
        Ok((file, entries[block - self.batches[number].start].as_ref()))
    }

    fn number(&self, block: usize) -> usize {
        self.batches.partition_point(|batch| batch.end <= block)
    }
}

impl Results for Kept<'_> {
    fn read(
        &mut self,
        block: usize,
        array: usize,
        row: usize,
        out: &mut [f32],
    ) -> Result<(), sparseis_io::Error> {
        let (mut file, Some(entry)) = self.find(block)? else {
            out.fill(0.0);
            return Ok(());
        };
        let start = entry.starts[array] + row as u64 * size_of_val(out) as u64;
        let read = file.seek(SeekFrom::Start(start));
        read.and_then(|_| file.read_exact(bytemuck::cast_slice_mut(out))).map_err(|cause| {
            self.shelf.failure("read", &folder::batch(&self.batches[self.number(block)]))(cause)
        })
    }

    fn is_replaced(&mut self, block: usize, row: usize) -> Result<bool, sparseis_io::Error> {
        Ok(self.find(block)?.1.is_some_and(|entry| entry.notes.replaced.contains(&row)))
    }
}
