//! From the firing times as they are given to the time of each trace.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use sparseis_io::{FiringTimes, Key, Survey};

use crate::error::{Error, Result};
use crate::job::warn_of;

/// The keys that may tell the shots of a receiver apart. The first two number them.
const SHOT_KEYS: [&[Key]; 3] = [&[Key::FLDR], &[Key::EP], &[Key::SX, Key::SY]];

/// Where [`Deblend`](crate::Deblend) finds when each shot was fired.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Times {
    /// A table that [`FiringTimes`] reads: a time for each shot in order, or beside its `fldr` or `ep`.
    File(PathBuf),
    /// A key of the trace headers.
    Key(Key),
    /// One for each shot in order.
    List(Vec<f64>),
}

impl Times {
    /// The file of this name if there is one, and otherwise the key if it names one.
    pub fn named(name: &Path) -> Self {
        let key = name.to_str().and_then(|name| name.parse().ok()).filter(|_| !name.is_file());
        key.map_or_else(|| Self::File(name.into()), Self::Key)
    }

    /// For each trace of the file, its shot's time from any origin, or NaN if it has no shot.
    pub(super) fn of_traces(
        &self,
        survey: &Survey,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let traces = Traces::new(survey)?;
        match self {
            Self::Key(key) => traces.times_in(*key),
            Self::List(times) => traces.times_in_order(times),
            Self::File(path) => {
                let table = FiringTimes::read(path)?;
                warn_of(warnings, path, table.warnings());
                match table.shots() {
                    Some(numbers) => traces.times_by_number(numbers, table.seconds(), warnings),
                    None => traces.times_in_order(table.seconds()),
                }
                .map_err(|error| error.within(path.display()))
            }
        }
    }
}

/// The traces of a survey that are in gathers.
struct Traces<'a> {
    survey: &'a Survey,
    /// For each trace of the file, its gather.
    gathers: Vec<Option<u32>>,
    dead: Vec<bool>,
}

/// The shot of each trace, as the bits of its keys.
type Shots = Vec<Option<[u64; 2]>>;

impl<'a> Traces<'a> {
    fn new(survey: &'a Survey) -> Result<Self> {
        let mut gathers = vec![None; survey.reader().info().traces];
        for block in 0..survey.blocks() {
            for place in survey.places(block)? {
                place
                    .trace
                    .into_iter()
                    .for_each(|trace| gathers[trace] = Some(place.gather as u32));
            }
        }
        let codes = survey.reader().values(&[Key::TRID], 0..gathers.len())?.remove(0);
        Ok(Self {
            survey,
            gathers,
            dead: codes.iter().map(|&code| code == 2.0 || code == 3.0).collect(),
        })
    }

    /// The values of one or two keys. A dead trace may have a blank header, and then has none.
    fn values(&self, keys: &[Key]) -> Result<Shots> {
        let columns = self.survey.reader().values(keys, 0..self.gathers.len())?;
        let of = |trace: usize| {
            let bits = [0, keys.len() - 1].map(|key| (columns[key][trace] + 0.0).to_bits());
            self.gathers[trace].filter(|_| !self.dead[trace] || bits != [0; 2]).map(|_| bits)
        };
        Ok((0..self.gathers.len()).map(of).collect())
    }

    /// The values of these keys, if no gather has one twice.
    fn shots_by(&self, keys: &[Key]) -> Result<Option<Shots>> {
        let shots = self.values(keys)?;
        let mut order: Vec<u32> =
            (0..).zip(&shots).filter_map(|(at, shot)| shot.map(|_| at)).collect();
        let pair = |&trace: &u32| (self.gathers[trace as usize], shots[trace as usize]);
        order.sort_unstable_by_key(pair);
        let are_distinct = order.array_windows().all(|[a, b]| pair(a) != pair(b));
        Ok(are_distinct.then_some(shots))
    }

    /// Without a key, the shots are the traces of each gather in the order of the file.
    fn shots_by_rank(&self) -> Result<Shots> {
        let mut counts = HashMap::<u32, f64>::new();
        let mut rank = |gather| {
            let count = counts.entry(gather).or_default();
            *count += 1.0;
            [count.to_bits(); 2]
        };
        let shots = self.gathers.iter().map(|gather| gather.map(&mut rank)).collect();
        if counts.values().map(|count| count.to_bits()).collect::<HashSet<_>>().len() > 1 {
            return Err(Error::Invalid(
                "the gathers differ in size, and none of fldr, ep and sx,sy tells their shots apart"
                    .into(),
            ));
        }
        Ok(shots)
    }

    fn times_in(&self, key: Key) -> Result<Vec<f64>> {
        let time = |bits: &Option<[u64; 2]>| bits.map_or(f64::NAN, |bits| f64::from_bits(bits[0]));
        let values = self.values(&[key])?;
        if let Some(trace) =
            values.iter().position(|bits| bits.is_some() && !time(bits).is_finite())
        {
            return Err(Error::Invalid(format!("{key} of trace {} is not finite", trace + 1)));
        }
        let mut given = values.iter().flatten();
        if let Some(first) = given.next()
            && given.clone().next().is_some()
            && given.all(|other| other == first)
        {
            let reason = format!("{key} is the same in every trace, so it holds no firing times");
            return Err(Error::Invalid(reason));
        }
        Ok(values.iter().map(time).collect())
    }

    fn times_in_order(&self, times: &[f64]) -> Result<Vec<f64>> {
        if let Some(shot) = times.iter().position(|time| !time.is_finite()) {
            return Err(Error::Invalid(format!("firing time {} is not finite", shot + 1)));
        }
        let by_key = SHOT_KEYS.iter().find_map(|keys| self.shots_by(keys).transpose());
        let shots = by_key.unwrap_or_else(|| self.shots_by_rank())?;
        let order = in_order(&shots);
        if order.len() != times.len() {
            return Err(Error::Invalid(format!(
                "there are {} firing times for {} shots ({})",
                times.len(),
                order.len(),
                self.survey.geometry()
            )));
        }
        let times: HashMap<_, _> = order.into_iter().zip(times).collect();
        Ok(shots.iter().map(|shot| shot.map_or(f64::NAN, |shot| *times[&shot])).collect())
    }

    fn times_by_number(
        &self,
        numbers: &[i64],
        times: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let table: HashMap<i64, f64> = numbers.iter().copied().zip(times.iter().copied()).collect();
        let number = |shot: &[u64; 2]| f64::from_bits(shot[0]) as i64;
        let mut refusal = None;
        for keys in &SHOT_KEYS[..2] {
            let Some(shots) = self.shots_by(keys)? else { continue };
            let order = in_order(&shots);
            let counts =
                format!("there are {} firing times for {} shots", times.len(), order.len());
            if let Some(lacking) = order.iter().map(number).find(|shot| !table.contains_key(shot)) {
                refusal.get_or_insert(format!("{counts}, and none for {} {lacking}", keys[0]));
                continue;
            } else if order.len() < times.len() {
                warnings.push(format!(
                    "{counts}: shots that have no trace stay in those that they overlap"
                ));
            }
            let time = |shot: &Option<_>| shot.map_or(f64::NAN, |shot| table[&number(&shot)]);
            return Ok(shots.iter().map(time).collect());
        }
        if let Some(reason) = refusal {
            return Err(Error::Invalid(reason));
        }
        // The traces have no shot numbers, so those of the table only give its order.
        let mut rows: Vec<_> = numbers.iter().zip(times).collect();
        rows.sort_by_key(|&(number, _)| number);
        self.times_in_order(&Vec::from_iter(rows.into_iter().map(|(_, &time)| time)))
    }
}

/// The different shots in the order of the file. If its first receiver lacks some, so that the file
/// shows no one order, they rise.
fn in_order(shots: &Shots) -> Vec<[u64; 2]> {
    let (mut seen, mut order) = (HashSet::new(), Vec::new());
    let (mut has_returned, mut is_plain) = (false, true);
    for &shot in shots.iter().flatten() {
        if seen.insert(shot) {
            order.push(shot);
            is_plain &= !has_returned;
        }
        has_returned |= order.last() != Some(&shot);
    }
    if !is_plain {
        order.sort_by(|a, b| {
            let along = |key: usize| f64::from_bits(a[key]).total_cmp(&f64::from_bits(b[key]));
            along(1).then(along(0))
        });
    }
    order
}
