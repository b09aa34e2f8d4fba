//! What the columns of an evenly sampled table mean: amplitudes, or times and amplitudes.

use super::doubts::doubt;
use super::table::Table;
use super::titles::Title;

/// A time may be off by this share of a step, as rounded printing leaves it.
const ROUNDING: f64 = 0.1;

#[derive(Default)]
pub(super) struct Sampled {
    pub(super) samples: Vec<f32>,
    /// The interval and the first time, in seconds.
    pub(super) timing: Option<(f64, f64)>,
    pub(super) warnings: Vec<String>,
}

/// A doubt is only a warning, since a table that the first release read must still open.
pub(super) fn sampled(table: Table) -> Result<Sampled, String> {
    let mut sampled = columns(&table)?;
    sampled.warnings.extend(doubt(&table));
    Ok(sampled)
}

fn columns(table: &Table) -> Result<Sampled, String> {
    let untimed = |samples| Ok(Sampled { samples, ..Sampled::default() });
    let (len, width) = (table.len(), table.width);
    if len == 1 || width == 1 && len > 8 && table.get(0, 0) == (len - 1) as f64 {
        // One row is read as a column, and a count of the rows is left out.
        let values = (0..width).flat_map(|column| table.column(column)).skip(usize::from(len > 1));
        return amplitudes_alone(&Table::of_values(values.collect(), 1)).and_then(untimed);
    }
    let (time, amplitude) = match width {
        1 => return amplitudes_alone(table).and_then(untimed),
        2 if step_of(table, 0).is_err() && len > 3 && step_of(table, 1).is_ok() => (1, 0),
        2 => (0, 1),
        3 if step_of(table, 0) == Ok(1.0) => (1, 2),
        _ => {
            return Err(format!(
                "it has {width} columns; give amplitudes, or times and amplitudes"
            ));
        }
    };
    let (samples, step) = (amplitudes(table, amplitude)?, step_of(table, time)?);
    let title = Title::above(table);
    // A heading may mention any unit, so one that gives an interval outside 1 µs to 1 s is passed over.
    let named = title.time_units().find(|seconds| (0.99e-6..1.0).contains(&(step * seconds)));
    if named.is_none() && step == 1.0 && title.has("sample index n i") {
        return untimed(samples);
    }
    let guessed = [(1e-6, "microseconds"), (1e-3, "milliseconds")]
        .into_iter()
        .find(|(seconds, _)| named.is_none() && step * seconds >= 0.99e-4);
    let warning = guessed.map(|(_, unit)| {
        format!("times step by {step} and are read as {unit}; a heading such as \"time (ms)\" or \"sample\" states the unit")
    });
    let seconds = named.or(guessed.map(|unit| unit.0)).unwrap_or(1.0);
    // Twelve decimals drop the noise of the division and keep any real interval.
    let tidy = |time: f64| (time * seconds * 1e12).round() / 1e12;
    Ok(Sampled {
        samples,
        timing: Some((tidy(step), tidy(table.get(0, time)))),
        warnings: warning.into_iter().collect(),
    })
}

fn amplitudes_alone(table: &Table) -> Result<Vec<f32>, String> {
    if table.len() > 3 && step_of(table, 0).is_ok() {
        return Err("it holds times, but no amplitudes".into());
    }
    amplitudes(table, 0)
}

fn amplitudes(table: &Table, column: usize) -> Result<Vec<f32>, String> {
    match table.column(column).enumerate().find(|(_, value)| !(*value as f32).is_finite()) {
        Some((row, value)) => {
            Err(format!("line {}: {value:e} is not a finite 32-bit number", table.line(row)))
        }
        None => Ok(table.column(column).map(|value| value as f32).collect()),
    }
}

fn step_of(table: &Table, column: usize) -> Result<f64, String> {
    let count = table.len() - 1;
    let step = |row: usize| table.get(row + 1, column) - table.get(row, column);
    let mut some: Vec<f64> = (0..count).step_by(1 + count / 4096).map(step).collect();
    let middle = some.len() / 2;
    let usual = *some.select_nth_unstable_by(middle, f64::total_cmp).1;
    match (0..count).find(|&row| step(row) <= 0.0 || (step(row) - usual).abs() > ROUNDING * usual) {
        None => Ok((table.get(count, column) - table.get(0, column)) / count as f64),
        Some(row) => Err(format!(
            "line {}: times must rise evenly, but {} follows {}",
            table.line(row + 1),
            table.get(row + 1, column),
            table.get(row, column),
        )),
    }
}
