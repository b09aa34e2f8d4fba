//! What every experiment is given.

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;
use sparseis_plot::Figure;

#[derive(clap::Args)]
pub(crate) struct Context {
    /// Run at reduced size, in seconds, and fail if a verdict that should hold does not
    #[arg(long)]
    pub(crate) quick: bool,
    /// The folder for the pictures
    #[arg(long, value_name = "DIR", default_value = "out/reproduce")]
    out: PathBuf,
    /// The folder of field files that stand in for the papers' own; without it their experiments are left out
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl Context {
    pub(super) fn prepare(&self) -> Result<()> {
        if let Some(data) = &self.data {
            ensure!(data.is_dir(), "--data {} is not a folder", data.display());
        }
        std::fs::create_dir_all(&self.out)
            .with_context(|| format!("cannot create {}", self.out.display()))
    }

    /// The paper's setting, or the smaller one in a quick run.
    pub(crate) fn pick<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    /// The path of a field file, if `--data` was given.
    pub(crate) fn field(&self, file: &str) -> Option<PathBuf> {
        self.data.as_ref().map(|data| data.join(file))
    }

    /// Writes `name`.png into the output folder.
    pub(crate) fn save(&self, name: &str, figure: &Figure) -> Result<()> {
        let path = self.out.join(format!("{name}.png"));
        figure.save(&path).with_context(|| format!("cannot save {}", path.display()))?;
        eprintln!("wrote {}", path.display());
        Ok(())
    }
}

/// Runs an experiment once for each seed below `count`.
pub(crate) fn draws<T: Send>(count: u64, draw: impl Fn(u64) -> Result<T> + Sync) -> Result<Vec<T>> {
    (0..count).into_par_iter().map(&draw).collect()
}

/// An untitled figure whose panels are small enough for the manual.
pub(crate) fn small_figure(columns: usize) -> Figure {
    let mut figure = Figure::new("", columns);
    figure.panel_size(340, 280);
    figure
}
