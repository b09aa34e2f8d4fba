//! Noticing samples of another type than the file says.

use super::{
    SampleType::{self, F32, I32, Ibm},
    layout::{Layout, Probe},
};
use crate::error::Result;

const TRACES: usize = 16;
const WORDS_PER_TRACE: usize = 256;
/// With fewer different values, chance could explain their bits.
const LEAST_WORDS: usize = 400;

/// A warning, if words from all over the file look like another type of four bytes.
pub(super) fn doubt(probe: &Probe, layout: &Layout) -> Result<Option<String>> {
    let (info, stated) = (&layout.info, layout.info.sample_type);
    if !matches!(stated, Ibm | F32 | I32) || probe.options.sample_type.is_some() {
        return Ok(None);
    }
    let (traces, mut words) = (info.traces.min(TRACES), Vec::new());
    for span in (0..traces).map(|part| layout.span(part * info.traces / traces)) {
        let count = span.samples.min(WORDS_PER_TRACE * TRACES / traces);
        let middle = span.start + (span.header_bytes + 4 * ((span.samples - count) / 2)) as u64;
        let bytes = probe.bytes(middle, 4 * count)?.unwrap_or_default();
        words.extend(bytes.chunks_exact(4).map(|word| info.byte_order.read(word) as u32));
    }
    words.retain(|word| word << 1 != 0);
    words.sort_unstable();
    words.dedup();
    let name = |kind| match kind {
        Ibm => "IBM floats",
        F32 => "IEEE floats",
        _ => "integers",
    };
    Ok(likely_type(&words).filter(|&likely| likely != stated).map(|likely| {
        format!(
            "its samples are read as {}, as it states, but look like {}: if they are, give \
             --sample-type {likely}",
            name(stated),
            name(likely)
        )
    }))
}

/// The hexadecimal digit after the first byte tells. In an IBM float it leads the fraction, and is
/// never zero. In an IEEE float its top bit is the last of the exponent, which is as often set as not.
fn likely_type(words: &[u32]) -> Option<SampleType> {
    let share = |holds: &dyn Fn(u32) -> bool| {
        words.iter().filter(|&&word| holds(word)).count() as f64 / words.len() as f64
    };
    let digits = |low: u32, high: u32| share(&|word| (low..=high).contains(&(word >> 20 & 15)));
    // Only values that swing through zero are sure to span several exponents.
    if words.len() < LEAST_WORDS || !(0.2..0.8).contains(&share(&|word| word >> 31 == 1)) {
        None
    } else if share(&|word| matches!(word >> 24, 0 | 0xff)) > 0.9 {
        Some(I32)
    } else if share(&|word| (0x20..0x60).contains(&(word >> 24 & 0x7f))) < 0.95 {
        None
    } else if digits(0, 0) == 0.0 && digits(1, 1) > 0.02 && digits(8, 15) > 0.05 {
        Some(Ibm)
    } else {
        (digits(0, 0) > 0.03 && (0.3..3.0).contains(&(digits(0, 3) / digits(8, 11)))).then_some(F32)
    }
}
