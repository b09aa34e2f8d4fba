//! What the columns of a table mean: amplitudes, or times and amplitudes.

use super::Series;

/// A time may be off by this share of a step, as rounded printing leaves it.
const ROUNDING: f64 = 0.1;

pub(super) struct Row {
    /// Counted from 1, for messages.
    pub(super) line: usize,
    pub(super) values: Vec<f64>,
}

/// `heading` is the text above the rows, which may name the unit of time.
pub(super) fn to_series(mut rows: Vec<Row>, heading: &str) -> Result<Series, String> {
    if let [first, second, ..] = &rows[..]
        && let [lone] = first.values[..]
        && (lone == (rows.len() - 1) as f64 && (second.values.len() > 1 || rows.len() > 8)
            || lone == 0.0 && second.values.len() > 1 && second.values[0] == 0.0)
    {
        // A count of the rows, or the name that a data frame gives to its one column.
        rows.remove(0);
    }
    if let [row] = &rows[..] {
        rows =
            row.values.iter().map(|&value| Row { line: row.line, values: vec![value] }).collect();
    }
    let width = rows.first().ok_or("it holds no numbers")?.values.len();
    for Row { line, values } in &rows {
        if values.len() != width {
            return Err(format!(
                "line {line} has {} numbers, and the first row {width}",
                values.len()
            ));
        } else if let Some(value) = values.iter().find(|&&value| !(value as f32).is_finite()) {
            return Err(format!("line {line}: {value} is not a finite 32-bit number"));
        }
    }

    let (time, amplitude) = match width {
        1 if rows.len() > 3 && step_of(&rows, 0).is_ok() => {
            return Err("it holds times, but no amplitudes".into());
        }
        1 => return Ok(Series::new(column(&rows, 0), None, None)),
        2 if step_of(&rows, 0).is_err() && rows.len() > 3 && step_of(&rows, 1).is_ok() => (1, 0),
        2 => (0, 1),
        3 if step_of(&rows, 0) == Ok(1.0) => (1, 2),
        _ => {
            return Err(format!(
                "it has {width} columns; give amplitudes, or times and amplitudes"
            ));
        }
    };
    let step = step_of(&rows, time)?;
    let mut series = Series::new(column(&rows, amplitude), None, None);
    let seconds = match named_unit(heading, step) {
        Some(Unit::Samples) => return Ok(series),
        Some(Unit::Seconds(seconds)) => seconds,
        None => {
            let (seconds, unit) = [(1e-6, "microseconds"), (1e-3, "milliseconds")]
                .into_iter()
                .find(|(seconds, _)| step * seconds >= 0.99e-4)
                .unwrap_or((1.0, ""));
            series.warnings.extend((seconds < 1.0).then(|| {
                format!("times step by {step} and are read as {unit}; a heading such as \"time (ms)\" or \"sample\" states the unit")
            }));
            seconds
        }
    };
    // Twelve decimals drop the noise of the division and keep any real interval.
    let tidy = |time: f64| (time * seconds * 1e12).round() / 1e12;
    (series.dt, series.start) = (Some(tidy(step)), Some(tidy(rows[0].values[time])));
    Ok(series)
}

fn column(rows: &[Row], index: usize) -> Vec<f32> {
    rows.iter().map(|row| row.values[index] as f32).collect()
}

fn step_of(rows: &[Row], index: usize) -> Result<f64, String> {
    let mut steps: Vec<f64> =
        rows.windows(2).map(|r| r[1].values[index] - r[0].values[index]).collect();
    let mean = steps.iter().sum::<f64>() / steps.len() as f64;
    let in_order = steps.clone();
    let middle = steps.len() / 2;
    let usual = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
    match in_order.iter().position(|step| *step <= 0.0 || (step - usual).abs() > ROUNDING * usual) {
        None => Ok(mean),
        Some(at) => Err(format!(
            "line {}: times must rise evenly, but {} follows {}",
            rows[at + 1].line,
            rows[at + 1].values[index],
            rows[at].values[index],
        )),
    }
}

enum Unit {
    Seconds(f64),
    Samples,
}

/// The unit in the last line of the heading. A title may mention any unit, so one that would give
/// an interval outside 1 µs to 1 s is passed over.
fn named_unit(heading: &str, step: f64) -> Option<Unit> {
    let names = heading.lines().rfind(|line| line.contains(char::is_alphabetic))?.to_lowercase();
    let words = || names.split(|c: char| !c.is_alphabetic());
    let seconds = words().filter_map(|word| match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(1e-3),
        "us" | "µs" | "μs" | "microsecond" | "microseconds" => Some(1e-6),
        _ => None,
    });
    let plausible = |seconds: &f64| (0.99e-6..1.0).contains(&(step * seconds));
    let is_counter = |word| ["sample", "index", "n", "i"].contains(&word);
    let counts = step == 1.0 && words().any(is_counter);
    seconds.into_iter().find(plausible).map(Unit::Seconds).or(counts.then_some(Unit::Samples))
}
