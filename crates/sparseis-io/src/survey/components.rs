//! What each trace is, by its `trid`: auxiliary, or of one component.

use std::collections::{BTreeMap, HashMap};

use crate::{Key, Reader, error::Result};

/// Stands for every auxiliary code.
pub(super) const AUXILIARY: i16 = i16::MIN;
const UNKNOWN: i16 = 2;
/// With more codes than these, the field holds something else.
const MOST_COMPONENTS: usize = 16;
/// A general code is a component only in this many traces or more.
const LEAST_TRACES: usize = 4;
/// The keys whose changes show where in its pattern of components a file is.
const CONTEXT: [Key; 8] =
    [Key::TRACF, Key::FLDR, Key::OFFSET, Key::GX, Key::GY, Key::CDP, Key::ILINE, Key::XLINE];

/// Time breaks, upholes, sweeps, gun signatures, vibrator signals, velocity tables, and "other".
fn is_auxiliary(code: i16) -> bool {
    matches!(code, -1 | 4..=10 | 18..=24)
}

/// Pressure, motion, electromagnetic and rotational sensors.
fn is_sensor(code: i16) -> bool {
    matches!(code, 11..=17 | 27..=41)
}

/// Turns the code of each of a file's first traces into its component or [`AUXILIARY`], and says
/// whether there are several components.
pub(super) fn classify(reader: &Reader, codes: &mut [i16]) -> Result<bool> {
    let mut counts = BTreeMap::<i16, usize>::new();
    codes.iter_mut().filter(|code| **code == 0).for_each(|code| *code = 1);
    for run in codes.chunk_by(|a, b| a == b).filter(|run| !matches!(run[0], 2 | 3)) {
        *counts.entry(run[0]).or_default() += run.len();
    }
    // A file of nothing but sweeps is there to be processed.
    let has_data = counts.keys().any(|&code| !is_auxiliary(code));
    let is_field = counts.len() <= MOST_COMPONENTS;
    let passes = |code: i16| has_data && is_field && is_auxiliary(code);
    counts.retain(|&code, _| is_field && !passes(code));
    // A few traces of a general code among those of sensors have lost their own.
    let most = counts.values().copied().max().unwrap_or(0);
    counts.retain(|&code, count| is_sensor(code) || *count >= LEAST_TRACES && 4 * *count > most);

    let (several, only) = (counts.len() > 1, counts.keys().next().copied().unwrap_or(1));
    for code in codes.iter_mut() {
        *code = match *code {
            code if passes(code) => AUXILIARY,
            _ if !several => only,
            code if counts.contains_key(&code) => code,
            _ => UNKNOWN,
        };
    }
    if several && codes.contains(&UNKNOWN) {
        infer(codes, &changes(reader, codes.len())?, only);
    }
    Ok(several)
}

/// For each trace, a digest of how the keys differ from the trace before: the channel by how much,
/// and the others in which direction.
fn changes(reader: &Reader, traces: usize) -> Result<Vec<u32>> {
    let (mut before, mut changes) = ([0.0; CONTEXT.len()], Vec::with_capacity(traces));
    reader.each_header(0..traces, &mut |header| {
        let own = CONTEXT.map(|key| header.scaled(key));
        let channels = ((own[0] - before[0]).clamp(-8.0, 8.0) + 8.0) as u32;
        let direction = |(own, before): (&f64, f64)| (own.total_cmp(&before) as i32 + 1) as u32;
        changes
            .push(own.iter().zip(before).map(direction).fold(channels, |all, one| 3 * all + one));
        before = own;
    })?;
    Ok(changes)
}

/// A flag of "dead" has taken the place of a trace's component. It is the one that elsewhere in the
/// file follows, or else precedes, the neighbour's component with the same change of the keys.
fn infer(codes: &mut [i16], changes: &[u32], otherwise: i16) {
    let is_known = |code: i16| code != UNKNOWN && code != AUXILIARY;
    for (forward, heeds_keys) in [(true, true), (false, true), (true, false), (false, false)] {
        // A neighbour, the trace, and the change between them.
        let pairs = (1..codes.len()).map(|step| {
            let later = if forward { step } else { changes.len() - step };
            let change = if heeds_keys { changes[later] } else { 0 };
            if forward { (later - 1, later, change) } else { (later, later - 1, change) }
        });
        let mut votes = HashMap::<(i16, u32), BTreeMap<i16, usize>>::new();
        for (from, to, change) in pairs.clone().filter(|&(_, to, _)| is_known(codes[to])) {
            *votes.entry((codes[from], change)).or_default().entry(codes[to]).or_default() += 1;
        }
        for (from, to, change) in pairs {
            if codes[to] == UNKNOWN
                && is_known(codes[from])
                && let Some(votes) = votes.get(&(codes[from], change))
            {
                let winner = votes.iter().max_by_key(|(_, count)| **count);
                codes[to] = winner.map_or(UNKNOWN, |(&code, _)| code);
            }
        }
    }
    codes.iter_mut().filter(|code| **code == UNKNOWN).for_each(|code| *code = otherwise);
}
