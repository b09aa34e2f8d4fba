//! NumPy's array format.

use std::io;

use ndarray_npy::npy::header::Header;

use super::{
    ByteOrder, FileInfo, Format,
    SampleType::{self, *},
    layout::{Fault, Layout, Probe},
    store::Store,
};
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";
const MOST_HEADER_BYTES: usize = 1 << 14;
const TYPES: [(&str, SampleType); 12] = [
    ("f2", F16),
    ("f4", F32),
    ("f8", F64),
    ("i1", I8),
    ("i2", I16),
    ("i4", I32),
    ("i8", I64),
    ("u1", U8),
    ("u2", U16),
    ("u4", U32),
    ("u8", U64),
    ("b1", U8),
];

pub(super) fn has_magic(probe: &Probe) -> Result<bool> {
    Ok(probe.bytes(0, MAGIC.len())?.is_some_and(|bytes| bytes == MAGIC))
}

/// The file's layout, or `None` if it has no NPY signature.
pub(super) fn detect(probe: &Probe) -> Result<Option<Layout>> {
    if !has_magic(probe)? {
        return Ok(None);
    }
    let (header, start) = read_header(probe)?;
    let name = header.type_descriptor.as_string().map_or("", String::as_str);
    let code = name.trim_start_matches(['<', '>', '|', '=']);
    let Some(&(_, kind)) = TYPES.iter().find(|(known, _)| *known == code) else {
        return Err(probe.malformed(format!(
            "its type is {}; only integers and real floats of up to 64 bits are read",
            header.type_descriptor
        )));
    };
    if header.shape.is_empty() {
        return Err(probe.malformed("it holds a single number, not traces"));
    }
    let order = if name.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
    let options = probe.options;
    let (kind, order) = (options.sample_type.unwrap_or(kind), options.byte_order.unwrap_or(order));
    let mut info = FileInfo::new(Format::Npy, &header.shape, kind, order);
    info.fortran_order = header.layout.is_fortran();
    info.check_limits(probe.name)?;

    let (record, body) = (info.record_bytes() as u64, probe.len - start);
    let (needed, mut layout) = (record * info.traces as u64, Layout::new(info, start));
    if body < needed && layout.info.fortran_order {
        return Err(
            probe.malformed(format!("it is truncated: {body} of {needed} bytes of samples"))
        );
    } else if body < needed {
        layout.fill(body);
        layout.fault = Some(Fault::Cut { found: body % record, expected: record });
    } else if body > needed {
        layout.warnings.push(format!("{} bytes after the array are ignored", body - needed));
    }
    Ok(Some(layout))
}

/// The header and its size, which is checked before the parser allocates for it.
fn read_header(probe: &Probe) -> Result<(Header, u64)> {
    let truncated = || probe.malformed("it is truncated within its NPY header");
    let prefix = probe.bytes(0, 12)?.ok_or_else(truncated)?;
    let text_start = if prefix[6] == 1 { 10 } else { 12 };
    let len = text_start + ByteOrder::Little.read(&prefix[8..text_start]) as usize;
    if len > MOST_HEADER_BYTES {
        return Err(probe.malformed(format!("its NPY header claims {len} bytes")));
    }
    let bytes = probe.bytes(0, len)?.ok_or_else(truncated)?;
    if bytes[text_start..].iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err(probe.malformed("it is not a plain array of numbers"));
    }
    let header = Header::from_reader(&mut bytes.as_slice())
        .map_err(|_| probe.malformed("its NPY header cannot be parsed"))?;
    Ok((header, len as u64))
}

/// The header of an array in C order.
pub(super) fn header(info: &FileInfo) -> Result<Vec<u8>> {
    let kind = info.sample_type;
    let (code, _) = (TYPES.iter().find(|(_, known)| *known == kind))
        .ok_or_else(|| Error::invalid("sample type", format!("NPY cannot hold {kind} samples")))?;
    let order = if info.byte_order == ByteOrder::Big { '>' } else { '<' };
    let shape: String = info.shape.iter().map(|len| format!("{len}, ")).collect();
    let text =
        format!("{{'descr': '{order}{code}', 'fortran_order': False, 'shape': ({shape}), }}");
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    let text = format!("{text:width$}\n");
    Ok([MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat())
}

/// Copies an array in Fortran order, where no trace is contiguous, into C order, piece by piece.
pub(super) fn transpose(source: &Store, start: u64, info: &FileInfo) -> io::Result<Store> {
    const PIECE_BYTES: usize = 16 << 20;
    let (size, record) = (info.sample_type.size(), info.record_bytes());
    let mut target = Store::scratch(record as u64 * info.traces as u64, &std::env::temp_dir())?;
    let piece = (PIECE_BYTES / record).clamp(1, info.traces);
    let (mut slice, mut traces) = (vec![0; piece * size], vec![0; piece * record]);
    for first in (0..info.traces).step_by(piece) {
        let count = piece.min(info.traces - first);
        for time in 0..info.samples {
            let element = time as u64 * info.traces as u64 + first as u64;
            source.read_at(start + element * size as u64, &mut slice[..count * size])?;
            for (trace, value) in traces.chunks_exact_mut(record).zip(slice.chunks_exact(size)) {
                trace[time * size..][..size].copy_from_slice(value);
            }
        }
        for (index, trace) in (first..first + count).zip(traces.chunks_exact(record)) {
            let digits = |(rest, place), len: &usize| (rest / len, place * len + rest % len);
            let (_, place) = info.spatial_shape().iter().fold((index, 0), digits);
            target.write_at(place as u64 * record as u64, trace)?;
        }
    }
    Ok(target)
}
