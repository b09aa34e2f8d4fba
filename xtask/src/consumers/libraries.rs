//! Each library from git, in a project of its own.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::builds::{self, LIBRARIES};
use crate::shell::{self, root};

pub(super) fn check(outside: &Path) -> Result<()> {
    let url = format!("file://{}", root().display());
    let dependency = |name: &str, features: &str| {
        format!("{name} = {{ git = {url:?}, features = [{features}] }}\n")
    };
    for name in LIBRARIES {
        let readme = root().join(format!("crates/{name}/README.md"));
        run_examples(&outside.join(format!("uses-{name}")), &dependency(name, ""), &readme)?;
    }
    let parts = ["sparseis-operators", "sparseis-prox", "sparseis-solvers"];
    let dependencies = parts.map(|name| dependency(name, "")).concat()
        + &dependency("sparseis-core", "\"proptest\"");
    run_examples(&outside.join("own-operator"), &dependencies, &root().join("docs/operators.md"))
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
    builds::write_manifest(project, &manifest)?;
    fs::write(project.join("src/page.md"), text)?;
    fs::write(project.join("src/lib.rs"), "#![doc = include_str!(\"page.md\")]\n")?;
    shell::run(builds::cargo("test", project).arg("--doc"))
}
