//! Planning the job on one survey, and computing its patches.

use std::sync::atomic::AtomicU64;

use ndarray::{Array2, ArrayRef2};
use rayon::prelude::*;
use sparseis_io::{LiveTraces, Output, ReadOptions, Reader, stations};
use sparseis_reconstruct::patches;

use super::curved;
use super::findings::Regularized;
use super::layout::Layout;
use super::moveout::Moveout;
use super::options::Regularize;
use super::patch::PatchPlan;
use super::writing::{Plan, Writing};
use crate::error::{Error, Result};
use crate::job::BlockResult;
use crate::observer::{Observer, Share};
use crate::report::Report;

/// Validation takes about this many patches at most.
const VALIDATED: usize = 16;
/// Each thread takes patches of about this many samples in all between two writes.
const SAMPLES_PER_ROUND: usize = 1 << 22;
/// The bytes that the plan takes for each trace of the input and of the output, and those that a
/// thread takes for the spectra of a patch.
const MEMORY: (usize, usize) = (150, 40 << 20);
/// A patch's samples are held this many times over.
const COPIES: usize = 5;

/// Traces with the map coordinates `[sx, sy, gx, gy]` of each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scattered {
    /// As (traces, samples).
    pub data: Array2<f32>,
    /// One entry for each trace.
    pub stations: Vec<[f64; 4]>,
}

/// A [`Regularize`] whose grid and patches are planned. No output appears unless it ends well.
///
/// ```
/// use sparseis_jobs::{Regularize, RegularizeRun, Silent, ndarray::Array2};
///
/// // A dipping wave, recorded at uneven places along a line.
/// let wave = |x: f64, t: usize| (0.7 * t as f64 - 0.01 * x).sin() as f32;
/// let places = (0..16).map(|i| 20.0 * f64::from(i) + 6.0 * f64::from(i * i).sin());
/// let stations: Vec<_> = places.map(|x| [x, 0.0, x, 0.0]).collect();
/// let data = Array2::from_shape_fn((16, 32), |(i, t)| wave(stations[i][0], t));
///
/// let job = Regularize::default().with_bin(vec![10.0]);
/// let run = RegularizeRun::of_array(&job, &data, None, &stations, None, &Silent)?;
/// let (made, _) = run.to_array(&Silent)?;
/// assert!((made.stations[15][0] - made.stations[14][0] - 10.0).abs() < 1e-6);
/// assert!((made.data[[15, 12]] - wave(made.stations[15][0], 12)).abs() < 0.1);
/// # Ok::<(), sparseis_jobs::Error>(())
/// ```
#[derive(Debug)]
pub struct RegularizeRun {
    plan: Plan,
    moveout: Option<Moveout>,
    validates: bool,
}

impl RegularizeRun {
    /// Reads the file once for its live traces and their coordinates, and plans the work.
    ///
    /// # Errors
    /// If an option is out of range, the coordinates are zero or angles, or the grid would have over
    /// 50 times the input's traces.
    pub fn new(job: &Regularize, reader: Reader, observer: &dyn Observer) -> Result<Self> {
        job.check(false)?;
        let like = job.like.as_ref().map(|path| Reader::open(path, &ReadOptions::default()));
        let like = like.transpose()?;
        let mut warnings = Vec::new();
        let own = stations(&reader, &mut warnings)?;
        let places = like.as_ref().map(|like| stations(like, &mut warnings)).transpose()?;
        Self::open(job, (reader, like), &own, places.as_deref(), warnings, observer)
    }

    /// The same for an array of (traces, samples) with the `stations` of [`Scattered`]. If `places`
    /// are given, traces are made there and not on a grid.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if the stations do not fit the traces.
    pub fn of_array(
        job: &Regularize,
        data: &ArrayRef2<f32>,
        dt: Option<f64>,
        stations: &[[f64; 4]],
        places: Option<&[[f64; 4]]>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        job.check(places.is_some())?;
        if stations.len() != data.nrows() {
            let counts =
                format!("{} traces have {} pairs of stations", data.nrows(), stations.len());
            return Err(Error::Invalid(counts));
        } else if job.like.is_some() {
            return Err(Error::Invalid("an array takes places, not a file to be like".into()));
        }
        Self::open(
            job,
            (Reader::from_array(data, dt)?, None),
            stations,
            places,
            Vec::new(),
            observer,
        )
    }

    fn open(
        job: &Regularize,
        (reader, like): (Reader, Option<Reader>),
        stations: &[[f64; 4]],
        places: Option<&[[f64; 4]]>,
        mut warnings: Vec<String>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let live = LiveTraces::scan(&reader, &mut warnings)?;
        let layout = Layout::new(job, &live, stations, places, &mut warnings)?;
        let wanted =
            Vec::from_iter((0..layout.targets.len()).filter(|&at| layout.recorded[at].is_none()));
        let targets = Vec::from_iter(wanted.iter().map(|&target| layout.targets[target]));
        let mut patches = patches(&layout.positions, &targets, layout.spacing)?;
        patches.iter_mut().flat_map(|patch| &mut patch.targets).for_each(|at| *at = wanted[*at]);

        let moveout = Moveout::of(job, &reader, &layout, &mut warnings)?;
        if moveout.is_none() && curved::is_plain(&reader, &layout, &patches)? {
            warnings.push("the data plainly has moveout: --velocity removes it for the fit, which usually gives a better result".into());
        }
        let plan = Plan::new((reader, like), layout, patches, job.keep_input, warnings)?;
        plan.warnings.iter().for_each(|warning| observer.warn(warning));
        Ok(Self { plan, moveout, validates: job.validate })
    }

    /// The grid, the counts of traces and the sizes, before any work.
    pub fn outline(&self) -> Regularized {
        let Plan { layout, patches, .. } = &self.plan;
        let threads = rayon::current_num_threads();
        let largest = self.largest_patch();
        let held = COPIES * largest + 2 * self.patches_per_thread() * largest;
        let planned = MEMORY.0 * (layout.positions.len() + layout.targets.len());
        let working = threads * MEMORY.1 + threads.min(patches.len()) * size_of::<f32>() * held;
        Regularized { memory_bytes: (planned + working) as u64, ..self.plan.outline() }
    }

    /// The samples in and out of the largest patch.
    fn largest_patch(&self) -> usize {
        let traces = self.plan.patches.iter().map(|patch| patch.traces.len() + patch.targets.len());
        traces.max().unwrap_or(1) * self.plan.layout.live.samples()
    }

    fn patches_per_thread(&self) -> usize {
        (SAMPLES_PER_ROUND / self.largest_patch()).clamp(1, 16)
    }

    /// The number of patches.
    pub fn blocks(&self) -> usize {
        self.plan.patches.len()
    }

    /// What a worker needs for one patch.
    ///
    /// # Errors
    /// If there is no such patch, or a header cannot be read.
    pub fn plan(&self, index: usize) -> Result<PatchPlan> {
        let (layout, count) = (&self.plan.layout, self.blocks());
        let missing = || Error::Invalid(format!("there is no patch {index} among {count}"));
        let patch = self.plan.patches.get(index).ok_or_else(missing)?;
        let velocities =
            self.moveout.as_ref().map(|own| own.velocities(&self.plan.reader, layout, patch));
        let stride = count.div_ceil(VALIDATED);
        Ok(PatchPlan {
            name: format!("patch {} of {count}", index + 1),
            traces: layout.live.select(&patch.traces),
            positions: patch.traces.iter().map(|&member| layout.positions[member]).collect(),
            targets: patch.targets.iter().map(|&target| layout.targets[target]).collect(),
            spacing: layout.spacing,
            velocities: velocities.transpose()?,
            validates: self.validates && index % stride == stride / 2,
        })
    }

    /// Computes the patches on the current rayon pool, and writes the output. Its bytes do not depend
    /// on the number of threads.
    ///
    /// # Errors
    /// That of the first patch that fails, or one of reading or writing.
    pub fn complete(&self, output: &Output, observer: &dyn Observer) -> Result<Report> {
        Ok(self.compute(Some(output), observer)?.1)
    }

    /// [`complete`](Self::complete), into memory.
    ///
    /// # Errors
    /// That of the first patch that fails.
    pub fn to_array(&self, observer: &dyn Observer) -> Result<(Scattered, Report)> {
        let (samples, report) = self.compute(None, observer)?;
        let Plan { layout, slots, .. } = &self.plan;
        let stations =
            slots.iter().map(|&slot| layout.frame.stations(layout.position(slot))).collect();
        let data = Array2::from_shape_vec((slots.len(), layout.live.samples()), samples);
        Ok((Scattered { data: data.expect("a trace for each slot"), stations }, report))
    }

    /// Writes the output from the result of each [`plan`](Self::plan) in turn, wherever it was computed.
    ///
    /// # Errors
    /// The first among the results; if they do not fit the patches; or if writing fails.
    pub fn assemble<E: From<Error>>(
        &self,
        output: &Output,
        results: impl IntoIterator<Item = Result<BlockResult, E>>,
        observer: &dyn Observer,
    ) -> Result<Report, E> {
        let mut writing = Writing::new(&self.plan, Some(output))?;
        for result in results {
            writing.push(&result?)?;
        }
        Ok(writing.finish(observer)?.1)
    }

    fn compute(
        &self,
        output: Option<&Output>,
        observer: &dyn Observer,
    ) -> Result<(Vec<f32>, Report)> {
        let mut writing = Writing::new(&self.plan, output)?;
        let (blocks, total) = (self.blocks(), AtomicU64::new(0));
        let round = rayon::current_num_threads() * self.patches_per_thread();
        for first in (0..blocks).step_by(round) {
            let run = |index| {
                self.plan(index)?.run(&self.plan.reader, &Share::new(observer, blocks, &total))
            };
            let results: Vec<_> = (first..blocks.min(first + round))
                .into_par_iter()
                .with_max_len(1)
                .map(run)
                .collect();
            results.into_iter().try_for_each(|result| writing.push(&result?))?;
        }
        writing.finish(observer)
    }
}
