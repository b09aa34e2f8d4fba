//! `sparseis deconvolve`.

mod args;
mod figure;

use anyhow::Result;

pub(crate) use args::Args;

use crate::{job, well};

pub(crate) fn run(args: &Args) -> Result<()> {
    job::run(&args.deconvolve().into(), &args.job, |line, look, report| {
        let fit = report.fit.as_ref().expect("a live block has a fit");
        let mut figure = figure::draw(line, look, fit);
        fit.well.iter().for_each(|tie| well::draw(&mut figure, tie));
        figure
    })
}
