//! One line of a table: its fields, and the numbers that they spell.

use std::borrow::Cow;

/// These are damaged cells, and no comments.
const SPREADSHEET_ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

/// What a comma means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comma {
    Separator,
    DecimalMark,
    /// A decimal mark between quotes, and a separator outside them.
    QuotedDecimalMark,
    Thousands,
}

impl Comma {
    /// The meanings worth trying, the likeliest first. The end of a table is sure to hold rows.
    pub(super) fn candidates(text: &str) -> Vec<Self> {
        let is_data = |line: &&str| {
            line.contains(|c: char| c.is_ascii_digit())
                && !line.contains(|c: char| c.is_alphabetic() && !"eEdD".contains(c))
        };
        let end = &text[text.ceil_char_boundary(text.len().saturating_sub(1 << 16))..];
        let rows: Vec<&str> = end.lines().map(without_comment).filter(is_data).collect();
        let any = |test: &dyn Fn(&str) -> bool| rows.iter().any(|row| test(row));
        let inner_comma = |row: &str| {
            let mut fields = fields(row, Self::DecimalMark);
            fields.clone().nth(1).is_some() && fields.any(|f| f.trim_matches(',').contains(','))
        };
        // No one writes a whole number with a leading zero.
        let padded = |row: &str| {
            row.split(',').skip(1).any(|rest| matches!(rest.as_bytes(), [b'0', b'0'..=b'9', ..]))
        };
        let quoted_comma = |row: &str| row.split('"').skip(1).step_by(2).any(|f| f.contains(','));
        if !text.contains(',') {
            vec![Self::Separator]
        } else if any(&quoted_comma) {
            vec![Self::QuotedDecimalMark, Self::Separator, Self::DecimalMark]
        } else if any(&inner_comma) {
            vec![Self::DecimalMark, Self::Thousands, Self::Separator]
        } else if any(&padded) && !any(&|row| row.contains('.')) {
            vec![Self::DecimalMark, Self::Separator]
        } else {
            vec![Self::Separator, Self::DecimalMark]
        }
    }

    /// The field as Rust spells numbers.
    pub(super) fn plain(self, field: &str) -> Option<Cow<'_, str>> {
        let is_odd = |byte| matches!(byte, b',' | b'd' | b'D' | b' ' | b'\'');
        let is_mark = matches!(self, Self::DecimalMark | Self::QuotedDecimalMark);
        if !is_mark && !field.bytes().any(is_odd) {
            return Some(field.into());
        }
        let field = field.trim().trim_matches('\'');
        let (mark, group) = if is_mark { (',', '.') } else { ('.', ',') };
        let (whole, fraction) = field.split_once(mark).unwrap_or((field, ""));
        // A lone point beside decimal commas is more likely a decimal point than a thousand.
        let may_group = !is_mark || whole != field;
        let is_spaced = field.contains(' ');
        if is_spaced && (fraction.contains(' ') || !in_threes(whole))
            || fraction.contains(group)
            || whole.contains(group) && !(may_group && in_threes(whole))
        {
            return None;
        }
        let plain = |c| match c {
            // Fortran writes its exponents with a D.
            'd' | 'D' => Some('e'),
            _ if c == mark => Some('.'),
            _ => (c != group && c != ' ').then_some(c),
        };
        Some(field.chars().filter_map(plain).collect())
    }

    pub(super) fn number(self, field: &str) -> Option<f64> {
        self.plain(field)?.parse().ok()
    }
}

/// A number with either decimal mark, where no table shows which is meant.
pub(super) fn lone_number(field: &str) -> Option<f64> {
    let with_comma = || Comma::DecimalMark.number(field).or_else(|| Comma::Separator.number(field));
    field.parse().ok().or_else(with_comma)
}

/// Whether it stands for a number that is not known.
pub(super) fn is_placeholder(field: &str) -> bool {
    let typed = ["n/a", "na", "n.a.", "null", "none", "missing", "-", "--", "?"];
    typed.iter().chain(&SPREADSHEET_ERRORS).any(|known| known.eq_ignore_ascii_case(field))
}

/// Whether it has several cells, which are numbers or stand for missing ones.
pub(super) fn is_row(line: &str, comma: Comma) -> bool {
    let is_number = |cell: &str| comma.number(cell).is_some();
    let mut cells = fields(without_comment(line), comma);
    cells.clone().nth(1).is_some()
        && cells.clone().any(is_number)
        && cells.all(|cell| is_number(cell) || is_placeholder(cell))
}

pub(super) fn in_threes(whole: &str) -> bool {
    let mut groups = whole.trim_start_matches(['+', '-']).split([',', '.', ' ']);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}

pub(super) fn without_comment(line: &str) -> &str {
    let bytes = line.as_bytes();
    let starts_comment = |&at: &usize| {
        matches!(bytes[at..], [b'#' | b'%' | b'!', ..] | [b'/', b'/', ..])
            && (at == 0 || bytes[at - 1].is_ascii_whitespace())
            && !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error))
    };
    &line[..(0..bytes.len()).find(starts_comment).unwrap_or(bytes.len())]
}

/// The fields that are not empty, without their quotes.
pub(super) fn fields(line: &str, comma: Comma) -> impl Iterator<Item = &str> + Clone {
    // Where fields are quoted, a comma outside the quotes can only be a separator.
    let comma_separates =
        matches!(comma, Comma::Separator | Comma::QuotedDecimalMark) || line.contains('"');
    // Between semicolons, a space within a number groups its thousands.
    let space_separates = !line.trim_end_matches([';', ' ']).contains(';');
    let mut rest = line;
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let mut quoted = false;
            let end = rest.bytes().position(|byte| {
                quoted ^= byte == b'"';
                let separates = matches!(byte, b'\t' | b';' | b'|' | b'[' | b']')
                    || byte == b' ' && space_separates;
                !quoted && (separates || byte == b',' && comma_separates)
            });
            let field = &rest[..end.unwrap_or(rest.len())];
            rest = end.map_or("", |end| &rest[end + 1..]);
            let field = if field.starts_with('"') || !space_separates {
                field.trim_matches(['"', ' '])
            } else {
                field
            };
            if !field.is_empty() {
                return Some(field);
            }
        }
        None
    })
}
