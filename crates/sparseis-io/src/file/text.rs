//! SEG-Y text headers.

use super::TextEncoding;

pub(crate) const TEXT_BYTES: usize = 3200;
const LINE: usize = 80;

/// Runs of code page 037 that ASCII can print: the first code and the characters.
const EBCDIC: [(u8, &str); 16] = [
    (0x40, " "),
    (0x4b, ".<(+|&"),
    (0x5a, "!$*);"),
    (0x60, "-/"),
    (0x6b, ",%_>?"),
    (0x79, "`:#@'=\""),
    (0x81, "abcdefghi"),
    (0x91, "jklmnopqr"),
    (0xa1, "~stuvwxyz"),
    (0xb0, "^"),
    (0xba, "[]"),
    (0xc0, "{ABCDEFGHI"),
    (0xd0, "}JKLMNOPQR"),
    (0xe0, "\\"),
    (0xe2, "STUVWXYZ"),
    (0xf0, "0123456789"),
];

fn ebcdic_pairs() -> impl Iterator<Item = (u8, u8)> {
    EBCDIC.into_iter().flat_map(|(first, run)| (first..=u8::MAX).zip(run.bytes()))
}

/// The printable character of each code, or NUL.
fn table(encoding: TextEncoding) -> [u8; 256] {
    let mut table = [0; 256];
    let assign = |(code, character): (u8, u8)| table[usize::from(code)] = character;
    match encoding {
        TextEncoding::Ebcdic => ebcdic_pairs().for_each(assign),
        TextEncoding::Ascii => (b' '..=b'~').map(|code| (code, code)).for_each(assign),
    }
    table
}

/// The encoding under which more of the bytes are letters, digits and spaces.
pub(crate) fn detect(bytes: &[u8]) -> TextEncoding {
    let legible = |encoding| {
        let table = table(encoding);
        let characters = bytes.iter().map(|&code| table[usize::from(code)]);
        characters.filter(|c| c.is_ascii_alphanumeric() || *c == b' ').count()
    };
    if legible(TextEncoding::Ascii) > legible(TextEncoding::Ebcdic) {
        TextEncoding::Ascii
    } else {
        TextEncoding::Ebcdic
    }
}

/// Lines of 80 columns, with NUL and whatever else cannot be printed as spaces.
pub(crate) fn decode(bytes: &[u8], encoding: TextEncoding) -> String {
    let table = table(encoding);
    let line = |codes: &[u8]| {
        let line: String =
            codes.iter().map(|&code| char::from(table[usize::from(code)].max(b' '))).collect();
        line.trim_end().to_owned() + "\n"
    };
    bytes.chunks(LINE).map(line).collect()
}

/// A whole EBCDIC header that starts with these lines.
pub(crate) fn encode(lines: &[String], revision: u8) -> Vec<u8> {
    let mut codes = [0x40; 256];
    ebcdic_pairs().for_each(|(code, character)| codes[usize::from(character)] = code);
    let card = |number: usize| {
        let text = match number {
            39 if revision < 2 => "SEG Y REV1",
            39 => "SEG-Y_REV2.0",
            40 => "END TEXTUAL HEADER",
            _ => lines.get(number - 1).map_or("", String::as_str),
        };
        format!("C{number:2} {text:76}").into_bytes().into_iter().take(LINE)
    };
    (1..=40).flat_map(card).map(|character| codes[usize::from(character)]).collect()
}

/// Whether nearly all of the bytes can be printed in one of the encodings.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    let table = table(detect(bytes));
    10 * bytes.iter().filter(|&&code| table[usize::from(code)] != 0).count() >= 9 * bytes.len()
}

/// Whether the bytes look like a text header, whose lines start with a C.
pub(crate) fn is_card(bytes: &[u8]) -> bool {
    let bytes = &bytes[..bytes.len().min(TEXT_BYTES)];
    bytes.len() > LINE
        && decode(bytes, detect(bytes)).lines().take(3).all(|line| line.starts_with('C'))
}
