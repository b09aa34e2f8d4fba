//! Detecting SEG-Y files, and settling what their headers disagree on.

use super::{
    ByteOrder, FileInfo, Format, Key, TraceHeader, chain,
    header::HEADER_BYTES,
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
    let Some(bytes) = probe.bytes(0, FILE_HEADER_BYTES)? else {
        let cut = probe.malformed("it is truncated within its SEG-Y file headers");
        return if text::is_card(&probe.start(TEXT_BYTES)?) { Err(cut) } else { Ok(None) };
    };
    let header = FileHeader { order: options.byte_order.unwrap_or(byte_order(&bytes)), bytes };
    let (order, code) = (header.order, header.get(FORMAT));
    let claimed = options.format.is_some() || text::is_card(&header.bytes[..TEXT_BYTES]);
    let Some(kind) = options.sample_type.or(header.sample_type()) else {
        let reason = match code as u16 {
            1..=16 => format!("SEG-Y sample format {code} is not supported: give --sample-type"),
            _ => format!(
                "{code} is no SEG-Y sample format: give --sample-type, unless bytes were lost or \
                 gained in the text header"
            ),
        };
        return if claimed { Err(probe.malformed(reason)) } else { Ok(None) };
    };

    let mut warnings = Vec::new();
    let mut info = FileInfo::new(Format::Segy, &[0, 0], kind, order);
    info.revision = Some(header.revision());
    info.text_encoding = options.text_encoding.or(Some(text::detect(&header.bytes[..TEXT_BYTES])));
    info.extended_text_headers = text_headers(probe, &header)?;
    let after_text = (FILE_HEADER_BYTES + info.extended_text_headers * TEXT_BYTES) as u64;
    let start = header.since_revision_2(FIRST_TRACE).map_or(after_text, |at| at as u64);
    let latest_start = (FILE_HEADER_BYTES + MOST_TEXT_HEADERS * TEXT_BYTES) as u64;
    if !(after_text..=latest_start).contains(&start) {
        return Err(probe.malformed(format!("the binary header puts trace 1 at byte {start}")));
    }
    info.trace_header_extensions = extensions(probe, &header, start, kind.size())?;
    if info.trace_header_extensions > MOST_EXTENSIONS {
        return Err(probe.malformed(format!(
            "the binary header claims {} trace header extensions, and the limit is {MOST_EXTENSIONS}",
            info.trace_header_extensions
        )));
    }
    // Any bytes may hold a format code by chance, but then nothing else fits.
    let has_text = claimed || text::is_text(&header.bytes[..TEXT_BYTES]);
    let first = probe.bytes(start, info.header_bytes())?.map(|bytes| TraceHeader { bytes, order });
    let Some(first) = first else {
        if !has_text && header.get(SAMPLES) == 0.0 {
            return Ok(None);
        }
        return Err(probe.malformed(match probe.len.cmp(&start) {
            std::cmp::Ordering::Equal => "it has SEG-Y headers but no traces",
            _ => "it is truncated before the samples of trace 1",
        }));
    };

    let trailers = header.since_revision_2(TRAILERS).unwrap_or(0.0) as u64;
    let trailer = (trailers * TEXT_BYTES as u64).min(probe.len - start);
    let body = probe.len - start - trailer;
    info.samples = match options.samples {
        Some(samples) => samples,
        None => samples(probe, &header, &first, &info, (start, body), &mut warnings)?,
    };
    info.least_samples = info.samples;
    info.delay = first.scaled(Key::DELRT) / 1e3;
    let record = info.record_bytes() as u64;
    let mut layout = Layout::new(info, start);
    (layout.trailer, layout.warnings) = (trailer, warnings);
    let stated = header.since_revision_2(TRACES).map(|count| count as u64);
    // An unknown number of trailers follows the stated traces.
    if let Some(stated) = stated.filter(|&n| n <= body / record && header.get(TRAILERS) < 0.0) {
        layout.trailer = body - stated * record;
    }
    let end = probe.len - layout.trailer;
    layout.fill(end - start);
    let (length, step) = (&header.bytes[SAMPLES.bytes()], &header.bytes[INTERVAL.bytes()]);
    chain::follow(probe, &mut layout, end, Some([length[0], length[1], step[0], step[1]]))?;

    let (info, warnings) = (&mut layout.info, &mut layout.warnings);
    match stated {
        _ if layout.fault.is_some() && !has_text && header.get(SAMPLES) != first.get(Key::NS) => {
            return Ok(None);
        }
        Some(stated) if stated != info.traces as u64 && layout.fault.is_none() => warnings.push(
            format!("the binary header states {stated} traces, but the file holds {}", info.traces),
        ),
        _ => {}
    }
    info.dt = options.dt.or_else(|| interval(&header, &first, warnings));
    Ok(Some(layout))
}

/// Revision 2.1 gave half of the count's bytes to the survey type, and files mix the two up: the
/// other revision's count is taken if only that leads from header to header.
fn extensions(probe: &Probe, header: &FileHeader, start: u64, size: usize) -> Result<usize> {
    let [own, other] = header.trace_header_extensions();
    if own == other {
        return Ok(own);
    }
    let first = probe.header(start, header.order)?;
    let samples = first.map_or(0, |first| first.samples()) as u64;
    let repeats = |count: usize| -> Result<bool> {
        let record = HEADER_BYTES as u64 * (1 + count as u64) + samples * size as u64;
        let lengths_repeat = probe.repeats(start, record, header.order)? == Some(true);
        Ok(samples > 0 && lengths_repeat && probe.len.saturating_sub(start).is_multiple_of(record))
    };
    Ok(if !repeats(own)? && repeats(other)? { other } else { own })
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
    let trace = first.samples();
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

fn interval(header: &FileHeader, first: &TraceHeader, warnings: &mut Vec<String>) -> Option<f64> {
    let extended = first.wide_value(Key::DT).filter(|&micros| micros > 0.0);
    let exact = header.since_revision_2(EXACT_INTERVAL).filter(|dt| dt.is_normal());
    if let Some(micros) = extended.or(exact) {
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
