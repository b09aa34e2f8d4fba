//! The choices that a file makes and that detection finds.

use std::path::Path;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use crate::error::{Error, Result};

/// A file format.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// SEG-Y, revision 0, 1 or 2.
    Segy,
    /// Seismic Unix: SEG-Y traces of 32-bit floats without file headers.
    Su,
    /// A NumPy array with time on the last axis.
    Npy,
    /// SEG-2, which is read and not written. Its samples are given descaled, as `f32`.
    Seg2,
}

impl Format {
    /// The format that a name's extension stands for, in either case.
    ///
    /// # Errors
    /// If the extension is not `sgy`, `segy`, `seg`, `su` or `npy`.
    pub fn from_extension(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("sgy" | "segy" | "seg") => Ok(Self::Segy),
            Some("su") => Ok(Self::Su),
            Some("npy") => Ok(Self::Npy),
            _ => Err(Error::invalid(
                "output name",
                format!("{} must end in .sgy, .segy, .su or .npy", path.display()),
            )),
        }
    }
}

/// The order of the bytes of a number.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ByteOrder {
    /// Most significant byte first.
    Big,
    /// Least significant byte first.
    Little,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    #[inline]
    pub(crate) fn read(self, bytes: &[u8]) -> u64 {
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        match self {
            Self::Big => bytes.iter().fold(0, push),
            Self::Little => bytes.iter().rev().fold(0, push),
        }
    }

    /// Stores as many low bytes of `value` as there is room for.
    #[inline]
    pub(crate) fn write(self, value: u64, bytes: &mut [u8]) {
        let len = bytes.len();
        match self {
            Self::Big => bytes.copy_from_slice(&value.to_be_bytes()[8 - len..]),
            Self::Little => bytes.copy_from_slice(&value.to_le_bytes()[..len]),
        }
    }
}

/// The encoding of a SEG-Y text header.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextEncoding {
    /// IBM code page 037.
    Ebcdic,
    /// ASCII.
    Ascii,
}
