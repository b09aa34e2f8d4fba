//! Sharing independent jobs among threads without allocating.

use std::sync::{Mutex, PoisonError};

/// How many workers, each with its own scratch, pay for a kernel that touches `len` numbers. It
/// does not depend on the thread pool, so neither does an operator's scratch.
pub(crate) fn count_for(len: usize) -> usize {
    if len >= 1 << 17 { 8 } else { 1 }
}

/// Runs every job, on up to `workers` threads of the current pool. Each has an equal part of
/// `scratch`.
pub(crate) fn share<Job, S: Send>(
    jobs: impl Iterator<Item = Job> + Send,
    workers: usize,
    scratch: &mut [S],
    run: impl Fn(Job, &mut [S]) + Sync,
) {
    let queue = Mutex::new(jobs);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let threads = if workers > 1 { workers.min(rayon::current_num_threads()) } else { 1 };
    fork(threads, scratch, &|scratch| {
        while let Some(job) = next() {
            run(job, scratch);
        }
    });
}

fn fork<S: Send>(threads: usize, scratch: &mut [S], work: &(dyn Fn(&mut [S]) + Sync)) {
    if threads == 1 {
        return work(scratch);
    }
    let half = threads / 2;
    let (left, right) = scratch.split_at_mut(scratch.len() / threads * half);
    rayon::join(|| fork(half, left, work), || fork(threads - half, right, work));
}
