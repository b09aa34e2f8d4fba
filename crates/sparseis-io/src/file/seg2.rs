//! SEG-2, the format of engineering seismographs. A file is one record, which is rewritten as
//! standard trace headers and descaled floats.

use super::{
    ByteOrder, FileInfo, Format, Key,
    SampleType::{self, F32, F64, I16, I32},
    TraceHeader,
    header::HEADER_BYTES,
    layout::{Fault, Layout, MOST_SAMPLES, Probe, Span},
    store::Store,
};
use crate::error::{Error, Result};

const FILE_ID: u64 = 0x3a55;
const TRACE_ID: u64 = 0x4422;
/// The fixed part of the file's descriptor, and of each trace's.
const FIXED_BYTES: usize = 32;
const MOST_STRING_BYTES: u64 = 1 << 16;

pub(super) fn byte_order(start: &[u8]) -> Option<ByteOrder> {
    let is_marked = |order: &ByteOrder| start.get(..2).is_some_and(|id| order.read(id) == FILE_ID);
    [ByteOrder::Little, ByteOrder::Big].into_iter().find(is_marked)
}

/// The keywords of a descriptor, each with its value.
struct Strings(Vec<(String, String)>);

impl Strings {
    /// Each string follows its size in two bytes, and ends at a control character.
    fn parse(mut bytes: &[u8], order: ByteOrder) -> Self {
        let mut pairs = Vec::new();
        while let Some(string) = bytes.get(..2).and_then(|n| bytes.get(2..order.read(n) as usize)) {
            let mut parts = string.split(|&byte| byte < b' ' && byte != b'\t');
            let text = String::from_utf8_lossy(parts.next().unwrap_or_default());
            if let Some((keyword, value)) = text.trim().split_once([' ', '\t']) {
                pairs.push((keyword.to_ascii_uppercase(), value.trim().to_ascii_uppercase()));
            }
            bytes = &bytes[2 + string.len()..];
        }
        Self(pairs)
    }

    fn text(&self, keyword: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == keyword).map(|(_, value)| value.as_str())
    }

    /// The numbers that a value starts with. Some instruments write decimal commas.
    fn numbers(&self, keyword: &str) -> Vec<f64> {
        let number = |word: &str| word.trim_end_matches(',').replace(',', ".").parse::<f64>().ok();
        let words = self.text(keyword).unwrap_or_default().split_whitespace();
        words.map_while(|word| number(word).filter(|value| value.is_finite())).collect()
    }

    fn number(&self, keyword: &str) -> Option<f64> {
        self.numbers(keyword).first().copied()
    }
}

/// A trace whose descriptor has been checked against the size of the file.
struct Trace {
    header: TraceHeader,
    start: u64,
    bytes: usize,
    samples: usize,
    /// `None` for the 20-bit floats of SEG-D.
    kind: Option<SampleType>,
    factor: f64,
    dt: Option<f64>,
}

/// The rewritten traces, and their layout.
pub(super) fn read(probe: &Probe, order: ByteOrder) -> Result<(Store, Layout)> {
    let (traces, fault) = descriptors(probe, order)?;
    let dt = traces.iter().find_map(|trace| trace.dt);
    let differs = |trace: &Trace| trace.dt.is_some_and(|own| Some(own) != dt);
    if let Some(other) = traces.iter().position(differs).filter(|_| probe.options.dt.is_none()) {
        return Err(probe.malformed(format!(
            "trace {} has another SAMPLE_INTERVAL than those before; traces must have one interval",
            other + 1
        )));
    }

    let no_room = || Error::io("make a temporary copy of", probe.name);
    let len = traces.iter().map(|trace| (HEADER_BYTES + 4 * trace.samples) as u64).sum();
    let mut store = Store::scratch(len, &std::env::temp_dir()).map_err(no_room())?;
    let (mut spans, mut start) = (Vec::new(), 0);
    for trace in &traces {
        let stored = probe.bytes(trace.start, trace.bytes)?.unwrap_or_default();
        let mut record = trace.header.bytes.clone();
        let mut push = |value: f64| record.extend(((value * trace.factor) as f32).to_be_bytes());
        match trace.kind {
            Some(kind) => stored.chunks_exact(kind.size()).for_each(|w| push(kind.read(order, w))),
            None => twenty_bit_floats(&stored, order).take(trace.samples).for_each(push),
        }
        store.write_at(start, &record).map_err(no_room())?;
        spans.push(Span { start, header_bytes: HEADER_BYTES, samples: trace.samples });
        start += record.len() as u64;
    }
    let mut info = FileInfo::new(Format::Seg2, &[0, 0], F32, ByteOrder::Big);
    info.dt = dt;
    info.delay = traces.first().map_or(0.0, |first| first.header.scaled(Key::DELRT) / 1e3);
    let mut layout = Layout::new(info, 0);
    layout.set_spans(spans, fault);
    Ok((store, layout))
}

/// The whole traces, and the cut if the file ends within one.
fn descriptors(probe: &Probe, order: ByteOrder) -> Result<(Vec<Trace>, Option<Fault>)> {
    let cut = || probe.malformed("it is truncated within its SEG-2 file descriptor");
    let fixed = probe.bytes(0, FIXED_BYTES)?.ok_or_else(cut)?;
    let (room, count) = (order.read(&fixed[4..6]), order.read(&fixed[6..8]));
    if count == 0 || 4 * count > room {
        let reason = format!("its SEG-2 descriptor has {room} bytes to point to {count} traces");
        return Err(probe.malformed(reason));
    }
    let pointers = probe.bytes(FIXED_BYTES as u64, 4 * count as usize)?.ok_or_else(cut)?;
    let pointers: Vec<u64> = pointers.chunks_exact(4).map(|word| order.read(word)).collect();
    let after_pointers = FIXED_BYTES as u64 + room;
    let len = pointers[0].saturating_sub(after_pointers).min(MOST_STRING_BYTES) as usize;
    let common = Strings::parse(&probe.bytes(after_pointers, len)?.unwrap_or_default(), order);

    let mut starts = pointers.clone();
    starts.sort_unstable();
    let mut traces = Vec::new();
    for (number, &at) in (1..).zip(&pointers) {
        let damaged = |what: &str| probe.malformed(format!("SEG-2 trace {number} {what}"));
        let found = probe.len.saturating_sub(at);
        let Some(fixed) = probe.bytes(at, FIXED_BYTES)? else {
            if pointers[number..].iter().any(|&later| later < at) {
                return Err(damaged("is said to start past the end of the file"));
            }
            return Ok((traces, Some(Fault::Cut { found, expected: FIXED_BYTES as u64 })));
        };
        let [id, size, room, samples] = [0..2, 2..4, 4..8, 8..12].map(|at| order.read(&fixed[at]));
        if id != TRACE_ID || size < FIXED_BYTES as u64 {
            return Err(damaged("is not where the file points to, so bytes were lost or changed"));
        }
        let kind = match fixed[12] {
            1 => Some(I16),
            2 => Some(I32),
            3 => None,
            4 => Some(F32),
            5 => Some(F64),
            code => return Err(damaged(&format!("has the unknown sample format {code}"))),
        };
        let bytes = kind.map_or(10 * samples.div_ceil(4), |kind| samples * kind.size() as u64);
        // Traces that share no byte cannot claim more than the file has.
        let next = starts.get(starts.partition_point(|&start| start < at) + 1);
        if samples > MOST_SAMPLES as u64 || bytes > room && room > 0 {
            return Err(damaged(&format!("claims {samples} samples in {room} bytes")));
        } else if next.is_some_and(|&next| at + size + bytes > next) {
            return Err(damaged("overlaps another"));
        } else if size + bytes > found {
            return Ok((traces, Some(Fault::Cut { found, expected: size + bytes })));
        }
        let text = probe.bytes(at + FIXED_BYTES as u64, size as usize - FIXED_BYTES)?;
        let own = Strings::parse(&text.unwrap_or_default(), order);
        // What a trace does not state, the file may state for all.
        let stated = |keyword: &str| match own.text(keyword).or(common.text(keyword)) {
            Some(text) => (own.number(keyword).or(common.number(keyword)).map(Some))
                .ok_or_else(|| damaged(&format!("has the {keyword} {text:?}, which is no number"))),
            None => Ok(None),
        };
        let dt = stated("SAMPLE_INTERVAL")?.filter(|dt| dt.is_normal() && *dt > 0.0);
        let factor = stated("DESCALING_FACTOR")?.filter(|&factor| factor != 0.0).unwrap_or(1.0);
        let mut header = header(&own, &common, number);
        header.put(Key::NS, samples as f64);
        header.put(Key::DT, 1e6 * dt.unwrap_or(0.0));
        let delay = stated("DELAY")?.unwrap_or(0.0);
        if !header.put_delay(1e3 * delay) {
            return Err(damaged(&format!("has a DELAY of {delay} s, which no trace header holds")));
        }
        let (start, bytes, samples) = (at + size, bytes as usize, samples as usize);
        traces.push(Trace { header, start, bytes, samples, kind, factor, dt });
    }
    Ok((traces, None))
}

/// The numbers, the kind and the place of a trace.
fn header(own: &Strings, common: &Strings, number: usize) -> TraceHeader {
    let either = |keyword| if own.text(keyword).is_some() { own } else { common };
    let mut header = TraceHeader::default();
    for (key, keyword, otherwise) in [
        (Key::FLDR, "SHOT_SEQUENCE_NUMBER", 1.0),
        (Key::TRACF, "CHANNEL_NUMBER", number as f64),
        (Key::EP, "SOURCE_STATION_NUMBER", 0.0),
        (Key::CDP, "CDP_NUMBER", 0.0),
        (Key::CDPT, "CDP_TRACE", 0.0),
        (Key::at(31, I16), "STACK", 0.0),
    ] {
        header.put(key, either(keyword).number(keyword).unwrap_or(otherwise));
    }
    header.put(Key::TRACL, number as f64);
    header.put(Key::TRACR, number as f64);
    let trid = match own.text("TRACE_TYPE") {
        Some("DEAD") => 2.0,
        Some("UPHOLE") => 5.0,
        Some("TEST_DATA") => 7.0,
        _ => match own.text("REGISTRATION_DIRECTION") {
            Some("Z") => 12.0,
            Some("Y") => 13.0,
            Some("X") => 14.0,
            _ => 1.0,
        },
    };
    header.put(Key::TRID, trid);

    let place = |keyword| {
        let numbers = either(keyword).numbers(keyword);
        [0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0))
    };
    let ([sx, sy, sz], [gx, gy, gz]) = (place("SOURCE_LOCATION"), place("RECEIVER_LOCATION"));
    let across = [(Key::SX, sx), (Key::SY, sy), (Key::GX, gx), (Key::GY, gy)];
    header.put_with_scalar(Key::SCALCO, &across);
    header.put_with_scalar(Key::SCALEL, &[(Key::at(41, I32), gz), (Key::at(45, I32), sz)]);
    header.put(Key::COUNIT, 1.0);
    let (x, y) = (gx - sx, gy - sy);
    header.put(Key::OFFSET, x.hypot(y).copysign(if x.abs() >= y.abs() { x } else { y }));
    header
}

/// Groups of four exponents in one word, and four mantissas in one's complement.
fn twenty_bit_floats(bytes: &[u8], order: ByteOrder) -> impl Iterator<Item = f64> {
    bytes.chunks_exact(10).flat_map(move |group| {
        (0..4).map(move |index| {
            let exponent = order.read(&group[..2]) >> (4 * index) & 15;
            let mantissa = I16.read(order, &group[2 + 2 * index..][..2]);
            (mantissa + f64::from(mantissa < 0.0)) * f64::from(1u32 << exponent)
        })
    })
}
