//! The search for a method's best setting.

use std::collections::BTreeMap;

use anyhow::Result;

/// The most steps down from the start, for a score that rises without end.
const LOWEST_STEP: i32 = -24;

/// Settings a factor of √2 apart, tried outwards until the best has lower scores on both sides.
pub(crate) struct Sweep<T> {
    /// Each setting that was tried, in rising order, with its score.
    pub(crate) curve: Vec<(f64, f64)>,
    pub(crate) setting: f64,
    pub(crate) score: f64,
    pub(crate) outcome: T,
}

impl<T> Sweep<T> {
    /// Tries every setting up to `most` that is within `reach` steps of the best so far.
    pub(crate) fn new(
        start: f64,
        most: f64,
        reach: i32,
        run: impl Fn(f64) -> Result<(f64, T)>,
    ) -> Result<Self> {
        let setting = |step: i32| start * (f64::from(step) / 2.0).exp2();
        let (mut best, (mut score, mut outcome)) = (0, run(start)?);
        let mut tried = BTreeMap::from([(0, score)]);
        while let Some(step) =
            (1..=reach).flat_map(|distance| [best + distance, best - distance]).find(|&step| {
                !tried.contains_key(&step) && step >= LOWEST_STEP && setting(step) <= most
            })
        {
            let next = run(setting(step))?;
            tried.insert(step, next.0);
            if next.0 > score {
                (best, (score, outcome)) = (step, next);
            }
        }
        let curve = tried.into_iter().map(|(step, score)| (setting(step), score)).collect();
        Ok(Self { curve, setting: setting(best), score, outcome })
    }

    /// Whether settings on both sides of the best were tried.
    pub(crate) fn is_inside(&self) -> bool {
        self.curve[0].0 < self.setting && self.setting < self.curve[self.curve.len() - 1].0
    }
}

#[cfg(test)]
mod tests {
    use super::Sweep;

    #[test]
    fn it_widens_until_the_peak_is_inside_or_out_of_bounds() {
        let peak_at_8 = |setting: f64| Ok((-(setting - 8.0).abs(), ()));
        for start in [0.5, 64.0] {
            let sweep = Sweep::new(start, 100.0, 1, peak_at_8).unwrap();
            assert_eq!((sweep.setting, sweep.is_inside()), (8.0, true));
        }
        let bounded = Sweep::new(1.0, 4.0, 2, peak_at_8).unwrap();
        assert_eq!((bounded.setting, bounded.is_inside()), (4.0, false));
    }
}
