//! `sparseis compare`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_io::{compare, compare_missing};

use crate::console::counted;
use crate::files::ReadArgs;
use crate::messages::{answer, say};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The complete data
    truth: PathBuf,
    /// The data to judge, with the same traces in the same order, in any format
    result: PathBuf,
    /// Score only the traces that are missing in this file: zero, flagged dead or left out
    #[arg(long, value_name = "FILE")]
    missing: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (truth, result) = (args.reading.open(&args.truth)?, args.reading.open(&args.result)?);
    let comparison = match &args.missing {
        Some(path) => {
            compare_missing(&truth, &result, &args.reading.open(path)?).inspect(|done| {
                say(format_args!("scoring {}", counted(done.traces, "missing trace")))
            })?
        }
        None => compare(&truth, &result)?,
    };
    let intervals = truth.info().dt.zip(result.info().dt);
    if let Some((a, b)) = intervals.filter(|(a, b)| (a - b).abs() > 1e-6 * a) {
        say(format_args!("warning: the sample intervals differ: {a} s and {b} s"));
    }
    answer(format_args!("SNR {:.2} dB", comparison.snr_db))
}
