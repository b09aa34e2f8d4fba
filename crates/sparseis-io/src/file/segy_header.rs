//! The file headers of SEG-Y.

use serde::{Deserialize, Serialize};

use super::{
    ByteOrder, FileInfo, Key,
    SampleType::{self, *},
    header::swap_runs,
    text,
};
use crate::error::{Error, Result};

/// The bytes of the text header and the binary header.
pub(crate) const FILE_HEADER_BYTES: usize = 3600;

pub(crate) const INTERVAL: Key = Key::at(3217, U16);
pub(crate) const SAMPLES: Key = Key::at(3221, U16);
pub(crate) const FORMAT: Key = Key::at(3225, U16);
pub(crate) const LONG_SAMPLES: Key = Key::at(3269, U32);
pub(crate) const EXACT_INTERVAL: Key = Key::at(3273, F64);
const SORTING: Key = Key::at(3229, I16);
/// The traces of an ensemble and the fold, each with its wide field of revision 2.
const ENSEMBLE: [Key; 2] = [Key::at(3213, I16), Key::at(3261, I32)];
const FOLD: [Key; 2] = [Key::at(3227, I16), Key::at(3293, I32)];
/// Metres or feet.
const UNIT: Key = Key::at(3255, I16);
const ORDER_MARK: Key = Key::at(3297, U32);
const FIXED_LENGTH: Key = Key::at(3503, I16);
pub(crate) const TEXT_HEADERS: Key = Key::at(3505, I16);
pub(crate) const TRACES: Key = Key::at(3513, U64);
pub(crate) const FIRST_TRACE: Key = Key::at(3521, U64);
pub(crate) const TRAILERS: Key = Key::at(3529, I32);

const FORMAT_CODES: [(u8, SampleType); 13] = [
    (1, Ibm),
    (2, I32),
    (3, I16),
    (5, F32),
    (6, F64),
    (7, I24),
    (8, I8),
    (9, I64),
    (10, U32),
    (11, U16),
    (12, U64),
    (15, U24),
    (16, U8),
];

/// What the binary header says of the order of the traces. Zero stands for "not stated".
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ensembles {
    pub(crate) sorting: i16,
    /// The data traces in an ensemble.
    pub(crate) traces: usize,
    pub(crate) fold: usize,
}

impl Ensembles {
    pub(crate) const AS_RECORDED: i16 = 1;
    pub(crate) const BY_MIDPOINT: i16 = 2;
    pub(crate) const STACKED: i16 = 4;
}

/// Everything before the first trace: at least the text header and the binary header.
pub(crate) struct FileHeader {
    pub(crate) bytes: Vec<u8>,
    pub(crate) order: ByteOrder,
}

impl FileHeader {
    /// The headers of a file that has no SEG-Y ancestor.
    pub(crate) fn new(info: &FileInfo) -> Result<Self> {
        let lines = [
            "WRITTEN BY SPARSEIS".to_owned(),
            format!("{} TRACES OF {} SAMPLES", info.traces, info.samples),
            "BYTES: SHOT 9, CHANNEL 13, CDP 21, OFFSET 37, INLINE 189, CROSSLINE 193".to_owned(),
        ];
        let mut header = Self { bytes: vec![0; FILE_HEADER_BYTES], order: info.byte_order };
        header.bytes[3500] = 1;
        header.put(FIXED_LENGTH, 1.0);
        header.set_sampling(info);
        header.set_sample_type(info.sample_type)?;
        header.mark_byte_order();
        let text = text::encode(&lines, header.revision());
        header.bytes[..text.len()].copy_from_slice(&text);
        Ok(header)
    }

    /// Replaces the text by `lines`, and then those of an `earlier` text that say something.
    pub(crate) fn describe(&mut self, lines: &[String], earlier: &str) {
        let is_label = |c: char| c == ' ' || c.is_ascii_digit();
        let earlier = earlier.lines().take(38).map(|line| {
            let label = line.strip_prefix('C').and_then(|rest| rest.split_at_checked(2));
            label
                .filter(|(number, _)| number.chars().all(is_label))
                .map_or(line, |(_, rest)| rest)
                .trim()
        });
        let earlier: Vec<_> = earlier.filter(|line| !line.is_empty()).map(String::from).collect();
        let heading = (!earlier.is_empty()).then(|| "THE EARLIER TEXT HEADER:".to_owned());
        let text = text::encode(&[lines, heading.as_slice(), &earlier].concat(), self.revision());
        self.bytes[..text.len()].copy_from_slice(&text);
    }

    pub(crate) fn take_unit_from(&mut self, other: &Self) {
        self.put(UNIT, other.get(UNIT));
    }

    pub(crate) fn get(&self, key: Key) -> f64 {
        key.kind.read(self.order, &self.bytes[key.bytes()])
    }

    fn put(&mut self, key: Key, value: f64) -> bool {
        key.kind.write(self.order, value, &mut self.bytes[key.bytes()])
    }

    /// A field that was unassigned, and so may hold anything, before revision 2.
    pub(crate) fn since_revision_2(&self, key: Key) -> Option<f64> {
        Some(self.get(key)).filter(|&value| self.revision() == 2 && value > 0.0)
    }

    /// Writers disagree on whether the revision is two bytes or one 16-bit number.
    pub(crate) fn revision(&self) -> u8 {
        match (self.bytes[3500], self.bytes[3501]) {
            (major @ 1..=2, _) | (0, major @ 1..=2) => major,
            _ => 0,
        }
    }

    fn has_survey_type(&self) -> bool {
        self.bytes[3500] == 2 && self.bytes[3501] >= 1
    }

    /// The count by the file's own revision, and by the other. It is 32 bits wide in revision 2.0,
    /// and in 2.1 it is 16 bits wide and followed by the survey type.
    pub(crate) fn trace_header_extensions(&self) -> [usize; 2] {
        let count = |kind| self.since_revision_2(Key::at(3507, kind)).unwrap_or(0.0) as usize;
        let (narrow, wide) = (count(U16), count(U32));
        match self.has_survey_type() || wide > usize::from(u16::MAX) {
            true => [narrow, wide],
            false => [wide, narrow],
        }
    }

    pub(crate) fn ensembles(&self) -> Ensembles {
        let count = |[narrow, wide]: [Key; 2]| {
            self.since_revision_2(wide).unwrap_or(self.get(narrow)) as usize
        };
        Ensembles { sorting: self.get(SORTING) as i16, traces: count(ENSEMBLE), fold: count(FOLD) }
    }

    /// States the counts that have changed. One that fits no field is left unstated.
    pub(crate) fn set_ensembles(&mut self, new: Ensembles) {
        let old = self.ensembles();
        for ([narrow, wide], old, new) in
            [(ENSEMBLE, old.traces, new.traces), (FOLD, old.fold, new.fold)]
        {
            if old != new {
                self.put(narrow, 0.0);
                let fits = self.put(narrow, new as f64);
                if self.since_revision_2(wide).is_some() || !fits && self.revision() == 2 {
                    self.put(wide, new as f64);
                }
            }
        }
    }

    pub(crate) fn sample_type(&self) -> Option<SampleType> {
        let code = self.get(FORMAT);
        FORMAT_CODES.iter().find(|(known, _)| f64::from(*known) == code).map(|(_, kind)| *kind)
    }

    pub(crate) fn set_sample_type(&mut self, kind: SampleType) -> Result<()> {
        let (code, _) = FORMAT_CODES.iter().find(|(_, known)| *known == kind).ok_or_else(|| {
            Error::invalid("sample type", format!("SEG-Y cannot hold {kind} samples"))
        })?;
        self.put(FORMAT, f64::from(*code));
        Ok(())
    }

    /// States the length and the interval, in the wide fields of revision 2 if they need them.
    pub(crate) fn set_sampling(&mut self, info: &FileInfo) {
        let micros = info.dt.unwrap_or(0.0) * 1e6;
        for (key, value) in [(SAMPLES, info.samples as f64), (INTERVAL, micros)] {
            self.put(key, 0.0);
            if !self.put(key, value) || (self.get(key) - value).abs() > 1e-6 * value {
                self.raise_to_revision_2();
            }
        }
        if self.revision() == 2 {
            self.put(LONG_SAMPLES, info.samples as f64);
            self.put(EXACT_INTERVAL, micros);
        }
    }

    /// Keeps the count of traces true, where the file states one.
    pub(crate) fn set_traces(&mut self, traces: usize) {
        if self.since_revision_2(TRACES).is_some() {
            self.put(TRACES, traces as f64);
        }
    }

    /// Swaps each standard field, and announces traces with this many header extensions.
    pub(crate) fn reorder(&mut self, order: ByteOrder, extensions: usize) {
        const REVISION_1: [(usize, usize, usize); 3] =
            [(3200, 3212, 4), (3212, 3260, 2), (3502, 3506, 2)];
        const REVISION_2: [(usize, usize, usize); 6] = [
            (3260, 3272, 4),
            (3272, 3288, 8),
            (3288, 3300, 4),
            (3506, 3512, 2),
            (3512, 3528, 8),
            (3528, 3532, 4),
        ];
        if order != self.order {
            swap_runs(&mut self.bytes, &REVISION_1);
            if self.revision() == 2 {
                swap_runs(&mut self.bytes, &REVISION_2);
            }
            self.order = order;
            if self.revision() == 2 {
                let kind = if self.has_survey_type() { U16 } else { U32 };
                self.put(Key::at(3507, kind), extensions as f64);
            }
        }
    }

    /// Little-endian SEG-Y exists only from revision 2 on, and is known by a mark.
    pub(crate) fn mark_byte_order(&mut self) {
        if self.order == ByteOrder::Little {
            self.raise_to_revision_2();
            self.put(ORDER_MARK, f64::from(0x0102_0304));
        }
    }

    /// Says whether all traces have one length.
    pub(crate) fn set_fixed_length(&mut self, is_fixed: bool) {
        self.put(FIXED_LENGTH, f64::from(is_fixed));
    }

    fn raise_to_revision_2(&mut self) {
        if self.revision() == 0 {
            // These bytes were unassigned, and may hold anything.
            self.set_fixed_length(true);
            self.put(
                TEXT_HEADERS,
                ((self.bytes.len() - FILE_HEADER_BYTES) / text::TEXT_BYTES) as f64,
            );
        }
        if self.revision() < 2 {
            self.bytes[3260..3300].fill(0);
            self.bytes[3506..3532].fill(0);
            self.bytes[3500..3502].copy_from_slice(&[2, 0]);
            self.put(ORDER_MARK, f64::from(0x0102_0304));
        }
    }
}
