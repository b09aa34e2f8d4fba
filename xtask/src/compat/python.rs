//! The Python package's names and parameters, as `python_names.py` prints them.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::Names;
use crate::shell;

pub(super) fn names(checkout: &Path) -> Result<Names> {
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("python_names.py")]);
    python.arg(checkout.join("crates/sparseis-py/python/sparseis"));
    Ok(shell::output(&mut python)?.lines().map(String::from).collect())
}
