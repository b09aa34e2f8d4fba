//! Text as people, spreadsheets and scripts save it, turned into rows of numbers.

use super::Series;
use super::columns::{self, Row};

/// The text of a file in UTF-8, UTF-16 or a one-byte code page; `None` if it is binary.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes.into())
            .unwrap_or_else(|_| bytes.iter().map(|&b| legacy(b)).collect()),
    };
    let text = text.trim_end_matches('\x1a');
    let is_binary = text.chars().any(|c| c.is_ascii_control() && !c.is_whitespace());
    let plain = |c| match c {
        '\u{feff}' | '\u{200b}' => None,
        '\u{2212}' | '\u{2013}' => Some('-'),
        _ => Some(c),
    };
    (!is_binary)
        .then(|| text.replace("\r\n", "\n").replace('\r', "\n").chars().filter_map(plain).collect())
}

/// Windows-1252, as far as numbers and units need it.
fn legacy(byte: u8) -> char {
    if byte == 0x96 { '-' } else { byte.into() }
}

/// Reads commas as separators, or else as decimal marks. Only one reading can give a single column
/// or even times; if neither does, the one that got further names the fault.
pub(super) fn parse(text: &str) -> Result<Series, String> {
    let read = |decimal_comma| {
        let (rows, heading) = rows(text, decimal_comma)?;
        let last_line = rows.last().map_or(0, |row| row.line);
        columns::to_series(rows, &heading).map_err(|reason| (last_line + 1, reason))
    };
    let is_data = |line: &&str| !line.contains(|c: char| c.is_alphabetic() && !"eEdD".contains(c));
    let mut data_lines = text.lines().filter(is_data);
    let separated_otherwise =
        data_lines.any(|line| line.contains([';', '\t']) && !line.contains('.'));
    match (read(separated_otherwise), read(!separated_otherwise)) {
        (Ok(series), _) | (_, Ok(series)) => Ok(series),
        (Err(first), Err(second)) => Err(if second.0 > first.0 { second.1 } else { first.1 }),
    }
}

/// The rows of numbers and the text above them, or the first bad line and what is wrong with it.
fn rows(text: &str, decimal_comma: bool) -> Result<(Vec<Row>, String), (usize, String)> {
    let (mut rows, mut heading) = (Vec::<Row>::new(), String::new());
    let mut suspect = None;
    for (line, content) in (1..).zip(text.lines()) {
        let comment = ["#", "%", "//", "!"].iter().filter_map(|mark| content.find(mark)).min();
        let comment = comment.filter(|&at| at == 0 || content[..at].ends_with(char::is_whitespace));
        let fields = fields(&content[..comment.unwrap_or(content.len())], decimal_comma);
        let values: Vec<Option<f64>> =
            fields.iter().map(|field| number(field, decimal_comma)).collect();
        let fault = |at: usize| {
            let field: String = fields[at].chars().take(40).collect();
            (line, format!("line {line}: {field:?} is not a number"))
        };
        match values.iter().position(Option::is_none) {
            None if !fields.is_empty() => {
                // A damaged first row must not pass for a heading.
                if let Some((_, fault)) = suspect.take().filter(|(len, _)| *len == fields.len()) {
                    return Err(fault);
                }
                rows.push(Row { line, values: values.into_iter().flatten().collect() });
            }
            Some(at) if !rows.is_empty() => return Err(fault(at)),
            bad if rows.is_empty() => {
                if let Some(at) = bad {
                    let starts_numeric =
                        fields[0].trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric);
                    let ends_numeric =
                        values[values.len() - 1].is_some() && !content.contains([':', '=']);
                    let is_under_names = suspect.is_none() && heading.contains(char::is_alphabetic);
                    let cells = content.split([',', ';', '\t']).count();
                    let len = if cells > 1 && !decimal_comma { cells } else { fields.len() };
                    suspect = (starts_numeric || ends_numeric && is_under_names)
                        .then(|| (len, fault(at)));
                }
                heading = format!("{heading}\n{content}");
            }
            _ => {}
        }
    }
    match suspect {
        // This reading found no row at all, so it ranks below one that did.
        Some((_, (_, reason))) => Err((1, reason)),
        None => Ok((rows, heading)),
    }
}

fn fields(line: &str, decimal_comma: bool) -> Vec<String> {
    let has_quotes = line.contains('"');
    let (mut fields, mut quoted) = (vec![String::new()], false);
    for c in line.chars() {
        // Where fields are quoted, a comma outside the quotes can only be a separator.
        let separates =
            c.is_whitespace() || ";|[]".contains(c) || c == ',' && (!decimal_comma || has_quotes);
        match c {
            '"' => quoted = !quoted,
            _ if separates && !quoted => fields.push(String::new()),
            _ => fields.last_mut().expect("it starts with one").push(c),
        }
    }
    fields.retain(|field| !field.trim().is_empty());
    fields
}

fn number(field: &str, decimal_comma: bool) -> Option<f64> {
    if decimal_comma && field.contains('.') {
        return None;
    }
    // Fortran writes its exponents with a D.
    let field = field.trim().trim_matches('\'').replace(['d', 'D'], "e");
    if decimal_comma { field.replace(',', ".") } else { field }.parse().ok()
}
