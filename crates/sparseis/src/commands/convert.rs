//! `sparseis convert`.

use std::path::PathBuf;

use anyhow::Result;
use sparseis_io::{ByteOrder, Format, Key, Outputs, Reader, SampleType, Survey, Task};

use crate::files::ReadArgs;
use crate::job::GeometryArgs;
use crate::messages::say;
use crate::values::named;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to copy, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The copy: .sgy, .segy, .su or .npy, or - for SU on standard output. In the input's own format it is byte-identical
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The byte order of the copy. Seismic Unix mostly wants little
    #[arg(long, value_name = "ORDER", value_parser = named::<ByteOrder>())]
    out_byte_order: Option<ByteOrder>,
    /// The type of the copy's samples, such as ibm, f32 or i16
    #[arg(long, value_name = "TYPE", value_parser = named::<SampleType>(), hide_possible_values = true)]
    out_sample_type: Option<SampleType>,
    /// Replace an existing output
    #[arg(long, short)]
    force: bool,
    #[command(flatten)]
    geometry: GeometryArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let reader = args.reading.open(&args.input)?;
    let mut output = Outputs::new(args.force).protect(&args.input).traces(&args.output)?;
    output.byte_order = args.out_byte_order;
    output.sample_type = args.out_sample_type;
    if output.format == Format::Npy {
        warn_of_lost_headers(&reader)?;
    }
    if args.geometry.is_given() {
        let survey = Survey::new(reader, Task::Interpolate, &args.geometry.options())?;
        survey.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        return Ok(survey.convert(&output)?);
    }
    Ok(sparseis_io::convert(&reader, &output)?)
}

/// An NPY gets the samples as they are stored, without the fields that give them their meaning.
fn warn_of_lost_headers(reader: &Reader) -> Result<()> {
    const TRIED_TRACES: usize = 256;
    let keys: [Key; 2] = ["delrt".parse()?, "trwf".parse()?];
    let columns = reader.values(&keys, 0..reader.info().traces.min(TRIED_TRACES))?;
    for (key, _) in keys.iter().zip(columns).filter(|(_, all)| all.iter().any(|&v| v != all[0])) {
        say(format_args!(
            "warning: {key} varies, and an NPY has the samples as stored, without it"
        ));
    }
    Ok(())
}
