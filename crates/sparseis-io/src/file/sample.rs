//! Number types of samples and header fields.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use super::ByteOrder;

/// How a sample or a header field is stored.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames, Serialize, Deserialize,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SampleType {
    /// 32-bit IBM hexadecimal float.
    Ibm,
    /// 16-bit IEEE float, which only NPY has. It is read, not written.
    F16,
    /// 32-bit IEEE float.
    F32,
    /// 64-bit IEEE float.
    F64,
    /// 8-bit signed integer.
    I8,
    /// 16-bit signed integer.
    I16,
    /// 24-bit signed integer.
    I24,
    /// 32-bit signed integer.
    I32,
    /// 64-bit signed integer.
    I64,
    /// 8-bit unsigned integer.
    U8,
    /// 16-bit unsigned integer.
    U16,
    /// 24-bit unsigned integer.
    U24,
    /// 32-bit unsigned integer.
    U32,
    /// 64-bit unsigned integer.
    U64,
}

use SampleType::*;

impl SampleType {
    pub(crate) const fn size(self) -> usize {
        match self {
            I8 | U8 => 1,
            F16 | I16 | U16 => 2,
            I24 | U24 => 3,
            Ibm | F32 | I32 | U32 => 4,
            F64 | I64 | U64 => 8,
        }
    }

    /// The number in `bytes`, which has this type's size.
    #[inline]
    pub(crate) fn read(self, order: ByteOrder, bytes: &[u8]) -> f64 {
        let bits = order.read(bytes);
        match self {
            Ibm => from_ibm(bits as u32),
            F16 => from_half(bits as u16),
            F32 => f32::from_bits(bits as u32).into(),
            F64 => f64::from_bits(bits),
            I8 | I16 | I24 | I32 | I64 => {
                let unused = 64 - 8 * bytes.len();
                ((bits << unused) as i64 >> unused) as f64
            }
            U8 | U16 | U24 | U32 | U64 => bits as f64,
        }
    }

    /// Stores the nearest value of this type; returns false, storing nothing, if out of range.
    #[inline]
    pub(crate) fn write(self, order: ByteOrder, value: f64, bytes: &mut [u8]) -> bool {
        let values = || 2f64.powi(8 * self.size() as i32);
        let bits = match self {
            Ibm => to_ibm(value).map(u64::from),
            F16 => None,
            F32 => (value as f32).is_finite().then(|| (value as f32).to_bits().into()),
            F64 => value.is_finite().then(|| value.to_bits()),
            I8 | I16 | I24 | I32 | I64 => (-values() / 2.0..values() / 2.0)
                .contains(&value.round())
                .then(|| value.round() as i64 as u64),
            U8 | U16 | U24 | U32 | U64 => {
                (0.0..values()).contains(&value.round()).then(|| value.round() as u64)
            }
        };
        bits.map(|bits| order.write(bits, bytes)).is_some()
    }

    /// Decodes a trace, with zeros after its end. Values beyond `f32` become infinite.
    pub(crate) fn decode(self, order: ByteOrder, bytes: &[u8], out: &mut [f32]) {
        // The common types get loops without a branch, which the compiler vectorises.
        fn each<const N: usize>(bytes: &[u8], out: &mut [f32], value: impl Fn([u8; N]) -> f32) {
            out.iter_mut().zip(bytes.as_chunks().0).for_each(|(out, word)| *out = value(*word));
        }
        use ByteOrder::{Big, Little};
        out.iter_mut().skip(bytes.len() / self.size()).for_each(|padding| *padding = 0.0);
        match (self, order) {
            (Ibm, Big) => each(bytes, out, |word| from_ibm(u32::from_be_bytes(word)) as f32),
            (Ibm, Little) => each(bytes, out, |word| from_ibm(u32::from_le_bytes(word)) as f32),
            (F32, Big) => each(bytes, out, f32::from_be_bytes),
            (F32, Little) => each(bytes, out, f32::from_le_bytes),
            (F64, Little) => each(bytes, out, |word| f64::from_le_bytes(word) as f32),
            (I16, Big) => each(bytes, out, |word| i16::from_be_bytes(word).into()),
            _ => {
                for (out, word) in out.iter_mut().zip(bytes.chunks_exact(self.size())) {
                    *out = self.read(order, word) as f32;
                }
            }
        }
    }
}

/// ±fraction × 2⁻²⁴ × 16^(exponent − 64), exactly, also where the fraction is not normalised.
#[inline]
fn from_ibm(bits: u32) -> f64 {
    let high_word = (bits & 0x8000_0000) | (((bits >> 24 & 0x7f) * 4 + 1023 - 280) << 20);
    f64::from((bits & 0x00ff_ffff) as i32) * f64::from_bits(u64::from(high_word) << 32)
}

fn to_ibm(value: f64) -> Option<u32> {
    let sign = u32::from(value.is_sign_negative()) << 31;
    let binary_exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    let mut exponent = binary_exponent.div_euclid(4) + 65;
    if exponent < 0 {
        return Some(0);
    } else if exponent > 127 {
        return None;
    }
    let unit = from_ibm((exponent as u32) << 24 | 1);
    let mut fraction = (value.abs() / unit + 0.5) as u32;
    if fraction == 1 << 24 {
        (fraction, exponent) = (1 << 20, exponent + 1);
    }
    (exponent <= 127).then_some(sign | (exponent as u32) << 24 | fraction)
}

fn from_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
