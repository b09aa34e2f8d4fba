//! The release's tests and command, compiled against today's libraries: this guards the types.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::cargo;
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
indicatif.workspace = true
ndarray.workspace = true
num-complex.workspace = true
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
sparseis-operators.workspace = true
sparseis-plot.workspace = true
sparseis-prox.workspace = true
sparseis-reconstruct.workspace = true
sparseis-solvers.workspace = true
sparseis-synth.workspace = true
strum.workspace = true
tempfile.workspace = true
"#;

pub(super) fn check(release: &Path) -> Result<()> {
    // Today's versions and profiles, so that dependencies that are checked already stay so.
    let workspace = fs::read_to_string(root().join("Cargo.toml"))?;
    let shared = workspace.find("[workspace.dependencies]").context("no shared dependencies")?;
    let mut manifest = workspace[shared..].replace("path = \"", "path = \"../../../") + PACKAGE;
    for entry in fs::read_dir(release.join("crates"))? {
        let entry = entry?;
        let package = entry.file_name().to_string_lossy().into_owned();
        let main = entry.path().join(match package.strip_prefix("sparseis-") {
            Some("py") => continue,
            Some(library) => format!("tests/{library}/main.rs"),
            None => "src/main.rs".into(),
        });
        writeln!(manifest, "[[test]]\nname = {package:?}\npath = {main:?}")?;
    }

    let project = root().join("target/compat/callers");
    fs::create_dir_all(&project)?;
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;
    let arguments = ["check", "--quiet", "--tests", "--all-features"];
    shell::run(cargo(root()).args(arguments).current_dir(project))
        .context("the release's callers no longer compile")
}
