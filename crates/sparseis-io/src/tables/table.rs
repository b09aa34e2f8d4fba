//! The rows of numbers in a text, and the heading above them. Time and memory are linear.

use super::fields::{Comma, fields, is_row, without_comment};
use super::text::{check_length, excerpt, line_at, lines};

const MOST_NUMBERS: usize = 4_000_000;
/// In bytes. The first row counts too, since it is told from the heading by reading it.
const LONGEST_HEADING: usize = 1 << 20;

/// At least one row, all of one width, of finite numbers.
pub(super) struct Table<'a> {
    text: &'a str,
    pub(super) comma: Comma,
    /// Where each row starts in the text. Empty if the numbers did not come from text.
    starts: Vec<u32>,
    values: Vec<f64>,
    pub(super) width: usize,
}

/// How many rows a reading got, and what stopped it.
type Fault = (usize, String);

/// Tries each meaning of the comma until `meaning` accepts the table. If it accepts none, the
/// reading that got furthest names the fault.
pub(super) fn parse<T>(
    text: &str,
    meaning: impl Fn(Table) -> Result<T, String>,
) -> Result<T, String> {
    check_length(text)?;
    let mut furthest: Option<Fault> = None;
    let candidates = Comma::candidates(text);
    for &comma in &candidates {
        let read = Table::scan(text, comma, &candidates).and_then(|table| {
            let is_unlikely = comma != candidates[0] && !table.fits_titles();
            meaning(table).map_err(|reason| (if is_unlikely { 0 } else { usize::MAX }, reason))
        });
        match read {
            Ok(result) => return Ok(result),
            Err(fault) if furthest.as_ref().is_some_and(|best| best.0 >= fault.0) => {}
            Err(fault) => furthest = Some(fault),
        }
    }
    Err(furthest.unwrap_or_default().1)
}

impl<'a> Table<'a> {
    pub(super) fn of_values(values: Vec<f64>, width: usize) -> Self {
        Self { text: "", comma: Comma::Separator, starts: Vec::new(), values, width }
    }

    fn scan(text: &'a str, comma: Comma, candidates: &[Comma]) -> Result<Self, Fault> {
        let mut table = Self { text, comma, starts: Vec::new(), values: Vec::new(), width: 0 };
        table.fill().map_err(|reason| (table.starts.len(), reason))?;
        // Rows that need another meaning of the comma must not pass for a heading.
        let is_lost = |(_, line): &(usize, &str)| {
            !is_row(line, comma) && candidates.iter().any(|&other| is_row(line, other))
        };
        match lines(table.heading(), 0).find(is_lost) {
            Some((start, line)) => Err((0, not_a_number(text, start, line))),
            None => Ok(table),
        }
    }

    /// False if separators part the last line of the heading into another number of cells.
    fn fits_titles(&self) -> bool {
        let last = self.heading().lines().rfind(|line| line.contains(char::is_alphabetic));
        let cells = last.map_or(1, |line| line.split([',', ';', '\t']).count());
        cells == 1 || cells == self.width
    }

    fn fill(&mut self) -> Result<(), String> {
        let (text, comma) = (self.text, self.comma);
        let first = first_row(text, comma)?;
        let ragged = |start, found, width| {
            fault(text, start, format!(" has {found} numbers, and the first row {width}"))
        };
        let mut lone = None;
        for (start, line) in lines(text, first) {
            let before = self.values.len();
            for field in fields(without_comment(line), comma) {
                match comma.number(field) {
                    _ if self.values.len() == MOST_NUMBERS => {
                        return Err(format!("it has over {MOST_NUMBERS} numbers"));
                    }
                    Some(value) if value.is_finite() => self.values.push(value),
                    Some(value) => {
                        return Err(fault(
                            text,
                            start,
                            format!(": {value} is not a finite number"),
                        ));
                    }
                    None => return Err(not_a_number(text, start, field)),
                }
            }
            match self.values.len() - before {
                0 => continue,
                found if before == 0 || found == self.width => self.width = found,
                found if before == 1 => {
                    lone = Some(self.values.remove(0));
                    (self.starts, self.width) = (Vec::new(), found);
                }
                found => return Err(ragged(start, found, self.width)),
            }
            self.starts.push(start as u32);
        }
        // A count of the rows, or the name that a data frame gives to its one column.
        let is_title = |lone| lone == self.len() as f64 || lone == 0.0 && self.values[0] == 0.0;
        if lone.is_some_and(|lone| !is_title(lone)) {
            return Err(ragged(self.starts[0] as usize, self.width, 1));
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.values.len() / self.width
    }

    pub(super) fn get(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.width + column]
    }

    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[column..].iter().step_by(self.width).copied()
    }

    /// The least and the greatest value of a column.
    pub(super) fn range(&self, column: usize) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), value| (low.min(value), high.max(value));
        self.column(column).fold((f64::MAX, f64::MIN), widen)
    }

    /// The first row whose value in this column is not a whole number that `f64` holds exactly.
    pub(super) fn first_fraction(&self, column: usize) -> Option<usize> {
        self.column(column).position(|value| value.fract() != 0.0 || value.abs() > 9e15)
    }

    /// The line of a row, counted from 1. It is found by counting, so it is for messages only.
    pub(super) fn line(&self, row: usize) -> usize {
        self.starts.get(row).map_or(row + 1, |&start| line_at(self.text, start as usize))
    }

    /// The text above the first row.
    pub(super) fn heading(&self) -> &'a str {
        &self.text[..self.starts.first().map_or(0, |&start| start as usize)]
    }

    /// The number of rows, or 0 if they did not come from text.
    pub(super) fn written_rows(&self) -> usize {
        self.starts.len()
    }

    /// A row as it is written.
    pub(super) fn written(&self, row: usize) -> &'a str {
        without_comment(self.text[self.starts[row] as usize..].lines().next().unwrap_or(""))
    }

    /// Whether the first row is one like `12,5`, which can be two numbers or one.
    pub(super) fn has_bare_comma(&self) -> bool {
        let is_bare = |part: &str| part.parse::<u64>().is_ok();
        self.written(0).trim().split_once(',').is_some_and(|(a, b)| is_bare(a) && is_bare(b))
    }

    /// The numbers of a row with all their digits, as Rust spells them.
    pub(super) fn digits(&self, row: usize) -> impl Iterator<Item = std::borrow::Cow<'a, str>> {
        let comma = self.comma;
        fields(self.written(row), comma).filter_map(move |field| comma.plain(field))
    }
}

/// Where the first line of nothing but numbers starts. A damaged row must not pass for a heading.
fn first_row(text: &str, comma: Comma) -> Result<usize, String> {
    let (mut suspect, mut has_words) = (None, false);
    for (start, line) in lines(text, 0) {
        if start + line.len() > LONGEST_HEADING {
            return Err("no row of numbers ends within its first MiB".into());
        }
        let mut cells = fields(without_comment(line), comma);
        let all = cells.clone();
        let (Some(first), count) = (all.clone().next(), all.clone().count()) else {
            has_words = has_words || line.contains(char::is_alphabetic);
            continue;
        };
        let Some(bad) = cells.find(|field| comma.number(field).is_none()) else {
            return match suspect {
                Some((len, start, bad)) if len == count => Err(not_a_number(text, start, bad)),
                _ => Ok(start),
            };
        };
        let starts_numeric =
            first.trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric);
        let ends_numeric =
            || !line.contains([':', '=']) && all.last().is_some_and(|f| comma.number(f).is_some());
        suspect = (starts_numeric || suspect.is_none() && has_words && ends_numeric()).then(|| {
            let cells = line.split([',', ';', '\t']).count();
            (if cells > 1 && comma == Comma::Separator { cells } else { count }, start, bad)
        });
        has_words = has_words || line.contains(char::is_alphabetic);
    }
    let reason = suspect.map(|(_, start, bad)| not_a_number(text, start, bad));
    Err(reason.unwrap_or_else(|| "it holds no numbers".into()))
}

fn fault(text: &str, start: usize, complaint: String) -> String {
    format!("line {}{complaint}", line_at(text, start))
}

fn not_a_number(text: &str, start: usize, field: &str) -> String {
    let has_marks = field.contains([',', '.', '\''])
        && field.bytes().all(|byte| byte.is_ascii_digit() || b"+-,.'".contains(&byte));
    let advice = "; save the table with one kind of decimal mark, and no thousands separators";
    let advice = if has_marks { advice } else { "" };
    fault(text, start, format!(": {} is not a number{advice}", excerpt(field)))
}
