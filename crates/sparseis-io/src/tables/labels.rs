//! Tables that may have titled columns of words, such as a well's name or remarks.

use super::fields::{Comma, without_comment};
use super::table::{self, Table};
use super::titles::Title;

/// In bytes. Tables with remarks are typed or exported picks, and small.
const LARGEST: usize = 1 << 22;

/// [`table::parse`], without the columns of words if it fails with them.
pub(super) fn parse<T>(
    text: &str,
    meaning: impl Fn(Table) -> Result<T, String>,
) -> Result<T, String> {
    table::parse(text, &meaning)
        .or_else(|reason| left_out(text).map_or(Err(reason), |rest| table::parse(&rest, &meaning)))
}

/// The text with those columns left out, line for line; `None` if it has none.
fn left_out(text: &str) -> Option<String> {
    let lines: Vec<&str> = (text.len() <= LARGEST).then_some(text)?.lines().collect();
    let is_filled = |line: &&str| without_comment(line).contains(char::is_alphanumeric);
    let last = lines.iter().copied().rfind(is_filled)?;
    let separator = ['\t', ';', '|', ','].into_iter().find(|&c| last.contains(c)).unwrap_or(' ');
    let is_number = |cell: &&str| {
        let cell = cell.trim_matches(['"', ' ']);
        Comma::Separator.number(cell).or_else(|| Comma::DecimalMark.number(cell)).is_some()
    };
    let is_title = |line: &&str| is_filled(line) && !cells(line, separator).iter().any(is_number);
    let top = lines.iter().rposition(is_title)?;
    let titles = cells(lines[top], separator);
    // For each column, whether it has a number and whether it has a word.
    let mut holds = vec![(false, false); titles.len()];
    for line in &lines[top + 1..] {
        for ((number, word), cell) in holds.iter_mut().zip(cells(line, separator)) {
            *number |= is_number(&cell);
            *word |= cell.contains(char::is_alphanumeric);
        }
    }
    let keeps = |(title, (number, word)): (&str, (bool, bool))| {
        number || !word || Title::new(title).quantity().is_some()
    };
    let is_kept: Vec<bool> = titles.into_iter().zip(holds).map(keeps).collect();
    if is_kept.iter().all(|&kept| kept) || is_kept.iter().all(|&kept| !kept) {
        return None;
    }
    let mut result = "\n".repeat(top);
    for line in &lines[top..] {
        let kept = cells(line, separator)
            .into_iter()
            .zip(0..)
            .filter(|(_, at)| is_kept.get(*at) != Some(&false));
        result += &kept.map(|(cell, _)| cell).collect::<Vec<_>>().join(&separator.to_string());
        result.push('\n');
    }
    Some(result)
}

/// Only spaces may be repeated without making an empty cell.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut quoted = false;
    let separates = |c| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    without_comment(line)
        .split(separates)
        .filter(|cell| separator != ' ' || !cell.is_empty())
        .collect()
}
