//! A job from file to file on many machines, which share only a file system. Whatever schedules the
//! tasks passes nothing but numbers and names between them.
//!
//! 1. The [`Client`] makes a folder of parts beside the output, or finds that of an earlier try.
//! 2. One [`Worker`] plans: it unpacks and scans the input, and groups the blocks in batches.
//! 3. Workers compute the batches, each into a file of the folder.
//! 4. Workers write stretches of the pending outputs, from those files and the input.
//! 5. The client makes the report from the blocks' notes, and gives the outputs their names.
//!
//! Every task may run twice, even at once.
//!
//! Internal: only the crates of sparseis use this module, and it may change in any release.

mod batches;
mod client;
mod folder;
mod planned;
mod request;
mod stamp;
mod worker;

pub use client::Client;
pub use request::{AnyJob, Request};
pub use worker::{Ticket, Worker};
