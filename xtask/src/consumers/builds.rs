//! Quick builds outside the checkout. Our crates are not optimised. Their dependencies have the
//! versions, features and profile of the checkout's, so cargo takes those that it has compiled.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{self, root};

pub(super) const LIBRARIES: [&str; 10] = [
    "sparseis-core",
    "sparseis-operators",
    "sparseis-prox",
    "sparseis-solvers",
    "sparseis-io",
    "sparseis-synth",
    "sparseis-plot",
    "sparseis-reconstruct",
    "sparseis-deconv",
    "sparseis-jobs",
];

/// Where the finished programs and packages go, so that they do not replace the checkout's.
pub(super) fn target() -> PathBuf {
    root().join("target/consumers")
}

pub(super) fn folders() -> [(&'static str, PathBuf); 2] {
    [("CARGO_TARGET_DIR", target()), ("CARGO_BUILD_BUILD_DIR", root().join("target"))]
}

/// Cargo's arguments that leave our crates unoptimised. The second setting keeps their build scripts
/// apart from the checkout's, which pip's clone would otherwise replace, and so outdate its build.
pub(super) fn unoptimised() -> Vec<String> {
    let for_each =
        |setting| LIBRARIES.map(|name| format!("--config=profile.dev.package.{name}.{setting}"));
    ["opt-level=0", "codegen-units=1"].map(for_each).concat()
}

pub(super) fn cargo(subcommand: &str, project: &Path) -> Command {
    let mut cargo = shell::cargo();
    cargo.args([subcommand, "--quiet"]).args(unoptimised());
    cargo.envs(folders()).current_dir(project);
    cargo
}

/// Writes a project's manifest, and gives it the checkout's versions, features and profile.
pub(super) fn write_manifest(project: &Path, manifest: &str) -> Result<()> {
    let workspace = fs::read_to_string(root().join("Cargo.toml"))?;
    let profile = &workspace[workspace.find("[profile.").context("there is no profile")?..];
    let features = root().join("xtask/features");
    let manifest =
        format!("{manifest}\n[dependencies.shared-features]\npath = {features:?}\n{profile}");
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;
    Ok(())
}
