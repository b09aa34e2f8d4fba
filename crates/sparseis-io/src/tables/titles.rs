//! What the heading of a table says of its columns: their quantities and units.

use super::table::Table;
use super::text::excerpt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Time,
    Velocity,
    Depth,
    Cdp,
    Iline,
    Xline,
    Shot,
    Sonic,
    Density,
    Impedance,
    Reflectivity,
}

/// In order of precedence: a "shot time" is a time.
const NAMES: [(Quantity, &str); 11] = [
    (Quantity::Impedance, "impedance ai ip zp"),
    (Quantity::Reflectivity, "reflectivity rc"),
    (Quantity::Sonic, "sonic slowness transit dtc dtco"),
    (Quantity::Density, "density rhob rho den"),
    (Quantity::Velocity, "velocity velocities vel v vrms vnmo vstack vstk vint vavg vp speed"),
    (Quantity::Time, "time times t twt twtt owt tnmo timestamp epoch"),
    (Quantity::Depth, "depth depths dept md tvd tvdss z"),
    (Quantity::Cdp, "cdp cmp"),
    (Quantity::Xline, "xline crossline xl xln cross"),
    (Quantity::Iline, "iline inline il inl"),
    (Quantity::Shot, "shot shots shotpoint sp ffid fldr ep record source"),
];

const TIME_UNITS: [(f64, &str); 4] = [
    (1.0, "s sec secs second seconds"),
    (1e-3, "ms msec millisecond milliseconds"),
    (1e-6, "us µs μs usec microsecond microseconds"),
    (1e-9, "ns nanosecond nanoseconds"),
];

const LENGTH_UNITS: [(f64, &str); 3] =
    [(1.0, "m metre metres meter meters"), (1e3, "km"), (FOOT, "ft f feet foot")];

pub(super) const FOOT: f64 = 0.3048;

/// The words of one column's title, in lower case.
#[derive(Clone, Default)]
pub(super) struct Title(Vec<String>);

impl Title {
    pub(super) fn new(text: &str) -> Self {
        let (mut spaced, mut previous) = (String::new(), ' ');
        for c in text.chars().take(1000) {
            // The words of "ShotTime".
            spaced.extend((previous.is_ascii_lowercase() && c.is_uppercase()).then_some(' '));
            spaced.extend(c.to_lowercase());
            previous = c;
        }
        let spaced = spaced.replace("x-line", "xline").replace("in-line", "inline");
        let words = spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        Self(words.map(String::from).collect())
    }

    /// The last line of the heading that has words.
    pub(super) fn above(table: &Table) -> Self {
        worded_lines(table).next().map(Self::new).unwrap_or_default()
    }

    /// Whether it has any of these words, which spaces separate.
    pub(super) fn has(&self, words: &str) -> bool {
        self.0.iter().any(|word| is_among(word, words))
    }

    /// Whether it opens with the words of a name.
    pub(super) fn starts_with(&self, name: &str) -> bool {
        let name = Self::new(name);
        !name.is_empty() && self.0.starts_with(&name.0)
    }

    /// Each unit of time that it mentions, in seconds.
    pub(super) fn time_units(&self) -> impl Iterator<Item = f64> {
        self.0.iter().filter_map(|word| look_up(&TIME_UNITS, word))
    }

    /// Its unit of length, in metres.
    pub(super) fn length_unit(&self) -> Option<f64> {
        self.0.iter().find_map(|word| look_up(&LENGTH_UNITS, word))
    }

    fn named(&self) -> Option<Quantity> {
        NAMES.iter().find(|(_, words)| self.has(words)).map(|name| name.0)
    }

    /// By its name or else, as in another language, by its unit.
    pub(super) fn quantity(&self) -> Option<Quantity> {
        self.named().or(match (self.length_unit(), self.time_units().next()) {
            _ if self.has("dt") => Some(Quantity::Sonic),
            (Some(_), Some(_)) => Some(Quantity::Velocity),
            (None, Some(_)) => Some(Quantity::Time),
            _ => None,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn quoted(&self) -> String {
        excerpt(&self.0.join(" "))
    }

    fn is_unit(&self) -> bool {
        let is_unit = |word| look_up(&TIME_UNITS, word).or(look_up(&LENGTH_UNITS, word)).is_some();
        !self.is_empty() && self.0.iter().all(|word| is_unit(word))
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn look_up(units: &[(f64, &str)], word: &str) -> Option<f64> {
    units.iter().find(|(_, words)| is_among(word, words)).map(|unit| unit.0)
}

/// The heading's last lines with words, from the rows upwards and without their comment marks.
fn worded_lines<'a>(table: &Table<'a>) -> impl Iterator<Item = &'a str> {
    let lines = table.heading().lines().rev().filter(|line| line.contains(char::is_alphabetic));
    lines.take(4).map(|line| line.trim_start_matches(['#', '%', '!', '/', ' ']))
}

/// One title for each column, if the heading has them. Units may have a line of their own.
pub(super) fn titles(table: &Table) -> Result<Option<Vec<Title>>, String> {
    let mut units: Option<Vec<Title>> = None;
    for (height, line) in worded_lines(table).filter(|line| line.len() < 2000).enumerate() {
        let known = |titles: &[Title]| titles.iter().filter_map(Title::quantity).count();
        let [cells, filled, spaced, words, phrases] = splits(line);
        // One word may head a whole table, but not one whose commas may be decimal marks.
        let misfit = [(&filled, 2), (&words, if table.written(0).contains(',') { 1 } else { 2 })]
            .into_iter()
            .find(|(titles, least)| titles.len() >= *least && known(titles) == titles.len())
            .map(|(titles, _)| titles.len())
            .filter(|_| height == 0);
        if table.width == 2 && table.has_bare_comma() && cells.len() == 1 && known(&cells) == 1 {
            return Err(format!("commas part the numbers, but not the titles {}", excerpt(line)));
        }
        if height == 0 && words.iter().all(Title::is_unit) && worded_lines(table).count() > 1 {
            units = Some(if cells.len() == table.width { cells } else { words });
            continue;
        }
        // Single spaces also part the words of a sentence, which must not pass for titles.
        let found = [(cells, 1), (filled, 1), (spaced, 1), (words, 2), (phrases, 2)]
            .into_iter()
            .find(|(titles, least)| titles.len() == table.width && known(titles) >= *least);
        match (found, misfit) {
            (Some((titles, _)), _) => return Ok(Some(with_units(titles, units))),
            (None, Some(count)) => {
                return Err(format!(
                    "its titles {} name {count} columns, and line {} has {} numbers",
                    excerpt(line),
                    table.line(0),
                    table.width
                ));
            }
            (None, None) => {}
        }
    }
    Ok(units.filter(|units| units.len() == table.width))
}

/// A short line of units leaves out the columns that only count.
fn with_units(mut titles: Vec<Title>, units: Option<Vec<Title>>) -> Vec<Title> {
    let units = units.unwrap_or_default();
    let is_full = units.len() == titles.len();
    let is_measured = |title: &Title| {
        !matches!(
            title.named(),
            Some(Quantity::Cdp | Quantity::Iline | Quantity::Xline | Quantity::Shot)
        )
    };
    for (title, unit) in titles.iter_mut().filter(|title| is_full || is_measured(title)).zip(units)
    {
        title.0.extend(unit.0);
    }
    titles
}

/// The ways to cut a line into titles: at separators, with and without empty cells; at wide gaps;
/// at every space; and before each new quantity.
fn splits(line: &str) -> [Vec<Title>; 5] {
    let filled = |titles: &[Title]| titles.iter().filter(|t| !t.is_empty()).cloned().collect();
    let mut depth = 0;
    let separates = |c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth <= 0 && ",;\t|".contains(c)
    };
    let cells: Vec<Title> = line.split(separates).map(Title::new).collect();
    let spaced: Vec<Title> = line.split("  ").map(Title::new).collect();
    let spaced = if cells.len() > 1 { Vec::new() } else { filled(&spaced) };
    let words: Vec<Title> = line.split([' ', '\t', ',', ';', '|']).map(Title::new).collect();
    let belongs = |last: &Title, next: &Title| {
        next.is_unit() && !last.is_unit() || last.has("way") && last.quantity().is_none()
    };
    let words = joined(filled(&words), belongs);
    let mut pending = Vec::new();
    let mut phrases = Vec::<Title>::new();
    for word in &words {
        // Words such as "two-way" and "interval" belong to the name that follows them.
        pending.extend(word.0.iter().cloned());
        if word.quantity().is_some() {
            phrases.push(Title(std::mem::take(&mut pending)));
        }
    }
    let phrases = joined(phrases, |last, next| last.quantity() == next.quantity());
    [cells.clone(), filled(&cells), spaced, words, phrases]
}

fn joined(parts: Vec<Title>, belongs: fn(&Title, &Title) -> bool) -> Vec<Title> {
    let mut titles = Vec::<Title>::new();
    for part in parts {
        match titles.last_mut() {
            Some(last) if belongs(last, &part) => last.0.extend(part.0),
            _ => titles.push(part),
        }
    }
    titles
}

/// The first column of a quantity.
pub(super) fn position(titles: &[Title], quantity: Quantity) -> Option<usize> {
    titles.iter().position(|title| title.quantity() == Some(quantity))
}

/// The column of a quantity that must be there: it is named, or the only one that is not.
pub(super) fn required(titles: &[Title], quantity: Quantity) -> Result<usize, String> {
    let is_open = |&at: &usize| titles[at].quantity().is_none() && !titles[at].is_empty();
    let open: Vec<usize> = (0..titles.len()).filter(is_open).collect();
    position(titles, quantity).or((open.len() == 1).then(|| open[0])).ok_or_else(|| {
        let names: Vec<String> = titles.iter().take(8).map(Title::quoted).collect();
        let wanted = format!("{quantity:?}").to_lowercase();
        format!("none of its columns is titled {wanted}: they are {}", names.join(", "))
    })
}

/// A warning that names the titled columns that were left out.
pub(super) fn unused(titles: &[Title], used: &[usize]) -> Option<String> {
    let left = (0..titles.len()).filter(|at| !used.contains(at) && !titles[*at].is_empty());
    let names: Vec<String> = left.take(8).map(|at| titles[at].quoted()).collect();
    (!names.is_empty()).then(|| format!("these columns are not used: {}", names.join(", ")))
}

/// Seconds in the unit of a column of travel times. With no unit in its title, the values decide.
pub(super) fn travel_time_unit(
    table: &Table,
    column: usize,
    title: &Title,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    const LONGEST_RECORD: f64 = 30.0;
    let (low, high) = table.range(column);
    let latest = high.max(-low);
    match title.time_units().next() {
        Some(unit) if latest * unit > 4.0 * LONGEST_RECORD => Err(format!(
            "its times reach {} s, which no record does: check the unit in the title {}",
            latest * unit,
            title.quoted()
        )),
        Some(unit) => Ok(unit),
        None if latest <= LONGEST_RECORD => Ok(1.0),
        None => {
            warnings.push(format!(
                "times reach {latest} and are read as milliseconds; a title such as \"time (ms)\" states the unit"
            ));
            Ok(1e-3)
        }
    }
}
