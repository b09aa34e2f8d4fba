//! `sparseis deconvolve`.

mod args;
mod figure;
mod well;

use anyhow::Result;

pub(crate) use args::Args;

use crate::job;

pub(crate) fn run(args: &Args) -> Result<()> {
    job::run(&args.deconvolve().into(), &args.job, |line, look, report| {
        figure::draw(line, look, report.fit.as_ref().expect("a live block has a fit"))
    })
}
