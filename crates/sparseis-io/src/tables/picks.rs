//! What the columns of a velocity table mean.

use super::doubts;
use super::table::Table;
use super::titles::{self, Quantity, Title};
use crate::Key;

/// One row, in seconds and the offsets' unit per second.
pub(super) struct Pick {
    pub(super) place: [f64; 2],
    pub(super) time: f64,
    pub(super) velocity: f64,
    row: usize,
}

pub(super) struct Picks {
    /// The keys that vary, whose values lead `place`.
    pub(super) keys: Vec<Key>,
    /// By place, then by time, and none twice.
    pub(super) rows: Vec<Pick>,
    pub(super) warnings: Vec<String>,
}

struct Columns {
    places: Vec<(Key, usize)>,
    time: usize,
    velocity: usize,
}

/// Below this a velocity can only be in km/s.
const FASTEST_KM: f64 = 15.0;

pub(super) fn picks(table: Table) -> Result<Picks, String> {
    doubts::refuse(&table)?;
    let mut warnings = Vec::new();
    let titles = titles::titles(&table)?;
    let Columns { mut places, time, velocity } = match &titles {
        Some(titles) => by_titles(titles, &mut warnings)?,
        None => by_values(&table, &mut warnings)?,
    };
    // A name such as "Velocities, line 7" looks like two titles.
    if let Some([a, b]) = titles.as_deref()
        && (a.quantity().is_none() || b.quantity().is_none())
        && by_values(&table, &mut Vec::new())?.time != time
    {
        return Err(format!(
            "{} and {} may be its name, or titles: title the columns \"time\" and \"velocity\"",
            a.quoted(),
            b.quoted()
        ));
    }
    let title = |column: usize| titles.as_ref().map(|all| all[column].clone()).unwrap_or_default();
    for &(key, column) in &places {
        if let Some(row) = table.first_fraction(column) {
            let (line, value) = (table.line(row), table.get(row, column));
            return Err(format!("line {line}: the {key} {value} is not a whole number"));
        }
    }
    if let Some(row) = table.column(velocity).position(|value| value <= 0.0) {
        let (line, value) = (table.line(row), table.get(row, velocity));
        return Err(format!("line {line}: the velocity {value} is not positive"));
    }
    let mut seconds = titles::travel_time_unit(&table, time, &title(time), &mut warnings)?;
    if title(time).has("owt one") {
        seconds *= 2.0;
    }
    let scale = velocity_unit(&table, velocity, &title(velocity), &mut warnings)?;

    places.retain(|&(_, column)| table.column(column).any(|value| value != table.get(0, column)));
    let pick = |row| Pick {
        // Adding zero turns -0 into 0, which sorts as its equal.
        place: [0, 1].map(|axis| places.get(axis).map_or(0.0, |at| table.get(row, at.1) + 0.0)),
        time: seconds * table.get(row, time),
        velocity: scale * table.get(row, velocity),
        row,
    };
    let mut rows: Vec<Pick> = (0..table.len()).map(pick).collect();
    rows.sort_by(|a, b| (a.place, a.time).partial_cmp(&(b.place, b.time)).expect("all are finite"));
    rows.dedup_by(|a, b| (a.place, a.time, a.velocity) == (b.place, b.time, b.velocity));
    if let Some([a, b]) = rows.array_windows().find(|[a, b]| (a.place, a.time) == (b.place, b.time))
    {
        return Err(format!(
            "lines {} and {} give two velocities at {} s; functions at several places need a column \
             titled cdp, or iline and xline",
            table.line(a.row),
            table.line(b.row),
            a.time
        ));
    }
    Ok(Picks { keys: places.iter().map(|place| place.0).collect(), rows, warnings })
}

fn by_titles(titles: &[Title], warnings: &mut Vec<String>) -> Result<Columns, String> {
    let is_rms = |title: &Title| !title.has("int interval vint avg average vavg");
    let velocity = titles
        .iter()
        .position(|title| title.quantity() == Some(Quantity::Velocity) && is_rms(title));
    let velocity = velocity.map_or_else(|| titles::required(titles, Quantity::Velocity), Ok)?;
    if !is_rms(&titles[velocity]) {
        return Err(format!(
            "it holds {}, and RMS velocities are needed",
            titles[velocity].quoted()
        ));
    }
    let time = titles::required(titles, Quantity::Time)?;
    let find = |key, quantity| titles::position(titles, quantity).map(|column| (key, column));
    let lines = [find(Key::ILINE, Quantity::Iline), find(Key::XLINE, Quantity::Xline)];
    let places: Vec<(Key, usize)> = match (lines, find(Key::CDP, Quantity::Cdp)) {
        ([None, _] | [_, None], Some(cdp)) => vec![cdp],
        _ => lines.into_iter().flatten().collect(),
    };
    let used: Vec<usize> = places.iter().map(|place| place.1).chain([time, velocity]).collect();
    warnings.extend(titles::unused(titles, &used));
    Ok(Columns { places, time, velocity })
}

fn by_values(table: &Table, warnings: &mut Vec<String>) -> Result<Columns, String> {
    let width = table.width;
    let unclear = || {
        format!(
            "its rows have {width} numbers and no titles that say which is which: give time and \
             velocity, after cdp or iline and xline if they vary"
        )
    };
    let keys: &[Key] = match width {
        2 => &[],
        3 => &[Key::CDP],
        4 => &[Key::ILINE, Key::XLINE],
        _ => return Err(unclear()),
    };
    // The place stands first or last, and stays the same from one pick of a function to the next.
    let repeats = |first: usize| {
        let same = |row: &usize| {
            (first..first + keys.len()).all(|at| table.get(*row, at) == table.get(row - 1, at))
        };
        (1..table.len()).filter(same).count()
    };
    let (place, pair) = if repeats(2) > repeats(0) { (2, 0) } else { (0, keys.len()) };
    if repeats(place) == 0 && table.len() > 1 {
        return Err(unclear());
    }
    let likeness = |column| {
        let (low, high) = table.range(column);
        let scale = if high < FASTEST_KM { 1e3 } else { 1.0 };
        [50.0, 1400.0].iter().filter(|&&least| low * scale >= least && high * scale < 3e4).count()
    };
    let spread = |column| table.range(column).1 / table.range(column).0.max(f64::MIN_POSITIVE);
    let swapped = likeness(pair) > likeness(pair + 1) && spread(pair) < spread(pair + 1);
    if swapped || place > 0 {
        let mut names = if swapped { ["velocity", "time"] } else { ["time", "velocity"] }
            .map(String::from)
            .to_vec();
        names.splice(place..place, keys.iter().map(Key::to_string));
        warnings.push(format!("the columns are read as {}; titles state them", names.join(", ")));
    }
    let (time, velocity) = if swapped { (pair + 1, pair) } else { (pair, pair + 1) };
    Ok(Columns { places: keys.iter().copied().zip(place..).collect(), time, velocity })
}

/// Feet stay as they are, since the offsets are then in feet too.
fn velocity_unit(
    table: &Table,
    column: usize,
    title: &Title,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    let (low, high) = table.range(column);
    let per_second = title.time_units().next().map_or(1.0, f64::recip);
    let stated = title.length_unit().map(|metres| metres.max(1.0) * per_second);
    let scale = stated.unwrap_or(if high < FASTEST_KM { 1e3 } else { 1.0 });
    // Only radar is faster, and its unit is the nanosecond.
    if low * scale < FASTEST_KM || high * scale > 1e5 * per_second {
        return Err(format!(
            "its velocities run from {low} to {high}, which does not fit {}",
            stated.map_or("m/s, ft/s or km/s".into(), |_| format!("the title {}", title.quoted()))
        ));
    } else if stated.is_none() && scale > 1.0 {
        warnings.push(format!(
            "velocities reach {high} and are read as km/s; a title such as \"velocity (km/s)\" states the unit"
        ));
    }
    Ok(scale)
}
