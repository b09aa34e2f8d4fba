//! Removing multiples by their moveout. A corrected gather is [`fit`]ted by few parabolas, and those
//! beyond the [`cut`] are subtracted.

mod cut;
mod fit;
mod gather;
mod options;
mod range;
mod shrinkage;

use std::ops::ControlFlow;

use sparseis_core::ndarray::{Array2, ArrayRef2, ArrayView2, aview1};
use sparseis_core::progress::Progress;
use sparseis_core::{OperatorExt, require};
use sparseis_operators::{MoveoutOptions, NormalMoveout};

use self::cut::Moveouts;
use self::fit::Fit;
use self::gather::Gather;
pub use self::options::{
    DemultipleMethod, DemultipleOptions, DemultipleOutcome, DemultipleReport, Demultipled,
    RadonPanel,
};
use crate::Error;
use crate::difference::removed_share;
use crate::engines::group_radon;
use crate::volume::input::{Input, in_pool, unit_scaled};
use crate::volume::{Volume, cells_with, mutes};

const FEWEST_OFFSETS: usize = 6;
const MOST_TRACES: usize = 10_000;
/// Where the correction stretches a wavelet by more than this share, nothing is fitted or removed.
const STRETCH: f64 = 1.25;

/// Subtracts the multiples from a midpoint gather of (traces, samples), in which primaries are flat
/// or are made so by [`DemultipleOptions::velocities`].
///
/// The `offsets` may have any order, spacing, sign and unit, and `dt` is the sample interval in seconds.
/// All-zero traces and mutes take no part in the fit, and stay zero. A gather that has no multiples,
/// or cannot be processed, keeps its exact values: see [`DemultipleOutcome`].
///
/// ```
/// use sparseis_reconstruct::{demultiple, ndarray::Array2, snr};
///
/// let offsets: Vec<f64> = (1..=16).map(|trace| 100.0 * f64::from(trace)).collect();
/// let event = |time: f32, moveout: f32| {
///     Array2::from_shape_fn((16, 120), |(trace, t)| {
///         let lag = (t as f32 - time - moveout * ((trace + 1) as f32 / 16.0).powi(2)) / 3.0;
///         (1.0 - 2.0 * lag * lag) * (-lag * lag).exp()
///     })
/// };
/// let primaries = event(30.0, 0.0) + event(70.0, 0.0);
/// let gather = &primaries - event(55.0, 40.0);
///
/// let found = demultiple(&gather, &offsets, 0.004, &Default::default())?;
/// assert!(snr(&primaries, &found.data)? > 20.0);
/// # Ok::<(), sparseis_reconstruct::Error>(())
/// ```
///
/// # Errors
/// If a sample or the offset of a live trace is not finite, no trace is live or over 10,000 are, `dt`
/// is not positive, or the offsets or options do not fit the gather.
pub fn demultiple(
    gather: &ArrayRef2<f32>,
    offsets: &[f64],
    dt: f64,
    options: &DemultipleOptions,
) -> Result<Demultipled, Error> {
    demultiple_with_progress(gather, offsets, dt, options, &|_| ControlFlow::Continue(()))
}

/// [`demultiple`], which tells `progress` the share that is done, and stops if that breaks.
///
/// # Errors
/// As [`demultiple`], and [`Error::Cancelled`].
pub fn demultiple_with_progress(
    gather: &ArrayRef2<f32>,
    offsets: &[f64],
    dt: f64,
    options: &DemultipleOptions,
    progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
) -> Result<Demultipled, Error> {
    options.check()?;
    require::positive("dt", dt)?;
    let (all, progress) = (Input::new(gather, &[])?.volume, Progress::new(progress));
    let cells = by_distance(&all, offsets, options)?;
    let distances: Vec<f64> = cells.iter().map(|&cell| offsets[cell].abs()).collect();
    let mut found = Demultipled {
        data: gather.as_standard_layout().into_owned(),
        panel: None,
        report: DemultipleReport {
            outcome: DemultipleOutcome::TooFewOffsets,
            corrected: true,
            far_offset: distances[distances.len() - 1],
            moveouts: None,
            cut: None,
            explained: None,
            removed: 0.0,
        },
    };
    let (live, peak) = (all.pick(&cells), all.peak());
    let observed = unit_scaled(&mutes::unknown(&live), peak);
    let job = Separation { distances: &distances, dt, options };
    if distances.chunk_by(|a, b| a == b).count() >= FEWEST_OFFSETS
        && let Some(multiples) = in_pool(|| job.multiples(&observed, &mut found, progress))?
    {
        let less = |own: f32, multiple: f32| (own - peak * multiple).clamp(f32::MIN, f32::MAX);
        let primaries = mutes::kept(&live, &live.zip(&multiples, less));
        found.report.removed = removed_share(&live, &primaries);
        for (&cell, trace) in cells.iter().zip(primaries.traces()) {
            found.data.row_mut(cell).assign(&aview1(trace));
        }
    }
    progress.finish()?;
    Ok(found)
}

/// The live traces, from near to far.
fn by_distance(
    gather: &Volume,
    offsets: &[f64],
    options: &DemultipleOptions,
) -> Result<Vec<usize>, Error> {
    let (mut cells, velocities) = (cells_with(&gather.live()), options.velocities.len());
    if offsets.len() != gather.cells() {
        let reason = format!("there are {} for {} traces", offsets.len(), gather.cells());
        return Err(Error::invalid("offsets", reason));
    } else if let Some(cell) = cells.iter().find(|&&cell| !offsets[cell].is_finite()) {
        return Err(Error::invalid("offsets", format!("that of trace {} is not finite", cell + 1)));
    } else if velocities != 0 && velocities != gather.samples {
        let reason = format!("there are {velocities} for {} samples", gather.samples);
        return Err(Error::invalid("velocities", reason));
    } else if cells.len() > MOST_TRACES {
        let reason = format!("a gather may have at most {MOST_TRACES} live traces");
        return Err(Error::shape(&[gather.cells(), gather.samples], reason));
    }
    cells.sort_by(|&a, &b| offsets[a].abs().total_cmp(&offsets[b].abs()));
    Ok(cells)
}

struct Separation<'a> {
    distances: &'a [f64],
    dt: f64,
    options: &'a DemultipleOptions,
}

impl Separation<'_> {
    /// The model of the multiples, unless none are to be removed. The panel and what it shows go into
    /// `found`.
    fn multiples(
        &self,
        observed: &Volume,
        found: &mut Demultipled,
        progress: Progress,
    ) -> Result<Option<Volume>, Error> {
        let DemultipleOptions { velocities, delay, start, .. } = self.options;
        let mut multiples = if velocities.is_empty() {
            self.of_corrected(observed, found, progress)?
        } else {
            let options = MoveoutOptions::default().with_start(*delay).with_stretch(STRETCH);
            let moveout = NormalMoveout::new(
                &aview1(self.distances),
                &aview1(velocities),
                self.dt,
                &options,
            )?;
            let known = through(&moveout, &observed.map(|value| f32::from(!value.is_nan())))?;
            let corrected = through(&moveout, &observed.zero_filled())?
                .zip(&known, |value, known| if known > 0.5 { value } else { f32::NAN });
            let multiples = self.of_corrected(&corrected, found, progress)?;
            multiples.map(|multiples| through(&moveout.inverse(), &multiples)).transpose()?
        };
        let early = start.map_or(0, |start| ((start - delay) / self.dt).ceil() as usize);
        for trace in multiples.iter_mut().flat_map(|all| all.values.chunks_mut(all.samples)) {
            trace[..early.min(observed.samples)].fill(0.0);
        }
        Ok(multiples)
    }

    fn of_corrected(
        &self,
        observed: &Volume,
        found: &mut Demultipled,
        mut progress: Progress,
    ) -> Result<Option<Volume>, Error> {
        let (options, report) = (self.options, &mut found.report);
        if observed.peak() == 0.0 {
            report.outcome = DemultipleOutcome::NotCorrected;
            report.corrected = false;
            return Ok(None);
        }
        let gather = match options.method {
            DemultipleMethod::Auto => Gather::new(observed, self.distances)?,
            DemultipleMethod::GroupRadon => {
                // Beside a mute, a burst stands out only against its zeros.
                let trusted = group_radon::without_bursts(
                    &observed.zero_filled(),
                    &[vec![]],
                    progress.part(0.0, 0.8),
                )?;
                progress = progress.part(0.8, 1.0);
                Gather::new(
                    &observed.zip(&trusted, |own, kept| if kept.is_nan() { kept } else { own }),
                    self.distances,
                )?
            }
        };

        let mut fit = Fit::new(&gather, &range::scan(&gather), progress.part(0.0, 0.2))?;
        report.corrected = Moveouts::new(&gather, &fit).is_corrected();
        let mut cut = None;
        report.outcome = DemultipleOutcome::NotCorrected;
        if report.corrected || options.cut.is_some() {
            fit = Fit::new(&gather, &range::refined(&gather, &fit), progress.part(0.2, 1.0))?;
            cut = self.cut(&gather, &fit);
            report.outcome = if cut.is_some() {
                DemultipleOutcome::Subtracted
            } else {
                DemultipleOutcome::NoMultiples
            };
        }

        let volume = |traces: Array2<f32>| observed.with_values(traces.into_raw_vec_and_offset().0);
        let (times, seconds) = (fit.panel.ncols(), |samples: &f64| samples * self.dt);
        let model = fit.beyond(&vec![f64::NEG_INFINITY; times])?;
        report.explained = Some(gather.explained_by(&model));
        report.moveouts =
            Some([&fit.moveouts[0], &fit.moveouts[fit.moveouts.len() - 1]].map(seconds));
        report.cut =
            cut.iter().flatten().map(seconds).reduce(f64::min).filter(|cut| cut.is_finite());
        let multiples = cut.as_ref().map(|cut| fit.beyond(cut)).transpose()?;
        found.panel = Some(RadonPanel {
            first_moveout: seconds(&fit.moveouts[0]),
            moveout_step: seconds(&fit.moveout_step),
            dt: seconds(&fit.interval),
            cut: cut.map_or(vec![f64::INFINITY; times], |cut| cut.iter().map(seconds).collect()),
            values: fit.panel,
        });
        Ok(multiples.map(|gained| volume(gained / aview1(&gather.gain))))
    }

    /// In samples of moveout at each time of the panel, unless there are no multiples.
    fn cut(&self, gather: &Gather, fit: &Fit) -> Option<Vec<f64>> {
        let mut cut = match self.options.cut {
            Some(cut) => vec![cut / self.dt; fit.panel.ncols()],
            None => Some(Moveouts::new(gather, fit)).filter(Moveouts::has_multiples)?.cut(),
        };
        let start = self.options.start.map_or(0.0, |start| (start - self.options.delay) / self.dt);
        let early = (start / fit.interval).ceil() as usize;
        cut.iter_mut().take(early).for_each(|cut| *cut = f64::INFINITY);
        Some(cut)
    }
}

fn through(moveout: &NormalMoveout<f32>, gather: &Volume) -> Result<Volume, Error> {
    let traces = ArrayView2::from_shape((gather.cells(), gather.samples), &gather.values);
    let moved = moveout.forward(&traces.expect("the volume's shape"))?;
    Ok(gather.with_values(moved.into_raw_vec_and_offset().0))
}
