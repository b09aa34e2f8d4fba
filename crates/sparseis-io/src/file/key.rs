//! Names of trace header fields.

use std::{fmt, ops::Range, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::SampleType::{self, I16, I32, U16};
use crate::error::{Error, Result};

/// A field of the trace header: an SU name such as `fldr`, or a byte position counted from 1 with a
/// type, such as `189:i32`.
///
/// ```
/// use sparseis_io::Key;
/// assert_eq!("189:i32".parse::<Key>()?, Key::ILINE);
/// assert_eq!("233:f32".parse::<Key>()?.to_string(), "233:f32");
/// # Ok::<(), sparseis_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    byte: u16,
    pub(crate) kind: SampleType,
}

/// Runs of adjacent fields of one type: the first byte, the type and the names.
const NAMES: [(u16, SampleType, &str); 10] = [
    (1, I32, "tracl tracr fldr tracf ep cdp cdpt"),
    (29, I16, "trid nvs nhs duse"),
    (37, I32, "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (69, I16, "scalel scalco"),
    (73, I32, "sx sy gx gy"),
    (89, I16, "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute"),
    (115, U16, "ns dt"),
    (
        119,
        I16,
        "gain igc igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs \
         hcs year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav",
    ),
    (181, I32, "cdpx cdpy iline xline sp"),
    (215, I16, "sctrh"),
];

fn named() -> impl Iterator<Item = (&'static str, Key)> {
    NAMES.into_iter().flat_map(|(first, kind, names)| {
        let bytes = (first..).step_by(kind.size());
        names.split(' ').zip(bytes).map(move |(name, byte)| (name, Key::at(byte, kind)))
    })
}

impl Key {
    /// Trace number within the line.
    pub const TRACL: Self = Self::at(1, I32);
    /// Trace number within the file.
    pub const TRACR: Self = Self::at(5, I32);
    /// Field record, or shot.
    pub const FLDR: Self = Self::at(9, I32);
    /// Channel within the field record.
    pub const TRACF: Self = Self::at(13, I32);
    /// Source point.
    pub const EP: Self = Self::at(17, I32);
    /// Common midpoint.
    pub const CDP: Self = Self::at(21, I32);
    /// Trace number within the common midpoint.
    pub const CDPT: Self = Self::at(25, I32);
    /// Trace identification: 1 is live, 2 dead, 3 a dummy.
    pub const TRID: Self = Self::at(29, I16);
    /// Distance from source to receiver.
    pub const OFFSET: Self = Self::at(37, I32);
    /// Scalar of the coordinates: a factor if positive, a divisor if negative.
    pub const SCALCO: Self = Self::at(71, I16);
    /// Source x.
    pub const SX: Self = Self::at(73, I32);
    /// Source y.
    pub const SY: Self = Self::at(77, I32);
    /// Receiver x.
    pub const GX: Self = Self::at(81, I32);
    /// Receiver y.
    pub const GY: Self = Self::at(85, I32);
    /// Midpoint x.
    pub const CDPX: Self = Self::at(181, I32);
    /// Midpoint y.
    pub const CDPY: Self = Self::at(185, I32);
    /// Inline.
    pub const ILINE: Self = Self::at(189, I32);
    /// Crossline.
    pub const XLINE: Self = Self::at(193, I32);
    pub(crate) const SCALEL: Self = Self::at(69, I16);
    pub(crate) const COUNIT: Self = Self::at(89, I16);
    pub(crate) const DELRT: Self = Self::at(109, I16);
    pub(crate) const NS: Self = Self::at(115, U16);
    pub(crate) const DT: Self = Self::at(117, U16);
    pub(crate) const TRWF: Self = Self::at(169, I16);
    pub(crate) const SCTRH: Self = Self::at(215, I16);

    pub(crate) const fn at(byte: u16, kind: SampleType) -> Self {
        Self { byte, kind }
    }

    /// Every field that has a name, in the order of the header.
    pub fn all() -> impl Iterator<Item = Self> {
        named().map(|(_, key)| key)
    }

    pub(crate) fn bytes(self) -> Range<usize> {
        let start = usize::from(self.byte) - 1;
        start..start + self.kind.size()
    }

    /// The field that scales this one.
    pub(crate) fn scalar(self) -> Option<Self> {
        match (self.byte, self.kind) {
            (41 | 45 | 49 | 53 | 57 | 61 | 65, I32) => Some(Self::SCALEL),
            (73 | 77 | 81 | 85 | 181 | 185, I32) => Some(Self::SCALCO),
            (109, I16) => Some(Self::SCTRH),
            _ => None,
        }
    }
}

impl FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_lowercase();
        let name = match text.as_str() {
            "inline" => "iline",
            "crossline" => "xline",
            name => name,
        };
        if let Some((_, key)) = named().find(|(known, _)| *known == name) {
            return Ok(key);
        }
        let position =
            name.split_once(':').and_then(|(byte, kind)| byte.parse().ok().zip(kind.parse().ok()));
        match position.map(|(byte, kind)| Self::at(byte, kind)) {
            Some(key) if key.byte >= 1 && key.bytes().end <= 240 => Ok(key),
            Some(_) => Err(Error::invalid("key", format!("{text} is not within bytes 1 to 240"))),
            None => Err(Error::invalid(
                "key",
                format!(
                    "{text:?} is neither an SU name (fldr, tracf, cdp, offset, iline, xline, …) \
                     nor a byte position with a type (189:i32; also i16, u16, f32, ibm, …)"
                ),
            )),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match named().find(|(_, key)| key == self) {
            Some((name, _)) => f.pad(name),
            None => f.pad(&format!("{}:{}", self.byte, self.kind)),
        }
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
