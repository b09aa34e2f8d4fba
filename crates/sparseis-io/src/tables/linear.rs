//! Linear interpolation between rising knots, constant beyond them.

/// The knots on either side of `x`, with their weights.
pub(super) fn bracket(knots: &[f64], x: f64) -> [(usize, f64); 2] {
    let after = knots.partition_point(|&knot| knot <= x);
    let (low, high) = (after.saturating_sub(1), after.min(knots.len() - 1));
    let share = if low == high { 0.0 } else { (x - knots[low]) / (knots[high] - knots[low]) };
    [(low, 1.0 - share), (high, share)]
}

pub(super) fn interpolated(knots: &[f64], values: &[f64], x: f64) -> f64 {
    bracket(knots, x).iter().map(|&(knot, weight)| weight * values[knot]).sum()
}
