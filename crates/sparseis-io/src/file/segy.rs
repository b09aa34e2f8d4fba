//! Detecting SEG-Y files, and settling what their headers disagree on.

use super::{
    ByteOrder, FileInfo, Format, Key, TraceHeader,
    layout::{Layout, MOST_SAMPLES, Probe},
    segy_header::*,
    text::{self, TEXT_BYTES},
};
use crate::error::Result;

const MOST_TEXT_HEADERS: usize = 10_000;
const MOST_EXTENSIONS: usize = 255;

/// The file's layout, or `None` if it has no SEG-Y binary header.
pub(super) fn detect(probe: &Probe) -> Result<Option<Layout>> {
    let options = probe.options;
    let Some(bytes) = probe.bytes(0, FILE_HEADER_BYTES)? else { return Ok(None) };
    let header = FileHeader { order: options.byte_order.unwrap_or(byte_order(&bytes)), bytes };
    let (order, code) = (header.order, header.get(FORMAT));
    let claimed = options.format.is_some() || text::is_card(&header.bytes[..TEXT_BYTES]);
    let Some(kind) = options.sample_type.or(header.sample_type()) else {
        let reason = format!("SEG-Y sample format {code} is not supported: give --sample-type");
        return if claimed { Err(probe.malformed(reason)) } else { Ok(None) };
    };

    let mut warnings = Vec::new();
    let mut info = FileInfo::new(Format::Segy, &[0, 0], kind, order);
    info.revision = Some(header.revision());
    info.text_encoding = options.text_encoding.or(Some(text::detect(&header.bytes[..TEXT_BYTES])));
    info.extended_text_headers = text_headers(probe, &header)?;
    info.trace_header_extensions = header.trace_header_extensions();
    let after_text = (FILE_HEADER_BYTES + info.extended_text_headers * TEXT_BYTES) as u64;
    let start = header.since_revision_2(FIRST_TRACE).map_or(after_text, |at| at as u64);
    let latest_start = (FILE_HEADER_BYTES + MOST_TEXT_HEADERS * TEXT_BYTES) as u64;
    if !(after_text..=latest_start).contains(&start) {
        return Err(probe.malformed(format!("the binary header puts trace 1 at byte {start}")));
    } else if info.trace_header_extensions > MOST_EXTENSIONS {
        return Err(probe.malformed(format!(
            "the binary header claims {} trace header extensions, and the limit is {MOST_EXTENSIONS}",
            info.trace_header_extensions
        )));
    }
    let Some(first) = probe.header(start, order)? else {
        return Err(probe.malformed(match probe.len.cmp(&start) {
            std::cmp::Ordering::Equal => "it has SEG-Y headers but no traces",
            _ => "it is truncated before the samples of trace 1",
        }));
    };

    let trailers = header.since_revision_2(TRAILERS).unwrap_or(0.0) as u64;
    let mut trailer = (trailers * TEXT_BYTES as u64).min(probe.len - start);
    let body = probe.len - start - trailer;
    info.samples = match options.samples {
        Some(samples) => samples,
        None => samples(probe, &header, &first, &info, (start, body), &mut warnings)?,
    };
    let record = info.record_bytes() as u64;
    let (mut traces, mut partial) = (body / record, Some(body % record).filter(|&rest| rest > 0));
    match header.since_revision_2(TRACES).map(|count| count as u64) {
        // An unknown number of trailers follows the stated traces.
        Some(stated) if stated <= traces && header.get(TRAILERS) < 0.0 => {
            (traces, partial, trailer) = (stated, None, body - stated * record);
        }
        Some(stated) if stated != traces && partial.is_none() => warnings
            .push(format!("the binary header states {stated} traces, but the file holds {traces}")),
        _ => {}
    }
    if partial.is_some() && options.samples.is_none() {
        refuse_varying_length(probe, &first, &info, start, traces)?;
    }
    info.traces = traces as usize;
    info.shape = vec![info.traces, info.samples];
    info.dt = options.dt.or_else(|| interval(&header, &first, &mut warnings));
    info.delay = first.scaled(Key::DELRT) / 1e3;
    Ok(Some(Layout { info, start, partial, trailer, warnings }))
}

/// Format codes are below 256, so the zero byte of the code tells the order.
fn byte_order(bytes: &[u8]) -> ByteOrder {
    match bytes[FORMAT.bytes()] {
        [1..=u8::MAX, 0] => ByteOrder::Little,
        _ => ByteOrder::Big,
    }
}

fn text_headers(probe: &Probe, header: &FileHeader) -> Result<usize> {
    let block = |index| probe.bytes((FILE_HEADER_BYTES + index * TEXT_BYTES) as u64, TEXT_BYTES);
    let stated = header.get(TEXT_HEADERS);
    // In revision 0 the count is unassigned: believe it only if text follows.
    if stated == 0.0
        || header.revision() == 0 && !block(0)?.is_some_and(|b| text::is_text(&b[..24]))
    {
        return Ok(0);
    } else if stated > 0.0 {
        return Ok(stated as usize);
    }
    for index in 0..MOST_TEXT_HEADERS {
        let Some(bytes) = block(index)? else { break };
        let text = text::decode(&bytes, text::detect(&bytes[..40]));
        if text.to_ascii_lowercase().replace([' ', '\n'], "").contains("((seg:endtext))") {
            return Ok(index + 1);
        }
    }
    Err(probe.malformed("its extended text headers do not end with ((SEG: EndText))"))
}

/// The length, of those that the headers claim, that leads from header to header and fits the size.
fn samples(
    probe: &Probe,
    header: &FileHeader,
    first: &TraceHeader,
    info: &FileInfo,
    (start, body): (u64, u64),
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let binary = header.since_revision_2(LONG_SAMPLES).unwrap_or(header.get(SAMPLES)) as usize;
    let trace = first.get(Key::NS) as usize;
    let mut best = None;
    for samples in [binary, trace].into_iter().filter(|n| (1..=MOST_SAMPLES).contains(n)) {
        let record = (info.header_bytes() + samples * info.sample_type.size()) as u64;
        let fits = body.is_multiple_of(record);
        let rank = (probe.repeats(start, record, header.order)?.unwrap_or(fits), fits);
        if best.is_none_or(|(best, _)| rank > best) {
            best = Some((rank, samples));
        }
    }
    let (_, samples) = best.ok_or_else(|| {
        probe.malformed(format!(
            "the headers give {binary} samples a trace, outside 1 to {MOST_SAMPLES}: give --samples"
        ))
    })?;
    if binary != trace && binary != 0 && trace != 0 && binary <= usize::from(u16::MAX) {
        warnings.push(format!(
            "the binary header says {binary} samples a trace and the trace headers say {trace}; \
             using {samples}, which fits the file"
        ));
    }
    Ok(samples)
}

/// Tells traces of several lengths from a truncated file, since neither fits the size.
fn refuse_varying_length(
    probe: &Probe,
    first: &TraceHeader,
    info: &FileInfo,
    start: u64,
    traces: u64,
) -> Result<()> {
    if first.get(Key::NS) != info.samples as f64 {
        return Ok(());
    }
    for trace in 1..=traces {
        let header = probe.header(start + trace * info.record_bytes() as u64, first.order)?;
        if let Some(reason) = header.and_then(|h| h.other_length(trace as usize, info.samples)) {
            return Err(probe.malformed(reason));
        }
    }
    Ok(())
}

fn interval(header: &FileHeader, first: &TraceHeader, warnings: &mut Vec<String>) -> Option<f64> {
    if let Some(micros) = header.since_revision_2(EXACT_INTERVAL).filter(|dt| dt.is_normal()) {
        return Some(micros / 1e6);
    }
    let (binary, trace) = (header.get(INTERVAL), first.get(Key::DT));
    // Beside an ordinary interval, one with its top bit set is more likely a negative number.
    let doubtful = |micros: f64| micros == 0.0 || micros > f64::from(i16::MAX);
    let micros = if binary == 0.0 || doubtful(binary) && !doubtful(trace) { trace } else { binary };
    if binary != trace && binary != 0.0 && trace != 0.0 {
        warnings.push(format!(
            "the binary header gives an interval of {binary} µs and the trace headers give \
             {trace} µs; using {micros} µs (--dt overrides it)"
        ));
    }
    (micros > 0.0).then_some(micros / 1e6)
}
