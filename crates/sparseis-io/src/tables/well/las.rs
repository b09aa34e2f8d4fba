//! The Log ASCII Standard, versions 1.2 and 2.0.

use super::curves::{Curve, Kind, Logs, Names, is_null};
use crate::tables::fields::lone_number;
use crate::tables::text::{check_length, excerpt, lines};
use crate::tables::titles::Title;

/// More than any logging run has.
const MOST_CURVES: usize = 10_000;

struct Header<'a> {
    /// The mnemonic and the unit of each curve.
    curves: Vec<(&'a str, &'a str)>,
    depth_unit: &'a str,
    null: Option<f64>,
    wrapped: bool,
}

pub(super) fn parse(text: &str, names: &Names) -> Result<Logs, String> {
    check_length(text)?;
    let mut lines = (1..)
        .zip(lines(text, 0).map(|(_, line)| line.trim_ascii()))
        .filter(|(_, line)| !matches!(line.as_bytes(), [] | [b'#', ..]));
    let header = header(&mut lines)?;
    let mnemonics: Vec<&str> = header.curves.iter().map(|curve| curve.0).collect();
    let wanted = names.choose(&mnemonics)?;
    let columns: Vec<usize> = [0].into_iter().chain(wanted.iter().map(|&(at, _)| at)).collect();
    let mut values = data(&mut lines, &header, &columns)?.into_iter();
    let index = values.next().expect("the first curve is always read");
    let curve = |(&(at, kind), values): (&(usize, Kind), _)| {
        let (name, unit) = header.curves[at];
        Curve { name: excerpt(name), kind, unit: Title::new(&unit.to_lowercase()), values }
    };
    let (name, unit) = header.curves[0];
    let unit = if unit.is_empty() { header.depth_unit } else { unit };
    let title = Title::new(&format!("{name} {unit}").to_lowercase());
    Ok(Logs { title, index, curves: wanted.iter().zip(values).map(curve).collect() })
}

/// Reads up to and including the line that opens the data.
fn header<'a>(lines: &mut dyn Iterator<Item = (usize, &'a str)>) -> Result<Header<'a>, String> {
    let mut header = Header { curves: Vec::new(), depth_unit: "", null: None, wrapped: false };
    let mut section = ' ';
    for (number, line) in lines {
        if let Some(name) = line.strip_prefix('~') {
            section = name.trim_start().chars().next().unwrap_or(' ').to_ascii_uppercase();
            match section {
                'A' if header.curves.is_empty() => return Err("it has no ~Curve section".into()),
                'A' => return Ok(header),
                _ => continue,
            }
        } else if !"VWC".contains(section) {
            continue;
        }
        let (mnemonic, unit, value) = entry(line);
        let is = |name: &str| mnemonic.eq_ignore_ascii_case(name);
        // Without a space after the point, a value stands where the unit should.
        let value = if value.is_empty() { unit } else { value };
        match section {
            'C' if header.curves.len() == MOST_CURVES => {
                return Err(format!("it has over {MOST_CURVES} curves"));
            }
            'C' => header.curves.push((mnemonic, unit)),
            'V' if is("VERS") && value.starts_with('3') => {
                return Err("it is LAS 3.0: export it as LAS 2.0".into());
            }
            'V' if is("WRAP") => header.wrapped = value.starts_with(['Y', 'y']),
            'W' if is("STRT") => header.depth_unit = unit,
            'W' if is("NULL") && !value.is_empty() => {
                let fault =
                    || format!("line {number}: the null {} is not a number", excerpt(value));
                header.null = Some(reading(value).ok_or_else(fault)?);
            }
            _ => {}
        }
    }
    Err("it has no ~A section, which holds the data".into())
}

/// The first three parts of `MNEMONIC.UNIT VALUE : DESCRIPTION`.
fn entry(line: &str) -> (&str, &str, &str) {
    let line = line.split(':').next().unwrap_or(line);
    let (mnemonic, rest) = line.split_once('.').unwrap_or((line, ""));
    let (unit, value) = rest.split_once([' ', '\t']).unwrap_or((rest, ""));
    // Some programs leave a space before the unit. Only codes of digits belong there.
    let stray = value.trim_start().split([' ', '\t']).next().unwrap_or("");
    let is_unit = unit.is_empty() && stray.starts_with(char::is_alphabetic);
    (mnemonic.trim(), if is_unit { stray } else { unit }, value.trim())
}

/// The values of some curves, with NaN for nulls. Other curves may hold anything.
fn data(
    lines: &mut dyn Iterator<Item = (usize, &str)>,
    header: &Header,
    columns: &[usize],
) -> Result<Vec<Vec<f64>>, String> {
    let width = header.curves.len();
    let mut values = vec![Vec::new(); columns.len()];
    let mut record: Vec<(usize, &str)> = Vec::new();
    let misfit = |record: &[(usize, &str)]| {
        let found = if record.len() > width { "more".into() } else { record.len().to_string() };
        format!("it lists {width} curves, but the row at line {} has {found}", record[0].0)
    };
    for (number, line) in lines.take_while(|(_, line)| line.as_bytes()[0] != b'~') {
        let before = record.len();
        push_fields(&mut record, width + 1, (number, line), false);
        if record.len() < width && !header.wrapped {
            record.truncate(before);
            push_fields(&mut record, width + 1, (number, line), true);
        }
        if record.is_empty() || header.wrapped && record.len() < width {
            continue;
        } else if record.len() != width {
            return Err(misfit(&record));
        }
        for (values, &column) in values.iter_mut().zip(columns) {
            let (number, field) = record[column];
            let fault = || format!("line {number}: {} is not a number", excerpt(field));
            let value = reading(field).ok_or_else(fault)?;
            let is_missing = Some(value) == header.null || column > 0 && is_null(value);
            values.push(if is_missing { f64::NAN } else { value });
        }
        record.clear();
    }
    if record.is_empty() { Ok(values) } else { Err(misfit(&record)) }
}

/// Adds a line's fields to a record, each with the line's number, until it has `most`.
fn push_fields<'a>(
    record: &mut Vec<(usize, &'a str)>,
    most: usize,
    (number, line): (usize, &'a str),
    comma_separates: bool,
) {
    let (bytes, mut start, mut at, mut has_point) = (line.as_bytes(), 0, 0, false);
    while at <= bytes.len() {
        let byte = if at < bytes.len() { bytes[at] } else { b' ' };
        let is_gap = matches!(byte, b' ' | b'\t' | b';') || comma_separates && byte == b',';
        // Fixed columns leave no space before a long negative number.
        if is_gap || byte == b'-' && has_point && bytes[at - 1].is_ascii_digit() {
            if start < at && record.len() < most {
                record.push((number, &line[start..at]));
            }
            (start, has_point) = (at + usize::from(is_gap), false);
        }
        has_point |= byte == b'.';
        at += 1;
    }
}

fn reading(field: &str) -> Option<f64> {
    if let Ok(value) = field.parse() {
        return Some(value);
    }
    let field = field.trim_end_matches(',');
    // Fortran fills a column that is too narrow with stars.
    let is_missing = || field.starts_with("**") || field.eq_ignore_ascii_case("null");
    lone_number(field).or_else(|| is_missing().then_some(f64::NAN))
}
