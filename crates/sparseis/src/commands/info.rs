//! `sparseis info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;
use sparseis_io::{FileInfo, Format, Survey, Task};

use crate::console::counted;
use crate::files::ReadArgs;
use crate::job::GeometryArgs;
use crate::messages::{answer, say};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A SEG-Y, SU, SEG-2 or NPY file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Print JSON, with dt in seconds
    #[arg(long)]
    json: bool,
    /// Print the text header of a SEG-Y file instead
    #[arg(long, conflicts_with = "json")]
    text_header: bool,
    #[command(flatten)]
    geometry: GeometryArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let reader = args.reading.open(&args.input)?;
    if args.text_header {
        return answer(reader.text_header()?.context("only SEG-Y has a text header")?.trim_end());
    }
    let info = reader.info().clone();
    let summary =
        Survey::new(reader, Task::Interpolate, &args.geometry.options()).and_then(|survey| {
            survey.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
            survey.summary()
        });
    // What the file holds is most wanted when something in it is wrong.
    let summary = match summary {
        Err(error) if args.geometry.is_given() => return Err(error.into()),
        other => other.inspect_err(|error| say(format_args!("warning: {error}"))).ok(),
    };

    if args.json {
        let mut object = json!(info);
        object["survey"] = json!(summary);
        return answer(format_args!("{object:#}"));
    }
    answer(format_args!("format        {}", storage(&info)))?;
    answer(format_args!("traces        {}", info.traces))?;
    answer(format_args!("samples       {}", time_axis(&info)))?;
    if info.least_samples < info.samples {
        answer(format_args!("shortest      {}", counted(info.least_samples, "sample")))?;
    }
    summary.map_or(Ok(()), |summary| answer(summary.to_string().trim_end()))
}

fn storage(info: &FileInfo) -> String {
    let name = match (info.format, info.revision) {
        (Format::Segy, Some(revision)) => format!("SEG-Y revision {revision}"),
        (Format::Seg2, _) => "SEG-2".into(),
        (format, _) => format.to_string().to_uppercase(),
    };
    let some = |count, noun| (count > 0).then(|| counted(count, noun));
    let facts = [
        Some(name),
        // SEG-2 has been rewritten by now.
        (info.format != Format::Seg2)
            .then(|| format!("{} samples, {}-endian", info.sample_type, info.byte_order)),
        info.compressed.then(|| "gzip".into()),
        (info.format == Format::Npy).then(|| format!("shape {:?}", info.shape)),
        info.fortran_order.then(|| "Fortran order".into()),
        info.text_encoding.map(|encoding| format!("{} text", encoding.to_string().to_uppercase())),
        some(info.extended_text_headers, "extended text header"),
        some(info.trace_header_extensions, "trace header extension"),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn time_axis(&FileInfo { samples, dt, delay, .. }: &FileInfo) -> String {
    let Some(dt) = dt else { return format!("{samples}; the file states no interval (see --dt)") };
    // Single precision hides the rounding of the products.
    let (interval, end) = ((1e3 * dt) as f32, (delay + (samples - 1) as f64 * dt) as f32);
    format!("{samples} at {interval} ms, from {} to {end} s", delay as f32)
}
