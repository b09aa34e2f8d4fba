//! `sparseis completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::commands::Command;
use crate::messages::answer;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    // The generator panics if its writer fails, so it gets one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Command::command(), "sparseis", &mut script);
    answer(String::from_utf8_lossy(&script).trim_end())
}
