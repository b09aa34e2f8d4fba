//! Running the Python peers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use ndarray::{ArrayRef, Dimension};
use sparseis_io::{Output, write_array};

use crate::python;

/// The time of a piece of work on the fastest engine that was tried.
#[derive(serde::Deserialize)]
pub(super) struct Timing {
    pub(super) engine: String,
    pub(super) seconds: f64,
}

/// A Python with the peers, and a folder for their input.
pub(super) struct Peers {
    python: PathBuf,
    folder: PathBuf,
}

fn in_xtask(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn stdout_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(output.stdout)
}

impl Peers {
    /// Takes `python` as it is, or else installs the peers into an environment under `target/`.
    pub(super) fn new(python: Option<PathBuf>) -> Result<Self> {
        let folder = in_xtask("../target/bench");
        fs::create_dir_all(&folder)?;
        let installed = || python::environment("bench", "peers/requirements.txt");
        let python = python.map_or_else(installed, Ok)?;
        Ok(Self { python, folder })
    }

    pub(super) fn path(&self, file: &str) -> PathBuf {
        self.folder.join(file)
    }

    /// Saves an input as NPY.
    pub(super) fn save<D: Dimension>(
        &self,
        name: &str,
        data: &ArrayRef<f32, D>,
    ) -> Result<PathBuf> {
        let path = self.path(&format!("{name}.npy"));
        write_array(&Output::file(&path)?.with_overwrite(true), data, None)?;
        Ok(path)
    }

    /// Times one of the works of `peers.py` with as many threads as the current pool has.
    pub(super) fn time(&self, work: &str, inputs: &[PathBuf]) -> Result<Timing> {
        let threads = rayon::current_num_threads().to_string();
        let limits = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"];
        let mut command = Command::new(&self.python);
        command.arg(in_xtask("peers/peers.py")).args([work, &threads]).args(inputs);
        let json = stdout_of(command.envs(limits.map(|limit| (limit, &threads))))?;
        serde_json::from_slice(&json).with_context(|| format!("the peer of {work} gave no time"))
    }
}
