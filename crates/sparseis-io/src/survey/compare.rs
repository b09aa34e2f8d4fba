//! The difference between two files.

use std::hash::{DefaultHasher, Hasher};

use serde::Serialize;

use super::condition::Conditioning;
use crate::{
    Format, Key, Reader,
    error::{Error, Result},
};

/// The keys by which a trace is recognised in another file.
const IDENTITY: [Key; 14] = [
    Key::TRACL,
    Key::TRACR,
    Key::FLDR,
    Key::TRACF,
    Key::EP,
    Key::CDP,
    Key::CDPT,
    Key::OFFSET,
    Key::SX,
    Key::SY,
    Key::GX,
    Key::GY,
    Key::ILINE,
    Key::XLINE,
];

/// How near a result is to the truth.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// 10 log₁₀(‖truth‖² / ‖truth − result‖²), which is infinite if the two are equal.
    pub snr_db: f64,
    /// The largest absolute difference of a sample.
    pub largest_difference: f64,
    /// The traces that were compared.
    pub traces: usize,
}

/// Compares two files of any formats trace by trace, in file order and in bounded memory.
///
/// # Errors
/// If they differ in size, a sample is not finite, or the truth is all zeros.
pub fn compare(truth: &Reader, result: &Reader) -> Result<Comparison> {
    compare_where(truth, result, &|_| true)?.ok_or_else(|| Error::NoLiveTrace(truth.name.clone()))
}

/// [`compare`] on the traces that are missing in `input`: all zeros, flagged dead, or left out. If
/// some are left out, the others must have their headers and their order from `truth`.
///
/// # Errors
/// As for [`compare`]; if `input` lacks no trace of the truth; or if its traces cannot be matched.
pub fn compare_missing(truth: &Reader, result: &Reader, input: &Reader) -> Result<Comparison> {
    let (whole, part) = (truth.info(), input.info());
    let origins = if part.traces < whole.traces && part.format != Format::Npy {
        origins(truth, input)?
    } else {
        check_shapes(truth, input)?;
        (0..whole.traces).collect()
    };
    let (mut missing, mut trace) = (vec![true; whole.traces], vec![0.0; part.samples]);
    let conditioning = Conditioning::of_samples(input)?;
    input.each_record(0..part.traces, &mut |record| {
        missing[origins[record.trace]] = !conditioning.decode_live(input, &record, &mut trace)?;
        Ok(())
    })?;
    compare_where(truth, result, &|trace| missing[trace])?.ok_or_else(|| {
        let reason = format!("{} lacks no trace that is live in {}", input.name, truth.name);
        Error::invalid("comparison", reason)
    })
}

/// `None` if the truth is all zeros in the traces that count.
fn compare_where(
    truth: &Reader,
    result: &Reader,
    counts: &dyn Fn(usize) -> bool,
) -> Result<Option<Comparison>> {
    check_shapes(truth, result)?;
    let info = truth.info();
    let (mut signal, mut noise, mut largest_difference) = (0.0, 0.0, 0.0f64);
    let piece = (1usize << 20).div_ceil(info.samples);
    for first in (0..info.traces).step_by(piece) {
        let traces = first..info.traces.min(first + piece);
        let (wanted, found) = (truth.read(traces.clone())?, result.read(traces.clone())?);
        for row in traces.filter(|&trace| counts(trace)).map(|trace| trace - first) {
            for (&wanted, &found) in wanted.row(row).iter().zip(found.row(row)) {
                let difference = f64::from(wanted) - f64::from(found);
                signal += f64::from(wanted).powi(2);
                noise += difference.powi(2);
                largest_difference = largest_difference.max(difference.abs());
            }
        }
    }
    let traces = (0..info.traces).filter(|&trace| counts(trace)).count();
    let snr_db = 10.0 * (signal / noise).log10();
    Ok((signal > 0.0).then_some(Comparison { snr_db, largest_difference, traces }))
}

fn check_shapes(truth: &Reader, other: &Reader) -> Result<()> {
    let (a, b) = (truth.info(), other.info());
    let both_gridded = a.shape.len() > 2 && b.shape.len() > 2;
    if (a.traces, a.samples) != (b.traces, b.samples) || both_gridded && a.shape != b.shape {
        let reason = format!(
            "{} has the shape {:?} and {} has {:?}",
            truth.name, a.shape, other.name, b.shape
        );
        return Err(Error::invalid("comparison", reason));
    }
    Ok(())
}

/// For each trace of `part`, the trace of `whole` that has its header.
fn origins(whole: &Reader, part: &Reader) -> Result<Vec<usize>> {
    let (all, some) = (identities(whole)?, identities(part)?);
    let mut rest = all.iter().enumerate();
    let earliest: Option<Vec<usize>> =
        some.iter().map(|id| Some(rest.find(|(_, other)| *other == id)?.0)).collect();
    // The match is the only one if searching from the end finds it too.
    let is_unique = |earliest: &Vec<usize>| {
        let mut rest = all.iter().enumerate().rev();
        let latest = some.iter().rev().filter_map(|id| rest.find(|(_, other)| *other == id));
        latest.map(|(trace, _)| trace).eq(earliest.iter().rev().copied())
    };
    earliest.filter(is_unique).ok_or_else(|| {
        let (part, whole) = (&part.name, &whole.name);
        let reason = format!("the headers of {part} do not tell which traces of {whole} it lacks");
        Error::invalid("comparison", reason)
    })
}

fn identities(reader: &Reader) -> Result<Vec<u64>> {
    let mut identities = Vec::new();
    reader.each_header(0..reader.info().traces, &mut |header| {
        let mut hasher = DefaultHasher::new();
        IDENTITY.iter().for_each(|&key| hasher.write_u64(header.scaled(key).to_bits()));
        identities.push(hasher.finish());
    })?;
    Ok(identities)
}
