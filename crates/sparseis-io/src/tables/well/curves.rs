//! The curves of a log that say something of impedance, and their units.

use crate::tables::doubts;
use crate::tables::table::Table;
use crate::tables::text::excerpt;
use crate::tables::titles::{self, FOOT, Quantity, Title};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Slowness or velocity.
    Sonic,
    Density,
    Impedance,
    Reflectivity,
}

/// In order of preference.
const MNEMONICS: [(Kind, &str); 3] = [
    (
        Kind::Sonic,
        "DT DTC DTCO DTP DT4P DT24 DTLN DTLF DTL AC ACCO SON SONIC DTCOMP VP PVEL VELP VEL",
    ),
    (Kind::Density, "RHOB RHOZ DEN ZDEN ZDNC DENS DENB RHO RHO8 RHOM DENSITY"),
    (Kind::Impedance, "AI IP ZP PIMP IMP IMPEDANCE"),
];

/// In m/s and kg/m³. Anything outside is the tool's failure, or an undeclared null.
const VELOCITIES: [f64; 2] = [300.0, 9000.0];
const DENSITIES: [f64; 2] = [900.0, 5500.0];

pub(super) struct Curve {
    /// Quoted, for messages.
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) unit: Title,
    /// NaN where there is none.
    pub(super) values: Vec<f64>,
}

/// Curves against depth or time.
pub(super) struct Logs {
    /// That of the index.
    pub(super) title: Title,
    pub(super) index: Vec<f64>,
    /// In order of preference.
    pub(super) curves: Vec<Curve>,
}

/// The curves that the user has named.
pub(super) struct Names<'a>(pub(super) [(Kind, Option<&'a str>); 2]);

pub(super) fn is_null(value: f64) -> bool {
    !value.is_finite() || matches!(value, -999.25 | -999.0 | -9999.0 | -9999.25 | -99999.0)
}

impl Names<'_> {
    fn of(&self, kind: Kind) -> Option<&str> {
        self.0.iter().find(|named| named.0 == kind).and_then(|named| named.1)
    }

    /// The columns that may be of use among these mnemonics.
    pub(super) fn choose(&self, mnemonics: &[&str]) -> Result<Vec<(usize, Kind)>, String> {
        let find =
            |name: &str| (1..mnemonics.len()).find(|&at| mnemonics[at].eq_ignore_ascii_case(name));
        let missing = |what: String| {
            let all: Vec<String> = mnemonics.iter().take(40).map(|name| excerpt(name)).collect();
            format!("it has no {what}; its curves are {}", all.join(", "))
        };
        let mut chosen = Vec::new();
        for (kind, usual) in MNEMONICS {
            match self.of(kind) {
                Some(name) => {
                    let at =
                        find(name).ok_or_else(|| missing(format!("curve {}", excerpt(name))))?;
                    chosen.push((at, kind));
                }
                None => chosen.extend(usual.split(' ').filter_map(find).map(|at| (at, kind))),
            }
        }
        if chosen.iter().all(|&(_, kind)| kind == Kind::Density) {
            return Err(missing("sonic or impedance of a usual name (--sonic names one)".into()));
        }
        Ok(chosen)
    }
}

impl Logs {
    /// The curves of a table in depth, or of one in time whose titles name a sonic. `None` for any
    /// other, which can only be an evenly sampled series.
    pub(super) fn of_table(
        table: &Table,
        names: &Names,
        in_depth: bool,
    ) -> Result<Option<Self>, String> {
        // A series in time may have any heading.
        let is_series = !in_depth && !Title::above(table).has("depth md");
        let titles = titles::titles(table)
            .or_else(|misfit| if is_series { Ok(None) } else { Err(misfit) })?;
        let titles = titles.unwrap_or_else(|| vec![Title::default(); table.width.min(3)]);
        let mut kinds: Vec<(usize, Kind)> = Vec::new();
        for (kind, name) in names.0.iter().filter_map(|&(kind, name)| Some((kind, name?))) {
            let at = titles.iter().position(|title| title.starts_with(name));
            kinds.push((at.ok_or_else(|| format!("no column is titled {}", excerpt(name)))?, kind));
        }
        let by_title = |(at, title): (usize, &Title)| match title.quantity()? {
            Quantity::Sonic | Quantity::Velocity => Some((at, Kind::Sonic)),
            Quantity::Density => Some((at, Kind::Density)),
            Quantity::Impedance => Some((at, Kind::Impedance)),
            Quantity::Reflectivity => Some((at, Kind::Reflectivity)),
            _ => None,
        };
        kinds.extend(titles.iter().enumerate().filter_map(by_title).take(8));
        let [time, depth] = [Quantity::Time, Quantity::Depth].map(|q| titles::position(&titles, q));
        let is_plain = table.width <= 2 && kinds.iter().all(|kind| kind.1 != Kind::Sonic);
        let index = match (time, depth) {
            (_, Some(depth)) if in_depth || time.is_none() => depth,
            (Some(time), _) if !is_plain && !kinds.is_empty() => time,
            (None, None) if in_depth && table.width == 2 => 0,
            _ => return Ok(None),
        };
        doubts::refuse(table)?;
        let values = |at| table.column(at).map(|v| if is_null(v) { f64::NAN } else { v }).collect();
        if kinds.is_empty() && table.width == 2 {
            let is_positive = table.column(1 - index).all(|value| value > 0.0 || is_null(value));
            kinds.push((1 - index, if is_positive { Kind::Impedance } else { Kind::Reflectivity }));
        }
        let curve = |&(at, kind): &(usize, Kind)| Curve {
            name: titles[at].quoted(),
            kind,
            unit: titles[at].clone(),
            values: values(at),
        };
        let curves = kinds.iter().map(curve).collect();
        Ok(Some(Self {
            title: titles[index].clone(),
            index: table.column(index).collect(),
            curves,
        }))
    }

    /// Leaves the rows whose index rises, turning a log that was recorded upwards.
    pub(super) fn put_in_order(&mut self) -> Result<(), String> {
        let mut rows: Vec<usize> = (0..self.index.len()).collect();
        rows.retain(|&row| self.index[row].is_finite());
        rows.dedup_by_key(|row| self.index[*row]);
        let [first, .., last] = rows[..] else { return Err("it has fewer than two rows".into()) };
        let (first, last) = (self.index[first], self.index[last]);
        let turns = |[a, b]: &&[usize; 2]| (self.index[*b] > self.index[*a]) != (last > first);
        if let Some(&[a, b]) = rows.array_windows().find(turns) {
            let (a, b) = (self.index[a], self.index[b]);
            return Err(format!("its rows run from {first} to {last}, but {b} follows {a}"));
        } else if first.abs().max(last.abs()) > 1e6 {
            return Err(format!("its rows run from {first:e} to {last:e}, which no well does"));
        }
        // Elevations fall where depths rise.
        if first.max(last) <= 0.0 {
            self.index.iter_mut().for_each(|value| *value = -*value);
        }
        if first.max(last) <= 0.0 && first < last || first.max(last) > 0.0 && first > last {
            rows.reverse();
        }
        if rows.len() == self.index.len() && rows[0] == 0 {
            return Ok(());
        }
        for values in self.curves.iter_mut().map(|curve| &mut curve.values).chain([&mut self.index])
        {
            *values = rows.iter().map(|&row| values[row]).collect();
        }
        Ok(())
    }

    /// The first curve of a kind that has values, in m/s or kg/m³ if it is a sonic or a density.
    pub(super) fn take(
        &mut self,
        kind: Kind,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Curve>, String> {
        let is_valid = |value: &f64| *value > 0.0 || kind == Kind::Reflectivity && !value.is_nan();
        let has_values = |curve: &Curve| curve.values.iter().filter(|v| is_valid(v)).count() > 1;
        let found = self.curves.iter().position(|curve| curve.kind == kind && has_values(curve));
        let Some(mut curve) = found.map(|at| self.curves.remove(at)) else { return Ok(None) };
        let mut valid: Vec<f64> = curve.values.iter().copied().filter(is_valid).collect();
        let middle = valid.len() / 2;
        let usual = *valid.select_nth_unstable_by(middle, f64::total_cmp).1;
        let (factor, power, [low, high]) = match kind {
            Kind::Sonic => {
                let (factor, power) = sonic_unit(&curve, usual, self.title.length_unit(), warnings);
                (factor, power, VELOCITIES)
            }
            Kind::Density => (if usual < 100.0 { 1e3 } else { 1.0 }, 1, DENSITIES),
            Kind::Impedance => (1.0, 1, [1e-30, 1e30]),
            Kind::Reflectivity => (1.0, 1, [-1e30, 1e30]),
        };
        for value in &mut curve.values {
            let converted = factor * if power < 0 { value.recip() } else { *value };
            *value = if (low..=high).contains(&converted) { converted } else { f64::NAN };
        }
        let kept = curve.values.iter().filter(|value| !value.is_nan()).count();
        if 2 * kept <= valid.len() {
            return Err(format!(
                "the curve {} is about {usual}, which in its unit is no rock's",
                curve.name
            ));
        } else if 100 * kept < 99 * valid.len() {
            let count = valid.len() - kept;
            warnings.push(format!(
                "{count} values of {} are no rock's, and count as nulls",
                curve.name
            ));
        }
        Ok(Some(curve))
    }
}

/// The factor and the power that give m/s.
fn sonic_unit(
    curve: &Curve,
    usual: f64,
    depth_unit: Option<f64>,
    warnings: &mut Vec<String>,
) -> (f64, i32) {
    let Curve { name, unit, .. } = curve;
    let length = unit.length_unit().or(unit.has("usft uspf usf fps").then_some(FOOT));
    let is_slowness =
        unit.time_units().next().map_or((15.0..1000.0).contains(&usual), |unit| unit < 1.0);
    // From 130 to 200 both are common, in fast rock and in slow.
    let in_metres = usual > 200.0 || usual > 130.0 && depth_unit != Some(FOOT);
    let (guess, guessed) = match is_slowness {
        true if in_metres => (1.0, "µs/m"),
        true => (FOOT, "µs/ft"),
        false if usual < 15.0 => (1e3, "km/s"),
        false if usual > 6500.0 || depth_unit == Some(FOOT) && usual > 4900.0 => (FOOT, "ft/s"),
        false => (1.0, "m/s"),
    };
    if length.is_none() {
        warnings.push(format!("the curve {name} states no unit, and is read as {guessed}"));
    }
    let metres = length.unwrap_or(guess);
    if is_slowness { (1e6 * metres, -1) } else { (metres, 1) }
}
