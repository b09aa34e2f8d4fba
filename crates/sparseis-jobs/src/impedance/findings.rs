//! What the blocks of an inversion add up to, and how far to trust it.

use serde::{Deserialize, Serialize};
use sparseis_deconv::Wavelet;
use sparseis_io::{Place, Survey};

use crate::error::Result;
use crate::job::{Message, Tally};
use crate::report::{Inverted, Report, Scaling};
use crate::well::WellCheck;

/// What all blocks share.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Settled {
    pub(super) relative: bool,
    pub(super) wavelet: Vec<f32>,
    pub(super) origin: usize,
    pub(super) scaling: Scaling,
    pub(super) noise: f64,
    pub(super) reflectivity: f64,
}

#[derive(Debug)]
pub(super) struct Findings {
    well: Option<WellCheck>,
    has_background: bool,
    /// The traces so far, and the sum of their explained shares.
    total: (f64, f64),
}

impl Findings {
    pub(super) fn new(well: Option<WellCheck>, has_background: bool) -> Self {
        Self { well, has_background, total: (0.0, 0.0) }
    }
}

impl Tally for Findings {
    /// The details are the share that is explained, and the well's trace if the block has it.
    fn take(&mut self, details: &Message, places: &[Place]) -> Result<()> {
        let (explained, at_well): (f64, _) = details.read()?;
        let traces = places.iter().filter(|place| place.trace.is_some()).count() as f64;
        self.total = (self.total.0 + traces, self.total.1 + traces * explained);
        if let Some(well) = &mut self.well {
            well.keep(at_well);
        }
        Ok(())
    }

    fn conclude(&mut self, _: &Survey, settled: &Message, report: &mut Report) -> Result<()> {
        let Settled { relative, wavelet, origin, scaling, noise, reflectivity } = settled.read()?;
        let wavelet = Wavelet::new(&wavelet, origin)?;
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
            explained: self.total.1 / self.total.0.max(1.0),
            well: tie,
        });
        Ok(())
    }
}
