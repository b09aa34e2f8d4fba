//! One measurement over several draws.

use std::fmt::{self, Display};

/// Shown as the mean and the standard deviation, to two decimals unless the format says otherwise.
#[derive(Clone)]
pub(crate) struct Spread(Vec<f64>);

impl Spread {
    pub(crate) fn of<T>(draws: &[T], measure: impl Fn(&T) -> f64) -> Self {
        Self(draws.iter().map(measure).collect())
    }

    pub(crate) fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub(crate) fn least(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn most(&self) -> f64 {
        self.0.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    fn deviation(&self) -> f64 {
        let mean = self.mean();
        let squares: f64 = self.0.iter().map(|value| (value - mean).powi(2)).sum();
        (squares / (self.0.len() - 1).max(1) as f64).sqrt()
    }

    /// The difference in each draw. If `other` has fewer draws, they repeat.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(other.0.iter().cycle()).map(|(a, b)| a - b).collect())
    }

    /// Whether the mean is more than two standard errors above zero.
    pub(crate) fn is_positive(&self) -> bool {
        self.mean() > 2.0 * self.deviation() / (self.0.len() as f64).sqrt()
    }
}

impl Display for Spread {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (digits, mean) = (out.precision().unwrap_or(2), self.mean());
        write!(out, "{}{mean:.digits$}", if out.sign_plus() && mean > 0.0 { "+" } else { "" })?;
        if self.0.len() > 1 {
            write!(out, " ± {:.digits$}", self.deviation())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn a_lead_must_stand_out_from_the_spread() {
        let ours = Spread(vec![1.0, 2.0, 3.0]);
        assert_eq!(format!("{ours:+.1}"), "+2.0 ± 1.0");
        assert!(ours.minus(&Spread(vec![0.8])).is_positive());
        assert!(!ours.minus(&Spread(vec![0.9])).is_positive());
        assert!(ours.minus(&Spread(vec![0.9, 1.9, 2.9])).is_positive());
        assert!(!Spread(vec![f64::NAN]).is_positive());
    }
}
