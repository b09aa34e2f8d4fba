//! `cargo xtask consumers`: the committed state, as other projects and users get it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use ndarray::Array2;
use sparseis_io::{Output, write_array};

use crate::shell::{self, root};

const LIBRARIES: [&str; 10] = [
    "core",
    "operators",
    "prox",
    "solvers",
    "io",
    "synth",
    "plot",
    "reconstruct",
    "deconv",
    "jobs",
];
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn run() -> Result<()> {
    let outside = tempfile::tempdir()?;
    let url = format!("file://{}", root().display());
    let dependency = |name: &str, features: &str| {
        format!("sparseis-{name} = {{ git = {url:?}, features = [{features}] }}\n")
    };

    for name in LIBRARIES {
        let readme = root().join(format!("crates/sparseis-{name}/README.md"));
        run_examples(&outside.path().join(format!("uses-{name}")), &dependency(name, ""), &readme)?;
    }
    let own_operator = ["operators", "prox", "solvers"].map(|name| dependency(name, "")).concat()
        + &dependency("core", "\"proptest\"");
    run_examples(
        &outside.path().join("own-operator"),
        &own_operator,
        &root().join("docs/operators.md"),
    )?;

    // Installing from the packages builds them, so they need no build of their own.
    shell::run(
        cargo("package").args(["--workspace", "--allow-dirty", "--no-verify"]).current_dir(root()),
    )?;
    let unpacked = outside.path().join("packages");
    fs::create_dir(&unpacked)?;
    let unpack = |name: &str| {
        let archive = root().join(format!("target/consumers/package/{name}-{VERSION}.crate"));
        shell::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(&unpacked))?;
        anyhow::Ok(unpacked.join(format!("{name}-{VERSION}")))
    };
    let mut install = cargo("install");
    install.arg("--path").arg(unpack("sparseis")?);
    // The libraries' packages stand in for their copies in a registry.
    for name in LIBRARIES.map(|name| format!("sparseis-{name}")) {
        install.arg("--config").arg(format!("patch.crates-io.{name}.path={:?}", unpack(&name)?));
    }
    install_and_use(&outside.path().join("from-package"), &mut install)
}

/// All builds share one folder and one quick profile, so that each dependency is compiled once.
fn cargo(subcommand: &str) -> Command {
    let mut cargo = shell::cargo();
    cargo.args([subcommand, "--quiet"]).env("CARGO_TARGET_DIR", root().join("target/consumers"));
    cargo.envs([("CARGO_PROFILE_DEV_OPT_LEVEL", "0"), ("CARGO_PROFILE_DEV_DEBUG", "false")]);
    cargo.envs([("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false"), ("CARGO_INCREMENTAL", "0")]);
    cargo
}

/// Makes a project with only these dependencies, and runs the Rust examples of a page in it.
fn run_examples(project: &Path, dependencies: &str, page: &Path) -> Result<()> {
    eprintln!("running the examples of {}", page.display());
    let text = fs::read_to_string(page)?;
    ensure!(text.contains("```rust"), "{} has no example", page.display());
    let name = project.file_name().unwrap_or_default();
    fs::create_dir_all(project.join("src"))?;
    let manifest =
        format!("[package]\nname = {name:?}\nedition = \"2024\"\n\n[dependencies]\n{dependencies}");
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::write(project.join("src/page.md"), text)?;
    fs::write(project.join("src/lib.rs"), "#![doc = include_str!(\"page.md\")]\n")?;
    shell::run(cargo("test").arg("--doc").current_dir(project))
}

fn install_and_use(folder: &Path, install: &mut Command) -> Result<()> {
    eprintln!("installing the command into {}", folder.display());
    fs::create_dir(folder)?;
    for package in ["operators", "reconstruct"] {
        install.args(["--config", &format!("profile.dev.package.sparseis-{package}.opt-level=0")]);
    }
    shell::run(install.args(["--debug", "--root"]).arg(folder).current_dir(folder))?;
    // Unoptimised, the command can afford only a tiny gather.
    let wave = |(x, t)| if x == 4 { 0.0 } else { (0.6 * t as f32 - 0.2 * x as f32).sin() };
    write_array(
        &Output::file(folder.join("gap.sgy"))?,
        &Array2::from_shape_fn((10, 40), wave),
        Some(0.004),
    )?;
    let arguments = ["interpolate", "gap.sgy", "filled.sgy", "--plot", "filled.png"];
    shell::run(Command::new(folder.join("bin/sparseis")).args(arguments).current_dir(folder))
}
