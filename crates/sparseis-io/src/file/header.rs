//! The header of one trace.

use super::{ByteOrder, Format, Key, SampleType};
use crate::error::{Error, Result};

pub(crate) const HEADER_BYTES: usize = 240;

/// The header of a trace. It keeps every byte, assigned or not, and any extensions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceHeader {
    pub(crate) bytes: Vec<u8>,
    pub(crate) order: ByteOrder,
}

impl Default for TraceHeader {
    fn default() -> Self {
        Self { bytes: vec![0; HEADER_BYTES], order: ByteOrder::Big }
    }
}

impl TraceHeader {
    /// The keys that number the axes of an array, by how many spatial axes it has.
    pub(crate) fn array_keys(axes: usize) -> &'static [Key] {
        match axes {
            0 | 1 => &[Key::CDP],
            _ => &[Key::ILINE, Key::XLINE, Key::OFFSET, Key::CDPT][..axes.min(4)],
        }
    }

    /// The header that numbers a trace of an array with this spatial shape.
    pub(crate) fn of_array(shape: &[usize], trace: usize) -> Self {
        let mut header = Self::default();
        let number = (trace + 1) as f64;
        for key in [Key::TRACL, Key::TRACR, Key::CDP, Key::XLINE] {
            header.put(key, number);
        }
        header.put(Key::ILINE, 1.0);
        header.put(Key::TRID, 1.0);
        let mut rest = trace;
        for (&key, len) in Self::array_keys(shape.len()).iter().zip(shape).rev() {
            header.put(key, (rest % len + 1) as f64);
            rest /= len;
        }
        header
    }

    /// A field as it is stored.
    pub fn get(&self, key: Key) -> f64 {
        // Scans ask each header for many fields, and nearly all are of these types.
        match (key.kind, self.order, &self.bytes[key.bytes()]) {
            (SampleType::I32, ByteOrder::Big, &[a, b, c, d]) => {
                i32::from_be_bytes([a, b, c, d]).into()
            }
            (SampleType::I16, ByteOrder::Big, &[a, b]) => i16::from_be_bytes([a, b]).into(),
            (kind, order, bytes) => kind.read(order, bytes),
        }
    }

    /// A field with its scalar applied, if it is a coordinate, an elevation or the delay; or the
    /// value by which SEG-Y's trace header extension 1 overrides it.
    pub fn scaled(&self, key: Key) -> f64 {
        if let Some(value) = self.wide_value(key) {
            return value;
        }
        if key.scalar().is_none() {
            return self.get(key);
        }
        let (factor, divisor) = self.scale(key);
        self.get(key) * factor / divisor
    }

    /// Stores a field, rounded to its type. An extension no longer overrides it.
    ///
    /// # Errors
    /// If the field's type cannot hold the value.
    pub fn set(&mut self, key: Key, value: f64) -> Result<()> {
        if self.put(key, value) {
            self.put_wide(key, 0.0);
            return Ok(());
        }
        Err(Error::invalid("header value", format!("{value} does not fit in {key}")))
    }

    /// Whether the trace is flagged dead or a dummy.
    pub fn is_dead(&self) -> bool {
        matches!(self.get(Key::TRID), 2.0 | 3.0)
    }

    /// Stores a field if it fits, and says whether it did.
    pub(crate) fn put(&mut self, key: Key, value: f64) -> bool {
        key.kind.write(self.order, value, &mut self.bytes[key.bytes()])
    }

    /// Stores the standard field that has this value once it is scaled, if that fits.
    pub(super) fn put_scaled(&mut self, key: Key, value: f64) -> bool {
        let (factor, divisor) = self.scale(key);
        self.put(key, value * divisor / factor)
    }

    /// Makes [`TraceHeader::scaled`] give this value, as nearly as the fields allow.
    pub(crate) fn assign(&mut self, key: Key, value: f64) -> Result<()> {
        let is_overridden = self.wide_value(key).is_some();
        let fits = self.put_scaled(key, value);
        let fits_wide = (is_overridden || !fits) && self.put_wide(key, value);
        if fits || fits_wide {
            return Ok(());
        }
        Err(Error::invalid("header value", format!("{value} does not fit in {key}")))
    }

    /// Stores fields with the coarsest scalar that keeps them exact, or else the finest that holds
    /// them. Says whether there is one.
    pub(crate) fn put_with_scalar(&mut self, scalar: Key, fields: &[(Key, f64)]) -> bool {
        let mut fits = false;
        for divisor in [1.0, 1e1, 1e2, 1e3, 1e4] {
            let mut trial = self.clone();
            if !fields.iter().all(|&(key, value)| trial.put(key, value * divisor)) {
                break;
            }
            trial.put(scalar, if divisor == 1.0 { 1.0 } else { -divisor });
            (*self, fits) = (trial, true);
            if fields.iter().all(|&(key, value)| (self.scaled(key) - value).abs() < 1e-6) {
                break;
            }
        }
        fits
    }

    /// Stores the time of the first sample, and says whether it fits.
    pub(crate) fn put_delay(&mut self, milliseconds: f64) -> bool {
        let fits = self.put_with_scalar(Key::SCTRH, &[(Key::DELRT, milliseconds)]);
        if self.get(Key::SCTRH) == 1.0 {
            self.put(Key::SCTRH, 0.0);
        }
        fits
    }

    /// The length that this header states.
    pub(crate) fn samples(&self) -> usize {
        self.scaled(Key::NS) as usize
    }

    /// The factor and the divisor that turn a stored field into its value.
    pub(crate) fn scale(&self, key: Key) -> (f64, f64) {
        let scalar = key.scalar().map_or(1.0, |scalar| self.get(scalar));
        // Before revision 1 the bytes of the time scalar were free, and may hold anything.
        let unassigned = key == Key::DELRT && !matches!(scalar.abs(), 1e1 | 1e2 | 1e3 | 1e4);
        match scalar {
            _ if unassigned || scalar == 0.0 => (1.0, 1.0),
            ..0.0 => (1.0, -scalar),
            _ => (scalar, 1.0),
        }
    }

    /// The complaint, if this header of trace number `trace` states a length other than `samples`.
    pub(crate) fn other_length(&self, trace: usize, samples: usize) -> Option<String> {
        let own = self.get(Key::NS) as usize;
        (own != 0 && own != samples).then(|| {
            format!(
                "trace {} has {own} samples and trace 1 has {samples}, and the size of the file fits neither",
                trace + 1
            )
        })
    }

    /// Swaps each field that this format has.
    pub(crate) fn reorder(&mut self, order: ByteOrder, format: Format) {
        const SU: [(usize, usize, usize); 2] = [(180, 208, 4), (208, 240, 2)];
        const COMMON: [(usize, usize, usize); 6] =
            [(0, 28, 4), (28, 36, 2), (36, 68, 4), (68, 72, 2), (72, 88, 4), (88, 180, 2)];
        const SEGY: [(usize, usize, usize); 6] = [
            (180, 200, 4),
            (200, 204, 2),
            (204, 208, 4),
            (208, 224, 2),
            (224, 228, 4),
            (228, 232, 2),
        ];
        if order != self.order {
            self.swap_extensions();
            swap_runs(&mut self.bytes, &COMMON);
            swap_runs(&mut self.bytes, if format == Format::Su { &SU } else { &SEGY });
            self.order = order;
        }
    }
}

/// Reverses the bytes of each field in runs of (start, end, size of a field).
pub(crate) fn swap_runs(bytes: &mut [u8], runs: &[(usize, usize, usize)]) {
    for &(start, end, size) in runs {
        bytes[start..end].chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
}
