//! What the blocks of an inversion add up to, and how far to trust it.

use serde::{Deserialize, Serialize};
use sparseis_deconv::Wavelet;
use sparseis_io::{Place, Survey};

use crate::error::Result;
use crate::job::{BlockResult, Tally};
use crate::report::{Inverted, Report, Scaling};
use crate::well::WellCheck;

/// Only workers know the survey's wavelet, so each block brings it along.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Details {
    pub(super) relative: bool,
    pub(super) wavelet: Vec<f32>,
    pub(super) origin: usize,
    pub(super) scaling: Scaling,
    pub(super) noise: f64,
    pub(super) reflectivity: f64,
    pub(super) explained: f64,
}

#[derive(Debug)]
pub(super) struct Findings {
    well: Option<WellCheck>,
    has_background: bool,
    latest: Option<Details>,
    /// The traces so far, and the sum of their explained shares.
    total: (f64, f64),
}

impl Findings {
    pub(super) fn new(well: Option<WellCheck>, has_background: bool) -> Self {
        Self { well, has_background, latest: None, total: (0.0, 0.0) }
    }
}

impl Tally for Findings {
    fn take(&mut self, result: &BlockResult, places: &[Place]) -> Result<()> {
        let details: Details = result.details()?;
        let traces = places.iter().filter(|place| place.trace.is_some()).count() as f64;
        self.total = (self.total.0 + traces, self.total.1 + traces * details.explained);
        self.latest = Some(details);
        self.well.iter_mut().for_each(|well| well.look_in(&result.arrays[0], places));
        Ok(())
    }

    fn conclude(&mut self, _: &Survey, report: &mut Report) -> Result<()> {
        let Some(details) = self.latest.take() else { return Ok(()) };
        let Details { relative, scaling, noise, reflectivity, .. } = details;
        let wavelet = Wavelet::new(&details.wavelet, details.origin)?;
        let tie = self.well.as_mut().and_then(|well| {
            let level = |value: &f32| if relative { *value } else { value.ln() };
            well.result = well.result.array_windows().map(|[a, b]| level(b) - level(a)).collect();
            well.tie(&wavelet, &mut report.warnings)
        });
        let mut warn = |holds: bool, text: String| report.warnings.extend(holds.then_some(text));
        warn(
            relative,
            "the result is relative impedance, ln Z less its trend: --background, or --well with a \
             sonic or an impedance, gives the low frequencies"
                .into(),
        );
        warn(
            scaling == Scaling::Assumed,
            format!(
                "nothing fixes the wavelet's scale and polarity, so reflection coefficients are taken \
                 to have an RMS of {reflectivity:.2}, and a peak to be an increase: --well or --wavelet \
                 fixes them"
            ),
        );
        warn(
            scaling == Scaling::Given && !(0.002..0.3).contains(&reflectivity),
            format!(
                "with this wavelet reflection coefficients have an RMS of {reflectivity:.1e}, and \
                 rocks give 0.01 to 0.1: it must be in the data's units"
            ),
        );
        if let Some(tie) = &tie {
            let ([from, to], scale, turn) = (tie.window_seconds, tie.scale, tie.rotation_degrees);
            let is_off = !(0.5..2.0).contains(&scale)
                || tie.best_correlation > tie.chance_correlation
                    && turn.abs() > 30.0 + 2.0 * tie.phase_error_degrees;
            warn(
                scaling == Scaling::Given && is_off,
                format!(
                    "the well asks for the wavelet times {scale:.3e} and turned by {turn:.0}°, but it is used as given"
                ),
            );
            warn(
                !relative && !self.has_background,
                format!(
                    "the background is the well's at every trace, and holds only from {from:.3} to \
                     {to:.3} s; where the structure is not flat, give --background"
                ),
            );
        }
        report.inversion = Some(Inverted {
            relative,
            wavelet_origin: wavelet.origin(),
            wavelet,
            scaling,
            noise,
            reflectivity,
            explained: self.total.1 / self.total.0,
            well: tie,
        });
        Ok(())
    }
}
