//! When each shot was fired.

use std::path::Path;

use super::table::Table;
use super::titles::{self, Quantity, Title};
use super::{doubts, labels, text};
use crate::error::Result;

/// Times are subtracted as integers with this many decimals, since `f64` resolves only a quarter of
/// a microsecond in a time from 1970.
const DECIMALS: i32 = 15;
/// In seconds: no survey fires faster, on average.
const SHORTEST_GAP: f64 = 0.01;

/// The firing times of shots, in the order of their table.
///
/// ```
/// use sparseis_io::FiringTimes;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("times.csv");
/// std::fs::write(&path, "shot,time (s)\n101,1700000000.1\n102,1700000002.35\n")?;
/// let times = FiringTimes::read(&path)?;
/// assert_eq!((times.seconds(), times.shots()), (&[0.0, 2.25][..], Some(&[101, 102][..])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FiringTimes {
    seconds: Vec<f64>,
    shots: Option<Vec<i64>>,
    warnings: Vec<String>,
}

impl FiringTimes {
    /// Reads a text table of times, or of shot numbers and times. Titles name the columns, in any
    /// order, and the unit if it is not the second: ms, us or ns.
    ///
    /// # Errors
    /// If the file is over 64 MiB, is no such table, or has a shot twice.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::read(path.as_ref(), |text| labels::parse(text, Self::from_table))
    }

    /// The times in seconds after the earliest. Times from an epoch keep all their decimals.
    pub fn seconds(&self) -> &[f64] {
        &self.seconds
    }

    /// The shot of each time, if the table numbers them.
    pub fn shots(&self) -> Option<&[i64]> {
        self.shots.as_deref()
    }

    /// What had to be assumed in reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn from_table(table: Table) -> Result<Self, String> {
        doubts::refuse(&table)?;
        let mut warnings = Vec::new();
        let titles = titles::titles(&table)?;
        let is_one_row = titles.is_none() && table.len() == 1 && table.width > 2;
        let (shot, time) = match &titles {
            Some(titles) => {
                let time = titles::required(titles, Quantity::Time)?;
                let shot = titles::position(titles, Quantity::Shot);
                warnings.extend(titles::unused(titles, &[time, shot.unwrap_or(time)]));
                (shot, time)
            }
            None if is_one_row => (None, 0),
            None => by_values(&table, &mut warnings)?,
        };
        let title = titles.map_or_else(|| Title::above(&table), |titles| titles[time].clone());
        if title.has("sample samples min minute minutes hour hours day days") {
            return Err(format!("times must be in seconds, but the title is {}", title.quoted()));
        }

        let count = if is_one_row { table.width } else { 1 };
        let mut exact = Vec::with_capacity(table.len());
        for row in 0..table.len() {
            for digits in table.digits(row).skip(time).take(count) {
                let too_large = || format!("line {}: the time is too large", table.line(row));
                exact.push(fixed_point(&digits).ok_or_else(too_large)?);
            }
        }
        let unit = title.time_units().next();
        let per_second = 10f64.powi(DECIMALS) * unit.map_or(1.0, |unit| unit.recip().round());
        let earliest = exact.iter().copied().min().unwrap_or(0);
        let seconds: Vec<f64> =
            exact.iter().map(|time| time.abs_diff(earliest) as f64 / per_second).collect();
        let span = seconds.iter().copied().fold(0.0, f64::max);
        if unit.is_some_and(|unit| unit < 1.0) && span < SHORTEST_GAP * (seconds.len() - 1) as f64 {
            return Err(format!(
                "under the title {}, all shots fall within {span} s: check the unit, and save the \
                 table without thousands separators",
                title.quoted()
            ));
        }
        let long_gaps = seconds.array_windows().filter(|[a, b]| (b - a).abs() > 300.0).count();
        if unit.is_none_or(|unit| unit == 1.0) && 2 * long_gaps >= seconds.len() {
            warnings.push(
                "times are read as seconds, which puts most shots over five minutes apart; a title \
                 such as \"time (ms)\" states another unit"
                    .into(),
            );
        }
        let shots = shot.map(|column| shot_numbers(&table, column)).transpose()?;
        Ok(Self { seconds, shots, warnings })
    }
}

/// The columns of the shot and of the time.
fn by_values(table: &Table, warnings: &mut Vec<String>) -> Result<(Option<usize>, usize), String> {
    let is_whole = |column| table.first_fraction(column).is_none();
    let span = |column| table.range(column).1 - table.range(column).0;
    let counts = |column| is_whole(column) && span(column) == (table.len() - 1) as f64;
    let (columns, names) = match table.width {
        1 => ((None, 0), "a time with a decimal comma"),
        2 if is_whole(1) && !is_whole(0) || counts(1) && !counts(0) => {
            ((Some(1), 0), "a time and a shot")
        }
        2 => ((Some(0), 1), "a shot and a time"),
        width => {
            return Err(format!(
                "it has {width} columns; give times, or shots and times, or title those two"
            ));
        }
    };
    let first = table.written(0).trim();
    if table.has_bare_comma() || table.width == 2 && is_whole(0) && is_whole(1) && !counts(0) {
        warnings
            .push(format!("{} is read as {names}; titles state the columns", text::excerpt(first)));
    }
    Ok(columns)
}

fn shot_numbers(table: &Table, column: usize) -> Result<Vec<i64>, String> {
    if let Some(row) = table.first_fraction(column) {
        let (line, value) = (table.line(row), table.get(row, column));
        return Err(format!("line {line}: the shot {value} is not a whole number"));
    }
    let shots: Vec<i64> = table.column(column).map(|shot| shot as i64).collect();
    let mut sorted: Vec<(i64, usize)> = shots.iter().copied().zip(0..).collect();
    sorted.sort_unstable();
    match sorted.array_windows().find(|[a, b]| a.0 == b.0) {
        Some([(shot, a), (_, b)]) => {
            Err(format!("lines {} and {} are both of shot {shot}", table.line(*a), table.line(*b)))
        }
        None => Ok(shots),
    }
}

/// A decimal number in units of its last kept decimal; `None` if that overflows.
fn fixed_point(number: &str) -> Option<i128> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let unsigned = mantissa.trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let kept = whole.len() as i64 + i64::from(exponent.parse::<i32>().ok()?) + i64::from(DECIMALS);
    let digits = whole.bytes().chain(fraction.bytes()).take(kept.max(0) as usize);
    let (mut value, mut missing) = (0_i128, kept.max(0));
    for digit in digits {
        value = value.checked_mul(10)?.checked_add((digit - b'0').into())?;
        missing -= 1;
    }
    let value = value.checked_mul(10_i128.checked_pow(missing.try_into().ok()?)?)?;
    Some(if mantissa.starts_with('-') { -value } else { value })
}
