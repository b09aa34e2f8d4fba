//! Naming files that cannot be read, by their first bytes.

use super::text::{self, TEXT_BYTES};

/// Enough for every signature, and for a text header that has grown.
pub(super) const START_BYTES: usize = 4096;

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export its traces as SEG-Y or NPY";

/// Where a signature stands, its bytes, what it means, and what to do.
const SIGNATURES: [(usize, &[u8], &str, &str); 24] = [
    (0, b"MATLAB ", "a MATLAB file", EXPORT),
    (0, b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (512, b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (0, b"CDF\x01", "a NetCDF file", EXPORT),
    (0, b"CDF\x02", "a NetCDF file", EXPORT),
    (0, b"VBS\0", "a ZGY cube", EXPORT),
    (0, b"HueDataStore", "a VDS cube", EXPORT),
    (0, b"PK\x03\x04", "a ZIP archive (as .npz files are)", UNPACK),
    (0, b"\x1f\x8b\x08", "gzip within gzip", UNPACK),
    (0, b"\x1f\x9d\x90", "a file of Unix compress", UNPACK),
    (0, b"BZh", "a bzip2 file", UNPACK),
    (0, b"\xfd7zXZ\0", "an xz file", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard (zstd) file", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
    (0, b"/annex/objects/", "a git-annex pointer", "fetch the data with `git annex get`"),
    (0, b"%PDF-", "a PDF document", ""),
    (0, b"\x89PNG", "a PNG picture", ""),
    (0, b"\xff\xd8\xff\xe0", "a JPEG picture", ""),
    (0, b"\xff\xd8\xff\xe1", "a JPEG picture", ""),
    (0, b"II*\0", "a TIFF picture", ""),
    (0, b"MM\0*", "a TIFF picture", ""),
];

/// What a file is that starts with these bytes, if that is known and is not a readable format.
pub(super) fn describe(start: &[u8]) -> Option<String> {
    let is_at = |at: usize, bytes| start.get(at..).is_some_and(|rest| rest.starts_with(bytes));
    let signed = SIGNATURES.iter().find(|(at, bytes, ..)| is_at(*at, bytes));
    let (what, advice) = match signed {
        Some(&(.., what, advice)) => (what, advice),
        None if is_segd(start) => ("a SEG-D record", "convert it to SEG-Y first"),
        None if is_miniseed(start) => ("a miniSEED file", EXPORT),
        None if has_line_ends(start) => {
            return Some(
                "line ends (CRLF or LF) in its SEG-Y text header have moved all that follows, as a \
                 transfer in text mode does: copy the file again in binary mode"
                    .into(),
            );
        }
        None => kind_of_text(start)?,
    };
    let separator = if advice.is_empty() { "" } else { ": " };
    Some(format!("it is {what}, not a SEG-Y, SU, SEG-2 or NPY file{separator}{advice}"))
}

/// A storage unit label, or a general header: a format code and a time in binary-coded decimals.
fn is_segd(start: &[u8]) -> bool {
    let decimal = |byte: &u8| byte >> 4 < 10 && byte & 15 < 10;
    match start {
        [_, _, _, _, b'S', b'D', b'0'..=b'9', b'.', ..] => true,
        [_, _, family, code, _, _, _, _, _, _, year, hundreds, day, hour, minute, second, ..] => {
            let known = [0x15, 0x22, 0x24, 0x36, 0x38, 0x42, 0x44, 0x48, 0x58, 0x80];
            matches!(family, 0x80 | 0x90 | 0x00)
                && known.contains(code)
                && [year, day, hour, minute, second].into_iter().all(decimal)
                && (1..=0x366).contains(&(u16::from(hundreds & 15) << 8 | u16::from(*day)))
                && (*hour < 0x24 && *minute < 0x60 && *second < 0x60)
                // Without the family's mark, the code could be the number of an SU trace.
                && (*family != 0 || start[..2] != [0, 0])
        }
        _ => false,
    }
}

fn is_miniseed(start: &[u8]) -> bool {
    start.starts_with(b"MS\x03")
        || matches!(start.get(6..8), Some([b'D' | b'R' | b'Q' | b'M', b' ' | 0]))
            && start[..6].iter().all(u8::is_ascii_digit)
}

/// Whether cards are followed by line ends that do not count towards their 80 columns.
fn has_line_ends(start: &[u8]) -> bool {
    let has_format_code = matches!(start.get(3224..3226), Some([0, 1..=16] | [1..=16, 0]));
    // Line feed and C in ASCII, and in EBCDIC, which has two kinds of line end.
    let ends = [[b'\n', b'C'], [0x25, 0xc3], [0x15, 0xc3], [b'\n', 0xc3]];
    let cards = start.windows(2).filter(|pair| ends.iter().any(|end| end == pair)).count();
    cards >= 30 && !has_format_code && start.len() > TEXT_BYTES + 400
}

fn kind_of_text(start: &[u8]) -> Option<(&'static str, &'static str)> {
    let is_plain = |byte: &u8| *byte >= b' ' || byte.is_ascii_whitespace();
    let is_mostly_ascii = 10 * start.iter().filter(|byte| !byte.is_ascii()).count() < start.len();
    if !start.iter().all(is_plain) || !is_mostly_ascii || text::is_card(start) {
        return None;
    }
    let text = String::from_utf8_lossy(start).to_ascii_lowercase();
    Some(if text.contains("<html") || text.contains("<!doctype html") {
        ("an HTML page", "the download has probably failed")
    } else if text.lines().any(|line| line.trim_start().starts_with("~v")) {
        ("a LAS well log", "")
    } else if text.contains("n1=") && text.contains("in=") {
        ("the header of an RSF file", EXPORT)
    } else {
        ("text", "")
    })
}
