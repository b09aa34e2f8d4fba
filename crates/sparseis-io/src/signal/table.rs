//! Columns of numbers, as people and spreadsheets save them.

use super::Signal;

/// The text in UTF-8, UTF-16 or a one-byte code page; `None` if the bytes are not text.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()),
    };
    let text = text.replace(['\u{feff}', '\u{1a}', '"', '\''], "").replace('\u{2212}', "-");
    let binary = |c: char| c.is_ascii_control() && !c.is_whitespace();
    (!text.is_empty() && !text.contains(binary))
        .then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The fields of a line, and whether commas are decimal marks or separators.
fn fields(line: &str, decimal_commas: bool) -> Vec<&str> {
    let separates =
        |c: char| c.is_whitespace() || c == ';' || c == '|' || c == ',' && !decimal_commas;
    line.split(separates).filter(|field| !field.is_empty()).collect()
}

fn number(field: &str) -> Option<f64> {
    field.replace(',', ".").replace(['D', 'd'], "e").parse().ok()
}

pub(super) fn parse(text: &str) -> Result<Signal, String> {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or("").trim());
    let lines: Vec<(usize, &str)> =
        (1..).zip(lines).filter(|(_, l)| !fields(l, false).is_empty()).collect();
    let is_numeric = |line: &str| fields(line, false).iter().all(|field| number(field).is_some());
    let first = lines.iter().position(|(_, line)| is_numeric(line)).ok_or("it holds no numbers")?;
    let rows = &lines[first..];
    let title = text.lines().take(rows[0].0 - 1).collect::<Vec<_>>().join("\n");
    let unit = time_unit(&title);

    let any = |test: &dyn Fn(&str) -> bool| rows.iter().any(|(_, line)| test(line));
    if !any(&|line| line.contains(',')) || any(&|line| line.contains('.') || line.contains(", ")) {
        return columns(rows, false, unit);
    } else if any(&|line| fields(line, true).len() > 1) {
        return columns(rows, true, unit);
    }
    // "4,25" is a time and an amplitude only if the times then come out evenly spaced.
    columns(rows, false, unit).or_else(|reason| columns(rows, true, unit).map_err(|_| reason))
}

/// Seconds per unit, if the last line of the title that names a unit of time is understood.
fn time_unit(title: &str) -> Option<f64> {
    title.to_lowercase().lines().rev().find_map(|line| {
        let words: Vec<&str> = line.split(|c: char| !c.is_alphanumeric() && c != '.').collect();
        let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
        // In "sampled at 2 ms" the unit belongs to the number, not to the column.
        let free = |&at: &usize| at == 0 || number(words[at - 1]).is_none();
        (0..words.len()).filter(free).find_map(|at| match words[at] {
            "ms" | "msec" | "millisecond" | "milliseconds" => Some(1e-3),
            "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
            "us" | "µs" | "μs" | "microseconds" => Some(1e-6),
            _ => None,
        })
    })
}

fn columns(
    rows: &[(usize, &str)],
    decimal_commas: bool,
    unit: Option<f64>,
) -> Result<Signal, String> {
    let width = fields(rows[0].1, decimal_commas).len();
    let mut values = Vec::new();
    for &(line, row) in rows {
        let row = fields(row, decimal_commas);
        for field in &row {
            let finite = number(field).filter(|&value| (value as f32).is_finite());
            let shown = || field.chars().take(40).collect::<String>();
            values.push(
                finite.ok_or_else(|| format!("line {line}: {:?} is no finite number", shown()))?,
            );
        }
        if row.len() != width {
            return Err(format!(
                "line {line} has {} values, and line {} has {width}",
                row.len(),
                rows[0].0
            ));
        }
    }
    let column =
        |index: usize| values.iter().copied().skip(index).step_by(width).collect::<Vec<_>>();
    let narrow = |values: Vec<f64>| values.into_iter().map(|value| value as f32).collect();
    let is_row_number = || column(0).windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    match width {
        _ if width == 1 || rows.len() == 1 => Ok(Signal::new(narrow(values.clone()), None, None)),
        2 => with_times(&column(0), narrow(column(1)), unit),
        3 if is_row_number() => with_times(&column(1), narrow(column(2)), unit),
        _ => Err(format!("it has {width} columns: keep the amplitudes, or times and amplitudes")),
    }
}

/// A signal from its times. Without a unit, a step of 0.1 or more is in milliseconds, since no
/// seismic wavelet is sampled at 0.1 s; but 0, 1, 2, … may as well count rows, and tell nothing.
pub(super) fn with_times(
    times: &[f64],
    samples: Vec<f32>,
    unit: Option<f64>,
) -> Result<Signal, String> {
    let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let uneven = |at: &usize| (times[*at] - times[0] - *at as f64 * step).abs() > 0.1 * step;
    if step <= 0.0 {
        return Err("the first column must hold rising times".into());
    } else if let Some(at) = (0..times.len()).find(uneven) {
        return Err(format!(
            "the times are not evenly spaced near {} (sample {})",
            times[at],
            at + 1
        ));
    } else if unit.is_none() && step == 1.0 && matches!(times[0], 0.0 | 1.0) {
        return Ok(Signal::new(samples, None, None));
    }
    let unit = unit.unwrap_or(if step >= 0.0999 { 1e-3 } else { 1.0 });
    let nanoseconds = |time: f64| (time * unit * 1e9).round() / 1e9;
    // Seven digits undo the rounding of times that were stored as f32.
    let start = format!("{:.6e}", nanoseconds(times[0])).parse().ok();
    Ok(Signal::new(samples, Some(nanoseconds(step)), start))
}
