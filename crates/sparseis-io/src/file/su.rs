//! Detecting Seismic Unix files.

use super::{
    ByteOrder, FileInfo, Format, Key, SampleType,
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
    let credible = first.bytes.contains(&0) && repeats.unwrap_or(rest == 0);
    if samples == 0 || !(credible || options.format.is_some()) {
        return Ok(None);
    }

    let mut info = FileInfo::new(Format::Su, &[traces as usize, samples], kind, order);
    info.dt = Some(first.get(Key::DT) / 1e6).filter(|&dt| dt > 0.0);
    info.delay = first.scaled(Key::DELRT) / 1e3;
    let small = |key: &Key| first.get(*key).abs() < 2f64.powi(4 * key.kind.size() as i32);
    let round_interval = first.get(Key::DT) % 50.0 == 0.0;
    let rank = [
        i64::from(repeats == Some(true)) + i64::from(rest == 0),
        i64::from(rest == 0),
        -exponent_jumps(probe, record, order)?,
        Key::all().filter(small).count() as i64 + i64::from(round_interval),
    ];
    let partial = (rest > 0).then_some(rest);
    Ok(Some((rank, Layout { info, start: 0, partial, trailer: 0, warnings: Vec::new() })))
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
