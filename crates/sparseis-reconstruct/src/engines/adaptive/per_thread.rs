//! Working buffers for each thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// On its own cache lines, so that threads do not slow each other.
#[repr(align(128))]
struct Slot<T>(Mutex<T>);

/// Buffers that each thread of the pool keeps between iterations.
pub(crate) struct PerThread<T>(Vec<Slot<T>>);

impl<T> PerThread<T> {
    pub(crate) fn new(buffers: impl Fn() -> T) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Slot(Mutex::new(buffers()))).collect())
    }

    /// The holder must not call into rayon, which could hand this thread another task.
    pub(crate) fn get(&self) -> MutexGuard<'_, T> {
        let slot = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        slot.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
