//! A well's log in two-way time, from the files as they come.

mod checkshots;
mod curves;
mod las;
mod rock;

use std::path::{Path, PathBuf};

use self::checkshots::Checkshots;
use self::curves::{Kind, Logs, Names, is_null};
use self::rock::{Rock, bridge, span};
use super::linear::interpolated;
use super::sampling::sampled;
use super::titles::{Quantity, Title};
use super::{Series, labels, text};
use crate::error::{Error, Result};

/// The interval in seconds at which a converted log is averaged: finer than any stack's.
const INTERVAL: f64 = 0.00025;
/// In seconds.
const LATEST: f64 = 30.0;

/// How to read a [`WellLog`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// A table of depth and two-way time, for a log in depth.
    pub checkshots: Option<PathBuf>,
    /// Where there are none: one depth in the log's unit, and its two-way time in seconds.
    pub known_time: Option<(f64, f64)>,
    /// The name of the curve of slowness or velocity, if it is not a usual one.
    pub sonic: Option<String>,
    /// The name of the curve of density, likewise.
    pub density: Option<String>,
    /// The first and the last two-way time to keep, in seconds: it leaves out a bad part of the hole.
    pub window: Option<[f64; 2]>,
}

crate::setters::setters!(LogOptions {
    with_checkshots(checkshots: PathBuf),
    with_known_time(known_time: (f64, f64)),
    with_sonic(sonic: String),
    with_density(density: String),
    with_window(window: [f64; 2]),
});

/// A well's reflectivity, and its impedance if the file gives one, in two-way time.
///
/// ```
/// use sparseis_io::{LogOptions, WellLog};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("well.las");
/// let curves = "~Curve\nDEPT.M :\nDT.US/M :\nRHOB.G/C3 :\n";
/// std::fs::write(&path, format!("~Version\n{curves}~A\n900 500 2\n950 500 2\n1000 500 2\n"))?;
/// let log = WellLog::read(&path, &LogOptions::default().with_known_time((1000.0, 1.05)))?;
/// assert!((log.reflectivity.start.unwrap() - 0.95).abs() < 0.001);
/// assert_eq!(log.impedance.unwrap().samples[0], 4e6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WellLog {
    /// As it was given, or `½Δ ln Z` between the samples of the impedance.
    pub reflectivity: Series,
    /// In kg/(m²·s) if it comes from a sonic, and else in the file's unit.
    pub impedance: Option<Series>,
    /// What had to be assumed in reading.
    pub warnings: Vec<String>,
}

impl WellLog {
    /// Reads LAS 1.2 or 2.0, a table whose titles name its curves, or anything that
    /// [`Series::read`] does. A series that is all positive is an impedance.
    ///
    /// A log in depth is timed by its sonic, which is stretched to meet the checkshots.
    ///
    /// # Errors
    /// If a file is past the limits of a table or malformed, a named curve is absent, or the log is in depth and
    /// nothing times it.
    pub fn read(path: impl AsRef<Path>, options: &LogOptions) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let malformed = |reason| Error::malformed(&name, reason);
        let mut shots = options.read_checkshots()?;
        let bytes = text::read_bytes(path.as_ref())?;
        let content = match text::decode(&bytes) {
            Some(text) => options.parse(&text).map_err(malformed)?,
            None => Content::Series(Series::of_traces(&bytes, &name)?),
        };
        let (log, is_in_time) = match content {
            Content::Series(series) => (Self::of_series(series), true),
            Content::Logs(logs) => {
                let is_in_time = is_in_time(&logs.title);
                (Self::of_logs(logs, shots.as_mut()), is_in_time)
            }
        };
        let mut log = log.map_err(malformed)?;
        if let Some(window) = options.window {
            for series in [&mut log.reflectivity].into_iter().chain(&mut log.impedance) {
                crop(series, window).map_err(malformed)?;
            }
        }
        match (shots, &options.checkshots) {
            (Some(_), _) if is_in_time => {
                log.warnings.push("it is in time already, so no depth is converted".into());
            }
            (Some(shots), Some(path)) => {
                let named = |warning| format!("with {}: {warning}", path.display());
                log.warnings.extend(shots.warnings.iter().map(named));
            }
            (Some(shots), None) => log.warnings.extend(shots.warnings),
            (None, _) => {}
        }
        Ok(log)
    }

    fn of_series(mut series: Series) -> Result<Self, String> {
        let mut warnings = std::mem::take(&mut series.warnings);
        if !series.samples.iter().all(|&value| value > 0.0 || is_null(value.into())) {
            series.samples.iter_mut().filter(|v| is_null((**v).into())).for_each(|v| *v = 0.0);
            return Ok(Self { reflectivity: series, impedance: None, warnings });
        }
        let level = |&value: &f32| if value > 0.0 { f64::from(value).ln() } else { f64::NAN };
        let mut levels: Vec<f64> = series.samples.iter().map(level).collect();
        let rows = span(&levels);
        if rows.len() < 2 {
            return Err("it has fewer than two values that are not nulls".into());
        }
        bridge("the impedance", &mut levels, &mut warnings);
        // Without times, the first sample stays where the trace's is.
        let (rows, start) = match series.start.zip(series.dt) {
            Some((start, dt)) => (rows.clone(), Some(start + rows.start as f64 * dt)),
            None => (0..rows.end, None),
        };
        Ok(Self::of_levels(&levels[rows], true, series.dt, start, warnings))
    }

    fn of_logs(logs: Logs, shots: Option<&mut Checkshots>) -> Result<Self, String> {
        let (title, mut warnings) = (logs.title.clone(), Vec::new());
        let times;
        let rock = if is_in_time(&title) {
            let rock = Rock::new(logs, &mut warnings)?;
            let is_ms = rock.index[rock.index.len() - 1] > LATEST;
            let unit = title.time_units().next().unwrap_or(if is_ms { 1e-3 } else { 1.0 });
            let way = if title.has("owt one") { 2.0 } else { 1.0 };
            times = rock.index.iter().map(|time| way * unit * time).collect();
            rock
        } else {
            let shots = shots.ok_or(
                "it is in depth: --checkshots FILE or --well-time DEPTH=SECONDS converts it to time",
            )?;
            let rock = Rock::new(logs, &mut warnings)?;
            let unit = title.length_unit().or(shots.depth_unit).unwrap_or(1.0);
            if title.length_unit().is_none() {
                let name = if unit < 1.0 { "feet" } else { "metres" };
                warnings.push(format!("its depths state no unit, and are read as {name}"));
            }
            let depths: Vec<f64> = rock.index.iter().map(|depth| unit * depth).collect();
            let sonic = rock.velocity.as_ref().map(|velocity| two_way_times(&depths, velocity));
            times = shots.times_at(&depths, unit, sonic.as_deref())?;
            rock
        };
        let (start, levels) = averaged(&times, &rock.level)?;
        Ok(Self::of_levels(&levels, rock.is_impedance, Some(INTERVAL), Some(start), warnings))
    }

    /// From evenly sampled ln Z.
    fn of_levels(
        levels: &[f64],
        is_impedance: bool,
        dt: Option<f64>,
        start: Option<f64>,
        warnings: Vec<String>,
    ) -> Self {
        let contrasts = levels.array_windows().map(|[a, b]| (0.5 * (b - a)) as f32).collect();
        let between = start.zip(dt).map(|(start, dt)| start + 0.5 * dt);
        let impedance = || levels.iter().map(|level| level.exp() as f32).collect();
        Self {
            reflectivity: Series::new(contrasts, dt, between),
            impedance: is_impedance.then(|| Series::new(impedance(), dt, start)),
            warnings,
        }
    }
}

enum Content {
    Series(Series),
    Logs(Logs),
}

impl LogOptions {
    fn read_checkshots(&self) -> Result<Option<Checkshots>> {
        let invalid = |reason| Err(Error::invalid("well time", reason));
        match (&self.checkshots, self.known_time) {
            (Some(_), Some(_)) => invalid("give it or checkshots, not both".into()),
            (Some(path), None) => Checkshots::read(path).map(Some),
            (None, Some((depth, time))) if depth.is_finite() && (0.0..=LATEST).contains(&time) => {
                Ok(Some(Checkshots::one(depth, time)))
            }
            (None, Some((depth, time))) => invalid(format!(
                "{depth}={time} is not a depth and a time of up to {LATEST} seconds"
            )),
            (None, None) => Ok(None),
        }
    }

    fn parse(&self, text: &str) -> Result<Content, String> {
        let names =
            Names([(Kind::Sonic, self.sonic.as_deref()), (Kind::Density, self.density.as_deref())]);
        if text::is_las(text) {
            return las::parse(text, &names).map(Content::Logs);
        }
        let in_depth = self.checkshots.is_some() || self.known_time.is_some();
        labels::parse(text, |table| match Logs::of_table(&table, &names, in_depth)? {
            Some(logs) => Ok(Content::Logs(logs)),
            None => sampled(table).map(|sampled| Content::Series(Series::of_sampled(sampled))),
        })
    }
}

fn crop(series: &mut Series, [from, to]: [f64; 2]) -> Result<(), String> {
    let (dt, start) =
        (series.dt.ok_or("a window needs a log with times")?, series.start.unwrap_or(0.0));
    let len = series.samples.len();
    let [first, end] = [from, to].map(|time| (((time - start) / dt).ceil() as usize).min(len));
    if first >= end || from.is_nan() {
        let last = start + dt * (len - 1) as f64;
        return Err(format!(
            "it runs from {start:.3} to {last:.3} s, outside the window {from} to {to} s"
        ));
    }
    (series.samples, series.start) =
        (series.samples[first..end].to_vec(), Some(start + dt * first as f64));
    Ok(())
}

fn is_in_time(index: &Title) -> bool {
    index.quantity() == Some(Quantity::Time)
}

fn two_way_times(depths: &[f64], velocity: &[f64]) -> Vec<f64> {
    let mut times = vec![0.0];
    for ([top, bottom], [above, below]) in depths.array_windows().zip(velocity.array_windows()) {
        times.push(times[times.len() - 1] + (bottom - top) * (above.recip() + below.recip()));
    }
    times
}

/// The time of the first sample, and the mean level in each interval. A level holds up to the
/// middle between its time and the next.
fn averaged(times: &[f64], levels: &[f64]) -> Result<(f64, Vec<f64>), String> {
    let (mut edges, mut sums) = (Vec::new(), Vec::new());
    let timed = |row: &usize| !times[*row].is_nan();
    let rows: Vec<usize> = (0..times.len()).filter(timed).collect();
    let [first, .., last] = rows[..] else {
        return Err(
            "it has no sonic, so it needs checkshots above and below two of its depths".into()
        );
    };
    if !(-1.0..=LATEST).contains(&times[first]) || !(-1.0..=LATEST).contains(&times[last]) {
        return Err(format!(
            "it would run from {:.3} to {:.3} s: check the units",
            times[first], times[last]
        ));
    }
    let (mut edge, mut sum) = (times[first], 0.0);
    edges.push(edge);
    sums.push(sum);
    for row in first..=last {
        let next = times[row].midpoint(times[last.min(row + 1)]).max(edge);
        (edge, sum) = (next, sum + (next - edge) * levels[row]);
        edges.push(edge);
        sums.push(sum);
    }
    let (from, to) = ((edges[0] / INTERVAL).ceil() as i64, (edge / INTERVAL).floor() as i64);
    if to - from < 2 {
        return Err("it spans less than a millisecond".into());
    }
    let up_to = |step: i64| interpolated(&edges, &sums, step as f64 * INTERVAL);
    let means = (from..to).map(|step| (up_to(step + 1) - up_to(step)) / INTERVAL).collect();
    Ok(((from as f64 + 0.5) * INTERVAL, means))
}
