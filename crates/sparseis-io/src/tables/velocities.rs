//! RMS velocity as a function of time and place.

use std::path::Path;

use super::linear::{bracket, interpolated};
use super::picks::{Pick, Picks, picks};
use super::{labels, text};
use crate::error::{Error, Result};
use crate::{Key, TraceHeader};

/// So many scattered functions have a say at any place.
const NEIGHBOURS: usize = 8;

/// RMS velocities: one function of zero-offset time, or one at each of several places.
///
/// ```
/// use sparseis_io::{Key, TraceHeader, Velocities};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("velocities.csv");
/// std::fs::write(&path, "cdp,time (ms),velocity (km/s)\n10,0,1.5\n10,2000,2.5\n30,0,2\n")?;
/// let velocities = Velocities::read(&path)?;
/// let mut header = TraceHeader::default();
/// header.set(Key::CDP, 20.0)?;
/// assert_eq!(velocities.at(&header, &[0.0, 1.0, 5.0]), [1750.0, 2000.0, 2250.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Velocities {
    keys: Vec<Key>,
    /// In the order of their places.
    functions: Vec<Function>,
    /// The places along each key, if there is a function at every crossing.
    grid: Option<[Vec<f64>; 2]>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Function {
    place: [f64; 2],
    times: Vec<f64>,
    velocities: Vec<f64>,
}

impl Velocities {
    /// One function for all places, from times in seconds and velocities in the offsets' unit per
    /// second.
    ///
    /// # Errors
    /// Unless there are as many velocities as times and at least one, the times rise, and the
    /// velocities are positive, all being finite.
    pub fn new(times: &[f64], velocities: &[f64]) -> Result<Self> {
        let invalid = |reason| Err(Error::invalid("velocities", reason));
        if times.len() != velocities.len() || times.is_empty() {
            let counts = format!("{} times and {} velocities", times.len(), velocities.len());
            return invalid(format!("there are {counts}, and one or more pairs are needed"));
        } else if let Some(time) = times.iter().find(|time| !time.is_finite()) {
            return invalid(format!("the time {time} is not finite"));
        } else if let Some([a, b]) = times.array_windows().find(|[a, b]| a >= b) {
            return invalid(format!("times must rise, but {b} follows {a}"));
        } else if let Some(value) = velocities.iter().find(|v| !(v.is_finite() && **v > 0.0)) {
            return invalid(format!("the velocity {value} is not positive and finite"));
        }
        let function =
            Function { place: [0.0; 2], times: times.into(), velocities: velocities.into() };
        Ok(Self::arranged(Vec::new(), vec![function], Vec::new()))
    }

    /// Reads a text table of time and velocity, with optional `cdp`, or `iline` and `xline`.
    ///
    /// Titles name the columns, in any order, and their units: s or ms, and m/s, km/s or ft/s. Feet
    /// are not converted, as the offsets are then in feet. Without titles the values decide.
    ///
    /// # Errors
    /// If the file is over 64 MiB, is no such table, or gives two velocities at one time and place.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let Picks { keys, rows, warnings } =
            text::read(path.as_ref(), |text| labels::parse(text, picks))?;
        let function = |picks: &[Pick]| Function {
            place: picks[0].place,
            times: picks.iter().map(|pick| pick.time).collect(),
            velocities: picks.iter().map(|pick| pick.velocity).collect(),
        };
        let functions = rows.chunk_by(|a, b| a.place == b.place).map(function).collect();
        Ok(Self::arranged(keys, functions, warnings))
    }

    fn arranged(keys: Vec<Key>, functions: Vec<Function>, warnings: Vec<String>) -> Self {
        let axes = [0, 1].map(|axis| {
            let mut places: Vec<f64> = functions.iter().map(|f| f.place[axis]).collect();
            places.sort_by(f64::total_cmp);
            places.dedup();
            places
        });
        let grid = (axes[0].len() * axes[1].len() == functions.len()).then_some(axes);
        Self { keys, functions, grid, warnings }
    }

    /// The header keys that the velocities vary with: none, `cdp`, or `iline`, `xline` or both.
    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// What had to be assumed in reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The velocities at the place of a trace, at zero-offset times in seconds.
    ///
    /// They are linear in time and between functions, and constant beyond the ends. If functions do
    /// not fill a grid of inlines and crosslines, the nearest eight have the weights
    /// (1/d − 1/R)², where d is the distance in lines and R is that of the ninth.
    pub fn at(&self, header: &TraceHeader, times: &[f64]) -> Vec<f64> {
        let place = [0, 1].map(|axis| self.keys.get(axis).map_or(0.0, |&key| header.get(key)));
        let weights = match &self.grid {
            Some([rows, columns]) => {
                let across = bracket(columns, place[1]);
                let corners = |(row, a): (usize, f64)| {
                    across.map(|(column, b)| (row * columns.len() + column, a * b))
                };
                bracket(rows, place[0]).into_iter().flat_map(corners).collect()
            }
            None => self.nearest(place),
        };
        let mut result = vec![0.0; times.len()];
        for (index, weight) in weights.into_iter().filter(|(_, weight)| *weight > 0.0) {
            let Function { times: knots, velocities, .. } = &self.functions[index];
            for (sum, &time) in result.iter_mut().zip(times) {
                *sum += weight * interpolated(knots, velocities, time);
            }
        }
        result
    }

    /// A weight falls to zero as its function leaves the nearest, so nothing jumps.
    fn nearest(&self, [x, y]: [f64; 2]) -> Vec<(usize, f64)> {
        let squared = |f: &Function| (f.place[0] - x).powi(2) + (f.place[1] - y).powi(2);
        let mut near: Vec<(usize, f64)> = self.functions.iter().map(squared).enumerate().collect();
        let mut reach = f64::INFINITY;
        if near.len() > NEIGHBOURS {
            reach = near.select_nth_unstable_by(NEIGHBOURS, |a, b| a.1.total_cmp(&b.1)).1.1.sqrt();
            near.truncate(NEIGHBOURS);
        }
        if let Some(&(index, _)) = near.iter().find(|(_, squared)| *squared == 0.0) {
            return vec![(index, 1.0)];
        }
        for (_, value) in &mut near {
            // The floor serves where all nine are equally far.
            *value = (value.sqrt().recip() - reach.recip()).powi(2).max(1e-100);
        }
        let sum: f64 = near.iter().map(|(_, weight)| weight).sum();
        near.into_iter().map(|(index, weight)| (index, weight / sum)).collect()
    }
}
