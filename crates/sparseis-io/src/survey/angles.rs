//! Coordinates in degrees, minutes and seconds, which are stored as the digits ±DDDMMSS.

use crate::{Key, TraceHeader};

pub(super) fn is_angle(header: &TraceHeader, key: Key) -> bool {
    key.scalar() == Some(Key::SCALCO) && header.get(Key::COUNIT) == 4.0
}

/// The seconds of arc, unless the digits are no angle.
pub(super) fn to_seconds(digits: f64) -> Option<f64> {
    let size = digits.abs();
    let (degrees, minutes, seconds) =
        ((size / 1e4).floor(), (size / 1e2).floor() % 1e2, size % 1e2);
    (degrees <= 360.0 && minutes < 60.0 && seconds <= 60.0)
        .then(|| (3600.0 * degrees + 60.0 * minutes + seconds).copysign(digits))
}

/// The digits of an angle, which is first rounded to `unit` so that no 60 appears.
pub(super) fn to_digits(seconds: f64, unit: f64) -> f64 {
    let size = (seconds.abs() / unit).round() * unit;
    let minutes = ((size + unit / 2.0) / 60.0).floor();
    (1e4 * (minutes / 60.0).floor() + 1e2 * (minutes % 60.0) + size - 60.0 * minutes)
        .copysign(seconds)
}
