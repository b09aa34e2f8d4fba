//! `cargo xtask consumers`: the committed state, as other projects and users get it.

mod builds;
mod command;
mod libraries;
mod wheel;

use anyhow::Result;

pub(crate) fn run() -> Result<()> {
    let outside = tempfile::tempdir()?;
    libraries::check(outside.path())?;
    command::check(outside.path())?;
    wheel::check(outside.path())
}
