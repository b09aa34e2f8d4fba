//! `cargo xtask manual`: runs the shell and Python examples of the README and the manual.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{self, root};

/// Each page starts in an empty folder after `sparseis demo out`. The command, and a `python` that
/// has the package, must be on the path.
pub(crate) fn run() -> Result<()> {
    let mut pages: Vec<PathBuf> =
        fs::read_dir(root().join("docs"))?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    pages.extend(["README.md", "crates/sparseis-py/README.md"].map(|page| root().join(page)));

    let demo = tempfile::tempdir()?;
    shell::run(Command::new("sparseis").args(["demo", "out"]).current_dir(&demo))?;

    let mut count = 0;
    for page in pages {
        let (text, folder) = (fs::read_to_string(&page)?, tempfile::tempdir()?);
        let run = |program: &str, arguments: &[&str]| {
            shell::run(Command::new(program).args(arguments).current_dir(&folder))
                .with_context(|| format!("an example of {} failed", page.display()))
        };
        shell::run(Command::new("cp").arg("-r").arg(demo.path().join("out")).arg(folder.path()))?;
        for (language, code) in
            text.split("\n```").skip(1).step_by(2).filter_map(|b| b.split_once('\n'))
        {
            match language {
                "sh" => run("bash", &["-euo", "pipefail", "-c", code])?,
                "python" => {
                    fs::write(folder.path().join("example.py"), code)?;
                    run("python", &["example.py"])?;
                }
                _ => continue,
            }
            count += 1;
        }
    }
    ensure!(count > 0, "no example was found");
    eprintln!("{count} examples ran");
    Ok(())
}
