//! The ends of a trace that are zero, or too faint to be anything but a mute.

use std::ops::Range;

/// Amplitudes are compared in blocks of this many samples, which hold a usual wavelet.
const BLOCK: usize = 16;
/// A mute has under this share of the amplitude that the trace keeps beyond it.
const FAINT: f64 = 0.1;
/// One in this many blocks beyond it may be nearly as quiet.
const PAUSES: usize = 5;
/// Beyond a mute lie at least this many blocks. Fewer are one event in silence.
const FEWEST_BLOCKS: usize = 4;

/// The samples of a trace between the mutes at its ends.
///
/// A mute is a run of zeros, or what a taper or a later filter has left of one: a stretch with under a
/// tenth of the amplitude that the trace keeps for four fifths of its rest. The ambient noise before
/// a first break is none, as long as the trace dies away to it again.
pub(super) fn unmuted(trace: &[f32]) -> Range<usize> {
    let start = trace.iter().position(|&value| value != 0.0).unwrap_or(0);
    let end = trace.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
    let mut sizes = Vec::from_iter(trace[start..end].iter().map(|&value| f64::from(value.abs())));
    let top = faint_start(&sizes);
    sizes[top..].reverse();
    start + top..end - faint_start(&sizes[top..])
}

/// How many of the first `sizes` are what is left of a mute.
fn faint_start(sizes: &[f64]) -> usize {
    let power = |block: &[f64]| block.iter().map(|size| size * size).sum::<f64>();
    let powers = Vec::from_iter(sizes.chunks_exact(BLOCK).map(power));
    let (mut loudest, mut found) = (0.0, None);
    for (block, &own) in powers.iter().enumerate() {
        if own.is_nan() {
            break;
        }
        loudest = own.max(loudest);
        // The next block may hold the taper.
        let rest = powers.get(block + 2..).unwrap_or_default();
        let is_quiet = |power: &&f64| FAINT * FAINT * **power <= loudest;
        if rest.len() >= FEWEST_BLOCKS
            && !is_quiet(&&rest[0])
            && PAUSES * rest.iter().filter(is_quiet).count() <= rest.len()
        {
            found = Some(((block + 1) * BLOCK, FAINT * (rest[0] / BLOCK as f64).sqrt()));
        }
    }
    found.map_or(0, |(len, faint)| {
        len + sizes[len..len + BLOCK].iter().take_while(|&&size| size < faint).count()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_top_is_a_mute_unless_the_trace_dies_away_to_it() {
        let trace = |size: &dyn Fn(usize) -> f32| {
            Vec::from_iter((0..300).map(|t| size(t) * (0.6 * t as f32).cos()))
        };
        assert_eq!(unmuted(&trace(&|t| if t < 100 { 1e-3 } else { 1.0 })), 100..300);
        assert_eq!(unmuted(&trace(&|t| if t / 100 == 1 { 1.0 } else { 1e-3 })), 0..300);
    }
}
