//! The work on one patch, in any process.

use std::collections::BTreeSet;

use ndarray::{Array1, Array2, Axis, aview1};
use serde::{Deserialize, Serialize};
use sparseis_core::OperatorExt;
use sparseis_core::progress::Progress;
use sparseis_io::{LiveTraces, Reader};
use sparseis_operators::{MoveoutOptions, NormalMoveout};
use sparseis_reconstruct::regularize_patch;

use super::lines::key;
use super::position::{Position, distance};
use crate::error::Result;
use crate::job::BlockResult;
use crate::observer::Share;

/// Validation hides one in so many traces, and one in so many shots.
const HIDDEN: [usize; 2] = [19, 12];
/// No shot is hidden among fewer than this.
const LEAST_SHOTS: usize = 3;

/// All that the work on one patch needs, beside the file.
pub(super) struct PatchPlan {
    pub(super) name: String,
    pub(super) traces: LiveTraces,
    pub(super) positions: Vec<Position>,
    pub(super) targets: Vec<Position>,
    pub(super) spacing: Position,
    /// The RMS velocity at each sample. One function serves the patch, so that what is restored is
    /// what was removed.
    pub(super) velocities: Option<Vec<f64>>,
    pub(super) validates: bool,
}

/// A patch's entry in the report.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Findings {
    traces: usize,
    targets: usize,
    pub(super) predictability_db: f64,
    /// Of the hidden traces, and of the hidden shots.
    #[serde(skip_serializing_if = "Option::is_none", default)]
    pub(super) hidden: Option<[Score; 2]>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Score {
    pub(super) count: usize,
    /// The energy of the error, as a share of that of the traces.
    pub(super) error: f64,
}

impl PatchPlan {
    /// Reads the patch's traces, and gives those at its targets.
    pub(super) fn run(&self, reader: &Reader, share: &Share) -> Result<BlockResult> {
        let report = |done| share.tell(done);
        self.compute(reader, Progress::new(&report)).map_err(|error| error.within(&self.name))
    }

    fn compute(&self, reader: &Reader, progress: Progress) -> Result<BlockResult> {
        let data = self.moved(reader, self.traces.read(reader)?, &self.positions, false)?;
        let start = if self.validates { 0.5 } else { 0.0 };
        let hidden = self.validates.then(|| self.validate(&data, progress.part(0.0, start)));
        let hidden = hidden.transpose()?;
        let made = regularize_patch(
            &data,
            &self.positions,
            &self.targets,
            self.spacing,
            progress.part(start, 1.0),
        )?;
        let findings = Findings {
            traces: self.positions.len(),
            targets: self.targets.len(),
            predictability_db: made.predictability_db,
            hidden,
        };
        let result = self.moved(reader, made.data, &self.targets, true)?;
        Ok(BlockResult::new(vec![result.into_dyn()], &self.name, &findings, &findings))
    }

    /// Removes the moveout or restores it, a few traces at a time, as the operator is twice their size.
    fn moved(
        &self,
        reader: &Reader,
        mut data: Array2<f32>,
        positions: &[Position],
        restores: bool,
    ) -> Result<Array2<f32>> {
        const AT_A_TIME: usize = 256;
        let Some(velocities) = &self.velocities else { return Ok(data) };
        let dt = reader.dt()?;
        let options =
            MoveoutOptions::default().with_start(self.traces.delay()).with_stretch(f64::INFINITY);
        let parts = data.axis_chunks_iter_mut(Axis(0), AT_A_TIME).zip(positions.chunks(AT_A_TIME));
        for (mut part, positions) in parts {
            let offsets = Array1::from_iter(positions.iter().map(distance));
            let moved = NormalMoveout::new(&offsets, &aview1(velocities), dt, &options).and_then(
                |moveout| if restores { moveout.inverse() } else { moveout }.forward(&part),
            );
            part.assign(&moved.map_err(sparseis_reconstruct::Error::from)?);
        }
        Ok(data)
    }

    fn validate(&self, data: &Array2<f32>, progress: Progress) -> Result<[Score; 2]> {
        let source = |[mx, my, hx, hy]: Position| key([mx - 0.5 * hx, my - 0.5 * hy]);
        let shots = Vec::from_iter(BTreeSet::from_iter(self.positions.iter().copied().map(source)));
        let has_shots = shots.len() >= LEAST_SHOTS && 2 * shots.len() <= self.positions.len();
        let first = HIDDEN[1].min(shots.len()) / 2;
        let lost =
            BTreeSet::from_iter(shots.iter().skip(first).step_by(HIDDEN[1]).filter(|_| has_shots));
        let kind = |trace: usize| match lost.contains(&source(self.positions[trace])) {
            true => Some(1),
            false => (trace % HIDDEN[0] == HIDDEN[0].min(self.positions.len()) / 2).then_some(0),
        };
        let (hidden, kept): (Vec<usize>, Vec<usize>) =
            (0..data.nrows()).partition(|&trace| kind(trace).is_some());
        let at =
            |traces: &[usize]| Vec::from_iter(traces.iter().map(|&trace| self.positions[trace]));
        let made = regularize_patch(
            &data.select(Axis(0), &kept),
            &at(&kept),
            &at(&hidden),
            self.spacing,
            progress,
        )?;
        Ok([0, 1].map(|wanted| {
            let (mut sums, mut groups) = ([0.0; 2], BTreeSet::new());
            for (made, &trace) in
                made.data.rows().into_iter().zip(&hidden).filter(|own| kind(*own.1) == Some(wanted))
            {
                for (&made, &truth) in made.iter().zip(data.row(trace)) {
                    sums = [
                        sums[0] + (f64::from(made) - f64::from(truth)).powi(2),
                        sums[1] + f64::from(truth).powi(2),
                    ];
                }
                groups.insert(if wanted == 1 {
                    source(self.positions[trace])
                } else {
                    [trace as i64; 2]
                });
            }
            Score { count: groups.len(), error: sums[0] / (sums[1] + f64::MIN_POSITIVE) }
        }))
    }
}
