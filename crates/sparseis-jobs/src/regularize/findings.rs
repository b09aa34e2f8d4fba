//! What the job reports.

use serde::Serialize;

use super::grid::Binning;
use super::patch::{Findings, Score};
use super::views::Views;

/// Traces that are predicted with a lower SNR, in decibels, hold less than about a third of the truth.
const BARELY_PREDICTABLE_DB: f64 = 2.0;
/// An SNR is stated up to this, so that it stays a number.
const BEST_DB: f64 = 99.0;

/// The plan of regularizing and, once that is done, how far to trust the result. Each SNR is against
/// recorded traces, so their noise counts as error.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Regularized {
    /// The grid, unless the positions were given.
    pub grid: Option<Binning>,
    /// The survey's own cell, as found from its stations: the midpoint and the offset along and
    /// across its lines. An axis on which it does not spread has none.
    pub spacing: [Option<f64>; 4],
    /// The live traces that are used.
    pub input_traces: usize,
    /// The traces of the output that are recorded ones.
    pub recorded_traces: usize,
    /// Those that are modelled.
    pub modelled_traces: usize,
    /// Those that are too far from all data, and are written dead.
    pub unsupported_traces: usize,
    /// The number of patches.
    pub patches: usize,
    /// The size of the output as SEG-Y.
    pub file_bytes: u64,
    /// In an [outline](crate::RegularizeRun::outline), the memory that the run will take, roughly.
    #[serde(skip)]
    pub memory_bytes: u64,
    /// How well the fit predicts single traces from all others, in decibels. Places between the
    /// lines do worse.
    pub predictability_db: Option<f64>,
    /// With validation, the number of single traces that were hidden, and their SNR in decibels.
    pub hidden_traces: usize,
    /// See [`hidden_traces`](Self::hidden_traces).
    pub hidden_trace_snr_db: Option<f64>,
    /// The same for whole shots.
    pub hidden_shots: usize,
    /// See [`hidden_shots`](Self::hidden_shots).
    pub hidden_shot_snr_db: Option<f64>,
    /// For a picture, if it was asked for.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    #[serde(skip)]
    pub views: Option<Views>,
}

impl Regularized {
    /// Adds what the patches found, each with the sum of its weights, and gives any warning.
    pub(super) fn conclude(&mut self, patches: &[(Findings, f64)]) -> Option<String> {
        let snr = |errors: &mut dyn Iterator<Item = (f64, f64)>| {
            let [error, all] =
                errors.fold([0.0; 2], |[a, b], (error, weight)| [a + error * weight, b + weight]);
            (all > 0.0).then(|| (10.0 * (all / error).log10()).min(BEST_DB))
        };
        let error = |found: &Findings| 10f64.powf(-0.1 * found.predictability_db);
        self.predictability_db =
            snr(&mut patches.iter().map(|(found, weight)| (error(found), *weight)));
        let [traces, shots] = [0, 1].map(|kind| {
            let scores = || patches.iter().filter_map(|(found, _)| Some(found.hidden?[kind]));
            let weighted = |Score { count, error }| (error, count as f64);
            (scores().map(|score| score.count).sum(), snr(&mut scores().map(weighted)))
        });
        (self.hidden_traces, self.hidden_trace_snr_db) = traces;
        (self.hidden_shots, self.hidden_shot_snr_db) = shots;
        self.predictability_db.filter(|&snr| snr < BARELY_PREDICTABLE_DB).map(|snr| {
            format!(
                "the traces barely predict each other ({snr:.1} dB), so the modelled ones hold little \
                 of their energy: the data is mostly noise, or needs statics, gain or --velocity"
            )
        })
    }
}
