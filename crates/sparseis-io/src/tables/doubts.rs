//! Signs that a reading of a table, though it finds rows of numbers, is not the one that was meant.

use super::fields::{fields, in_threes, is_placeholder, is_row, without_comment};
use super::table::Table;
use super::text::{excerpt, line_at, lines};

/// So many rows and columns show how a table's numbers are written.
const SAMPLE: (usize, usize) = (10_000, 64);

pub(super) fn doubt(table: &Table) -> Option<String> {
    damaged_first_row(table)
        .or_else(|| number_as_title(table))
        .or_else(|| (0..table.width.min(SAMPLE.1)).find_map(|column| thousands(table, column)))
}

/// Fails on a doubt, which gives the next meaning of the comma its turn.
pub(super) fn refuse(table: &Table) -> Result<(), String> {
    doubt(table).map_or(Ok(()), Err)
}

fn damaged_first_row(table: &Table) -> Option<String> {
    let cells = |line| fields(without_comment(line), table.comma);
    let is_number = |cell: &str| table.comma.number(cell).is_some();
    let filled = lines(table.heading(), 0).filter(|(_, line)| cells(line).next().is_some());
    let (above, last) = filled.fold((None, None), |(_, above), line| (above, Some(line)));
    let (start, line) = last?;
    let count = cells(line).count();
    let is_damaged = match table.width {
        1 if count == 1 => cells(line).all(is_placeholder),
        // Under a column's title, such as "about 0.5".
        1 => {
            above.is_some_and(|(_, title)| cells(title).count() == 1)
                && !line.contains([':', '='])
                && cells(line).last().is_some_and(|cell| cell.contains('.') && is_number(cell))
        }
        width => count == width && is_row(line, table.comma),
    };
    let bad = cells(line).find(|cell| !is_number(cell)).filter(|_| is_damaged)?;
    Some(format!(
        "line {}: {} is not a number, so the line is no row; mend or remove it",
        line_at(table.heading(), start),
        excerpt(bad)
    ))
}

/// A year or a line's number above one column is a row like any other, but for its size.
fn number_as_title(table: &Table) -> Option<String> {
    if table.width > 1 || table.written_rows() < 3 {
        return None;
    }
    let first = table.written(0).trim().parse::<u32>().ok()?;
    let rest = table.column(0).skip(1).fold(0.0, |most, value| value.abs().max(most));
    let is_count = first as usize == table.len() - 1;
    (!is_count && rest > 0.0 && first > 1 && f64::from(first) > 100.0 * rest).then(|| {
        format!(
            "line {}: {first} is far above all other values; if it is a title, start it with #",
            table.line(0)
        )
    })
}

/// A column such as 850, 1.250 and 2.125 has whole numbers, with a mark for their thousands.
fn thousands(table: &Table, column: usize) -> Option<String> {
    let (mut bare, mut least, mut most) = (0.0_f64, f64::MAX, 0.0_f64);
    let (mut example, mut ends_in_zero) = (None, false);
    for row in 0..table.written_rows().min(SAMPLE.0) {
        let cell = fields(table.written(row), table.comma).nth(column)?;
        let size = table.get(row, column).abs();
        if size >= 1e3 || cell.contains(char::is_alphabetic) || !in_threes(cell) && size != 0.0 {
            return None;
        } else if cell.contains(['.', ',']) {
            (least, most) = (least.min(size), most.max(size));
            ends_in_zero |= cell.ends_with('0');
            example.get_or_insert((row, cell));
        } else {
            bare = bare.max(size);
        }
    }
    // Decimals that keep their last zeros would leave no number bare.
    let is_grouped =
        least >= 1.0 && bare >= (10.0 * least).max(100.0) && (ends_in_zero || bare > most);
    let (row, cell) = example.filter(|_| is_grouped)?;
    Some(format!(
        "line {}: {} may mean {}, as its column also holds {bare}; save the table without thousands \
         separators",
        table.line(row),
        excerpt(cell),
        cell.replace(['.', ','], "")
    ))
}
