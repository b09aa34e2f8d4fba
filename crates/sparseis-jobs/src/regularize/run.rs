//! Planning the job on one survey, and computing its patches.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use ndarray::{Array2, ArrayRef2};
use sparseis_io::{LiveTraces, Output, ReadOptions, Reader, Rounds, stations};

use super::curved;
use super::findings::Regularized;
use super::layout::Layout;
use super::moveout::Moveout;
use super::options::Regularize;
use super::patch::PatchPlan;
use super::plan::{Patch, Plan};
use super::sums::Sums;
use super::writing::Writing;
use crate::basis::Files;
use crate::error::{Error, Result};
use crate::job::{BlockResult, Notes};
use crate::observer::{Observer, Share, tell};
use crate::report::{Part, Report};
use crate::velocities::Rms;

/// Validation takes about this many patches at most.
const VALIDATED: usize = 16;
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
    pub(super) plan: Plan,
    pub(super) reader: Reader,
    pub(super) like: Option<Reader>,
    pub(super) moveout: Option<Moveout>,
    pub(super) validates: bool,
    pub(super) has_views: bool,
}

impl RegularizeRun {
    /// Reads the file once for its live traces and their coordinates, and plans the work.
    ///
    /// # Errors
    /// If an option is out of range, the coordinates are zero or angles, or the grid would have over
    /// 50 times the input's traces.
    pub fn new(job: &Regularize, reader: Reader, observer: &dyn Observer) -> Result<Self> {
        Self::scan(job, reader, &Files(None), observer)
    }

    pub(crate) fn scan(
        job: &Regularize,
        reader: Reader,
        files: &Files,
        observer: &dyn Observer,
    ) -> Result<Self> {
        job.check(false)?;
        let like = open_like(job, files)?;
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
        let velocities = Rms::of(job.velocity.as_deref(), &job.velocities, &mut warnings)?;
        let live = LiveTraces::scan(&reader, &mut warnings)?;
        let layout = Layout::new(job, &live, stations, places, &mut warnings)?;
        let patches = Patch::all(&layout)?;
        let moveout = velocities.map(|own| Moveout::new(own, &reader, &layout)).transpose()?;
        let lends_keys =
            moveout.as_ref().map_or(Ok(false), |own| own.lacks_keys(&reader, &layout))?;
        if moveout.is_none() && curved::is_plain(&reader, &layout, &patches)? {
            warnings.push("the data plainly has moveout: --velocity removes it for the fit, which usually gives a better result".into());
        }
        let plan = Plan::new(layout, patches, job.keep_input, lends_keys, warnings)?;
        plan.warnings.iter().for_each(|warning| observer.warn(warning));
        Ok(Self { plan, reader, like, moveout, validates: job.validate, has_views: false })
    }

    /// Sets whether the report of [`complete`](Self::complete) has what a picture shows.
    ///
    /// Internal: only the crates of sparseis use it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_views(self, has_views: bool) -> Self {
        Self { has_views, ..self }
    }

    /// The grid, the counts of traces and the sizes, before any work.
    pub fn outline(&self) -> Regularized {
        let Plan { layout, patches, .. } = &self.plan;
        let threads = rayon::current_num_threads();
        let largest = self.patch_samples().max().unwrap_or(1);
        let held = COPIES * largest + 2 * Rounds::of(largest).0 * largest;
        let planned = MEMORY.0 * (layout.positions.len() + layout.targets.len());
        let working = threads * MEMORY.1 + threads.min(patches.len()) * size_of::<f32>() * held;
        Regularized { memory_bytes: (planned + working) as u64, ..self.plan.outline() }
    }

    /// Computes the patches on the current rayon pool, and writes the output. Its bytes do not depend
    /// on the number of threads.
    ///
    /// # Errors
    /// That of the first patch that fails, or one of reading or writing.
    pub fn complete(&self, output: &Output, observer: &dyn Observer) -> Result<Report> {
        let writing = self.writing()?;
        let writer = writing.start(output)?;
        let (mut sums, mut report) = self.sum_patches(Some(output), observer)?;
        let mut sum = |target| Ok(sums.get(target)?.to_vec());
        if let Some(found) = report.regularized.as_mut().filter(|_| self.has_views) {
            found.views = Some(writing.views(&mut sum)?);
        }
        writing.write(writer, &mut sum, observer).map(|()| report)
    }

    /// [`complete`](Self::complete), into memory.
    ///
    /// # Errors
    /// That of the first patch that fails.
    pub fn to_array(&self, observer: &dyn Observer) -> Result<(Scattered, Report)> {
        let (Plan { layout, slots, .. }, writing) = (&self.plan, self.writing()?);
        let (mut sums, report) = self.sum_patches(None, observer)?;
        tell(observer, 1.0)?;
        let mut data = Array2::zeros((slots.len(), layout.live.samples()));
        for (mut row, &slot) in data.rows_mut().into_iter().zip(slots) {
            let trace = writing.trace(slot, &mut |target| Ok(sums.get(target)?.to_vec()))?;
            row.assign(&ndarray::aview1(&trace));
        }
        let stations =
            slots.iter().map(|&slot| layout.frame.stations(layout.position(slot))).collect();
        Ok((Scattered { data, stations }, report))
    }

    pub(super) fn writing(&self) -> Result<Writing<'_>> {
        Writing::new(&self.plan, &self.reader, self.like.as_ref())
    }

    /// The samples in and out of each patch.
    pub(crate) fn patch_samples(&self) -> impl Iterator<Item = usize> {
        let traces = self.plan.patches.iter().map(|patch| patch.traces.len() + patch.targets.len());
        traces.map(|traces| traces * self.plan.layout.live.samples())
    }

    fn sum_patches(
        &self,
        output: Option<&Output>,
        observer: &dyn Observer,
    ) -> Result<(Sums, Report)> {
        let Plan { layout, patches, .. } = &self.plan;
        let (samples, mut notes) = (layout.live.samples(), Vec::new());
        let mut sums = Sums::new(output, layout.targets.len(), samples)?;
        self.compute(0..patches.len(), observer, &mut |result| {
            let (patch, traces) = (&patches[notes.len()], result.arrays[0].as_standard_layout());
            let rows = traces.as_slice().expect("it is standard").chunks_exact(samples);
            for ((&target, &weight), trace) in patch.targets.iter().zip(&patch.weights).zip(rows) {
                sums.add(target, weight, trace)?;
            }
            notes.push(result.notes);
            Ok(())
        })?;
        Ok((sums, self.report(notes, observer)?))
    }

    /// Computes these patches on the current rayon pool, and gives their results to `take` in order.
    pub(crate) fn compute(
        &self,
        patches: Range<usize>,
        observer: &dyn Observer,
        take: &mut (dyn FnMut(BlockResult) -> Result<()> + Send),
    ) -> Result<()> {
        let (count, total) = (patches.len(), AtomicU64::new(0));
        let run =
            |index| self.patch(index)?.run(&self.reader, &Share::new(observer, count, &total));
        Rounds::of(self.patch_samples().max().unwrap_or(1)).run(patches, &run, take)
    }

    fn patch(&self, index: usize) -> Result<PatchPlan> {
        let Plan { layout, patches, .. } = &self.plan;
        let (patch, count) = (&patches[index], patches.len());
        let velocities =
            self.moveout.as_ref().map(|own| own.velocities(&self.reader, &self.plan, patch));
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

    /// The report, from the notes of all patches.
    pub(crate) fn report(&self, notes: Vec<Notes>, observer: &dyn Observer) -> Result<Report> {
        let Plan { layout, patches, slots, warnings, .. } = &self.plan;
        let weighted = |(notes, patch): (&Notes, &Patch)| {
            Ok((notes.details.read()?, patch.weights.iter().copied().map(f64::from).sum()))
        };
        let findings = notes.iter().zip(patches).map(weighted).collect::<Result<Vec<_>>>()?;
        let mut found = self.plan.outline();
        let doubt = found.conclude(&findings).inspect(|warning| observer.warn(warning));
        Ok(Report {
            traces: slots.len(),
            filled_traces: found.modelled_traces,
            created_traces: layout.recorded.iter().filter(|recorded| recorded.is_none()).count(),
            regularized: Some(found),
            warnings: [self.reader.warnings(), warnings, doubt.as_slice()].concat(),
            parts: notes.into_iter().map(|notes| Part(notes.part)).collect(),
            ..Report::default()
        })
    }
}

pub(super) fn open_like(job: &Regularize, files: &Files) -> Result<Option<Reader>> {
    job.like.as_ref().map(|path| files.open("like", path, &ReadOptions::default())).transpose()
}
