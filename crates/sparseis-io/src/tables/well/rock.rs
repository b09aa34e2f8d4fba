//! From the curves of a log to one of impedance without gaps.

use std::ops::Range;

use super::curves::{Curve, Kind, Logs};

/// Gardner, Gardner and Gregory (1974): density is 310 kg/m³ times the fourth root of m/s.
const GARDNER: f64 = 310.0;
/// Up to so many values at the end of a density log give Gardner's factor beyond it.
const MATCHED: usize = 300;
/// A gap of a smaller share of the log passes without a warning.
const SMALL_GAP: f64 = 0.02;

pub(super) struct Rock {
    /// Depth or time, rising.
    pub(super) index: Vec<f64>,
    /// ln Z; of a reflectivity log, twice its running sum.
    pub(super) level: Vec<f64>,
    pub(super) is_impedance: bool,
    /// In m/s.
    pub(super) velocity: Option<Vec<f64>>,
}

impl Rock {
    pub(super) fn new(mut logs: Logs, warnings: &mut Vec<String>) -> Result<Self, String> {
        logs.put_in_order()?;
        let sonic = logs.take(Kind::Sonic, warnings)?;
        let density = if sonic.is_some() { logs.take(Kind::Density, warnings)? } else { None };
        let mut given = None;
        for kind in [Kind::Impedance, Kind::Reflectivity] {
            if density.is_none() && given.is_none() {
                given = logs.take(kind, warnings)?;
            }
        }
        let nothing = "it has no values of a sonic, an impedance or a reflectivity";
        let rows = span(&sonic.as_ref().or(given.as_ref()).ok_or(nothing)?.values);
        let index = logs.index[rows.clone()].to_vec();
        let cut = |curve: Option<Curve>| {
            let cut = |curve: Curve| Curve { values: curve.values[rows.clone()].to_vec(), ..curve };
            curve.map(cut).filter(|curve| !span(&curve.values).is_empty())
        };
        let (sonic, density, given) = (cut(sonic), cut(density), cut(given));
        let velocity = sonic.map(|curve| bridged(curve, warnings));
        let is_impedance = given.as_ref().is_none_or(|curve| curve.kind == Kind::Impedance);
        let level = match (given, &velocity) {
            (Some(curve), _) if is_impedance => {
                bridged(curve, warnings).into_iter().map(f64::ln).collect()
            }
            (Some(curve), _) => {
                let add = |sum: &mut f64, value: &f64| {
                    *sum += if value.is_nan() { 0.0 } else { 2.0 * value };
                    Some(*sum)
                };
                curve.values.iter().scan(0.0, add).collect()
            }
            (None, Some(velocity)) => {
                let density = completed(density, velocity, &index, warnings);
                velocity.iter().zip(density).map(|(v, rho)| (v * rho).ln()).collect()
            }
            (None, None) => return Err(nothing.into()),
        };
        Ok(Self { index, level, is_impedance, velocity })
    }
}

/// From the first value to the last.
pub(super) fn span(values: &[f64]) -> Range<usize> {
    let is_value = |value: &f64| !value.is_nan();
    let ends = values.iter().position(is_value).zip(values.iter().rposition(is_value));
    ends.map_or(0..0, |(first, last)| first..last + 1)
}

/// Draws straight lines across the gaps, and level ones beyond the ends. There must be a value.
pub(super) fn bridge(name: &str, values: &mut [f64], warnings: &mut Vec<String>) {
    let Range { start, end } = span(values);
    let (mut above, mut missing) = (start, 0);
    for below in start + 1..end {
        if !values[below].is_nan() {
            let slope = (values[below] - values[above]) / (below - above) as f64;
            for row in above + 1..below {
                values[row] = values[above] + slope * (row - above) as f64;
            }
            (missing, above) = (missing + below - above - 1, below);
        }
    }
    let (first, last) = (values[start], values[end - 1]);
    values[..start].fill(first);
    values[end..].fill(last);
    let share = missing as f64 / values.len() as f64;
    if share > SMALL_GAP {
        warnings.push(format!("{:.0}% of {name} are nulls, which are bridged", 100.0 * share));
    }
}

fn bridged(mut curve: Curve, warnings: &mut Vec<String>) -> Vec<f64> {
    bridge(&curve.name, &mut curve.values, warnings);
    curve.values
}

/// The density, and where it has not begun or has ended, Gardner's from the velocity.
fn completed(
    density: Option<Curve>,
    velocity: &[f64],
    index: &[f64],
    warnings: &mut Vec<String>,
) -> Vec<f64> {
    let root = |row: usize| velocity[row].sqrt().sqrt();
    let Some(curve) = density else {
        warnings.push(
            "it has no density (--density names a curve), so Gardner's rule gives one".into(),
        );
        return (0..velocity.len()).map(|row| GARDNER * root(row)).collect();
    };
    let (Range { start, end }, len) = (span(&curve.values), velocity.len());
    if (len - (end - start)) as f64 > SMALL_GAP * len as f64 {
        warnings.push(format!(
            "{} covers only {} to {} of the sonic's {} to {}; Gardner's rule continues it",
            curve.name,
            index[start],
            index[end - 1],
            index[0],
            index[len - 1]
        ));
    }
    let mut density = bridged(curve, warnings);
    let matched = MATCHED.min((end - start).div_ceil(4));
    for (known, open) in [(start..start + matched, 0..start), (end - matched..end, end..len)] {
        let factor = known.map(|row| density[row] / root(row)).sum::<f64>() / matched as f64;
        open.for_each(|row| density[row] = factor * root(row));
    }
    density
}
