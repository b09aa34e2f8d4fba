//! Python environments under `target/`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::shell::{self, root};

/// Makes `target/NAME/venv` with the packages of a file under `xtask/`, and returns its Python.
pub(crate) fn environment(name: &str, requirements: &str) -> Result<PathBuf> {
    let folder = root().join("target").join(name).join("venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
    eprintln!("Installing xtask/{requirements} into {}", folder.display());
    if !python.with_file_name("activate").exists() {
        shell::output(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    shell::output(
        install(&python).arg("--requirement").arg(root().join("xtask").join(requirements)),
    )?;
    Ok(python)
}

pub(crate) fn install(python: &Path) -> Command {
    let mut pip = Command::new(python);
    pip.args(["-m", "pip", "install", "--quiet"]);
    pip
}
