//! The command, installed from the packages of all crates.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use ndarray::Array2;
use sparseis_io::{Output, write_array};

use super::builds::{self, LIBRARIES};
use crate::shell::{self, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(super) fn check(outside: &Path) -> Result<()> {
    eprintln!("installing the command from its package");
    // Installing from the packages builds them, so they need no build of their own.
    let mut package = builds::cargo("package", root());
    package.args(["--allow-dirty", "--no-verify", "--package=sparseis"]);
    shell::run(package.args(LIBRARIES.map(|name| format!("--package={name}"))))?;
    let unpack = |name: &str| {
        let archive = builds::target().join(format!("package/{name}-{VERSION}.crate"));
        // With the time of the archive, cargo would take a changed file for one that it has built.
        shell::run(Command::new("tar").arg("-xmzf").arg(archive).current_dir(outside))?;
        anyhow::Ok(outside.join(format!("{name}-{VERSION}")))
    };

    let project = unpack("sparseis")?;
    // The libraries' packages stand in for their copies in a registry.
    let mut manifest = fs::read_to_string(project.join("Cargo.toml"))? + "\n[patch.crates-io]\n";
    for name in LIBRARIES {
        writeln!(manifest, "{name}.path = {:?}", unpack(name)?)?;
    }
    builds::write_manifest(&project, &manifest)?;
    shell::run(builds::cargo("update", &project).arg("--workspace"))?;
    let install = ["--locked", "--debug", "--path", ".", "--root"];
    shell::run(builds::cargo("install", &project).args(install).arg(outside))?;

    // Unoptimised, the command can afford only a tiny gather.
    let wave = |(x, t)| if x == 4 { 0.0 } else { (0.6 * t as f32 - 0.2 * x as f32).sin() };
    let gather = Array2::from_shape_fn((10, 40), wave);
    write_array(&Output::file(outside.join("gap.sgy"))?, &gather, Some(0.004))?;
    let arguments = ["interpolate", "gap.sgy", "filled.sgy", "--plot", "filled.png"];
    shell::run(Command::new(outside.join("bin/sparseis")).args(arguments).current_dir(outside))
}
