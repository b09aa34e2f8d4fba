//! Detecting Seismic Unix files, and the header fields that are SU's own.

use super::{
    ByteOrder, FileInfo, Format, Key, SampleType, TraceHeader, chain,
    header::HEADER_BYTES,
    layout::{Layout, Probe},
};
use crate::error::Result;

/// The better of the two byte orders, or `None` if neither gives a run of traces.
pub(super) fn detect(probe: &Probe) -> Result<Option<Layout>> {
    let mut readings = Vec::new();
    for order in [ByteOrder::Little, ByteOrder::Big] {
        if probe.options.byte_order.is_none_or(|wanted| wanted == order) {
            readings.extend(read_as(probe, order)?);
        }
    }
    Ok(readings.into_iter().max_by_key(|(rank, _)| *rank).map(|(_, layout)| layout))
}

/// A reading with its rank: whether the headers repeat and the size fits, and then, since a length
/// such as 1028 is the same in both orders, how ordinary the samples and the header look.
fn read_as(probe: &Probe, order: ByteOrder) -> Result<Option<([i64; 4], Layout)>> {
    let options = probe.options;
    let Some(first) = probe.header(0, order)? else { return Ok(None) };
    let samples = options.samples.unwrap_or(first.get(Key::NS) as usize);
    let kind = options.sample_type.unwrap_or(SampleType::F32);
    let record = (HEADER_BYTES + samples * kind.size()) as u64;
    let (traces, rest) = (probe.len / record, probe.len % record);
    let repeats = probe.repeats(0, record, order)?;
    // Text repeats itself too, but unlike any real header it has no NUL.
    let is_header = first.bytes.contains(&0);
    // The trace after the first may have another length, but has its interval.
    let interval = first.get(Key::DT);
    let has_interval = |next: TraceHeader| interval != 0.0 && next.get(Key::DT) == interval;
    let is_followed = probe.header(record, order)?.is_some_and(has_interval);
    let credible = is_header && (repeats.unwrap_or(rest == 0) || is_followed);
    if samples == 0 || !(credible || options.format.is_some()) {
        return Ok(None);
    }

    let mut info = FileInfo::new(Format::Su, &[traces as usize, samples], kind, order);
    info.dt = Some(first.get(Key::DT) / 1e6).filter(|&dt| dt > 0.0);
    info.delay = first.scaled(Key::DELRT) / 1e3;
    let small = |key: &Key| first.get(*key).abs() < 2f64.powi(4 * key.kind.size() as i32);
    let round_interval = first.get(Key::DT) % 50.0 == 0.0;
    let mut layout = Layout::new(info, 0);
    layout.fill(probe.len);
    chain::follow(probe, &mut layout, probe.len, None)?;
    let fits = layout.fault.is_none();
    if !(repeats.unwrap_or(fits) || layout.uneven || options.format.is_some()) {
        return Ok(None);
    }
    let rank = [
        i64::from(repeats == Some(true) || layout.uneven) + i64::from(fits),
        i64::from(fits),
        -exponent_jumps(probe, record, order)?,
        Key::all().filter(small).count() as i64 + i64::from(round_interval),
    ];
    Ok(Some((rank, layout)))
}

impl TraceHeader {
    /// SU's `d1`, `f1`, `d2`, `f2`, `ungpow` and `unscale`, where SEG-Y has coordinates and lines.
    pub(crate) fn su_floats() -> [Key; 6] {
        [181, 185, 189, 193, 197, 201].map(|byte| Key::at(byte, SampleType::F32))
    }

    /// Whether this header of an SU file holds SU's floats, and not integers that came from SEG-Y or
    /// from an array. Read as floats, those are absurdly small or large.
    pub(crate) fn has_su_floats(&self) -> bool {
        let is_line = |key: Key| (1.0..f64::from(1 << 23)).contains(&self.get(key).abs());
        let is_float = |key: Key| (1e-6..1e9).contains(&self.get(key).abs());
        Self::su_floats().into_iter().any(is_float) && !is_line(Key::ILINE) && !is_line(Key::XLINE)
    }
}

/// How many samples of the first traces are denormal or far in size from the sample before.
fn exponent_jumps(probe: &Probe, record: u64, order: ByteOrder) -> Result<i64> {
    let mut jumps = 0;
    for trace in 0..8 {
        let len = (record as usize - HEADER_BYTES).min(1 << 14);
        let Some(bytes) = probe.bytes(trace * record + HEADER_BYTES as u64, len)? else { break };
        let words = bytes.chunks_exact(4).map(|word| order.read(word)).filter(|w| w << 33 != 0);
        let exponents: Vec<u64> = words.map(|word| word >> 23 & 0xff).collect();
        jumps += exponents.windows(2).filter(|e| e[0] == 0 || e[0].abs_diff(e[1]) > 24).count();
    }
    Ok(jumps as i64)
}
