//! Following the trace headers of a SEG-Y or SU file whose traces are not evenly spaced in it: they
//! have several lengths, or bytes were lost or gained.

use super::{
    Key, TraceHeader,
    header::HEADER_BYTES,
    layout::{Fault, Layout, MOST_SAMPLES, Probe, Span},
};
use crate::error::Result;

/// The length and the interval, which every header of a file repeats.
const MARK: std::ops::Range<usize> = 114..118;
/// So many headers in a row may be blank or odd without any loss of bytes.
const MOST_ODD_HEADERS: u64 = 8;
/// In a file of up to so many bytes every header is looked at, and in a larger one `PROBES` of them.
const SMALL_FILE: u64 = 1 << 20;
const PROBES: u64 = 16;
/// The bytes searched at a time for a header, which is mostly near.
const SEARCH_BYTES: usize = 1 << 14;

/// Corrects a layout that takes all traces before `end` to have one length, if they do not.
/// `stated` is the length and the interval as a binary header has them.
pub(super) fn follow(
    probe: &Probe,
    layout: &mut Layout,
    end: u64,
    stated: Option<[u8; 4]>,
) -> Result<()> {
    let (start, record) = (layout.start, layout.info.record_bytes() as u64);
    let Some(first) = probe.header(start, layout.info.byte_order)? else { return Ok(()) };
    let mark = first.bytes[MARK].try_into().expect("four bytes");
    let mut chain = Chain { probe, first, mark, start, end, record };
    let is_even = chain.is_even()?;
    if !is_even && probe.options.samples.is_none() && chain.by_lengths(layout)? {
        return Ok(());
    }
    if let Some(stated) = stated.filter(|&stated| stated != mark && layout.fault.is_some()) {
        // The first header may itself be out of place.
        chain.mark = stated;
        if stated != [0; 4] && chain.next_header(start)?.is_some() {
            return chain.around_damage(layout);
        }
        chain.mark = mark;
    }
    if is_even {
        return chain.check_tail(layout);
    } else if mark != [0; 4] {
        chain.check_sample_size(layout)?;
        if layout.fault.is_some() {
            chain.around_damage(layout)?;
        }
    }
    Ok(())
}

struct Chain<'a> {
    probe: &'a Probe<'a>,
    first: TraceHeader,
    mark: [u8; 4],
    start: u64,
    end: u64,
    /// The bytes of a trace, if all have one length.
    record: u64,
}

impl Chain<'_> {
    /// Whether a header with the length and the interval of the file starts here.
    fn is_marked(&self, at: u64) -> Result<bool> {
        let mark = self.probe.bytes(at + MARK.start as u64, MARK.len())?;
        Ok(mark.is_some_and(|mark| mark == self.mark))
    }

    fn is_even(&self) -> Result<bool> {
        let last = (self.end - self.start).saturating_sub(MARK.end as u64) / self.record;
        let probes = if self.end <= SMALL_FILE { last } else { last.min(PROBES) };
        for trace in (1..=probes).map(|probe| probe * last / probes) {
            if !self.is_marked(self.start + trace * self.record)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tells padding, or DOS's mark of the end, from the start of one more header.
    fn check_tail(&self, layout: &mut Layout) -> Result<()> {
        if let Some(Fault::Cut { found, .. }) = layout.fault
            && found < MARK.end as u64
            && let Some(tail) = self.probe.bytes(self.end - found, found as usize)?
            && tail.iter().all(|byte| b"\0\x1a\r\n".contains(byte))
            && (tail[0] != 0 && tail.len() <= 2
                || tail.len() > 4
                    && tail.iter().all(|&byte| byte == tail[0])
                    && self.first.bytes[..tail.len()] != tail)
        {
            let traces = layout.info.traces;
            layout.fault = Some(Fault::Damage(format!("padding follows its {traces} traces")));
        }
        Ok(())
    }

    /// Takes each header at its word, and says whether that accounts for the file.
    fn by_lengths(&self, layout: &mut Layout) -> Result<bool> {
        let (info, interval) = (&layout.info, self.first.get(Key::DT));
        let (mut spans, mut at, mut fault, mut stranger) = (Vec::new(), self.start, None, None);
        while at < self.end {
            let (found, known) = (self.end - at, info.header_bytes().min(2 * HEADER_BYTES));
            let Some(bytes) = self.probe.bytes(at, known)? else {
                fault = Some(Fault::Cut { found, expected: self.record });
                break;
            };
            let header = TraceHeader { bytes, order: info.byte_order };
            let extensions = header.extensions(info.trace_header_extensions);
            let (header_bytes, samples) = (HEADER_BYTES * (1 + extensions), header.samples());
            if samples > MOST_SAMPLES || samples == 0 && header.get(Key::DT) == 0.0 {
                break;
            } else if header.get(Key::DT) != interval {
                stranger.get_or_insert((spans.len(), header.get(Key::DT)));
            }
            let expected = (header_bytes + samples * info.sample_type.size()) as u64;
            if expected > found {
                fault = Some(Fault::Cut { found, expected });
                break;
            }
            spans.push(Span { start: at, header_bytes, samples });
            at += expected;
        }

        let sound = &spans[..stranger.map_or(spans.len(), |(trace, _)| trace)];
        let differ = |spans: &[Span]| {
            let size = |span: &Span| (span.header_bytes, span.samples);
            spans.iter().any(|span| size(span) != size(&spans[0]))
        };
        if at == self.end && differ(&spans) {
            if let Some((trace, own)) = stranger.filter(|_| self.probe.options.dt.is_none()) {
                return Err(self.probe.malformed(format!(
                    "trace {} has an interval of {own} µs and trace 1 of {interval} µs; traces \
                     must have one interval",
                    trace + 1
                )));
            }
        } else if layout.fault.is_none() || interval == 0.0 || !differ(sound) {
            return Ok(false);
        } else if stranger.is_some() || fault.is_none() {
            spans.truncate(sound.len() - 1);
            fault = Some(Fault::Damage(format!(
                "no trace header follows trace {}, so bytes were lost or gained there",
                spans.len() + 1
            )));
        }
        // The lengths are explained, so the headers do not disagree.
        layout.warnings.clear();
        layout.uneven = true;
        layout.set_spans(spans, fault);
        Ok(true)
    }

    /// Refuses a file whose headers are as far apart as samples of another size would put them.
    fn check_sample_size(&self, layout: &Layout) -> Result<()> {
        let (info, kind) = (&layout.info, layout.info.sample_type);
        for size in [1, 2, 3, 4, 8].into_iter().filter(|&size| size != kind.size()) {
            let record = (info.header_bytes() + info.samples * size) as u64;
            if (self.end - self.start).is_multiple_of(record)
                && self.is_marked(self.start + record)?
                && self.is_marked(self.end - record)?
            {
                return Err(self.probe.malformed(format!(
                    "its samples take {size} bytes each, so they are not {kind}: give --sample-type"
                )));
            }
        }
        Ok(())
    }

    /// Finds the traces that are whole: those that another header follows in the right place.
    fn around_damage(&self, layout: &mut Layout) -> Result<()> {
        let (header_bytes, samples) = (layout.info.header_bytes(), layout.info.samples);
        let (mut spans, mut at, mut damage) = (Vec::new(), self.start, None);
        // The end of a long run of odd headers, after which the traces go on in step.
        let mut in_step = self.start;
        while at < self.end {
            let trace = spans.len() + 1;
            let mut is_whole = at < in_step || at + self.record == self.end;
            for ahead in 1..=MOST_ODD_HEADERS {
                is_whole = is_whole || self.is_marked(at + ahead * self.record)?;
            }
            let next = if is_whole { None } else { self.next_header(at)? };
            let Some(next) = next.filter(|next| !(next - at).is_multiple_of(self.record)) else {
                in_step = next.unwrap_or(in_step);
                let rest = (self.end - at).saturating_sub(self.record);
                if at + self.record <= self.end {
                    spans.push(Span { start: at, header_bytes, samples });
                }
                if !is_whole && next.is_none() && rest >= MARK.end as u64 {
                    damage.get_or_insert(format!(
                        "the {rest} bytes after trace {trace} are no traces of {samples} samples"
                    ));
                    break;
                }
                at += self.record;
                continue;
            };
            if at == self.start && !self.is_marked(at)? {
                damage = Some(format!(
                    "bytes were lost or gained in the file headers or at trace 1: the first whole \
                     trace is at byte {next}, not {at}"
                ));
            }
            damage.get_or_insert(format!(
                "bytes were {} at trace {trace}: the next header comes after {} bytes, not {}",
                if next - at < self.record { "lost" } else { "lost or gained" },
                next - at,
                self.record
            ));
            at = if self.has_own_start(next)? { next } else { next + self.record };
        }
        if let Some(damage) = damage {
            layout.set_spans(spans, Some(Fault::Damage(damage)));
        }
        Ok(())
    }

    /// The first header after the one at `from` that another header, or the end, confirms.
    fn next_header(&self, from: u64) -> Result<Option<u64>> {
        for piece in (from + 1..self.end).step_by(SEARCH_BYTES) {
            let marks = piece + MARK.start as u64;
            let len = self.end.saturating_sub(marks).min((SEARCH_BYTES + MARK.len() - 1) as u64);
            let bytes = self.probe.bytes(marks, len as usize)?.unwrap_or_default();
            for (at, mark) in (piece..).zip(bytes.windows(MARK.len())) {
                if *mark == self.mark
                    && (at + self.record == self.end || self.is_marked(at + self.record)?)
                {
                    return Ok(Some(at));
                }
            }
        }
        Ok(None)
    }

    /// Whether the header here is whole before its mark too: it has the bytes that the first header
    /// and the following one agree on.
    fn has_own_start(&self, at: u64) -> Result<bool> {
        let own = self.probe.bytes(at, MARK.start)?.unwrap_or_default();
        let next = self.probe.bytes(at + self.record, MARK.start)?;
        let next = next.as_ref().unwrap_or(&self.first.bytes);
        // The low bytes of the numbers that count traces differ in any case.
        let bytes = own.iter().zip(next).zip(&self.first.bytes);
        let odd = bytes.filter(|((own, next), first)| next == first && own != next).count();
        Ok(odd <= if at + self.record == self.end { 16 } else { 2 })
    }
}
