//! Computing blocks in parallel and taking them in order, with few in memory.

use std::{
    ops::Range,
    sync::atomic::{AtomicUsize, Ordering},
};

use rayon::prelude::*;

/// Each thread takes blocks of about this many samples in all between two writes.
const SAMPLES_PER_ROUND: usize = 1 << 22;

/// How many blocks each thread computes while those of the round before are taken.
#[derive(Clone, Copy, Debug)]
pub struct Rounds(pub usize);

impl Rounds {
    /// For blocks of at most so many samples.
    pub fn of(samples: usize) -> Self {
        Self((SAMPLES_PER_ROUND / samples.max(1)).clamp(1, 16))
    }

    /// Gives each of the `blocks` to `work` on the current rayon pool, and the results to `take` in
    /// order.
    ///
    /// # Errors
    /// That of the first block for which either fails.
    pub fn run<T: Send, E: Send>(
        self,
        blocks: Range<usize>,
        work: &(dyn Fn(usize) -> Result<T, E> + Sync),
        take: &mut (dyn FnMut(T) -> Result<(), E> + Send),
    ) -> Result<(), E> {
        let lanes = rayon::current_num_threads();
        let mut write = |mut results: Vec<(usize, Result<T, E>)>| {
            results.sort_unstable_by_key(|&(index, _)| index);
            results.into_iter().try_for_each(|(_, result)| take(result?))
        };
        let mut finished = Vec::new();
        for first in blocks.clone().step_by(lanes * self.0) {
            let (next, end) = (AtomicUsize::new(first), blocks.end.min(first + lanes * self.0));
            let step = || {
                let index = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < end)?;
                Some((index, work(index).inspect_err(|_| next.store(end, Ordering::Relaxed))))
            };
            // One task for each thread: with more, a thread that waits inside a job could start a
            // further block, and memory would have no bound.
            let compute = || -> Vec<_> {
                let lanes = (0..lanes.min(end - first)).into_par_iter().with_max_len(1);
                lanes.flat_map_iter(|_| std::iter::from_fn(step)).collect()
            };
            let written;
            (written, finished) = rayon::join(|| write(finished), compute);
            written?;
            if finished.iter().any(|(_, result)| result.is_err()) {
                break;
            }
        }
        write(finished)
    }
}
