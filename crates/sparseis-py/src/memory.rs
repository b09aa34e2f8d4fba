//! Refusing what would not fit in memory, as Rust ends the process when an allocation fails.

use std::hint::black_box;

use crate::failure::{Failure, Result};

/// Asks the system for room for so many numbers of eight bytes, and gives it back untouched.
pub(crate) fn require(name: &str, numbers: f64) -> Result<()> {
    let mut room = Vec::<f64>::new();
    let granted = room.try_reserve_exact(numbers as usize);
    black_box(&room);
    granted.map_err(|_| {
        Failure::Value(format!("invalid {name}: {numbers:.1e} numbers do not fit in memory"))
    })
}
