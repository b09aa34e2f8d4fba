//! The releases' tests and command, compiled against today's libraries: this guards the types.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::{RELEASES, cargo, unpack};
use crate::shell::{self, root};

/// One package has all the callers as its tests, so it needs what any of them uses.
const PACKAGE: &str = r#"
[package]
name = "released-callers"
edition = "2024"

[features]
lapack = ["sparseis-solvers/lapack"]

[dependencies]
allocation-counter.workspace = true
anyhow.workspace = true
approx.workspace = true
clap.workspace = true
clap_complete.workspace = true
ctrlc.workspace = true
flate2.workspace = true
indicatif.workspace = true
ndarray.workspace = true
nix.workspace = true
num-complex.workspace = true
peak_alloc.workspace = true
png.workspace = true
proptest.workspace = true
rand.workspace = true
rand_distr.workspace = true
rayon.workspace = true
rustfft.workspace = true
serde.workspace = true
serde_json.workspace = true
shared-features = { workspace = true, features = ["zerocopy"] }
sparseis-core = { workspace = true, features = ["proptest"] }
sparseis-deconv.workspace = true
sparseis-io.workspace = true
sparseis-jobs.workspace = true
sparseis-operators.workspace = true
sparseis-plot.workspace = true
sparseis-prox.workspace = true
sparseis-reconstruct.workspace = true
sparseis-solvers.workspace = true
sparseis-synth.workspace = true
strum.workspace = true
tempfile.workspace = true
"#;

pub(super) fn check() -> Result<()> {
    // Today's versions and profiles, so that dependencies that are checked already stay so.
    let workspace = fs::read_to_string(root().join("Cargo.toml"))?;
    let shared = workspace.find("[workspace.dependencies]").context("no shared dependencies")?;
    let mut manifest = workspace[shared..].replace("path = \"", "path = \"../../../") + PACKAGE;
    for release in RELEASES {
        for entry in fs::read_dir(patched(release)?.join("crates"))? {
            let entry = entry?;
            let package = entry.file_name().to_string_lossy().into_owned();
            let main = entry.path().join(match package.strip_prefix("sparseis-") {
                Some("py") => continue,
                Some(library) => format!("tests/{library}/main.rs"),
                None => "src/main.rs".into(),
            });
            writeln!(manifest, "[[test]]\nname = \"{package}-{release}\"\npath = {main:?}")?;
        }
    }

    let project = root().join("target/compat/callers");
    fs::create_dir_all(&project)?;
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;
    let arguments = ["check", "--quiet", "--tests", "--all-features"];
    shell::run(cargo(root()).args(arguments).current_dir(project))
        .context("a release's callers no longer compile")
}

/// Hidden items may change, so a release may have a patch that mends its callers' uses of them.
fn patched(release: &str) -> Result<PathBuf> {
    let (folder, patch) = (unpack(release)?, format!("xtask/released/{release}.patch"));
    if root().join(&patch).exists() {
        let mut git = Command::new("git");
        git.args(["apply", &patch, "--directory"]).arg(folder.strip_prefix(root())?);
        shell::run(git.current_dir(root()))?;
    }
    Ok(folder)
}
