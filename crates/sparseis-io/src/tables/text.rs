//! Text in the encodings that editors, spreadsheets and scripts save.

use std::{fs::File, io::Read, path::Path};

use crate::error::{Error, Result};

const MOST_BYTES: u64 = 64 << 20;
const MOST_LINES: usize = 2_000_000;

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", &name))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Error::malformed(&name, "it is over 64 MiB, too large for a table or a log"));
    }
    Ok(bytes)
}

/// Gives the text of a file to `parse`, whose complaint gets the file's name.
pub(super) fn read<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T> {
    let bytes = read_bytes(path)?;
    let binary = "it is not text: save the table as CSV or plain text";
    decode(&bytes)
        .ok_or_else(|| flaw(&bytes).unwrap_or_else(|| binary.into()))
        .and_then(|text| parse(&text))
        .map_err(|reason| Error::malformed(&path.display().to_string(), reason))
}

/// The text of a file in UTF-8, UTF-16 or a one-byte code page; `None` if it is binary. Its lines
/// end in `\n`, and its spaces, digits and minus signs are those of ASCII.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        tidy(char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)))
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) if is_tidy(bytes) => Some(text.into()),
            Ok(text) => tidy(text.chars()),
            Err(_) => tidy(bytes.iter().map(|&byte| legacy(byte))),
        },
    }
}

/// Why [`decode`] refuses a file that was meant as text; `None` if it is plainly binary.
pub(super) fn flaw(bytes: &[u8]) -> Option<String> {
    if matches!(bytes, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        return Some("it is text in UTF-32: save it as UTF-8".into());
    }
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let first = bytes.iter().position(is_control)?;
    let breaks = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
    // Zeros at the end are what a broken transfer leaves.
    let body = &bytes[..=bytes.iter().rposition(|&byte| byte != 0)?];
    let is_text =
        breaks(body) > 1 && 50 * body.iter().filter(|b| is_control(b)).count() < body.len();
    let (line, code) = (1 + breaks(&bytes[..first]), bytes[first]);
    is_text.then(|| format!("line {line} has the control character {code:#04x}: remove it"))
}

/// Most large files need no change, which this finds many times faster than [`tidy`] does.
fn is_tidy(mut bytes: &[u8]) -> bool {
    while let [b' '..=b'~' | b'\t' | b'\n', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes.is_empty()
}

/// Windows-1252, as far as numbers and units need it.
fn legacy(byte: u8) -> char {
    if byte == 0x96 { '-' } else { byte.into() }
}

fn tidy(mut characters: impl Iterator<Item = char>) -> Option<String> {
    let (mut text, mut previous) = (String::new(), ' ');
    while let Some(c) = characters.next() {
        match c {
            ' '..='~' | '\t' => text.push(c),
            '\n' if previous == '\r' => {}
            '\n' | '\r' => text.push('\n'),
            '\u{feff}' | '\u{200b}' => {}
            '\u{2212}' | '\u{2013}' => text.push('-'),
            // East Asian keyboards type these for ASCII.
            '\u{ff01}'..='\u{ff5e}' => text.push(char::from((c as u32 - 0xfee0) as u8)),
            // DOS ends its files with this.
            '\x1a' => return characters.all(|c| c == '\x1a' || c.is_whitespace()).then_some(text),
            _ if c.is_whitespace() => text.push(' '),
            _ if c.is_ascii_control() => return None,
            _ => text.push(c),
        }
        previous = c;
    }
    Some(text)
}

/// The lines from a byte on, each with its place in the text.
///
/// Loops over every byte are `while` loops, here and for LAS: in a build with little optimisation,
/// iterators take several times as long.
pub(super) fn lines(text: &str, mut next: usize) -> impl Iterator<Item = (usize, &str)> {
    std::iter::from_fn(move || {
        let (bytes, start, mut end) = (text.as_bytes(), next, next);
        while end < bytes.len() && bytes[end] != b'\n' {
            end += 1;
        }
        next = end + 1;
        (start < bytes.len()).then(|| (start, &text[start..end]))
    })
}

/// The line of a byte, counted from 1.
pub(super) fn line_at(text: &str, byte: usize) -> usize {
    1 + text.as_bytes()[..byte].iter().filter(|&&byte| byte == b'\n').count()
}

pub(super) fn check_length(text: &str) -> Result<(), String> {
    match lines(text, 0).nth(MOST_LINES) {
        Some(_) => Err(format!("it has over {MOST_LINES} lines, too many for a table or a log")),
        None => Ok(()),
    }
}

/// Whether the text has the sections of a LAS file, whose names start with a tilde.
pub(super) fn is_las(text: &str) -> bool {
    let opens = |line: &&str| {
        line.trim_start()
            .strip_prefix('~')
            .is_some_and(|name| name.trim_start().starts_with(char::is_alphabetic))
    };
    text.lines().take(1000).filter(opens).count() >= 2
}

/// As much of a user's text as a message can quote.
pub(super) fn excerpt(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(40).collect::<String>())
}
