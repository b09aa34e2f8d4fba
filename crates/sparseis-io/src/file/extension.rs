//! Trace header extension 1 of SEG-Y revision 2, whose wide fields override the standard ones unless
//! they are zero. Its bytes are counted on from the standard header's 240.

use super::{
    Key,
    SampleType::{F64, I32, I64, U16, U32, U64},
    TraceHeader,
    header::{HEADER_BYTES, swap_runs},
};

const END: usize = 2 * HEADER_BYTES;
const COUNT: Key = Key::at(397, U16);
/// In ASCII, in EBCDIC, and left blank.
const NAMES: [&[u8]; 3] = [b"SEG00001", b"\xe2\xc5\xc7\xf0\xf0\xf0\xf0\xf1", &[0; 8]];

impl Key {
    /// The cable or the recording device.
    pub(crate) const CABLE: Self = Self::at(393, I32);
    /// Marks the last trace of an ensemble, a line or a file.
    pub(crate) const LAST_TRACE: Self = Self::at(399, U16);

    /// The field of the extension that overrides this one.
    fn wide(self) -> Option<Self> {
        let (byte, kind) = match (self.bytes().start + 1, self.kind) {
            (1, I32) => (1, U64),
            (5, I32) => (9, U64),
            (9, I32) => (17, I64),
            (21, I32) => (25, I64),
            (37, I32) => (129, F64),
            (41, I32) => (33, F64),
            (byte @ (45 | 49 | 53 | 57 | 61 | 65), I32) => (49 + 2 * (byte - 45), F64),
            (byte @ (73 | 77 | 81 | 85), I32) => (97 + 2 * (byte - 73), F64),
            (115, U16) => (137, U32),
            (117, U16) => (145, F64),
            (byte @ (181 | 185), I32) => (161 + 2 * (byte - 181), F64),
            _ => return None,
        };
        Some(Self::at((HEADER_BYTES + byte) as u16, kind))
    }
}

impl TraceHeader {
    #[inline]
    pub(crate) fn is_extended(&self) -> bool {
        self.bytes.get(END - 8..END).is_some_and(|name| NAMES.contains(&name))
    }

    /// The value that overrides a standard field.
    #[inline]
    pub(crate) fn wide_value(&self, key: Key) -> Option<f64> {
        let wide = self.is_extended().then(|| key.wide())??;
        Some(self.get(wide)).filter(|value| value.is_normal())
    }

    /// Overrides a standard field, or with zero stops doing so. Says whether it could.
    pub(super) fn put_wide(&mut self, key: Key, value: f64) -> bool {
        self.is_extended() && key.wide().is_some_and(|wide| self.put(wide, value))
    }

    /// The extensions of this trace, which may have fewer than the `most` of its file.
    pub(super) fn extensions(&self, most: usize) -> usize {
        let own = if self.is_extended() { self.get(COUNT) as usize } else { 0 };
        if own == 0 { most } else { own.min(most) }
    }

    /// Moves into the standard header what fits there, and drops the extensions.
    pub(super) fn drop_extensions(&mut self) {
        if self.is_extended() {
            for key in Key::all() {
                if let Some(value) = self.wide_value(key) {
                    self.put_scaled(key, value);
                }
            }
        }
        self.bytes.truncate(HEADER_BYTES);
    }

    /// Swaps the fields of extension 1, and drops the others, whose fields are not known.
    pub(super) fn swap_extensions(&mut self) {
        const RUNS: [(usize, usize, usize); 6] = [
            (0, 136, 8),
            (136, 144, 4),
            (144, 152, 8),
            (152, 156, 4),
            (156, 160, 2),
            (160, 176, 8),
        ];
        if !self.is_extended() {
            return self.bytes.truncate(HEADER_BYTES);
        }
        self.bytes.truncate(END);
        self.put(COUNT, self.get(COUNT).min(1.0));
        swap_runs(&mut self.bytes[HEADER_BYTES..], &RUNS);
    }
}
