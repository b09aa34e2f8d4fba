//! `s(d) = sinc(d)·exp(6(√(1 − (d/8)²) − 1))` for `|d| < 8`.

use std::array;
use std::f64::consts::PI;

use sparseis_core::Real;

pub(super) const TAPS: usize = 16;
/// The taps before that of the sample at or below the position.
pub(super) const BEFORE: usize = TAPS / 2 - 1;
/// No frequency gains more than this at any position.
pub(super) const LARGEST_GAIN: f64 = 1.003;
/// The taper's strength that gives the least error up to three quarters of the Nyquist frequency.
const TAPER: f64 = 6.0;

/// The weights of the samples from `−BEFORE` on, for a position from 0 to 1.
fn weights(fraction: f64) -> [f64; TAPS] {
    // One sine of a small angle keeps the digits near a whole sample, and makes the zeros exact.
    let sine = (PI * fraction.min(1.0 - fraction)).sin();
    array::from_fn(|tap| {
        let distance = tap as f64 - BEFORE as f64 - fraction;
        let sign = if (tap + BEFORE).is_multiple_of(2) { -1.0 } else { 1.0 };
        let taper = (TAPER * ((1.0 - (2.0 * distance / TAPS as f64).powi(2)).sqrt() - 1.0)).exp();
        if distance == 0.0 { 1.0 } else { taper * sign * sine / (PI * distance) }
    })
}

/// The samples that make up the value at `position`, with their weights; none of those is zero.
pub(super) fn taps(position: f64) -> impl Iterator<Item = (isize, f64)> {
    let first = (position.floor() as isize).saturating_sub(BEFORE as isize);
    let samples = (0..).map(move |tap| first.saturating_add(tap));
    samples.zip(weights(position - position.floor())).filter(|&(_, weight)| weight != 0.0)
}

/// The weights at even steps of the position, for when every sample has a position of its own.
#[derive(Clone)]
pub(super) struct Table<R>(Vec<[R; TAPS]>);

impl<R: Real> Table<R> {
    /// Straight lines between this many steps are right to 10⁻⁵.
    const STEPS: usize = 256;

    pub(super) fn new() -> Self {
        Self::of(weights)
    }

    /// The same with each step's weights scaled, so that a constant is read as itself.
    pub(super) fn with_unit_sums() -> Self {
        Self::of(|fraction| {
            let weights = weights(fraction);
            let sum: f64 = weights.iter().sum();
            weights.map(|weight| weight / sum)
        })
    }

    fn of(weights: fn(f64) -> [f64; TAPS]) -> Self {
        let fractions = (0..=Self::STEPS).map(|step| step as f64 / Self::STEPS as f64);
        Self(fractions.map(|fraction| weights(fraction).map(R::of)).collect())
    }

    /// The sample at or below a position that is not negative, and the weights around it.
    #[inline(always)]
    pub(super) fn at(&self, position: f64) -> (usize, [R; TAPS]) {
        let steps = position * Self::STEPS as f64;
        let whole = steps as i64;
        let (share, whole) = (R::of(steps - whole as f64), whole as usize);
        let (below, above) = (&self.0[whole % Self::STEPS], &self.0[whole % Self::STEPS + 1]);
        let mut weights = *below;
        for tap in 0..TAPS {
            weights[tap] += share * (above[tap] - below[tap]);
        }
        (whole / Self::STEPS, weights)
    }
}
