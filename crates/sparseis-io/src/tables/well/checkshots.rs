//! Pairs of depth and time, and the times that they give to a log.

use std::path::Path;

use crate::error::Result;
use crate::tables::linear::interpolated;
use crate::tables::table::Table;
use crate::tables::titles::{self, FOOT, Quantity, Title};
use crate::tables::{doubts, labels, text};

/// A sonic's times are seldom further than this factor from those of checkshots.
const MOST_DRIFT: f64 = 1.25;
/// In metres: a sonic is continued this far without a warning.
const NEAR: f64 = 10.0;
/// In metres or feet: checkshots that end above this are in thousands.
const SHALLOWEST: f64 = 10.0;

/// Depths and times, which both rise.
pub(super) struct Checkshots {
    depths: Vec<f64>,
    /// In seconds, two-way unless they prove to be one-way.
    times: Vec<f64>,
    /// In metres.
    pub(super) depth_unit: Option<f64>,
    states_way: bool,
    pub(super) warnings: Vec<String>,
}

impl Checkshots {
    /// One depth in the log's unit, and its two-way time.
    pub(super) fn one(depth: f64, time: f64) -> Self {
        let (depths, times) = (vec![depth], vec![time]);
        Self { depths, times, depth_unit: None, states_way: true, warnings: Vec::new() }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        text::read(path, |text| labels::parse(text, Self::of_table))
    }

    fn of_table(table: Table) -> Result<Self, String> {
        doubts::refuse(&table)?;
        let mut warnings = Vec::new();
        let reach = |column| table.range(column).1.max(-table.range(column).0);
        let (titles, depth, time) = match titles::titles(&table)? {
            Some(titles) => {
                // Logs are in measured depth, and stacks in two-way time.
                let best = |quantity, words| {
                    let is_best =
                        |title: &Title| title.quantity() == Some(quantity) && title.has(words);
                    titles
                        .iter()
                        .position(is_best)
                        .map_or_else(|| titles::required(&titles, quantity), Ok)
                };
                let (depth, time) =
                    (best(Quantity::Depth, "md measured")?, best(Quantity::Time, "twt twtt two")?);
                (titles, depth, time)
            }
            None if table.width == 2 => {
                let swapped = usize::from(reach(0) < 30.0 && reach(1) > 30.0);
                (vec![Title::default(); 2], swapped, 1 - swapped)
            }
            None => {
                return Err(format!(
                    "it has {} columns; give depth and two-way time, or title those two",
                    table.width
                ));
            }
        };
        if table.len() > 1 && reach(depth) < SHALLOWEST && !titles[depth].has("km") {
            return Err(format!(
                "its depths reach only {}: check the unit, and save the table without thousands \
                 separators",
                reach(depth)
            ));
        }
        if titles[depth].has("tvd tvdss z subsea") {
            warnings.push(format!(
                "the depths are {}, and are taken to count as those of the log do",
                titles[depth].quoted()
            ));
        }
        let way = if titles[time].has("owt one") { 2.0 } else { 1.0 };
        let seconds = way * titles::travel_time_unit(&table, time, &titles[time], &mut warnings)?;
        // Some programs count both upwards.
        let sign = |column| if table.range(column).1 < reach(column) { -1.0 } else { 1.0 };
        let (down, seconds) = (sign(depth), seconds * sign(time));
        let shot = |row| (down * table.get(row, depth), seconds * table.get(row, time), row);
        let mut shots: Vec<_> = (0..table.len()).map(shot).collect();
        shots.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A level that was shot twice gets the mean.
        let level = |same: &[(f64, f64, usize)]| {
            (same[0].0, same.iter().map(|shot| shot.1).sum::<f64>() / same.len() as f64, same[0].2)
        };
        let shots: Vec<_> = shots.chunk_by(|a, b| a.0 == b.0).map(level).collect();
        if let Some([a, b]) = shots.array_windows().find(|[a, b]| b.1 < a.1) {
            return Err(format!(
                "lines {} and {}: time must rise with depth, but it is {} s at {} and {} s at {}",
                table.line(a.2),
                table.line(b.2),
                a.1,
                a.0,
                b.1,
                b.0
            ));
        }
        let (depths, times) = shots.iter().map(|shot| (shot.0, shot.1)).unzip();
        let (depth_unit, states_way) =
            (titles[depth].length_unit(), titles[time].has("owt one twt twtt two"));
        Ok(Self { depths, times, depth_unit, states_way, warnings })
    }

    /// The two-way time at each depth of a log in metres, or NaN where nothing gives it.
    /// `log_unit` is that of its file, and `sonic` its own two-way time from any start.
    pub(super) fn times_at(
        &mut self,
        depths: &[f64],
        log_unit: f64,
        sonic: Option<&[f64]>,
    ) -> Result<Vec<f64>, String> {
        let (unit, way) = match sonic {
            Some(sonic) => self.likeliest_units(depths, log_unit, sonic)?,
            None => (self.depth_unit.unwrap_or(log_unit), 1.0),
        };
        let levels: Vec<f64> = self.depths.iter().map(|depth| unit * depth).collect();
        let times: Vec<f64> = self.times.iter().map(|time| way * time).collect();
        let (top, bottom) = (depths[0], depths[depths.len() - 1]);
        let shot_range = levels[0]..=levels[levels.len() - 1];
        let Some(sonic) = sonic else {
            let time = |z| {
                if shot_range.contains(z) { interpolated(&levels, &times, *z) } else { f64::NAN }
            };
            return Ok(depths.iter().map(time).collect());
        };
        let mut anchors: Vec<(f64, f64)> =
            levels.iter().copied().zip(times.iter().copied()).collect();
        anchors.retain(|(depth, _)| (top..=bottom).contains(depth));
        if anchors.is_empty() {
            let depth = top.midpoint(bottom).clamp(*shot_range.start(), *shot_range.end());
            let (end, mut time) = (depth.clamp(top, bottom), interpolated(&levels, &times, depth));
            if end != depth {
                // The mean slowness of the nearest tenth of the log bridges the gap.
                let inner = end + 0.1 * (top + bottom - 2.0 * end);
                let [at_end, at_inner] = [end, inner].map(|z| interpolated(depths, sonic, z));
                time += (end - depth) * (at_inner - at_end) / (inner - end);
            }
            if (end - depth).abs() > NEAR {
                self.warnings.push(format!(
                    "the nearest known time is {:.0} m from the sonic, whose velocity is continued that far",
                    (end - depth).abs()
                ));
            }
            anchors.push((end, time));
        }
        // The drift is linear in the sonic's time between checkshots, and constant beyond them.
        let drift = |&(depth, time): &(f64, f64)| {
            let own = interpolated(depths, sonic, depth);
            (own, time - own)
        };
        let (knots, drifts): (Vec<f64>, Vec<f64>) = anchors.iter().map(drift).unzip();
        Ok(sonic.iter().map(|&own| own + interpolated(&knots, &drifts, own)).collect())
    }

    /// The unit of depth and the factor to two-way time. What the titles leave open, the sonic decides.
    fn likeliest_units(
        &mut self,
        depths: &[f64],
        log_unit: f64,
        sonic: &[f64],
    ) -> Result<(f64, f64), String> {
        // The checkshots' time over the sonic's, where both have one.
        let ratio = |(unit, way): (f64, f64)| {
            let top = depths[0].max(unit * self.depths[0]);
            let bottom = depths[depths.len() - 1].min(unit * self.depths[self.depths.len() - 1]);
            let shot = |depth: f64| way * interpolated(&self.depths, &self.times, depth / unit);
            let own = |depth| interpolated(depths, sonic, depth);
            (top < bottom).then(|| (shot(bottom) - shot(top)) / (own(bottom) - own(top)))
        };
        let within = |factor: f64, units| ratio(units).is_some_and(|r| r.ln().abs() < factor.ln());
        let stated = (self.depth_unit.unwrap_or(log_unit), 1.0);
        let other = if log_unit == FOOT { 1.0 } else { FOOT };
        let others = [
            (!self.states_way).then_some(((stated.0, 2.0), "the times are read as one-way")),
            self.depth_unit.is_none().then_some((
                (other, 1.0),
                "the depths are read in the unit that the log is not in",
            )),
        ];
        if within(MOST_DRIFT, stated) {
            return Ok(stated);
        }
        let complaint = ratio(stated)
            .map_or("the checkshots lie outside the log".into(), |found| {
                format!("the checkshots' times grow {found:.2} times as fast as the sonic's")
            });
        if let Some((units, how)) =
            others.into_iter().flatten().find(|other| within(MOST_DRIFT, other.0))
        {
            self.warnings.push(format!(
                "{complaint}, so {how}; titles such as \"MD (ft)\" and \"OWT (ms)\" state them"
            ));
            return Ok(units);
        } else if ratio(stated).is_none() {
            return Ok(stated);
        } else if !within(1.75, stated) {
            return Err(format!(
                "{complaint}: check the units of both, and whether times are two-way"
            ));
        }
        self.warnings.push(format!("{complaint}, and are followed"));
        Ok(stated)
    }
}
