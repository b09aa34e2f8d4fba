//! What one scan of the trace headers finds.

use std::collections::HashMap;

use super::{
    angles,
    components::{self, AUXILIARY},
    condition::Recording,
};
use crate::{Key, Reader, error::Result};

/// The values of some keys in the first traces of a file. Angles are in seconds of arc.
pub(super) struct Table {
    keys: Vec<Key>,
    columns: Vec<Vec<f64>>,
    /// The component of each trace, even of a dead one, or [`AUXILIARY`].
    pub(super) components: Vec<i16>,
    pub(super) has_components: bool,
    pub(super) recording: Recording,
}

impl Table {
    /// Reads `offset` and these keys, and `trid` if there are several components.
    pub(super) fn read(reader: &Reader, keys: &[Key], traces: usize) -> Result<Self> {
        let mut unique = vec![Key::OFFSET];
        for key in keys {
            unique.extend((!unique.contains(key) && *key != Key::TRID).then_some(key));
        }
        let mut columns: Vec<_> = unique.iter().map(|_| Vec::with_capacity(traces)).collect();
        let (mut codes, mut recording) = (Vec::with_capacity(traces), Recording::default());
        let mut are_angles = true;
        reader.each_header(0..traces, &mut |header| {
            for (column, &key) in columns.iter_mut().zip(&unique) {
                let is_there = key != Key::CABLE || header.is_extended();
                column.push(if is_there { header.scaled(key) } else { 0.0 });
            }
            are_angles &= header.is_dead() || angles::is_angle(header, Key::GX);
            recording.note(codes.len(), header);
            codes.push(header.get(Key::TRID) as i16);
        })?;
        for (column, key) in columns.iter_mut().zip(&unique) {
            if are_angles && key.scalar() == Some(Key::SCALCO) {
                let seconds: Option<_> = column.iter().map(|&v| angles::to_seconds(v)).collect();
                *column = seconds.unwrap_or(std::mem::take(column));
            }
        }
        let has_components = components::classify(reader, &mut codes)?;
        if has_components || keys.contains(&Key::TRID) {
            unique.push(Key::TRID);
            columns.push(codes.iter().map(|&code| code.into()).collect());
        }
        Ok(Self { keys: unique, columns, components: codes, has_components, recording })
    }

    pub(super) fn column(&self, key: Key) -> &[f64] {
        &self.columns
            [self.keys.iter().position(|&known| known == key).expect("a key that was read")]
    }

    /// The traces that are auxiliary, or those that are not.
    pub(super) fn traces(&self, auxiliary: bool) -> impl Iterator<Item = u32> {
        let traces = (0..).zip(&self.components);
        traces.filter(move |(_, code)| (**code == AUXILIARY) == auxiliary).map(|(trace, _)| trace)
    }

    /// The traces of each gather, in the order of first appearance, without auxiliary ones.
    pub(super) fn gathers(&self, keys: &[Key]) -> Vec<Vec<u32>> {
        let columns: Vec<_> = keys.iter().map(|&key| self.column(key)).collect();
        let (mut numbers, mut gathers, mut current) = (HashMap::new(), Vec::<Vec<u32>>::new(), 0);
        let mut before = None;
        for trace in self.traces(false).map(|trace| trace as usize) {
            if before.is_none_or(|before| columns.iter().any(|c| c[trace] != c[before])) {
                let values: Vec<u64> =
                    columns.iter().map(|column| column[trace].to_bits()).collect();
                current = *numbers.entry(values).or_insert(gathers.len());
                gathers.resize_with(gathers.len().max(current + 1), Vec::new);
            }
            gathers[current].push(trace as u32);
            before = Some(trace);
        }
        gathers
    }

    pub(super) fn describe(&self, keys: &[Key], trace: u32) -> String {
        let pairs = keys.iter().map(|&key| format!("{key} {}", self.column(key)[trace as usize]));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// How often a key rises and falls from one trace of a gather to the next.
    pub(super) fn trend(&self, key: Key, gathers: &[impl AsRef<[u32]>]) -> (usize, usize) {
        let column = self.column(key);
        let pairs = gathers.iter().flat_map(|traces| traces.as_ref().windows(2));
        pairs
            .map(|pair| (column[pair[0] as usize], column[pair[1] as usize]))
            .fold((0, 0), |(rises, falls), (a, b)| {
                (rises + usize::from(b > a), falls + usize::from(b < a))
            })
    }
}
