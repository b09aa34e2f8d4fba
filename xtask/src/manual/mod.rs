//! `cargo xtask manual`: checks the links of the README and the manual, and runs their examples.

mod links;
mod page;
mod pictures;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::page::Page;
use crate::shell::{self, root};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run the examples of these pages only, such as docs/walkthrough.md
    only: Vec<PathBuf>,
    /// Replace the files in docs/pictures by those that the examples draw
    #[arg(long)]
    pictures: bool,
}

/// Each page starts in an empty folder after `sparseis demo out`. The command, and a `python` that
/// has the package, must be on the path.
pub(crate) fn run(args: &Args) -> Result<()> {
    let all = pages()?;
    let named = args.only.iter().map(|path| Page::read(path)).collect::<Result<Vec<_>>>()?;

    let demo = tempfile::tempdir()?;
    shell::run(Command::new("sparseis").args(["demo", "out"]).current_dir(&demo))?;
    let mut count = 0;
    for page in if named.is_empty() { &all } else { &named } {
        let folder = tempfile::tempdir()?;
        shell::run(Command::new("cp").arg("-r").arg(demo.path().join("out")).arg(folder.path()))?;
        count += run_examples(page, folder.path())
            .with_context(|| format!("an example of {} failed", page.path.display()))?;
        for (drawn, kept) in pictures::drawn(page, folder.path())? {
            if args.pictures {
                pictures::shrink(&drawn, &kept)?;
            }
        }
    }
    ensure!(count > 0, "no example was found");
    eprintln!("{count} examples ran");
    let broken: Vec<String> = all.iter().flat_map(links::broken).collect();
    ensure!(broken.is_empty(), "these links are broken:\n{}", broken.join("\n"));
    Ok(())
}

fn pages() -> Result<Vec<Page>> {
    let entries = |folder: &str| -> Result<Vec<PathBuf>> {
        fs::read_dir(root().join(folder))?.map(|entry| Ok(entry?.path())).collect()
    };
    let mut paths = entries("docs")?;
    paths.extend(entries("crates")?.iter().map(|folder| folder.join("README.md")));
    paths.push(root().join("README.md"));
    paths.retain(|path| page::is_markdown(path));
    paths.sort();
    paths.iter().map(|path| Page::read(path)).collect()
}

/// Returns how many there were.
fn run_examples(page: &Page, folder: &Path) -> Result<usize> {
    let run = |program: &str, arguments: &[&str]| {
        shell::run(Command::new(program).args(arguments).current_dir(folder))
    };
    let mut count = 0;
    for (language, code) in page.code_blocks() {
        match language {
            "sh" => run("bash", &["-euo", "pipefail", "-c", code])?,
            "python" => {
                fs::write(folder.join("example.py"), code)?;
                run("python", &["example.py"])?;
            }
            _ => continue,
        }
        count += 1;
    }
    Ok(count)
}
