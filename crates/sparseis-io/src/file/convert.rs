//! Writing whole files.

use ndarray::{ArrayRef, Dimension};

use super::{
    ByteOrder, Format, Key, Output, Reader, TraceHeader, Writer, sink::Sink, store::CHUNK_BYTES,
    writer::Samples,
};
use crate::error::Result;

/// Copies a file into the output's format, in file order. An NPY made from SEG-Y or SU is
/// (traces, samples). In the same format, with nothing overridden, the copy is byte-identical.
///
/// # Errors
/// If the output is refused, or a sample is not finite or does not fit the output's type.
pub fn convert(input: &Reader, output: &Output) -> Result<()> {
    let info = input.info();
    let mut values = vec![0.0; info.samples];
    if !is_plain_copy(input, output) {
        let mut writer = Writer::like(input, output, &info.shape, None)?;
        input.each_record(0..info.traces, &mut |record| {
            // Only 64-bit floats can take over what f32 cannot hold.
            if output.sample_type != Some(super::SampleType::F64) {
                input.decode(&record, &mut values)?;
            }
            let mut header = record.header.clone();
            if info.format == Format::Npy && record.bytes.iter().all(|&byte| byte == 0) {
                header.put(Key::TRID, 2.0);
            }
            writer.put(record.trace, &header, Samples::Stored(record.bytes, info))
        })?;
        return writer.finish();
    }

    output.check(input)?;
    input.each_record(0..info.traces, &mut |record| input.decode(&record, &mut values))?;
    let mut sink = Sink::create(output)?;
    for start in (0..input.len).step_by(CHUNK_BYTES) {
        sink.write_at(start, &input.bytes(start..input.len.min(start + CHUNK_BYTES as u64))?)?;
    }
    sink.finish()
}

fn is_plain_copy(input: &Reader, output: &Output) -> bool {
    let (info, options) = (input.info(), &input.options);
    output.format == info.format
        && output.byte_order.is_none_or(|order| order == info.byte_order)
        && output.sample_type.is_none_or(|kind| kind == info.sample_type)
        && info.format != Format::Seg2
        // Asked for, little-endian SEG-Y is marked as revision 2.
        && (output.byte_order != Some(ByteOrder::Little) || info.revision.is_none_or(|r| r == 2))
        && input.layout.fault.is_none()
        && (options.dt.is_none() || info.format == Format::Npy)
        && options.samples.is_none()
        && options.sample_type.is_none()
}

/// Writes an array with time last. In SEG-Y and SU the headers number the traces: one spatial axis
/// as `cdp`, more as `iline`, `xline`, `offset` and `cdpt`. All-zero traces are flagged dead.
///
/// # Errors
/// As for [`Writer::create`] and [`Writer::write`].
pub fn write_array<D: Dimension>(
    output: &Output,
    data: &ArrayRef<f32, D>,
    dt: Option<f64>,
) -> Result<()> {
    let mut writer = Writer::create(output, data.shape(), dt)?;
    for (trace, row) in data.rows().into_iter().enumerate() {
        let mut header = TraceHeader::of_array(&data.shape()[..data.ndim() - 1], trace);
        if row.iter().all(|&value| value == 0.0) {
            header.put(Key::TRID, 2.0);
        }
        writer.write(&header, &row.to_vec())?;
    }
    writer.finish()
}
