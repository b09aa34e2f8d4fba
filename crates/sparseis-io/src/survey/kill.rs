//! Rules that mark traces as missing.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use crate::{
    Format, Key, Reader, SampleType, TraceHeader,
    error::{Error, Result},
};

/// A key stored as a 32-bit float is this near, relatively, to the decimal that was meant.
const FLOAT_PRECISION: f64 = 1e-6;

/// Traces to treat as missing, by their numbers in the file or by their headers.
///
/// | rule | the traces |
/// | --- | --- |
/// | `5,9,20..24` | with these numbers, counted from 1 |
/// | `tracf=28,61` | of these channels, in every shot |
/// | `offset=-100..100` | in this range, with both ends; `3000..` and `..0` are open |
/// | `fldr=3,tracf=28` | that meet the condition of every key |
///
/// ```
/// use sparseis_io::KillRule;
/// assert!("189:i32=120..130,offset=..-50".parse::<KillRule>().is_ok());
/// assert!("tracf=28,6l".parse::<KillRule>().unwrap_err().to_string().contains("\"6l\""));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct KillRule {
    text: String,
    conditions: Vec<Condition>,
}

/// The values that a key, or else the trace's number, may have.
#[derive(Clone, Debug, PartialEq)]
struct Condition {
    key: Option<Key>,
    ranges: Vec<RangeInclusive<f64>>,
}

impl FromStr for KillRule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match conditions(text) {
            Ok(conditions) => Ok(Self { text: text.into(), conditions }),
            Err(reason) => Err(Error::Rule { rule: text.into(), reason }),
        }
    }
}

impl fmt::Display for KillRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

fn conditions(text: &str) -> Result<Vec<Condition>, String> {
    let (mut conditions, mut key) = (Vec::<Condition>::new(), None);
    for mut part in text.split(',') {
        if let Some((name, value)) = part.split_once('=') {
            if key.is_none() && !conditions.is_empty() {
                return Err(format!("{part:?} follows trace numbers: give it as a second rule"));
            }
            (key, part) = (Some(name.parse().map_err(|error: Error| error.to_string())?), value);
        }
        let range = range(part.trim(), key)?;
        match conditions.iter_mut().find(|condition| condition.key == key) {
            Some(condition) => condition.ranges.push(range),
            None => conditions.push(Condition { key, ranges: vec![range] }),
        }
    }
    Ok(conditions)
}

fn range(part: &str, key: Option<Key>) -> Result<RangeInclusive<f64>, String> {
    let (first, last) = part.split_once("..").unwrap_or((part, part));
    let end = |text: &str, open: f64| match (text.trim(), key) {
        // Three dots would otherwise read as a range up to a fraction.
        _ if part.contains("...") => None,
        ("", _) => (first != last).then_some(open),
        (text, Some(_)) => text.parse().ok().filter(|value: &f64| value.is_finite()),
        (text, None) => text.parse::<u64>().ok().filter(|&n| n > 0).map(|n| n as f64),
    };
    match (end(first, f64::NEG_INFINITY).zip(end(last, f64::INFINITY)), key) {
        (Some((low, high)), _) if low > high => Err(format!("the range {part:?} runs backwards")),
        (Some((low, high)), Some(Key { kind: SampleType::F32 | SampleType::Ibm, .. })) => {
            Ok(low - FLOAT_PRECISION * low.abs()..=high + FLOAT_PRECISION * high.abs())
        }
        (Some((low, high)), _) => Ok(low..=high),
        (None, Some(key)) => {
            Err(format!("{part:?} is neither a value of {key} nor a range such as 0..100"))
        }
        (None, None) => Err(format!(
            "{part:?} is none of a trace number from 1, a range such as 20..24, and KEY=VALUE"
        )),
    }
}

impl KillRule {
    fn has_keys(&self) -> bool {
        self.conditions[0].key.is_some()
    }

    fn check(&self, reader: &Reader) -> Result<()> {
        let (info, name) = (reader.info(), &reader.name);
        let mut ends = self.conditions[0].ranges.iter().flat_map(|r| [*r.start(), *r.end()]);
        let reason = match self.conditions[0].key {
            Some(key) => (info.format == Format::Npy)
                .then(|| format!("{name} has no headers to hold {key}: give trace numbers")),
            None => (ends.find(|&end| end.is_finite() && end > info.traces as f64))
                .map(|end| format!("trace {end} is past the {} traces of {name}", info.traces)),
        };
        reason.map_or(Ok(()), |reason| Err(Error::Rule { rule: self.text.clone(), reason }))
    }

    fn matches(&self, trace: usize, header: &TraceHeader) -> bool {
        self.conditions.iter().all(|Condition { key, ranges }| {
            let value = key.map_or((trace + 1) as f64, |key| header.scaled(key));
            ranges.iter().any(|range| range.contains(&value))
        })
    }
}

/// The traces that any rule matches, ascending.
pub(super) fn find(
    reader: &Reader,
    rules: &[KillRule],
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    rules.iter().try_for_each(|rule| rule.check(reader))?;
    let (mut killed, mut used, mut trace) = (Vec::new(), vec![false; rules.len()], 0);
    let mut judge = |header: &TraceHeader| {
        for (_, used) in rules.iter().zip(&mut used).filter(|(r, _)| r.matches(trace, header)) {
            *used = true;
            killed.extend((killed.last() != Some(&trace)).then_some(trace));
        }
        trace += 1;
    };
    let traces = 0..reader.info().traces;
    if rules.iter().any(KillRule::has_keys) {
        reader.each_header(traces, &mut judge)?;
    } else if !rules.is_empty() {
        let unread = TraceHeader::default();
        traces.for_each(|_| judge(&unread));
    }
    for (rule, _) in rules.iter().zip(used).filter(|(_, used)| !used) {
        warnings.push(format!("the kill rule {:?} matches no trace", rule.text));
    }
    Ok(killed)
}
