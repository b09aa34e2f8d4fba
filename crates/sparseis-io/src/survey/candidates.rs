//! The usual arrangements whose keys vary as they should, the likeliest first.

use super::{
    cables,
    lattice::{common_step, distinct},
    table::Table,
};
use crate::{
    Format, Key,
    SampleType::{I32, U32},
    file::Ensembles,
};

const CUBE: &[Key] = &[Key::ILINE, Key::XLINE];
const PRESTACK_CUBE: &[Key] = &[Key::ILINE, Key::XLINE, Key::OFFSET];
const SHOT_AXES: &[&[Key]] = &[&[Key::TRACF], &[Key::OFFSET], &[Key::CDP], &[]];
const OTHER_AXES: &[&[Key]] =
    &[&[Key::OFFSET], CUBE, &[Key::XLINE], &[Key::ILINE], &[Key::CDP], &[Key::FLDR], &[Key::TRACF]];
/// Where stacks had their line numbers before revision 1 gave them a place.
const OTHER_LINES: [[Key; 2]; 8] = [
    [Key::FLDR, Key::CDP],
    [Key::TRACR, Key::CDP],
    [Key::at(221, I32), Key::CDP],
    [Key::EP, Key::CDP],
    [Key::EP, Key::TRACF],
    [Key::EP, Key::CDPT],
    [Key::FLDR, Key::TRACF],
    // Unlike `cdpx` and `cdpy`, these have no scalar.
    [Key::at(181, U32), Key::at(185, U32)],
];

/// The keys that [`list`] and the arrangements in it read.
pub(super) fn keys() -> Vec<Key> {
    [CUBE, OTHER_LINES.as_flattened(), &cables::KEYS, &[Key::SX]].concat()
}

/// The keys of the gathers, and those of the axes.
pub(super) type Candidate = (Vec<Key>, Vec<Key>);

struct Search<'a> {
    table: &'a Table,
    format: Format,
    sorting: i16,
    /// `trid`, if there are several components.
    last_keys: &'a [Key],
    /// The traces of each component.
    whole: Vec<Vec<u32>>,
    traces: usize,
    found: Vec<Candidate>,
}

/// The candidates with the `given` keys of the gathers, or with any if there are none.
pub(super) fn list(table: &Table, given: &[Key], format: Format, sorting: i16) -> Vec<Candidate> {
    let splits = table.has_components || given.contains(&Key::TRID);
    let last_keys: &[Key] = if splits { &[Key::TRID] } else { &[] };
    let (whole, traces) = (table.gathers(last_keys), table.traces(false).count());
    let mut search = Search { table, format, sorting, last_keys, whole, traces, found: Vec::new() };
    let given: Vec<Key> = given.iter().copied().filter(|&key| key != Key::TRID).collect();
    match given[..] {
        [Key::FLDR | Key::EP] => search.offer(&given, SHOT_AXES),
        [_, ..] => search.offer(&given, OTHER_AXES),
        [] => search.offer_all(),
    }
    search.found
}

impl Search<'_> {
    fn offer_all(&mut self) {
        self.offer(&[], &[CUBE, PRESTACK_CUBE]);
        for lines in OTHER_LINES {
            if self.are_lines(lines) {
                self.offer(&[], &[&lines]);
            }
        }
        for key in [Key::FLDR, Key::EP, Key::CDP, Key::ILINE, Key::XLINE] {
            if !self.has_runs(key) {
                continue;
            } else if !matches!(key, Key::FLDR | Key::EP) {
                self.offer(&[key], &[&[Key::OFFSET], &[]]);
                continue;
            } else if self.is_section() {
                self.offer(&[], &[&[Key::CDP]]);
            }
            self.offer(&[key], SHOT_AXES);
        }
        self.offer(&[], &[&[Key::XLINE], &[Key::ILINE]]);
        if !self.varies(Key::FLDR) && self.varies(Key::OFFSET) {
            self.offer(&[], &[&[Key::TRACF]]);
        }
        self.offer(&[], &[&[Key::CDP], &[Key::OFFSET], &[Key::TRACF]]);
    }

    fn offer(&mut self, gather: &[Key], choices: &[&[Key]]) {
        let gather = [gather, self.last_keys].concat();
        let gathers = self.table.gathers(&gather);
        for axes in choices {
            if axes.iter().all(|&key| self.changes(key, &gathers) > 0) {
                let mut axes = axes.to_vec();
                axes.sort_by_key(|&key| self.changes(key, &gathers));
                self.found.push((gather.clone(), axes));
            }
        }
    }

    /// How often a key changes within gathers; never, if it is one of SU's floats.
    fn changes(&self, key: Key, gathers: &[Vec<u32>]) -> usize {
        let least_float = if self.format == Format::Su { f64::from(1 << 23) } else { 8e8 };
        let is_float = |value: &f64| value.abs() >= least_float;
        if key.bytes().start >= 180 && self.table.column(key).iter().any(is_float) {
            return 0;
        }
        let (rises, falls) = self.table.trend(key, gathers);
        rises + falls
    }

    fn varies(&self, key: Key) -> bool {
        self.changes(key, &self.whole) > 0
    }

    fn gathers(&self, key: Key) -> Vec<Vec<u32>> {
        self.table.gathers(&[&[key], self.last_keys].concat())
    }

    /// Gathers are plain if each is one run of several traces.
    fn has_runs(&self, key: Key) -> bool {
        let runs = self.changes(key, &self.whole) + self.whole.len();
        runs > self.whole.len() && 3 * runs <= self.traces && self.gathers(key).len() == runs
    }

    fn may_be_stacked(&self) -> bool {
        self.sorting == Ensembles::STACKED || !self.varies(Key::OFFSET)
    }

    /// Whether this is a stack with one trace to a `cdp`, in order, whatever else its headers hold.
    fn is_section(&self) -> bool {
        let (rises, falls) = self.table.trend(Key::CDP, &self.whole);
        let as_recorded = self.sorting == Ensembles::AS_RECORDED && self.varies(Key::TRACF);
        let is_steady = rises.min(falls) == 0 && 5 * (rises + falls) >= 4 * self.traces;
        is_steady && self.may_be_stacked() && !as_recorded
    }

    /// Whether two keys number the lines of a stack: each line of one crosses many of the other.
    fn are_lines(&self, lines: [Key; 2]) -> bool {
        if !self.may_be_stacked() || !lines.iter().all(|&key| self.varies(key)) {
            return false;
        }
        let values = lines.map(|key| {
            let column = self.table.column(key);
            distinct(self.table.traces(false).map(|trace| column[trace as usize]))
        });
        let cross = values.iter().all(|values| 3 * values.len() <= 2 * self.traces)
            && values[0].len() * values[1].len() <= 4 * self.traces;
        let is_fine = |values: &Vec<f64>| common_step(values.iter().map(|v| v - values[0])) <= 4.0;
        let shots = [Key::FLDR, Key::EP].into_iter().find(|&key| self.has_runs(key));
        match shots.map(|key| self.gathers(key)) {
            // Coordinates cross as well, but in larger steps.
            _ if lines[0].kind == U32 => cross && values.iter().all(is_fine),
            // So do shots and channels that have lost their offsets, but a shot has one place.
            Some(shots) if self.changes(Key::TRACF, &shots) > 0 => {
                let moves = |key| self.changes(key, &shots) > 0;
                let places = [Key::SX, Key::at(181, U32), Key::at(185, U32)];
                cross && (self.sorting == Ensembles::STACKED || places.into_iter().any(moves))
            }
            _ => cross,
        }
    }
}
